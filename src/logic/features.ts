// The constructs on which fragments and decidability depend.
import type { Formula } from './formula.js';
import { subformulas, termOccurrences, withBodies } from './traverse.js';

export type Feature =
  | 'offset'
  /** `*`, `-*`, `|->`, `size()` or `ls`. */
  | 'separation'
  | 'wand'
  /** A primed variable; a primed proposition is only an `X`. */
  | 'prime'
  /** A field other than `next`. */
  | 'otherField'
  /** A use of a declared predicate. */
  | 'predicate'
  /** `ls`, `reach`, a predicate, a quantifier, or an atom that reads two cells. */
  | 'recursion'
  /** `ls` or `reach` along another field than the first one does. */
  | 'secondList';

/** Each feature that occurs, with the first subformula that has it. */
export type Features = ReadonlyMap<Feature, Formula>;

export const SEPARATING: ReadonlySet<Formula['kind']> = new Set(['star', 'wand', 'pointsTo', 'atLeast', 'ls'] as const);
const RECURSIVE: ReadonlySet<Formula['kind']> = new Set(['ls', 'reach', 'predicate', 'exists', 'forall'] as const);

export function featuresOf(roots: readonly Formula[]): Features {
  const features = new Map<Feature, Formula>();
  let listField: string | undefined;
  for (const formula of withBodies(roots).flatMap((root) => subformulas(root))) {
    const note = (feature: Feature): void => {
      if (!features.has(feature)) features.set(feature, formula);
    };
    if (SEPARATING.has(formula.kind)) note('separation');
    if (RECURSIVE.has(formula.kind)) note('recursion');
    if (formula.kind === 'wand') note('wand');
    if (formula.kind === 'predicate') note('predicate');
    if (formula.operands.length > 0 || formula.kind === 'proposition') continue;
    if (formula.kind === 'pointsTo' && formula.fields.some(([field]) => field !== 'next')) note('otherField');
    if (formula.kind === 'ls' || formula.kind === 'reach') {
      listField ??= formula.field;
      if (formula.field !== listField) note('secondList');
    }
    let cells = 0;
    for (const part of [formula, ...termOccurrences(formula)]) {
      if (part.kind === 'variable' && part.primes > 0) note('prime');
      if ('field' in part && part.field !== 'next') note('otherField');
      if (!('base' in part)) continue;
      if (++cells > 1) note('recursion');
      if (part.offset.kind !== 'constant' || part.offset.value !== 0) note('offset');
    }
  }
  return features;
}
