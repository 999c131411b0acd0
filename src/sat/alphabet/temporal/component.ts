// A component is a set of state formulas that shares no variable and no cell with the others. It has
// letters of its own, and links that say which of them may follow which.
import type { Formula, Formulas, Term } from '../../../logic/formula.js';
import { subformulas } from '../../../logic/traverse.js';
import { address, type Heap, indexOf, isAddress, type Value } from '../../../logic/value.js';
import type { Budget } from '../../../support/budget.js';
import type { Context } from '../context.js';
import { separates, usesHeap } from '../formulas/independence.js';
import { equation, offsetEquation } from '../formulas/rewrite.js';
import { constantsFor, distancesOf, offsetsOf, type Variable, variablesOf } from '../formulas/syntax.js';
import { Letters } from '../letters/letters.js';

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

export interface Component {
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

export function componentOf(tests: readonly Formula[], context: Context, budget: Budget): Component {
  const { formulas, extraSlots } = context;
  const whole = formulas.and(tests);
  const heap = usesHeap(tests) ? context.heap : undefined;
  const ranges = rangesOf(variablesOf(whole));
  const carried = [...ranges].flatMap(([name, { low, high }]) =>
    Array.from({ length: high - low }, (_, step) => formulas.variable(name, low + step + 1) as Variable),
  );
  const offsets = offsetsOf(whole).filter((offset) => offset > 0);
  const parts = subformulas(whole);
  // Without separation, or where only the cells of one given heap exist, addresses can be moved apart.
  const seesDistances =
    offsets.length > 0 &&
    separates(tests) &&
    !(heap && context.heapStays && parts.every(({ kind }) => kind !== 'wand'));
  const calculates = parts.some(
    (part) => part.kind === 'equal' && (part.left.kind === 'plus' || part.right.kind === 'plus'),
  );
  const counts = calculates || (seesDistances && carried.length > 0);
  const realisable = !counts || context.anchorCount !== undefined;
  let constants = constantsFor(whole, context.data, heap);
  let anchors: Set<number> | undefined;
  if (offsets.length > 0 && (counts ? realisable : !seesDistances)) {
    anchors = anchorsOf(constants, offsets, heap, counts ? (context.anchorCount ?? 0) : 0);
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
    letters: lettersOn(context.heapStays ? heap : undefined),
    firstLetters: heap && !context.heapStays ? lettersOn(heap) : undefined,
  };
}
