import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countingBound, seesGarbage } from '../../src/memory/counting.js';
import { holds } from '../../src/memory/truth.js';
import { GaveUp } from '../../src/support/budget.js';
import { modelOf, runs } from '../harness/models.js';
import { memoryStates, read } from './arbitraries.js';
import { isTrue, leastFixpoint } from './brute-force.js';
import { declarations, uses } from './random-predicates.js';

const states = memoryStates({ addresses: 3, names: ['x', 'y'], fields: ['next', 'left'] });
const worldOf = ({ store, heap }) => ({ heap, valueOf: (name) => store.get(name) ?? null });

test('predicates mean the least fixpoint', () => {
  const values = [null, '@0', '@1', '@2', '@50', '@51', '@52'];
  const seen = [0, 0];
  const agrees = (declared, text, state) => {
    const { formula } = read(`${declared} ${text}`);
    const world = worldOf(state);
    const truth = isTrue(formula, { heap: state.heap, variable: world.valueOf, values, use: leastFixpoint(values) });
    expect(holds(formula, world)).toBe(truth);
    seen[Number(truth)]++;
  };
  fc.assert(fc.property(declarations, uses, states, agrees), runs(700, 1));
  expect(Math.min(...seen)).toBeGreaterThan(150);
});

test('unless it is said to see garbage, a use cannot tell what unreachable cells hold, or count past its bound', () => {
  let tried = 0;
  const content = fc.constantFrom(null, '@0', '@1', '@10', '@11', '@12');
  const garbage = fc.array(fc.tuple(content, content), { minLength: 1, maxLength: 3 });
  const agrees = (declared, text, { store, heap }, lost) => {
    const { formula } = read(`${declared} ${text}`);
    if (seesGarbage(formula)) return;
    const truthWith = (cells) =>
      holds(formula, worldOf({ store, heap: new Map([...heap, ...cells.map((cell, at) => [`@${10 + at}`, cell])]) }));
    const real = lost.map(([next, left]) => new Map(Object.entries({ next, left })));
    expect(truthWith(real.slice(0, countingBound(formula)).map(() => new Map()))).toBe(truthWith(real));
    tried++;
  };
  fc.assert(fc.property(declarations, uses, states, garbage, agrees), runs(1500, 2));
  expect(tried).toBeGreaterThan(300);
});

const LIBRARY = `var x, y; field key: 0..9999;
  predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);
  predicate dls(x, back, last, y) = emp && x = y && back = last
    || exists n. x != y && x |-> {right: n, up: back} * dls(n, x, last, y);
  predicate backwards(x, back, last, y) = emp && x = y && back = last
    || exists p. last |-> {right: y, up: p} * backwards(x, back, p, last);
  predicate snoc(x, y) = emp && x = y || exists z. snoc(x, z) * z |-> {right: y};
  predicate length(x, n) = emp && x = null && n = 0 || exists r. x |-> {right: r} * length(r, n - 1);
  predicate bst(x, low, high) = emp && x = null
    || exists l, r, k. low <= k && k <= high && x |-> {left: l, right: r, key: k} * bst(l, low, k - 1) * bst(r, k + 1, high);
  predicate sorted(x) = x.right = null || x.key <= x.right.key && sorted(x.right);
  predicate even(x) = emp && x = null || exists r. x |-> {right: r} * odd(r);
  predicate odd(x) = exists r. x |-> {right: r} * even(r);
  predicate natural(n) = n = 0 || n > 0 && natural(n - 1);
  predicate endless(n) = endless(n + 1);
  predicate between(a, b) = exists c. a < c && c < b;
  predicate vacuous(x) = alloc(x) || (x |-> {left: null} -* vacuous(x));
  predicate idle(x) = emp -* idle(x);`;

const formulaOf = (text) => modelOf(`${LIBRARY} property a: ${text};`).properties.at(-1).formula;

/** A search tree that is a doubly linked list along `right`. `last` is the `right` of its last cell. */
function vine(length, last = null) {
  const at = (index) => (index < 0 ? null : index === length ? last : `@${index + 1}`);
  const cell = (index) => new Map(Object.entries({ left: null, right: at(index + 1), up: at(index - 1), key: index }));
  const heap = new Map(Array.from({ length }, (_, index) => [at(index), cell(index)]));
  return worldOf({ store: new Map(Object.entries({ x: at(0), y: '@9000' })), heap });
}

test.each([
  ['tree(x)', true],
  ['tree(x.right) * true', false],
  ['tree(y) * true', false],
  ['dls(x, null, _, null)', true],
  ['dls(x, null, x, null)', false],
  ['backwards(x, null, _, null)', true],
  ['snoc(x, null)', true],
  ['snoc(x, _) * !emp', true],
  ['length(x, 300) && length(x, _) && !length(x, 299)', true],
  ['bst(x, 0, 299) && !bst(x, 1, 299) && bst(x, _, _)', true],
  ['sorted(x)', true],
  ['even(x) && !odd(x)', true],
  ['natural(500) && natural(_) && !natural(-1)', true],
  ['between(1, 3)', true],
  ['vacuous(y) && !idle(y)', true],
])('on 300 cells, %s is %s', (text, expected) => {
  expect(holds(formulaOf(text), vine(300))).toBe(expected);
});

test('a ring is no list, and a long list does not overflow the stack', () => {
  expect(holds(formulaOf('tree(x) || length(x, _) || length(x, 900) || sorted(x)'), vine(300, '@1'))).toBe(false);
  expect(holds(formulaOf('tree(x)'), vine(8000))).toBe(true);
});

test.each(['endless(0)', 'between(1, 2)'])('%s, which would need all integers, is not guessed', (text) => {
  expect(() => holds(formulaOf(text), vine(0))).toThrow(GaveUp);
});

test.each([
  ['tree(x) * dls(y, null, _, null) * backwards(x, null, _, y) * snoc(x, _) * length(x, _) && sorted(x)', false],
  ['tree(_)', true],
  ['dls(_, null, x, null)', false],
  ['snoc(_, x)', true],
])('whether %s sees garbage: %s', (text, expected) => {
  expect(seesGarbage(formulaOf(text))).toBe(expected);
});
