// The values to try for a name that has none yet.
import type { Formula, Term } from '../../logic/formula.js';
import {
  locationsOf,
  partsOfTerm,
  predicatesOf,
  subformulas,
  subterms,
  termOccurrences,
  withBodies,
} from '../../logic/traverse.js';
import { address, indexOf, isAddress, shift, type Value } from '../../logic/value.js';
import { placeOf, termValue, type View } from '../scene.js';
import { inductive } from '../traits.js';
import type { Cells, Part } from './cells.js';

/** The values of bound names. A name that has none may have any. */
export type Bindings = ReadonlyMap<string, Value>;

/** A name, and values among which are all that can serve. */
export type Guess = readonly [name: string, values: Iterable<Value>];

const freeCache = new WeakMap<Formula, readonly string[]>();

export function freeNames(root: Formula): readonly string[] {
  return inductive(freeCache, root, (formula, operands) => {
    const own = termOccurrences(formula).flatMap((term) => (term.kind === 'bound' ? term.name : []));
    const hidden = operands.length > 0 && 'name' in formula ? formula.name : undefined;
    return [...new Set([...own, ...operands.flat()])].filter((name) => name !== hidden);
  });
}

/** A name in the term that has no value. */
export function unknownIn(term: Term, bound: Bindings): string | undefined {
  if (term.kind === 'bound') return bound.has(term.name) ? undefined : term.name;
  for (const part of partsOfTerm(term)) {
    const name = unknownIn(part, bound);
    if (name !== undefined) return name;
  }
  return undefined;
}

/** Solves `term = value`, if the term is an unknown name with known integers added or taken away. */
export function solveFor(term: Term, value: Value | undefined, view: View): Guess | undefined {
  if (term.kind === 'bound')
    return view.bound.has(term.name) ? undefined : [term.name, value === undefined ? [] : [value]];
  if (term.kind !== 'plus' && term.kind !== 'minus') return undefined;
  const isLeft = unknownIn(term.right, view.bound) === undefined;
  if (!isLeft && unknownIn(term.left, view.bound) !== undefined) return undefined;
  const other = termValue(isLeft ? term.right : term.left, view);
  let wanted: number | undefined;
  if (typeof value === 'number' && typeof other === 'number')
    wanted = term.kind === 'plus' ? value - other : isLeft ? value + other : other - value;
  return solveFor(isLeft ? term.left : term.right, wanted, view);
}

/** A guess that the known terms of an atom lead to, with no search through the heap. */
export function directGuess(atom: Formula, view: View): Guess | undefined {
  const isKnown = (term: Term): boolean => unknownIn(term, view.bound) === undefined;
  if (atom.kind === 'equal') {
    if (isKnown(atom.left)) return solveFor(atom.right, termValue(atom.left, view), view);
    if (isKnown(atom.right)) return solveFor(atom.left, termValue(atom.right, view), view);
  } else if (atom.kind === 'pointsTo' && isKnown(atom.base) && isKnown(atom.offset)) {
    const place = placeOf(atom, view);
    const cell = place && view.heap.get(place);
    for (const [field, term] of atom.fields) {
      const guess = solveFor(term, cell?.get(field), view);
      if (guess) return guess;
    }
  } else if ('from' in atom && isKnown(atom.from) && atom.to.kind === 'bound' && !isKnown(atom.to)) {
    const onTheWay = new Set<Value>();
    for (let at = termValue(atom.from, view); at !== undefined && !onTheWay.has(at); ) {
      onTheWay.add(at);
      at = isAddress(at) ? view.heap.get(at)?.get(atom.field) : undefined;
    }
    return [atom.to.name, onTheWay];
  }
  return undefined;
}

/** An atom is false unless there is a cell wherever it looks for one. */
export function cellGuess(atom: Formula, view: View, cells: Cells, part: Part): Guess | undefined {
  for (const location of [atom, ...termOccurrences(atom)]) {
    if (!('base' in location)) continue;
    const { base, offset } = location;
    if (base.kind !== 'bound' || view.bound.has(base.name) || unknownIn(offset, view.bound) !== undefined) continue;
    const distance = termValue(offset, view);
    const places = typeof distance === 'number' ? cells.within(part) : [];
    return [base.name, places.flatMap(({ place }) => shift(place, -(distance as number)) ?? [])];
  }
  return undefined;
}

interface Survey {
  readonly constants: readonly Value[];
  readonly variables: readonly Term[];
  readonly offsets: readonly number[];
  /** No body has more names in scope at once. */
  readonly names: number;
  /** Why finitely many values may not stand for all. */
  readonly doubt?: string;
}

const surveyCache = new WeakMap<Formula, Survey>();

function surveyOf(root: Formula): Survey {
  const known = surveyCache.get(root);
  if (known) return known;
  const roots = withBodies([root]);
  const [parts, terms] = [roots.flatMap((each) => subformulas(each)), roots.flatMap(subterms)];
  const offsets = roots.flatMap(locationsOf).map(({ offset }) => offset);
  // Each `_` is a name too, of which the formula says nothing else.
  const namesIn = (body: Formula): number =>
    subformulas(body).reduce(
      (sum, part) =>
        sum +
        ('args' in part
          ? part.args.filter(({ kind }) => kind === 'blank').length
          : Number(part.operands.length > 0 && 'name' in part)),
      0,
    );
  const calculates =
    [...parts, ...terms].some((part) => ('left' in part && part.kind !== 'equal') || part.kind === 'element') ||
    offsets.some(({ kind }) => kind !== 'constant');
  const survey: Survey = {
    constants: terms.flatMap((term) => (term.kind === 'constant' ? [term.value] : [])),
    variables: terms.filter(({ kind }) => kind === 'variable'),
    offsets: [...new Set(offsets.flatMap((offset) => (offset.kind === 'constant' ? Number(offset.value) : [])))],
    names: Math.max(
      namesIn(root),
      ...predicatesOf([root]).map(({ parameters, body }) => parameters.length + namesIn(body)),
    ),
    doubt: calculates
      ? 'it calculates with a value that no field or equality fixes'
      : parts.some(({ kind }) => kind === 'wand')
        ? 'it has a -*, and a value that no field or equality fixes'
        : undefined,
  };
  surveyCache.set(root, survey);
  return survey;
}

/** All values, as far as a formula and its predicates can tell them apart unless there is a `doubt`. */
export interface Domain {
  readonly values: readonly Value[];
  readonly doubt?: string;
}

/**
 * Equality is all that tells apart the values which occur nowhere. A body compares no more of them at once than it
 * has names, so that many stand for all.
 */
export function domainOf(root: Formula, view: View, cells: Cells): Domain {
  const { constants, variables, offsets, names, doubt } = surveyOf(root);
  const values = new Set<Value>([null, ...constants, ...view.bound.values()]);
  for (const term of variables) values.add(termValue(term, view) ?? null);
  for (const { place, cell } of cells.entries) {
    for (const value of [place, ...cell.values()]) values.add(value);
    for (const offset of offsets) values.add(shift(place, -offset) ?? null);
  }
  const greatest = [...values].reduce<number>(
    (most, value) => (isAddress(value) ? Math.max(most, indexOf(value)) : most),
    0,
  );
  const start = greatest + offsets.reduce((most, offset) => Math.max(most, -offset), 0);
  for (let count = 1; count <= names; count++) values.add(address(start + count));
  for (const value of doubt ? [...values] : []) if (typeof value === 'number') values.add(value - 1).add(value + 1);
  return { values: [...values], doubt };
}
