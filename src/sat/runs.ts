// One search through the alphabet.

import type { Formula } from '../logic/formula.js';
import type { FormulaProblem } from '../logic/problem.js';
import { primeDepth } from '../logic/traverse.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';
import type { Lasso } from '../trace/lasso.js';
import { realise, rolledUp } from './alphabet/concrete/realise.js';
import type { Context } from './alphabet/context.js';
import { abstract } from './alphabet/temporal/abstraction.js';
import { solveLtl } from './ltl/solve.js';
import { solveOneState } from './one-state.js';

/** `abstract`: there is a lasso of letters, but they do not say enough to make it concrete. */
export type Finding = Lasso | 'none' | 'abstract';

export function* searchRuns(
  formula: Formula,
  problem: FormulaProblem,
  context: Context,
  budget: Budget,
): Task<Finding> {
  if (!formula.temporal) {
    const timeline = yield* solveOneState(formula, problem, context, budget);
    if (!timeline) return 'none';
    const loop = primeDepth(formula);
    return rolledUp({ states: Array.from({ length: loop + 1 }, (_, time) => timeline(time)), loop });
  }
  const abstraction = yield* abstract(formula, context, budget);
  const { theory, parts } = abstraction;
  const word = yield* solveLtl({ formulas: context.formulas, formula: abstraction.formula, theory }, budget);
  if (!word) return 'none';
  if (!parts.every(({ component }) => component.realisable)) return 'abstract';
  return realise(abstraction, { states: word.letters, loop: word.loop }, problem, budget);
}

/** Whether a temporal formula has a lasso of letters. */
export function* hasLetters(formula: Formula, context: Context, budget: Budget): Task<boolean> {
  const { formula: skeleton, theory } = yield* abstract(formula, context, budget);
  return (yield* solveLtl({ formulas: context.formulas, formula: skeleton, theory }, budget)) !== undefined;
}
