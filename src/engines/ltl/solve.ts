import type { Formula, Formulas } from '../../logic/formula.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { searchBounded } from './bounded.js';
import { chasePromises } from './chase.js';
import { Knowledge } from './knowledge.js';
import { type LetterLasso, type Theory, tighten } from './letters.js';
import { normalise } from './normalise.js';
import { buildSystem } from './system.js';
import { searchTableau } from './tableau.js';

export type { LetterLasso, Theory } from './letters.js';

/** A formula of Boolean and temporal operators over propositions without primes. */
export interface LtlProblem {
  readonly formulas: Formulas;
  readonly formula: Formula;
  readonly theory?: Theory;
}

/** A model none of whose letters the theory objects to, or undefined if there is none. */
export function* solveLtl({ formula, theory }: LtlProblem, budget: Budget): Task<LetterLasso | undefined> {
  const knowledge = new Knowledge(buildSystem(normalise(formula), theory?.propositions ?? []), theory);
  let runners = [searchBounded, chasePromises, searchTableau].map((method) => ({
    task: method(knowledge, budget) as Task<LetterLasso | undefined | 'exhausted'>,
    spent: 0,
  }));
  try {
    for (;;) {
      const runner = runners.reduce((best, other) => (other.spent < best.spent ? other : best));
      const start = budget.seconds;
      const turn = runner.task.next();
      runner.spent += budget.seconds - start;
      if (!turn.done) yield;
      else if (turn.value === 'exhausted') runners = runners.filter((other) => other !== runner);
      else return turn.value && tighten(turn.value);
    }
  } finally {
    for (const { task } of runners) task.return(undefined);
  }
}
