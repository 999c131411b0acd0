import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type Formula, Formulas } from '../../src/logic/formula.js';
import { subformulas } from '../../src/logic/traverse.js';
import type { Address, Cell, Heap, MemoryState, Value } from '../../src/logic/value.js';
import { countingBound } from '../../src/memory/counting.js';
import { holds, type World } from '../../src/memory/truth.js';
import { GaveUp } from '../../src/support/budget.js';
import { runs } from '../harness/models.js';
import { type Bounds, type Dialect, memoryStates, read, stateFormulas } from './arbitraries.js';
import { isTrue } from './brute-force.js';

const RUNS = runs(1500, 1);
const names = ['x', 'y', 'z'];
const terms = [...names, 'null'];
const fields = ['next', 'left'];

function worldOf({ store, heap }: MemoryState): World {
  return { heap, valueOf: (name) => store.get(name) ?? null };
}

function list(first: number, length: number, end: Value = null): [Address, Cell][] {
  return Array.from({ length }, (_, at) => [
    `@${first + at}`,
    new Map([['next', at + 1 < length ? (`@${first + at + 1}` as const) : end]]),
  ]);
}

function blanks(count: number): [Address, Cell][] {
  return Array.from({ length: count }, (_, at) => [`@${500 + at}`, new Map()]);
}

function truthOf(
  text: string,
  store: Record<string, Value>,
  cells: [Address, Cell][],
  more: Partial<World> = {},
): boolean {
  const { heap, valueOf: variable } = worldOf({ store: new Map(Object.entries(store)), heap: new Map(cells) });
  return holds(read(text).formula, { ...more, heap, valueOf: variable });
}

const DIALECTS: [string, Dialect, Bounds, number][] = [
  [
    'lists, offsets and deep reads',
    { terms, fields, separation: true, lists: fields, offsets: true, deepReads: true },
    { addresses: 5, names, fields },
    3,
  ],
  ['long lists', { terms, separation: true, lists: ['next'] }, { addresses: 7, names }, 2],
  ['nested wands', { terms: ['x', 'y', 'null'], separation: true, wands: 'any' }, { addresses: 3, names }, 2],
  [
    'wands with offsets',
    { terms: ['x', 'y', 'null'], separation: true, wands: 'any', offsets: true },
    { addresses: 3, names },
    1,
  ],
  [
    'lists under updates',
    { terms, separation: true, wands: 'updates', lists: ['next'], deepReads: true },
    { addresses: 4, names },
    2,
  ],
];

describe('holds agrees with the definitions', () => {
  test.each(DIALECTS)('%s', (_, dialect, bounds, depth) => {
    const property = fc.property(stateFormulas(dialect, depth), memoryStates(bounds), (text, state) => {
      const { formula } = read(text);
      const world = worldOf(state);
      expect(holds(formula, world)).toBe(isTrue(formula, { heap: state.heap, variable: world.valueOf }));
    });
    fc.assert(property, RUNS);
  });

  test('quantifiers under and around a *', () => {
    const body = stateFormulas({ terms: ['x', 'c', 'null'], separation: true, lists: ['next'], wands: 'updates' }, 1);
    const kind = fc.constantFrom('exists' as const, 'forall' as const);
    const property = fc.property(
      body,
      body,
      kind,
      memoryStates({ addresses: 4, names: ['x', 'c'] }),
      (a, b, quantifier, state) => {
        const { formulas, formula } = read(`(${a}) * (${b})`);
        const [left, right] = formula.operands;
        const quantified = formulas.star([formulas.quantify(quantifier, 'c', withBound(formulas, left)), right]);
        const range = [...state.heap.keys()].slice(1);
        const { heap, valueOf: variable } = worldOf(state);
        expect(holds(quantified, { heap, valueOf: variable, reachable: () => range })).toBe(
          isTrue(quantified, { heap, variable, range }),
        );
      },
    );
    fc.assert(property, RUNS);
  });
});

/** The formula with the variable c as a bound one. */
function withBound(formulas: Formulas, formula: Formula): Formula {
  const bound = formulas.term({ kind: 'bound', name: 'c' });
  const replace = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(replace);
    if (typeof part !== 'object' || part === null) return part;
    if (part === formulas.variable('c')) return bound;
    const copy = Object.fromEntries(Object.entries(part).map(([key, value]) => [key, replace(value)]));
    if (!('operands' in copy)) return formulas.term(copy as never);
    const { kind, operands } = copy as Formula;
    return operands.length > 0 ? formulas.apply(kind as never, operands) : formulas.atom(copy as never);
  };
  return replace(formula) as Formula;
}

test('a formula cannot tell more unreachable cells than its counting bound', () => {
  const formulas = stateFormulas({ terms: ['x', 'y', 'null'], separation: true, wands: 'any' }, 2);
  const property = fc.property(formulas, memoryStates({ addresses: 2, names }), (text, { store, heap }) => {
    const { formula } = read(text);
    const bound = countingBound(formula);
    fc.pre(bound <= 4);
    const truthWith = (count: number): boolean =>
      isTrue(formula, { heap: new Map([...heap, ...blanks(count)]), variable: (name) => store.get(name) ?? null });
    expect([truthWith(bound + 1), truthWith(bound + 2)]).toEqual([truthWith(bound), truthWith(bound)]);
  });
  fc.assert(property, runs(500, 1));
});

test.each([
  ['x.next = y && reach(x, y) && (alloc(x) * alloc(y))', 0],
  ['x |-> y * ls(y, z)', 1],
  ['!emp * !emp * x |-> y', 2],
  ['size() = 4', 5],
])('the counting bound of %s is %d', (text, bound) => {
  expect(countingBound(read(text).formula)).toBe(bound);
});

test.each([
  ['ls(x, null) * ls(y, null)', true],
  ['x |-> _ * ls(x.next, null) * true', false],
  ['x |-> _ * ls(y, null) * true', true],
  ['reach(x, null) * reach(y, null)', true],
  ['!emp * !emp * !ls(x, null) * size() >= 597', true],
  ['!emp * !emp * !emp * size() >= 598', false],
  ['alloc(x) * alloc(y) * alloc(x)', false],
])('on two lists of 300 cells, %s is %s', (text, expected) => {
  expect(truthOf(text, { x: '@1', y: '@1001' }, [...list(1, 300), ...list(1001, 300)])).toBe(expected);
});

test('wands nested eight deep', () => {
  expect(truthOf(`${'!emp -* '.repeat(8)} size() >= 8`, {}, [])).toBe(true);
  expect(truthOf(`${'!emp -* '.repeat(8)} size() >= 9`, {}, [])).toBe(false);
});

test('Boolean operators nested 50,000 deep', () => {
  const formulas = new Formulas();
  let formula = formulas.star([]);
  for (let depth = 0; depth < 50_000; depth++) formula = formulas.not(formula);
  expect(subformulas(formula)).toHaveLength(50_001);
  expect(holds(formula, worldOf({ store: new Map(), heap: new Map() as Heap }))).toBe(true);
});

describe('a wand whose extensions cannot be exhausted', () => {
  test('is false if a counterexample turns up', () => {
    expect(truthOf('ls(x, null) -* size() <= 2', { x: '@1' }, [])).toBe(false);
  });

  test('is never guessed to be true', () => {
    expect(() => truthOf('ls(x, null) -* ls(x, null)', { x: '@1' }, [])).toThrow(GaveUp);
  });

  test('is not judged by the content of an unreachable cell of a model', () => {
    const model: Partial<World> = { fields: new Map([['next', { kind: 'pointer' }]]), reachable: () => [] };
    expect(() => truthOf('x |-> _ -* x.next.next != y', { x: '@1', y: '@1' }, [], model)).not.toThrow();
    expect(() => truthOf('x |-> _ -* x.next.next != y', { x: '@1', y: '@2' }, blanks(1), model)).toThrow(GaveUp);
  });
});

test('a wand in a model adds values of the declared types only', () => {
  const fields = new Map([['key', { kind: 'range' as const, low: 0, high: 1 }]]);
  const text = 'x |-> _ -* (has(x, key) -> x.key = 0 || x.key = 1)';
  expect(truthOf(text, { x: '@1' }, [], { fields })).toBe(true);
  expect(truthOf(text, { x: '@1' }, [], { data: [0, 1] })).toBe(false);
});
