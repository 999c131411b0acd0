import type { Flag, Formula } from '../../logic/formula.js';
import { subformulas, subterms } from '../../logic/traverse.js';

/** What some state formulas can see of a state. */
export interface Observed {
  readonly variables: ReadonlySet<string>;
  readonly flags: ReadonlySet<Flag>;
  /** As `process label`. */
  readonly labels: ReadonlySet<string>;
  readonly heap: boolean;
  /** A quantifier sees every pointer variable, since they fix its range. */
  readonly quantifies: boolean;
}

const HEAP_ATOMS: ReadonlySet<Formula['kind']> = new Set<Formula['kind']>([
  'emp',
  'atLeast',
  'alloc',
  'has',
  'pointsTo',
  'ls',
  'reach',
  'predicate',
  'star',
  'wand',
  'exists',
  'forall',
]);

export function observedBy(formulas: readonly Formula[]): Observed {
  const parts = formulas.flatMap((formula) => subformulas(formula));
  const terms = formulas.flatMap(subterms);
  return {
    variables: new Set(terms.flatMap((term) => (term.kind === 'variable' ? term.name : []))),
    flags: new Set(parts.flatMap((part) => (part.kind === 'flag' ? part.flag : []))),
    labels: new Set(parts.flatMap((part) => (part.kind === 'at' ? `${part.process} ${part.label}` : []))),
    heap: parts.some((part) => HEAP_ATOMS.has(part.kind)) || terms.some((term) => term.kind === 'read'),
    quantifies: parts.some((part) => part.kind === 'exists' || part.kind === 'forall'),
  };
}
