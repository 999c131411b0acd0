// An undecidable problem is tried from both ends: a relaxation with no model refutes it, and a
// restriction with a model satisfies it.

import type { Formula } from '../../logic/formula.js';
import type { FormulaProblem } from '../../logic/problem.js';
import { Budget, OutOfBudget, reasonFor } from '../../support/budget.js';
import { race } from '../../support/scheduler.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import type { Outcome } from '../../trace/outcome.js';
import { replayFormula } from '../../trace/replay-formula.js';
import { rolledUp } from '../alphabet/concrete/realise.js';
import type { Context } from '../alphabet/context.js';
import { weaken } from '../alphabet/formulas/exactness.js';
import { offsetsOf } from '../alphabet/formulas/syntax.js';
import { hasLetters, searchRuns } from '../runs.js';
import { lawsFor } from './laws.js';
import { searchUnrolled } from './unroll.js';

/** With no time limit, the attempt ends by itself after this many seconds. */
const PATIENCE = 20;
/** The lengths of lassos, or the numbers of neighbouring addresses, that are tried in turn. */
const SIZES = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48];
const MOST_EXTRA_CELLS = 4;

class Attempt {
  /** How far each end has got. */
  relaxed = 'the search for a refutation did not finish';
  searched = 'the search for a model did not finish';
  /** Why some candidate or search was left undecided. */
  obstacle: string | undefined;
  private readonly weakened: Formula;

  constructor(
    private readonly formula: Formula,
    private readonly problem: FormulaProblem,
    private readonly context: Context,
    private readonly budget: Budget,
  ) {
    this.weakened = weaken(context.formulas, formula, context.heapStays);
  }

  *refute(): Task<Outcome | undefined> {
    const { weakened, problem, context, budget } = this;
    const { formulas } = context;
    const refuted: Outcome = { kind: 'none', basis: 'a relaxation that has no model' };
    const finding = yield* searchRuns(weakened, problem, context, budget);
    if (finding === 'none') return refuted;
    this.relaxed = 'a relaxation has a model, so it refutes nothing';
    const outcome = finding === 'abstract' || weakened !== this.formula ? undefined : this.accept(finding);
    if (outcome || !weakened.temporal) return outcome;
    for (const laws of lawsFor(formulas, weakened, problem.constantHeap && !problem.memory)) {
      if (!(yield* hasLetters(formulas.and([weakened, laws]), context, budget))) return refuted;
    }
    return undefined;
  }

  *search(): Task<Outcome | undefined> {
    const { formula, problem, budget } = this;
    const unrolls = formula.temporal && problem.constantHeap;
    const anchors = formula.temporal && !unrolls && offsetsOf(formula).some((offset) => offset > 0);
    const guesses = this.weakened !== formula;
    const rounds = unrolls || anchors ? SIZES.length : MOST_EXTRA_CELLS + 1;
    for (const [round, size] of SIZES.slice(0, rounds).entries()) {
      const extraSlots = guesses ? Math.min(round, MOST_EXTRA_CELLS) : undefined;
      const context = { ...this.context, extraSlots, anchorCount: size };
      const finding = unrolls
        ? yield* searchUnrolled(formula, size, problem, context, budget)
        : yield* searchRuns(formula, problem, context, budget);
      const outcome = typeof finding === 'object' ? this.accept(rolledUp(finding)) : undefined;
      if (outcome) return outcome;
      const bounds = [
        ...(unrolls ? [`${size} states`] : []),
        ...(anchors ? [`${size} neighbouring addresses`] : []),
        ...(guesses ? [`${extraSlots} unnamed cells that matter`] : []),
      ];
      this.searched = `no model was found${bounds.length > 0 ? ` with up to ${bounds.join(' and ')}` : ''}`;
      budget.report('search for a model', () => this.searched);
    }
    return undefined;
  }

  /** What either end finds is only a candidate until the trusted base has accepted it. */
  private accept(lasso: Lasso): Outcome | undefined {
    try {
      return replayFormula(this.problem, lasso, this.budget) ? undefined : { kind: 'found', lasso };
    } catch (error) {
      this.noteObstacle(error);
      return undefined;
    }
  }

  /** An end that gives up leaves the other to go on. */
  *guarded(end: Task<Outcome | undefined>): Task<Outcome | undefined> {
    try {
      return yield* end;
    } catch (error) {
      this.noteObstacle(error);
      return undefined;
    }
  }

  private noteObstacle(error: unknown): void {
    if (error instanceof OutOfBudget) throw error;
    this.obstacle = reasonFor(error);
  }
}

export function* tryBothEnds(
  formula: Formula,
  problem: FormulaProblem,
  context: Context,
  given: Budget,
): Task<Outcome> {
  const budget = given.limits.timeout === undefined ? new Budget({ ...given.limits, timeout: PATIENCE }) : given;
  const attempt = new Attempt(formula, problem, context, budget);
  let stop: string | undefined;
  try {
    const ends = [attempt.refute(), attempt.search()].map((end) => ({ task: attempt.guarded(end), share: 1 }));
    const winner = yield* race(ends, (outcome) => outcome !== undefined, budget);
    if (winner) return winner.result;
  } catch (error) {
    stop = reasonFor(error);
  }
  const notes = [attempt.relaxed, attempt.searched, attempt.obstacle, stop].filter((note) => note !== undefined);
  return { kind: 'unknown', reason: `the problem is undecidable; ${notes.join('; ')}` };
}
