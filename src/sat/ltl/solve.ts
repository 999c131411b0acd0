import type { Formula, Formulas } from '../../logic/formula.js';
import type { Budget } from '../../support/budget.js';
import { race } from '../../support/scheduler.js';
import type { Task } from '../../support/task.js';
import { searchBounded } from './bounded.js';
import { chasePromises } from './chase.js';
import { Knowledge } from './knowledge.js';
import { type Answer, type LetterLasso, type Theory, tighten } from './letters.js';
import { normalise } from './normalise.js';
import { refuteSettled } from './settled.js';
import { buildSystem } from './system.js';
import { searchTableau } from './tableau.js';

export type { LetterLasso, Theory } from './letters.js';

/** A formula of Boolean and temporal operators over propositions without primes. */
interface LtlProblem {
  readonly formulas: Formulas;
  readonly formula: Formula;
  readonly theory?: Theory;
}

/** Short lassos are looked for before anything else, so a small problem gets the same, shortest one every time. */
const OPENING = { steps: 6, size: 3000, conflicts: 300 };
/** The most circuit variables that bounded search may unroll. */
const MAX_UNROLLED = 500_000;
/** The time spent on looking for a lasso shorter than the one in hand, if that is no longer than `steps`. */
const SHORTENING = { seconds: 0.04, steps: 500 };

/** Lets the bounded search go on for a moment. Under a time limit, the time is better kept for the replay. */
function* shorten(lasso: LetterLasso, bounded: Task<Answer>, budget: Budget): Task<LetterLasso> {
  const { length } = lasso.letters;
  const end = budget.seconds + SHORTENING.seconds;
  const isPressed = 2 * (end + SHORTENING.seconds) > (budget.limits.timeout ?? Number.POSITIVE_INFINITY);
  if (isPressed || length <= 2 || length > SHORTENING.steps) return lasso;
  while (budget.seconds < end) {
    const { done, value } = bounded.next();
    if (done) return typeof value === 'object' && value.letters.length < length ? tighten(value) : lasso;
    yield;
  }
  return lasso;
}

/** A model none of whose letters the theory objects to, or undefined if there is none. */
export function* solveLtl({ formula, theory }: LtlProblem, budget: Budget): Task<LetterLasso | undefined> {
  const knowledge = new Knowledge(
    buildSystem(normalise(formula, budget), theory?.propositions ?? [], budget),
    theory,
    budget,
  );
  const size = knowledge.system.circuit.gates.length;
  const opening = Math.max(1, Math.min(OPENING.steps, Math.floor(OPENING.size / size)));
  const early = yield* searchBounded(knowledge, budget, opening, OPENING.conflicts);
  if (early !== 'exhausted') return early && tighten(early);

  const bounded = searchBounded(knowledge, budget, MAX_UNROLLED / size);
  const runners = [
    { task: chasePromises(knowledge, budget), share: 3 },
    { task: searchTableau(knowledge, budget), share: 3 },
    { task: bounded, share: 1 },
    { task: refuteSettled(knowledge, budget), share: 12 },
  ];
  try {
    const winner = yield* race<Answer, LetterLasso | undefined>(runners, (answer) => answer !== 'exhausted', budget);
    if (!winner) throw new Error('the tableau ended without a verdict');
    const lasso = winner.result;
    return lasso && (yield* shorten(tighten(lasso), bounded, budget));
  } finally {
    for (const { task } of runners) task.return('exhausted');
  }
}
