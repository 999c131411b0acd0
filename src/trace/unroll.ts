// A model's loop closes up to a renaming of addresses. This follows it, turn after turn, until it closes exactly.
import type { Address } from '../logic/value.js';
import { addressesIn, type Configuration, sameContents } from '../program/run/configuration.js';
import { repeatOf, stepsOf } from '../program/run/interpreter.js';
import { take } from '../support/iterate.js';
import type { Lasso } from './lasso.js';
import type { RunReader } from './model-run.js';
import { replayModel } from './replay-model.js';

const MAX_TURNS = 500;
const MAX_ADDED_STATES = 20_000;
/** A step is picked among this many, as an atomic block may have no end of them, and may hold this many more cells and open calls on its way. */
const STEPS_CONSIDERED = 10_000;
const SCRATCH_CELLS = 16;
const SCRATCH_CALLS = 1000;

/**
 * The same run up to renaming, with a loop that repeats literally. Allocation takes an address that the loop has
 * used before wherever no formula can tell, so there are finitely many states to come back to. There is no such
 * loop if every turn leaves more cells behind.
 */
export function withLiteralLoop(lasso: Lasso, reader: RunReader): Lasso | undefined {
  const { states, loop, loopState, unfinished, grows } = lasso;
  if (unfinished || grows || (loopState && loopState.heap.size > states[loop].heap.size)) return undefined;
  const replayed = replayModel(lasso, reader);
  if ('message' in replayed) return undefined;
  const original = replayed.run;
  const { width, model } = reader;
  const period = states.length - loop;
  const run = original.slice(0, states.length);
  const used = new Set<Address>(run.slice(loop).flatMap((state) => [...addressesIn(state)]));

  /** The next state: the last `width` states must be those of the first turn, up to one renaming. */
  function next(): Configuration | undefined {
    const last = run[run.length - 1];
    const twin = original[loop + 1 + ((run.length - loop - 1) % period)];
    if (!twin.step) return repeatOf(last);
    const from = Math.max(0, run.length + 1 - width);
    const earlier = run.slice(from);
    const key = reader.keyAt(original, from < loop ? from : loop + ((from - loop) % period), earlier.length + 1);
    const usual = reader.environmentAfter(run);
    const steps = stepsOf(model.processes[twin.step.process], last, {
      ...usual,
      mayReuse: (location) => used.has(location) || usual.mayReuse?.(location) === true,
      growth: {
        cells: Math.max(0, twin.heap.size - last.heap.size) + SCRATCH_CELLS,
        calls: SCRATCH_CALLS,
        cutOff: false,
      },
    });
    const alike = take(steps, STEPS_CONSIDERED).filter(
      (state) => state.step?.span === twin.step?.span && reader.keyAt([...earlier, state], 0) === key,
    );
    const firstTurn = original[loop + ((run.length - loop) % period)];
    return (
      alike.find((state) => sameContents(state, firstTurn)) ??
      alike.find(({ fresh }) => fresh === last.fresh) ??
      alike[0]
    );
  }

  const turns = [loop];
  for (let end = states.length; turns.length <= MAX_TURNS && end <= states.length + MAX_ADDED_STATES; end += period) {
    while (run.length < end + width) {
      const state = next();
      if (!state) return undefined;
      run.push(state);
      for (const location of state.heap.keys()) used.add(location);
    }
    const start = turns.find((turn) => run.slice(end).every((state, index) => sameContents(state, run[turn + index])));
    if (start !== undefined) {
      const shown = run.slice(0, end).map((state) => reader.shown(state));
      return { ...lasso, states: shown, loop: start, loopStep: reader.stepInto(run[end]), loopState: undefined };
    }
    turns.push(end);
  }
  return undefined;
}
