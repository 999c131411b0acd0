// `sat` and `valid`: from a formula problem to a report.

import { classifyFormula } from '../logic/classify.js';
import { type FormulaProblem, negated } from '../logic/problem.js';
import type { FormulaReport } from '../report/reports.js';
import { minimalCore } from '../sat/core.js';
import { decide } from '../sat/decide.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';
import type { Outcome } from '../trace/outcome.js';

const VERDICTS: Record<'sat' | 'valid', Record<Outcome['kind'], FormulaReport['verdict']>> = {
  sat: { found: 'sat', none: 'unsat', unknown: 'unknown' },
  valid: { found: 'invalid', none: 'valid', unknown: 'unknown' },
};

/** With `withCore`, an `unsat` comes with the conjuncts that conflict. */
export function* answer(
  question: 'sat' | 'valid',
  problem: FormulaProblem,
  budget: Budget,
  withCore = false,
): Task<FormulaReport> {
  const classification = classifyFormula(problem);
  const outcome = yield* decide(question === 'sat' ? problem : negated(problem), budget);
  const core = withCore && outcome.kind === 'none' ? yield* minimalCore(problem, budget) : undefined;
  return { problem, classification, outcome, core, verdict: VERDICTS[question][outcome.kind] };
}
