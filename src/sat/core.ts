import type { FormulaProblem, Located } from '../logic/problem.js';
import { type Budget, reasonFor } from '../support/budget.js';
import type { Task } from '../support/task.js';
import { counted } from '../support/words.js';
import { decide } from './decide.js';

export interface Core {
  /** In the order in which they were written. Together with the declarations they have no model. */
  readonly conjuncts: Located[];
  /** Whether leaving out any one of them was shown to give a model. */
  readonly minimal: boolean;
}

/**
 * Conjuncts of an unsatisfiable problem that conflict. It tries to drop blocks of conjuncts, and
 * halves a block that cannot go, so a core of k among n takes about 2 k log(n / k) calls of `decide`.
 * A block goes only on a proof, so whenever the budget ends the rest is still unsatisfiable.
 * If `candidates` are given, all other conjuncts stay.
 */
export function* minimalCore(problem: FormulaProblem, budget: Budget, candidates?: readonly Located[]): Task<Core> {
  let conjuncts = [...problem.conjuncts];
  let minimal = true;
  // Only declarations can conflict with no conjunct at all.
  const blocks: (readonly Located[])[] = candidates ? [candidates] : problem.memory ? [conjuncts] : halves(conjuncts);
  try {
    for (let block = blocks.pop(); block; block = blocks.pop()) {
      budget.check();
      budget.report('core', () => `${counted(conjuncts.length, 'conjunct')} left`);
      const dropped = new Set(block);
      const rest = conjuncts.filter((conjunct) => !dropped.has(conjunct));
      const formula = problem.formulas.and(rest.map((conjunct) => conjunct.formula));
      const { kind } = yield* decide({ ...problem, formula, conjuncts: rest }, budget);
      if (kind === 'none') conjuncts = rest;
      else if (block.length > 1) blocks.push(...halves(block));
      else if (kind === 'unknown') minimal = false;
    }
  } catch (error) {
    reasonFor(error);
    minimal = false;
  }
  return { conjuncts, minimal };
}

function halves(block: readonly Located[]): Located[][] {
  return block.length > 1 ? [block.slice(0, block.length >> 1), block.slice(block.length >> 1)] : [];
}
