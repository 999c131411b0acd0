// Turns a path of packed states into a run of the plain interpreter, which undoes the renaming and the reductions.

import type { Address } from '../../logic/value.js';
import { observableReuse } from '../../program/run/canonical.js';
import type { Configuration } from '../../program/run/configuration.js';
import { repeatOf, stepsOf } from '../../program/run/interpreter.js';
import { IntList } from '../../support/int-list.js';
import { ReplayFailure } from '../../trace/lasso.js';
import type { RunReader } from '../../trace/model-run.js';
import type { Tracked } from '../calls/tracker.js';
import { ENDS, processOf, REPEAT, SUCCESSOR_HEAD, stepsIn } from './machine.js';
import type { StateSpace } from './space.js';

export class Concretiser {
  readonly run: Configuration[];
  /** Which process has its words where, in the packed form of the run's last state. */
  private permutation: Int32Array;
  /** The monitor of calls there. */
  private tracked?: Tracked;
  private readonly out = new IntList();

  constructor(
    private readonly space: StateSpace,
    private readonly reader: RunReader,
    first: Configuration,
  ) {
    this.run = [first];
    this.permutation = Int32Array.from(reader.model.processes.keys());
    this.tracked = space.machine.packRun(this.run, this.permutation, this.out);
  }

  /** Follows the edge from one stored state to another. Without its move, the shortest one is taken. */
  follow(source: number, target: number, move = this.moveBetween(source, target)): void {
    const window = this.run.slice(-this.space.view.depth - 1);
    const last = window[window.length - 1];
    for (const steps of move === REPEAT
      ? [[repeatOf(last)]]
      : this.sequences(window, this.permutation[processOf(move)], stepsIn(move))) {
      const permutation = this.permutation.slice();
      // The flags of a move are those of all its steps together.
      const end = {
        ...steps[steps.length - 1],
        allocated: steps.some((s) => s.allocated),
        leaked: steps.some((s) => s.leaked),
        events: steps.flatMap((s) => s.events ?? []),
      };
      if (!this.tracked && end.events.some(({ kind }) => kind === 'return') !== ((move & ENDS) !== 0)) continue;
      this.out.length = 0;
      const tracked = this.space.machine.packRun([...window, end], permutation, this.out, this.tracked);
      if (!this.isState(0, target)) continue;
      for (const step of steps) this.run.push(step);
      [this.permutation, this.tracked] = [permutation, tracked];
      return;
    }
    throw new ReplayFailure({ state: this.run.length, message: 'the interpreter has no such step' });
  }

  private *sequences(
    window: readonly Configuration[],
    process: number,
    length: number,
  ): Generator<Configuration[], void> {
    const { model, budget } = this.reader;
    const growth = { cells: this.space.machine.growthLimit + 1, cutOff: false };
    const isHeld = observableReuse(model, window);
    const mayReuse = (location: Address): boolean => isHeld(location) || this.tracked?.held.includes(location) === true;
    const environment = { model, budget, growth, mayReuse, calls: this.space.view.calls };
    const steps: Configuration[] = [];
    const choices = [stepsOf(model.processes[process], window[window.length - 1], environment)];
    while (choices.length > 0) {
      steps.length = choices.length - 1;
      const { value: next } = choices[steps.length].next();
      if (!next) choices.pop();
      else if (steps.push(next) === length) yield steps;
      else choices.push(stepsOf(model.processes[process], next, environment));
    }
  }

  /** Whether the successor at this place of `out` is the stored state. */
  private isState(at: number, state: number): boolean {
    const { table } = this.space;
    const [page, start, { items }] = [table.pageOf(state), table.startOf(state), this.out];
    return items
      .subarray(at + SUCCESSOR_HEAD, at + SUCCESSOR_HEAD + items[at + 1])
      .every((word, i) => word === page[start + i]);
  }

  private moveBetween(source: number, target: number): number {
    const { out, space } = this;
    out.length = 0;
    space.machine.expand(space.table.pageOf(source), space.table.startOf(source), out);
    let best = Number.POSITIVE_INFINITY;
    for (let at = 0; at < out.length; at += SUCCESSOR_HEAD + out.items[at + 1])
      if (this.isState(at, target)) best = Math.min(best, out.items[at]);
    return best;
  }
}
