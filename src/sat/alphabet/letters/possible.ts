import type { Formula } from '../../../logic/formula.js';
import type { FormulaProblem } from '../../../logic/problem.js';
import type { Budget } from '../../../support/budget.js';
import { finish } from '../../../support/task.js';
import { weaken } from '../formulas/exactness.js';
import { constantsFor } from '../formulas/syntax.js';
import { type Demand, Letters } from './letters.js';

/**
 * A test of whether some of these state formulas can be true, and others false, in one letter. The
 * heap is the declared one if that is constant. Where letters are not exact it errs towards yes.
 */
export function letterTest(
  problem: FormulaProblem,
  stateFormulas: readonly Formula[],
  budget: Budget,
): (demands: readonly Demand[]) => boolean {
  const { formulas, data } = problem;
  const heap = problem.constantHeap ? problem.memory?.heap : undefined;
  const whole = weaken(formulas, formulas.apply('and', [formulas.true, ...stateFormulas]), heap !== undefined);
  const images = new Map(stateFormulas.map((formula, index) => [formula, whole.operands[index + 1]]));
  const letters = new Letters([whole], { formulas, heap, constants: constantsFor(whole, data, heap) }, budget);
  return (demands) => {
    const weakened = demands.map(({ formula, positive }) => ({ formula: images.get(formula) as Formula, positive }));
    return finish(letters.meet(weakened)).possible;
  };
}
