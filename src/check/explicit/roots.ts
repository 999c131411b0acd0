import type { Model } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { type Start, type StartEvent, startsOf } from '../starts/starts.js';
import type { StateSpace } from './space.js';

/** The first states that are kept for traces. Later ones are found again when a trace needs them. */
const KEPT = 20_000;

/** Feeds a model's first states to a state space, a batch at a time, since there may be no end to them. */
export class Roots {
  exhausted = false;
  /** Every first heap of `requires` with at most this many cells has been added. */
  cellsCovered = -1;
  private readonly source: Generator<StartEvent, void>;
  private readonly kept = new Map<number, Start | number>();
  private count = 0;

  constructor(
    private readonly model: Model,
    private readonly space: StateSpace,
    private readonly budget: Budget,
  ) {
    this.source = startsOf(model, budget, space.view.calls);
  }

  *addBatch(): Task<void> {
    const end = Math.max(4096, this.count * 2);
    let fewestCells: number | undefined;
    for (;;) {
      const { value: event } = this.source.next();
      if (this.budget.due()) yield;
      if (!event) this.exhausted = true;
      else if (event.kind === 'covered') this.cellsCovered = event.cells;
      else if (event.kind === 'working') continue;
      if (event?.kind !== 'start') return;
      const id = this.space.addRoot(event.start.state);
      if (id !== undefined) this.kept.set(id, this.kept.size < KEPT ? event.start : this.count);
      fewestCells ??= event.start.state.heap.size;
      if (++this.count >= end || event.start.state.heap.size > 2 * fewestCells + 8) return;
    }
  }

  *startOf(root: number): Task<Start> {
    const kept = this.kept.get(root);
    if (typeof kept === 'object') return kept;
    let count = 0;
    for (const event of startsOf(this.model, this.budget, this.space.view.calls)) {
      if (event.kind === 'start' && count++ === kept) return event.start;
      if (this.budget.due()) yield;
    }
    throw new Error('a root is not a first state');
  }
}
