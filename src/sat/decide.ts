import { classifyFormula } from '../logic/classify.js';
import type { Formula } from '../logic/formula.js';
import type { FormulaProblem } from '../logic/problem.js';
import { predicatesOf } from '../logic/traverse.js';
import { type Budget, GaveUp, reasonFor } from '../support/budget.js';
import type { Task } from '../support/task.js';
import { ReplayFailure } from '../trace/lasso.js';
import type { Outcome } from '../trace/outcome.js';
import { replayFormula } from '../trace/replay-formula.js';
import type { Context } from './alphabet/context.js';
import { searchRuns } from './runs.js';
import { tryBothEnds } from './undecidable/both-ends.js';

/** The formula, and that the variables of `memory` start with their values. */
function withFirstStore({ formulas, formula, memory, propositions }: FormulaProblem): Formula {
  const starts = [...(memory?.store ?? [])].map(([name, value]) => {
    if (!propositions.includes(name)) return formulas.equal(formulas.variable(name), formulas.constant(value));
    const atom = formulas.atom({ kind: 'proposition', name, primes: 0 });
    return value ? atom : formulas.not(atom);
  });
  return formulas.and([...starts, formula]);
}

/** Whether a formula file has a model. A spent budget gives `unknown`, and a lasso that fails its replay throws. */
export function* decide(problem: FormulaProblem, budget: Budget): Task<Outcome> {
  const { formulas, data, memory, constantHeap } = problem;
  const context: Context = { formulas, data, heap: memory?.heap, heapStays: constantHeap && memory !== undefined };
  try {
    if (predicatesOf([problem.formula]).length > 0) throw new GaveUp('satisfiability is not decided for predicates');
    const formula = withFirstStore(problem);
    if (!classifyFormula(problem).decidable) return yield* tryBothEnds(formula, problem, context, budget);
    const finding = yield* searchRuns(formula, problem, context, budget);
    if (finding === 'none') return { kind: 'none', basis: 'all sequences of memory states' };
    if (finding === 'abstract') throw new Error('the letters of a decidable problem are not exact');
    const rejection = replayFormula(problem, finding, budget);
    if (rejection) throw new ReplayFailure(rejection);
    return { kind: 'found', lasso: finding };
  } catch (error) {
    return { kind: 'unknown', reason: reasonFor(error) };
  }
}
