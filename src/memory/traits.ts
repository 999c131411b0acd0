// What the syntax of a state formula says about the heaps on which it can hold.
import type { Formula, Term } from '../logic/formula.js';
import { partsOfTerm, readsHeap, subformulas, termsOf } from '../logic/traverse.js';

export interface Traits {
  /** Its truth does not depend on the heap. */
  readonly pure: boolean;
  /** Every cell of a heap on which it holds is claimed by one of its `|->` or `ls`. */
  readonly tight: boolean;
  /** It holds on exactly the heaps that include one of the sets of cells that its atoms claim. */
  readonly upward: boolean;
  /** It looks only at cells whose addresses do not depend on the heap, and has no quantifier. */
  readonly flat: boolean;
  /** It has a `-*` that is not flat, and so may follow a pointer of an added cell to anywhere. */
  readonly roams: boolean;
  readonly depth: number;
}

/** The least number of cells, if that is all that the formula asks for. */
export function demandOf(formula: Formula): number | undefined {
  if (formula.kind === 'atLeast') return Math.max(0, formula.count);
  return formula.kind === 'not' && formula.operands[0].kind === 'emp' ? 1 : undefined;
}

function isFlatTerm(term: Term): boolean {
  return term.kind === 'read' ? !partsOfTerm(term).some(readsHeap) : partsOfTerm(term).every(isFlatTerm);
}

function derive(formula: Formula, operands: readonly Traits[]): Traits {
  const all = (trait: keyof Traits): boolean => operands.every((operand) => operand[trait]);
  const terms = termsOf(formula);
  let pure = all('pure') && !terms.some(readsHeap);
  let flat = all('flat') && terms.every(isFlatTerm);
  let tight = false;
  let upward = false;
  switch (formula.kind) {
    case 'false':
      tight = true;
      break;
    case 'equal':
    case 'less':
      upward = true;
      break;
    case 'emp':
    case 'atLeast':
      pure = false;
      tight = formula.kind === 'emp';
      break;
    case 'alloc':
    case 'has':
    case 'pointsTo':
      pure = false;
      flat &&= !readsHeap(formula.base) && !readsHeap(formula.offset);
      tight = formula.kind === 'pointsTo';
      upward = !tight;
      break;
    case 'ls':
    case 'reach':
      pure = flat = false;
      tight = formula.kind === 'ls';
      upward = !tight;
      break;
    case 'and':
      tight = operands.some((operand) => operand.tight);
      upward = all('upward');
      break;
    case 'or':
      tight = all('tight');
      upward = all('upward');
      break;
    case 'star':
      tight = all('tight');
      upward = !tight && operands.every((operand) => operand.tight || operand.upward);
      break;
    case 'wand':
      pure = false;
      break;
    case 'predicate':
      pure = flat = false;
      break;
    case 'exists':
    case 'forall':
      flat = false;
      break;
  }
  return {
    pure,
    tight,
    upward: !tight && (upward || pure),
    flat,
    roams:
      operands.some((operand) => operand.roams) || (formula.kind === 'wand' && !flat) || formula.kind === 'predicate',
    depth: 1 + operands.reduce((deepest, operand) => Math.max(deepest, operand.depth), 0),
  };
}

/** Caches a value that is computed from those of the operands. It does not recurse. */
export function inductive<T>(
  cache: WeakMap<Formula, T>,
  root: Formula,
  step: (formula: Formula, operands: T[]) => T,
): T {
  const known = cache.get(root);
  if (known !== undefined) return known;
  const cached = (formula: Formula): T => cache.get(formula) as T;
  for (const formula of subformulas(root, (inner) => !cache.has(inner))) {
    if (!cache.has(formula)) cache.set(formula, step(formula, formula.operands.map(cached)));
  }
  return cached(root);
}

const traitCache = new WeakMap<Formula, Traits>();

export function traitsOf(formula: Formula): Traits {
  return inductive(traitCache, formula, derive);
}

/** Whether the formula says which cells it needs. */
export function hasFootprints(formula: Formula): boolean {
  const { tight, upward } = traitsOf(formula);
  return tight || upward;
}
