// A random lasso, and random formulas each negated or not so that the lasso satisfies it. The
// conjunction has a model, and with enough conjuncts hardly any simpler one.
import fc from 'fast-check';
import type { Formula } from '../../src/logic/formula.js';
import type { Heap, MemoryState } from '../../src/logic/value.js';
import { holds } from '../../src/memory/truth.js';
import { GaveUp } from '../../src/support/budget.js';
import type { Lasso } from '../../src/trace/lasso.js';
import { satisfies } from '../../src/trace/temporal-truth.js';
import {
  type Bounds,
  type Dialect,
  memoryStates,
  read,
  stateFormulas,
  temporalFormulas,
} from '../memory/arbitraries.js';
import { isTrue, type State } from '../memory/brute-force.js';

export interface Family {
  readonly dialect: Dialect;
  readonly bounds: Bounds;
  readonly stateDepth: number;
  /** 0 for one state. */
  readonly temporalDepth: number;
  readonly conjuncts: number;
  readonly constantHeap?: boolean;
  readonly givenHeap?: boolean;
}

type Judge = (formula: Formula, state: State) => boolean;

/** Brute force does not try enough extensions for a wand that sees a second field, or adds what it then follows. */
export function judgeOf({ dialect, bounds }: Family): Judge {
  const { wands, fields = [], lists, deepReads } = dialect;
  if (!wands || (fields.length < 2 && (wands === 'updates' || !(lists || deepReads)))) return isTrue;
  return (formula, { heap, variable }) => holds(formula, { heap, valueOf: variable, data: bounds.data });
}

/** Undefined if the trusted base cannot settle a wand. */
export function unlessUnsettled(judge: () => boolean): boolean | undefined {
  try {
    return judge();
  } catch (error) {
    if (error instanceof GaveUp) return undefined;
    throw error;
  }
}

export function isModel(formula: Formula, { states, loop }: Lasso, judge: Judge = isTrue): boolean {
  const at = (time: number): MemoryState =>
    states[time < states.length ? time : loop + ((time - loop) % (states.length - loop))];
  const holdsAt = (part: Formula, time: number): boolean =>
    judge(part, { heap: at(time).heap, variable: (name, primes) => at(time + primes).store.get(name) ?? null });
  return satisfies({ length: states.length, loop, holds: holdsAt }, formula);
}

function memoryText(heap: Heap, [name, value]: [string, unknown]): string {
  const cells = [...heap].map(
    ([place, cell]) => `${place}: {${[...cell].map(([field, held]) => `${field}: ${held}`).join(', ')}};`,
  );
  return `memory { ${name} = ${value}; ${cells.join(' ')} }`;
}

export function plantedProblems(family: Family): fc.Arbitrary<string> {
  const { dialect, bounds, stateDepth, temporalDepth, conjuncts, constantHeap, givenHeap } = family;
  const formula = temporalFormulas(stateFormulas(dialect, stateDepth), temporalDepth);
  const states = fc.array(memoryStates(bounds), { minLength: 1, maxLength: 4 });
  const texts = fc.array(formula, { minLength: 1, maxLength: conjuncts, size: 'max' });
  return fc.noBias(fc.tuple(states, fc.nat(3), texts)).map(([drawn, loop, parts]) => {
    const [first] = drawn;
    const lasso = {
      states: constantHeap ? drawn.map(({ store }) => ({ store, heap: first.heap })) : drawn,
      loop: loop % drawn.length,
    };
    const signed = parts.map((text) => {
      const truth = unlessUnsettled(() => isModel(read(text).formula, lasso, judgeOf(family)));
      return truth === undefined ? 'true' : `${truth ? '' : '!'}(${text})`;
    });
    const data = (bounds.data ?? []).map((value) => `unused != ${value}`);
    const declarations = [
      constantHeap ? 'constant heap;' : '',
      givenHeap ? memoryText(first.heap, [...first.store][0]) : '',
    ];
    return `${declarations.join(' ')} ${[...signed, ...data].join(' && ')}`;
  });
}

const names = ['x', 'y', 'z'];
const terms = [...names, 'null'];
const primed = ['x', 'y', "x'", "y'", "x''", 'null'];
const few = { addresses: 3, names };
const oneState = { stateDepth: 2, temporalDepth: 0, conjuncts: 12 };
const manyStates = { stateDepth: 1, temporalDepth: 1, conjuncts: 14 };
const lists = ['next'];
const fields = ['next', 'left'];

export const DECIDABLE: Readonly<Record<string, Family>> = {
  'more cells than names, over time': {
    ...manyStates,
    stateDepth: 0,
    dialect: { terms: ['x', 'null'], separation: true, sizes: 8 },
    bounds: { addresses: 8, names },
  },
  'records in one state': {
    ...oneState,
    dialect: { terms: [...terms, '@1', '3'], fields, separation: true, propositions: ['p'] },
    bounds: { addresses: 5, names, fields, data: [3], propositions: ['p'] },
  },
  'wide stars of disjunctions': {
    ...oneState,
    stateDepth: 1,
    dialect: { terms, separation: true, lists, wideStars: true },
    bounds: { addresses: 5, names },
  },
  'nested wands': {
    ...oneState,
    conjuncts: 5,
    dialect: { terms: ['x', 'y', 'null'], separation: true, wands: 'any' },
    bounds: few,
  },
  'wands with offsets': {
    ...oneState,
    stateDepth: 1,
    dialect: { terms: ['x', 'y', 'null'], separation: true, wands: 'any', offsets: true },
    bounds: few,
  },
  'offsets with separation': {
    ...oneState,
    dialect: { terms: [...terms, '@1'], separation: true, offsets: true },
    bounds: { addresses: 5, names },
  },
  lists: { ...oneState, conjuncts: 25, dialect: { terms, separation: true, lists }, bounds: { addresses: 7, names } },
  'lists and deep reads': {
    ...oneState,
    dialect: { terms, fields, separation: true, lists, deepReads: true, offsets: true },
    bounds: { addresses: 5, names, fields },
  },
  'the classical fragment': {
    ...manyStates,
    dialect: { terms: [...primed, '@1', '@2'], offsets: true, propositions: ["p'"] },
    bounds: { addresses: 4, names, propositions: ['p'] },
  },
  'the record fragment': {
    ...manyStates,
    dialect: { terms: primed, separation: true, wands: 'any', propositions: ['p', "p'"] },
    bounds: { ...few, propositions: ['p'] },
  },
  'lists over time': {
    ...manyStates,
    dialect: { terms: primed, separation: true, lists, deepReads: true },
    bounds: { addresses: 5, names },
  },
  'offsets and separation without primes': {
    ...manyStates,
    dialect: { terms, separation: true, offsets: true },
    bounds: few,
  },
  'a first heap with wands': {
    ...manyStates,
    givenHeap: true,
    dialect: { terms: primed, separation: true, wands: 'any' },
    bounds: few,
  },
  'a first heap with offsets': {
    ...manyStates,
    givenHeap: true,
    dialect: { terms: primed, offsets: true },
    bounds: { addresses: 5, names },
  },
  'a fixed heap with offsets and lists': {
    ...manyStates,
    givenHeap: true,
    constantHeap: true,
    dialect: { terms: primed, fields, separation: true, offsets: true, lists: fields, deepReads: true },
    bounds: { addresses: 5, names, fields },
  },
  'a first heap with offsets and wands, without primes': {
    ...manyStates,
    givenHeap: true,
    dialect: { terms: ['x', 'y', '@1', 'null'], separation: true, wands: 'any', offsets: true },
    bounds: few,
  },
  'a first heap with lists and data': {
    ...manyStates,
    givenHeap: true,
    dialect: { terms: [...primed, '3', '@2'], separation: true, lists },
    bounds: { addresses: 4, names, data: [3, 4] },
  },
  'data and literals under wands': {
    ...manyStates,
    dialect: { terms: ['x', "x'", 'y', '@1', '3', 'null'], separation: true, wands: 'any' },
    bounds: { ...few, data: [3] },
  },
  'a first heap with offsets, literals and reach': {
    ...manyStates,
    givenHeap: true,
    dialect: { terms: [...primed, '@0', '@2'], offsets: true, lists, deepReads: true },
    bounds: { addresses: 5, names },
  },
  'a fixed heap with wands': {
    ...manyStates,
    givenHeap: true,
    constantHeap: true,
    dialect: { terms: primed, separation: true, wands: 'any' },
    bounds: few,
  },
};

/** Each has a small model, which the search from below must find. */
export const UNDECIDABLE: Readonly<Record<string, Family>> = {
  'offsets, separation and primes': {
    ...manyStates,
    conjuncts: 8,
    dialect: { terms: primed, separation: true, offsets: true, wands: 'updates' },
    bounds: few,
  },
  'a constant heap': {
    ...manyStates,
    conjuncts: 8,
    constantHeap: true,
    dialect: { terms: primed, separation: true, offsets: true, propositions: ["p'"] },
    bounds: { ...few, propositions: ['p'] },
  },
  'lists under wands': {
    ...oneState,
    conjuncts: 6,
    dialect: { terms, separation: true, lists, wands: 'updates' },
    bounds: { addresses: 4, names },
  },
  'a fixed heap with offsets, wands and primes': {
    ...manyStates,
    conjuncts: 8,
    givenHeap: true,
    constantHeap: true,
    dialect: { terms: [...primed, '@1'], separation: true, offsets: true, wands: 'updates' },
    bounds: few,
  },
  'lists along two fields': {
    ...oneState,
    conjuncts: 6,
    dialect: { terms, fields, separation: true, lists: fields },
    bounds: { addresses: 4, names, fields },
  },
};

/** Each feature is on or off by itself, so that every few of them meet. Few names leave many cells unnamed. */
export const mixedFamilies: fc.Arbitrary<Family> = fc
  .noBias(
    fc.record({
      others: fc.subarray(['y', 'z', "x'", "y'", "x''", "x'''"], { maxLength: 3 }),
      literals: fc.subarray(['@0', '@2', '3']),
      twoFields: fc.boolean(),
      separation: fc.constantFrom(true, true, false),
      wands: fc.constantFrom(undefined, undefined, 'updates', 'any'),
      listFields: fc.constantFrom(0, 0, 1, 1, 2),
      offsets: fc.boolean(),
      wideStars: fc.constantFrom(true, false, false, false),
      deepReads: fc.constantFrom(true, false, false),
      propositions: fc.constantFrom(undefined, ['p', "p''"]),
      constantHeap: fc.constantFrom(true, false, false),
      givenHeap: fc.constantFrom(true, false, false),
      addresses: fc.integer({ min: 2, max: 7 }),
      stateDepth: fc.nat(1),
      temporalDepth: fc.constantFrom(0, 1, 1, 2),
    }),
  )
  .map(({ others, literals, twoFields, listFields, addresses, constantHeap, givenHeap, ...rest }) => {
    const { stateDepth, temporalDepth, ...features } = rest;
    const own = twoFields ? fields : lists;
    const wands = features.separation ? features.wands : undefined;
    return {
      dialect: {
        ...features,
        // The first two terms are the cells that a wand adds.
        terms: ['x', others[0] ?? 'x', ...others.slice(1), ...literals, 'null'],
        fields: own,
        lists: listFields > 0 ? own.slice(0, listFields) : undefined,
        wands,
        sizes: wands ? 3 : addresses,
      },
      bounds: { addresses, names, fields: own, data: literals.includes('3') ? [3] : [], propositions: ['p'] },
      stateDepth: temporalDepth === 0 || wands ? 1 : stateDepth,
      temporalDepth,
      conjuncts: temporalDepth === 2 ? 6 : 10,
      constantHeap,
      givenHeap,
    };
  });
