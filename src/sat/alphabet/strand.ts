// One independent part of the alphabet: its letters, and which of them may follow which.
import type { Formula, Formulas, Term } from '../../logic/formula.js';
import { subformulas } from '../../logic/traverse.js';
import { address, type Heap, indexOf, isAddress, type Value } from '../../logic/value.js';
import type { Budget } from '../../support/budget.js';
import { separates, usesHeap } from './components.js';
import { Letters } from './letters.js';
import { equation, offsetEquation } from './rewrite.js';
import { constantsOf, offsetsOf, type Variable, variablesOf } from './syntax.js';

/** What all strands of a problem have in common. */
export interface Frame {
  readonly formulas: Formulas;
  readonly data: readonly Value[];
  /** The first heap, if it is given, and whether it stays. */
  readonly heap?: Heap;
  readonly heapStays: boolean;
  /**
   * Where offsets tie the addresses of different states together, the number of addresses among
   * which they may do so. Without it, the letters only approximate such a strand from above.
   */
  readonly anchorCount?: number;
  readonly extraSlots?: number;
}

/** `later` in one letter must have the value of `earlier` in the next: it is the same with one prime less. */
export interface Link {
  readonly later: Formula;
  readonly earlier: Formula;
  /** If the link says which constant a variable is: that variable. At most one such link of it is true. */
  readonly locates?: Variable;
}

/** The fewest and the most primes with which a variable is used. */
export interface Range {
  readonly low: number;
  readonly high: number;
}

export interface Strand {
  readonly tests: readonly Formula[];
  readonly ranges: ReadonlyMap<string, Range>;
  readonly links: readonly Link[];
  readonly constants: readonly Value[];
  readonly offsets: readonly number[];
  /** Whether every sequence of letters that agree on the links is that of some concrete states. */
  readonly realisable: boolean;
  readonly letters: Letters;
  /** The letters of the first state, if its heap is given and later ones are not. */
  readonly firstLetters?: Letters;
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

function rangesOf(variables: readonly Variable[]): Map<string, Range> {
  const ranges = new Map<string, Range>();
  for (const { name, primes } of variables) {
    const { low, high } = ranges.get(name) ?? { low: primes, high: primes };
    ranges.set(name, { low: Math.min(low, primes), high: Math.max(high, primes) });
  }
  return ranges;
}

/** The literals, the addresses from which an offset leads into the given heap, and `more` near those. */
function anchorsOf(
  constants: readonly Value[],
  offsets: readonly number[],
  heap: Heap | undefined,
  more: number,
): Set<number> {
  const near = [...(heap?.keys() ?? [])].flatMap((place) => offsets.map((offset) => indexOf(place) - offset));
  const anchors = new Set([...constants.filter(isAddress).map(indexOf), ...near.filter((index) => index >= 0)]);
  if (more === 0) return anchors;
  const wanted = anchors.size + more;
  const distances = distancesOf(offsets);
  for (const index of anchors.add(0)) {
    for (const other of distances.flatMap((distance) => [index + distance, index - distance])) {
      if (other >= 0 && anchors.size < wanted) anchors.add(other);
    }
  }
  return anchors;
}

function linksOf(
  formulas: Formulas,
  carried: readonly Variable[],
  constants: readonly Value[],
  distances: readonly number[],
  budget: Budget,
): Link[] {
  const before = (term: Term): Term =>
    term.kind === 'variable' ? formulas.variable(term.name, term.primes - 1) : term;
  const others: Term[] = carried.length > 0 ? constants.map((value) => formulas.constant(value)) : [];
  const links: Link[] = [];
  const link = (relate: (a: Term, b: Term) => Formula, a: Term, b: Term, locates?: Variable): void => {
    budget.tick();
    links.push({ later: relate(a, b), earlier: relate(before(a), before(b)), locates });
  };
  for (const term of carried) {
    for (const other of others) {
      link((a, b) => equation(formulas, a, b), term, other, other.kind === 'constant' ? term : undefined);
      if (other.kind === 'constant' && !isAddress(other.value)) continue;
      for (const distance of distances) {
        link((a, b) => offsetEquation(formulas, a, distance, b), term, other);
        link((a, b) => offsetEquation(formulas, b, distance, a), term, other);
      }
    }
    others.push(term);
  }
  return links;
}

export function strandOf(tests: readonly Formula[], frame: Frame, budget: Budget): Strand {
  const { formulas, extraSlots } = frame;
  const whole = formulas.and(tests);
  const heap = usesHeap(tests) ? frame.heap : undefined;
  const ranges = rangesOf(variablesOf(whole));
  const carried = [...ranges].flatMap(([name, { low, high }]) =>
    Array.from({ length: high - low }, (_, step) => formulas.variable(name, low + step + 1) as Variable),
  );
  const offsets = offsetsOf(whole).filter((offset) => offset > 0);
  const parts = subformulas(whole);
  // Without separation, or where only the cells of one given heap exist, addresses can be moved apart.
  const seesDistances =
    offsets.length > 0 && separates(tests) && !(heap && frame.heapStays && parts.every(({ kind }) => kind !== 'wand'));
  const calculates = parts.some(
    (part) => part.kind === 'equal' && (part.left.kind === 'plus' || part.right.kind === 'plus'),
  );
  const counts = calculates || (seesDistances && carried.length > 0);
  const realisable = !counts || frame.anchorCount !== undefined;
  let constants = constantsFor(whole, frame.data, heap);
  let anchors: Set<number> | undefined;
  if (offsets.length > 0 && (counts ? realisable : !seesDistances)) {
    anchors = anchorsOf(constants, offsets, heap, counts ? (frame.anchorCount ?? 0) : 0);
    constants = [...new Set([...constants, ...[...anchors].map(address)])];
  }
  const links = linksOf(formulas, carried, constants, realisable ? [] : distancesOf(offsets), budget);
  const mentions = carried.map((term) => equation(formulas, term, formulas.variable(term.name, term.primes - 1)));
  const lettersOn = (given: Heap | undefined): Letters =>
    new Letters([...tests, ...mentions], { formulas, constants, anchors, extraSlots, heap: given }, budget);
  return {
    tests,
    ranges,
    links,
    constants,
    offsets,
    realisable,
    letters: lettersOn(frame.heapStays ? heap : undefined),
    firstLetters: heap && !frame.heapStays ? lettersOn(heap) : undefined,
  };
}
