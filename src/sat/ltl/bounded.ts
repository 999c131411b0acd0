import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { FALSE, type Literal, negate, Solver } from '../solver/solver.js';
import { Frame } from './frame.js';
import type { Knowledge } from './knowledge.js';
import type { Answer, Letter } from './letters.js';

/** The first steps of a run, in one solver, with a loop that may start at any of them. */
class Unrolling {
  readonly solver = new Solver();
  readonly frames: Frame[] = [];
  /** By step: whether it lies on the loop. */
  readonly looping: Literal[] = [];
  /** By obligation: whether the first step of the loop meets it. */
  private readonly metAtLoop: readonly Literal[];
  /** By promise: whether a step on the loop so far is free of it. */
  private readonly kept = new Map<number, Literal>();

  constructor(private readonly knowledge: Knowledge) {
    const { obligations } = knowledge.system;
    this.metAtLoop = obligations.map(() => this.solver.newVariable());
    for (const [index, { kind }] of obligations.entries()) if (kind === 'promise') this.kept.set(index, FALSE);
  }

  extend(): void {
    const { solver, kept } = this;
    const previous = this.frames.at(-1);
    const frame = new Frame(this.knowledge, solver);
    const wasLooping = this.looping.at(-1) ?? FALSE;
    const looping = solver.newVariable();
    this.frames.push(frame);
    this.looping.push(looping);
    if (previous) frame.follow(previous);
    else for (const index of this.knowledge.system.initial) solver.addClause([frame.met[index]]);
    solver.addClause([negate(wasLooping), looping]);
    for (const [index, met] of frame.met.entries()) {
      solver.addClause([negate(this.metAtLoop[index]), met, wasLooping, negate(looping)]);
    }
    for (const [index, before] of kept) {
      const now = solver.newVariable();
      solver.addClause([negate(now), looping]);
      solver.addClause([negate(now), before, negate(frame.raised[index])]);
      kept.set(index, now);
    }
  }

  /** A guard under which the last step closes a loop that keeps every promise. */
  close(): Literal {
    const { solver } = this;
    const guard = solver.newGuard();
    const last = this.frames.length - 1;
    for (const literal of [this.looping[last], ...this.kept.values()]) solver.addClause([negate(guard), literal]);
    for (const [index, raised] of this.frames[last].raised.entries()) {
      solver.addClause([negate(guard), negate(raised), this.metAtLoop[index]]);
    }
    return guard;
  }
}

/** A lasso can always be made one step longer, so past the first few lengths most can be skipped. */
const GROWTH = 1.3;
const CONFLICTS_PER_CALL = 100;

/**
 * Looks for lassos of growing length. Finding none proves nothing, and ends in `exhausted`. The answer
 * is undefined only if no run at all is that long, whether it loops or not.
 */
export function* searchBounded(
  knowledge: Knowledge,
  budget: Budget,
  longest: number,
  mostConflicts = Number.POSITIVE_INFINITY,
): Task<Answer> {
  const unrolling = new Unrolling(knowledge);
  const { solver, frames, looping } = unrolling;
  for (let length = 1; length <= longest; length = Math.max(length + 1, Math.floor(length * GROWTH))) {
    while (frames.length < length) {
      unrolling.extend();
      if (budget.due()) yield;
    }
    budget.report('bounded search', () => `lassos of ${length} states`);
    const closed = unrolling.close();
    for (;;) {
      for (const frame of frames) frame.catchUp();
      if (solver.conflicts >= mostConflicts) return 'exhausted';
      const found = solver.solve([closed], CONFLICTS_PER_CALL);
      if (budget.due()) yield;
      if (found === false) break;
      if (found === undefined) continue;
      const letters = frames.map((frame) => frame.letter());
      if (letters.every((letter): letter is Letter => letter !== undefined)) {
        return { letters, loop: looping.findIndex((literal) => solver.holds(literal)) };
      }
    }
    if (solver.core.length === 0) return undefined;
    solver.dropGuard(closed);
  }
  return 'exhausted';
}
