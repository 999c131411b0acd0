import type { FormulaProblem } from '../../logic/problem.js';
import { isSkeleton, subformulas } from '../../logic/traverse.js';
import { type Budget, reasonFor } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { ReplayFailure } from '../../trace/lasso.js';
import { replayFormula } from '../../trace/replay-formula.js';
import { solveLtl } from '../ltl/solve.js';
import type { Outcome } from '../outcome.js';

export function* decide(problem: FormulaProblem, budget: Budget): Task<Outcome> {
  const plain = subformulas(problem.formula).every(
    (f) => isSkeleton(f) || f.kind === 'true' || f.kind === 'false' || (f.kind === 'proposition' && f.primes === 0),
  );
  if (!plain || problem.memory) return { kind: 'unknown', reason: 'only plain LTL is decided' };
  try {
    const word = yield* solveLtl(problem, budget);
    if (!word) return { kind: 'none', basis: 'all lassos' };
    const heap = new Map();
    const states = word.letters.map((letter) => ({
      heap,
      store: new Map(problem.propositions.map((p) => [p, letter.has(p)])),
    }));
    const lasso = { states, loop: word.loop };
    const rejection = replayFormula(problem, lasso, budget);
    if (rejection) throw new ReplayFailure(rejection);
    return { kind: 'found', lasso };
  } catch (error) {
    return { kind: 'unknown', reason: reasonFor(error) };
  }
}
