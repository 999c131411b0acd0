// The words of the working memory that follow calls. For `linearizable` they are a state of the monitor
// and the regions that it holds, and they are part of the state. For progress there is one, which says
// whether the step that is being taken has ended a call.
import { address, indexOf, type Value } from '../../logic/value.js';
import type { CallProperty, Model } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import { RunReader } from '../../trace/model-run.js';
import { type Tracked, Tracker } from '../calls/tracker.js';
import type { WorkingHeap } from './heap.js';
import { RESHAPED, TAG } from './layout.js';

export function trackerFor(model: Model, calls: CallProperty, budget: Budget): Tracker | undefined {
  const reader = new RunReader(model, model.formulas.true, budget, calls);
  return calls.kind === 'linearizable' && reader.calls
    ? new Tracker(reader.calls.specification, model.processes.length, budget)
    : undefined;
}

/** Gives the monitor a start or an end. `words` are the arguments or the result, tagged. */
export function notify(
  heap: WorkingHeap,
  tracker: Tracker,
  process: number,
  isCall: boolean,
  procedure: string,
  words: readonly number[],
): void {
  const { m, layout } = heap;
  const { callsAt, mostHeld } = layout;
  // A region stands for its address here, and all that matters of it is which others it equals.
  const held: Tracked['held'][number][] = [];
  for (let at = callsAt + 1; at <= callsAt + mostHeld && m[at] !== 0; at++) held.push(address(m[at]));
  const values = words.map(
    (word): Value => ((word & 3) !== TAG.pointer ? heap.untag(word) : word >> 2 === 0 ? null : address(word >> 2)),
  );
  const after = tracker.step(
    { state: m[callsAt], held },
    { kind: isCall ? 'call' : 'return', process, procedure, values },
  );
  heap.track(after.state, after.held.map(indexOf));
  if (mostHeld > 0) m[RESHAPED] = 1;
}
