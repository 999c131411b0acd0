import type { Formula } from '../logic/formula.js';
import { inductive, traitsOf } from './traits.js';

function derive(formula: Formula, bounds: readonly number[]): number {
  if (formula.kind === 'atLeast') return Math.max(0, formula.count);
  const { pure, tight, roams } = traitsOf(formula);
  if (pure) return 0;
  if (tight && !roams) return 1;
  // A tight operand takes none of the cells in question.
  const counted =
    formula.kind === 'star'
      ? bounds.reduce((sum, bound, index) => sum + (traitsOf(formula.operands[index]).tight ? 0 : bound), 0)
      : bounds.reduce((largest, bound) => Math.max(largest, bound), 0);
  return roams ? Math.max(1, counted) : counted;
}

const boundCache = new WeakMap<Formula, number>();

/**
 * A number n such that the formula cannot tell n cells that no term or variable reaches from more
 * than n. It is 0 only if the formula cannot see such cells.
 */
export function countingBound(formula: Formula): number {
  return inductive(boundCache, formula, derive);
}
