// `sat` and `valid`: from a formula problem to a report.
import type { Outcome } from '../engines/outcome.js';
import { decide } from '../engines/satisfiability/decide.js';
import { classifyFormula } from '../logic/classify.js';
import type { FormulaProblem } from '../logic/problem.js';
import type { FormulaReport } from '../report/reports.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';

const VERDICTS: Record<'sat' | 'valid', Record<Outcome['kind'], FormulaReport['verdict']>> = {
  sat: { found: 'sat', none: 'unsat', unknown: 'unknown' },
  valid: { found: 'invalid', none: 'valid', unknown: 'unknown' },
};

/** A formula is valid when its negation has no model. */
export function negated(problem: FormulaProblem): FormulaProblem {
  const formula = problem.formulas.not(problem.formula);
  const span = problem.places.get(problem.formula);
  return { ...problem, formula, conjuncts: span ? [{ formula, span }] : [] };
}

export function* answer(question: 'sat' | 'valid', problem: FormulaProblem, budget: Budget): Task<FormulaReport> {
  const classification = classifyFormula(problem);
  const outcome = yield* decide(question === 'sat' ? problem : negated(problem), budget);
  return { problem, classification, outcome, verdict: VERDICTS[question][outcome.kind] };
}
