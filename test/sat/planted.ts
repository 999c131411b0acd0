// A random lasso, and random formulas each negated or not so that the lasso satisfies it. The
// conjunction has a model, and with enough conjuncts hardly any simpler one.
import fc from 'fast-check';
import type { Formula } from '../../src/logic/formula.js';
import type { Heap, MemoryState } from '../../src/logic/value.js';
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
import { isTrue } from '../memory/brute-force.js';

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

export function isModel(formula: Formula, { states, loop }: Lasso): boolean {
  const at = (time: number): MemoryState =>
    states[time < states.length ? time : loop + ((time - loop) % (states.length - loop))];
  const holds = (part: Formula, time: number): boolean =>
    isTrue(part, { heap: at(time).heap, variable: (name, primes) => at(time + primes).store.get(name) ?? null });
  return satisfies({ length: states.length, loop, holds }, formula);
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
    const signed = parts.map((text) => `${isModel(read(text).formula, lasso) ? '' : '!'}(${text})`);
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
  'records in one state': {
    ...oneState,
    dialect: { terms: [...terms, '@1', '3'], fields, separation: true, propositions: ['p'] },
    bounds: { addresses: 5, names, fields, data: [3], propositions: ['p'] },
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
