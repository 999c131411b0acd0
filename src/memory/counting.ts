// How much a formula can tell of the cells that no term or variable reaches.
import type { Formula, Predicate } from '../logic/formula.js';
import { predicatesOf } from '../logic/traverse.js';
import { isRooted } from './rooted.js';
import { inductive, traitsOf } from './traits.js';

function derive(formula: Formula, bounds: readonly number[], ofBody: (predicate: Predicate) => number): number {
  if (formula.kind === 'atLeast') return Math.max(0, formula.count);
  const { pure, tight, roams } = traitsOf(formula);
  if (pure) return 0;
  if (tight && !roams) return 1;
  if (formula.kind === 'predicate') return Math.max(Number(roams), ofBody(formula.predicate));
  // A tight operand takes none of the cells in question.
  const counted =
    formula.kind === 'star'
      ? bounds.reduce((sum, bound, index) => sum + (traitsOf(formula.operands[index]).tight ? 0 : bound), 0)
      : bounds.reduce((largest, bound) => Math.max(largest, bound), 0);
  return roams ? Math.max(1, counted) : counted;
}

const bodyCache = new WeakMap<Predicate, number>();

/** A bound that every unfolding of a predicate keeps. Infinity if the bounds go on rising, as for "an even number of cells". */
function boundOfBody(root: Predicate): number {
  const known = bodyCache.get(root);
  if (known !== undefined) return known;
  const assumed = new Map([root, ...predicatesOf([root.body])].map((predicate) => [predicate, 0]));
  let changed = true;
  for (let round = 0; changed && round < 2 * assumed.size + 4; round++) {
    changed = false;
    for (const [predicate, old] of assumed) {
      const bound = inductive(new WeakMap<Formula, number>(), predicate.body, (formula, bounds) =>
        derive(formula, bounds, (used) => assumed.get(used) as number),
      );
      changed ||= bound > old;
      assumed.set(predicate, Math.max(old, bound));
    }
  }
  bodyCache.set(root, changed ? Number.POSITIVE_INFINITY : (assumed.get(root) as number));
  return bodyCache.get(root) as number;
}

const seesCache = new WeakMap<Formula, boolean>();

/** Whether a predicate in the formula may read such cells, or count them without a bound. */
export function seesGarbage(root: Formula): boolean {
  return inductive(seesCache, root, (formula, operands) =>
    formula.kind === 'predicate'
      ? !isRooted(formula) || boundOfBody(formula.predicate) === Number.POSITIVE_INFINITY
      : operands.includes(true),
  );
}

const boundCache = new WeakMap<Formula, number>();

/**
 * A number n such that the formula cannot tell n cells that no term or variable reaches from more
 * than n. It is 0 only if the formula cannot see such cells. Of a formula that `seesGarbage` this
 * says only that it matters whether there are any.
 */
export function countingBound(root: Formula): number {
  return inductive(boundCache, root, (formula, bounds) => {
    if (!seesGarbage(formula)) return derive(formula, bounds, boundOfBody);
    return formula.kind === 'predicate' ? 1 : Math.max(1, derive(formula, bounds, boundOfBody));
  });
}
