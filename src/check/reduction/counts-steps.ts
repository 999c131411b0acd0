import { type Formula, PAST_OPERATORS } from '../../logic/formula.js';
import { primeDepth, subformulas } from '../../logic/traverse.js';
import type { Property } from '../../program/model.js';

/** The state formula of a property `G a` or a witness `F a`, which one state can settle. */
export function invariantOf({ kind, formula }: Property): Formula | undefined {
  const [body] = formula.operands;
  return formula.kind === (kind === 'witness' ? 'finally' : 'globally') && !body.temporal && primeDepth(body) === 0
    ? body
    : undefined;
}

/**
 * Whether a property can tell that steps which it does not see were reordered. Every step can change
 * `new`, `leak` and `deadlock`, but whether a leak or a deadlock can be reached at all does not depend on order.
 */
export function countsSteps(property: Property): boolean {
  const body = invariantOf(property);
  const atom = body?.kind === 'not' ? body.operands[0] : body;
  if (atom?.kind === 'flag' && atom.flag !== 'new') return false;
  const counts = (part: Formula): boolean =>
    part.kind === 'next' ||
    PAST_OPERATORS.has(part.kind) ||
    (part.kind === 'flag' && part.flag !== 'err' && part.flag !== 'done');
  return primeDepth(property.formula) > 0 || subformulas(property.formula).some(counts);
}
