// What the alphabet needs to know of how a formula is written.
import type { Formula, Term } from '../../../logic/formula.js';
import {
  atomsOf,
  fieldsOf,
  isSkeleton,
  locationsOf,
  readsHeap,
  subformulas,
  subterms,
  termsOf,
} from '../../../logic/traverse.js';
import type { Heap, Value } from '../../../logic/value.js';
import { countingBound } from '../../../memory/counting.js';
import { inductive, traitsOf } from '../../../memory/traits.js';

export type PointsTo = Extract<Formula, { kind: 'pointsTo' }>;
export type ListAtom = Extract<Formula, { kind: 'ls' | 'reach' }>;
export type Variable = Extract<Term, { kind: 'variable' }>;

export function isListAtom(formula: Formula): formula is ListAtom {
  return formula.kind === 'ls' || formula.kind === 'reach';
}

/** An offset of a formula file, which is a constant. */
export function distanceOf(offset: Term): number {
  if (offset.kind === 'constant' && typeof offset.value === 'number') return offset.value;
  throw new Error('an offset in a formula file must be a constant');
}

export function variablesOf(formula: Formula): Variable[] {
  return subterms(formula).filter((term) => term.kind === 'variable');
}

/** The terms whose values an atom uses, and the bases of those that it reads. Offsets are left out. */
export function valueTermsOf(atom: Formula): Term[] {
  const terms =
    'base' in atom
      ? [atom.base, ...(atom.kind === 'pointsTo' ? atom.fields.map(([, term]) => term) : [])]
      : termsOf(atom);
  for (const term of terms) {
    if (term.kind === 'read') terms.push(term.base);
    else if (term.kind === 'plus') terms.push(term.left);
  }
  return terms;
}

export function constantsOf(formula: Formula): Value[] {
  const terms = atomsOf(formula).flatMap(valueTermsOf);
  return [...new Set(terms.flatMap((term) => (term.kind === 'constant' ? [term.value] : [])))];
}

export function offsetsOf(formula: Formula): number[] {
  return [...new Set(locationsOf(formula).map(({ offset }) => distanceOf(offset)))];
}

/** The constants of some state formulas and of the heap, and the non-addresses that a wand can tell from addresses. */
export function constantsFor(whole: Formula, data: readonly Value[], heap: Heap | undefined): Value[] {
  const stored = [...(heap ?? [])].flatMap(([place, cell]) => [place, ...cell.values()]);
  const hasWand = subformulas(whole).some(({ kind }) => kind === 'wand');
  return [...new Set([...constantsOf(whole), ...stored, ...(hasWand ? [null, ...data] : [])])];
}

/** The distances between two addresses at which offsets can make them meet. */
export function distancesOf(offsets: readonly number[]): number[] {
  const all = [0, ...offsets];
  return [...new Set(all.flatMap((high) => all.filter((low) => low < high).map((low) => high - low)))];
}

/** In `x.f = y` the read `x.f`: its value is only compared with one that does not depend on the heap. */
export function comparedRead(atom: Formula): Term | undefined {
  if (atom.kind !== 'equal' || readsHeap(atom.left) === readsHeap(atom.right)) return undefined;
  return readsHeap(atom.left) ? atom.left : atom.right;
}

/** Shared subformulas can make a `*` exponentially wide. */
const WIDEST_STAR = 10_000;

/** The operands of a `*`, however it is bracketed, without `emp`. */
export function starOperands(formula: Formula): Formula[] {
  const parts = [formula];
  const operands: Formula[] = [];
  for (const part of parts) {
    if (part.kind === 'star' && parts.length < WIDEST_STAR) for (const operand of part.operands) parts.push(operand);
    else if (part.kind !== 'emp') operands.push(part);
  }
  return operands;
}

/** The cells of a wand's left side, if it fixes all that the right side can see of them. */
export function updateOf(wand: Formula): PointsTo[] | undefined {
  const cells = starOperands(wand.operands[0]);
  const seen = fieldsOf(wand.operands[1]);
  const isFixed = (cell: Formula): cell is PointsTo =>
    cell.kind === 'pointsTo' &&
    !termsOf(cell).some(readsHeap) &&
    new Set(cell.fields.map(([field]) => field)).size === cell.fields.length &&
    seen.every((wanted) => cell.fields.some(([field]) => field === wanted));
  return cells.every(isFixed) ? cells : undefined;
}

/**
 * How many spare cells an encoding must be able to count. A letter may ask for any Boolean combination
 * of the leaves, so it is not the bound of `whole`, which is 1 as soon as one conjunct fixes the heap.
 */
export function spareBound(whole: Formula): number {
  return subformulas(whole, isSkeleton).reduce((most, part) => Math.max(most, countingBound(part)), 0);
}

const resolutionCache = new WeakMap<Formula, number>();

/**
 * A length from which on the formula cannot tell how long an unnamed stretch of a list is. A tight
 * operand of `*` takes all of a stretch or none, and each other one may take a piece of it.
 */
export function listResolution(root: Formula): number {
  return inductive(resolutionCache, root, (formula, lengths) => {
    if (formula.kind === 'atLeast') return Math.max(1, formula.count);
    const pieces = formula.kind === 'star' ? lengths.filter((_, at) => !traitsOf(formula.operands[at]).tight) : [];
    const shared = pieces.reduce((sum, length) => sum + length, 0);
    return lengths.reduce((longest, length) => Math.max(longest, length), Math.max(1, shared));
  });
}
