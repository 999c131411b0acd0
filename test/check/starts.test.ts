// The first memories of a `requires` with predicates.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { memoriesOfSize } from '../../src/check/starts/memories.js';
import { seesGarbage } from '../../src/memory/counting.js';
import { canonicalForm } from '../../src/program/run/canonical.js';
import { startingFrom } from '../../src/program/run/interpreter.js';
import { whyNotRequired } from '../../src/program/run/required.js';
import { Budget } from '../../src/support/budget.js';
import { modelOf, resultOf, runs, verdicts } from '../harness/models.js';
import { oneOf } from '../harness/text.js';
import { allHeaps } from '../memory/brute-force.js';
import { declarations, uses } from '../memory/random-predicates.js';

const TREE = 'predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);';
const DLL = 'predicate dll(x, back) = emp && x = null || exists n. x |-> {next: n, prev: back} * dll(n, x);';

const memoriesOf = (model, size) => [...memoriesOfSize(model, model.requires, size, new Budget())].filter(Boolean);

test('unfolding gives the memories that replay accepts, and no others', () => {
  let found = 0;
  const agree = (declared, formula, literal, size) => {
    const model = modelOf(`${declared} var x, y = null; field left; requires ${formula} ${literal};`);
    const keyOf = (memory) => canonicalForm(model, [startingFrom(model, memory)]).key;
    const isRequired = (memory) => whyNotRequired(model, model.requires, memory) === undefined;
    const given = memoriesOf(model, size);
    expect(given.filter((memory) => !isRequired(memory))).toEqual([]);
    const keys = new Set(given.map(keyOf));
    const places = ['@1', '@2'].slice(0, size);
    const values = [null, ...places, '@7'];
    for (const heap of allHeaps(places, [...model.fields.keys()], values).filter((each) => each.size === size)) {
      for (const x of values) {
        const memory = { store: new Map(Object.entries({ x, y: null })), heap };
        if (!keys.has(keyOf(memory))) expect(isRequired(memory), keyOf(memory)).toBe(false);
      }
    }
    if (given.length > 0 && !seesGarbage(model.requires)) found++;
  };
  const literal = oneOf('', '', '&& (x = @1 || x != @1)');
  fc.assert(fc.property(declarations, uses, literal, fc.constantFrom(0, 1, 1, 1, 2), agree), runs(40, 1));
  expect(found).toBeGreaterThan(4);
});

test.each([
  [`${TREE} requires tree(x);`, [1, 1, 2, 5, 14, 42, 132, 429, 1430]],
  [`${TREE} field key: bool; requires tree(x) && x != null;`, [0, 2, 8, 40]],
  [`${DLL} requires dll(x, null) && ls(x, null);`, [1, 1, 1, 1]],
  [`${TREE} var y; requires tree(x) * ls(y, null);`, [1, 2, 4, 9]],
  ['predicate snoc(x, y) = emp && x = y || exists z. snoc(x, z) * z |-> y; requires snoc(x, null);', [1, 1, 1, 1]],
  [
    `field key: 0..2; requires up(x, 0);
     predicate up(x, low) = emp && x = null || exists n, k. low <= k && x |-> {next: n, key: k} * up(n, k);`,
    [1, 3, 6, 10, 15],
  ],
])('the memories of each size of %s', (text, counts) => {
  const model = modelOf(`var x; ${text}`);
  expect(counts.map((_, size) => memoriesOf(model, size).length)).toEqual(counts);
});

test('a described cell has just the pointer fields that are named, and any other has all', () => {
  const model = modelOf(`${DLL} var x, y; field key: bool, spare; requires dll(x, null) * ls(y, null) * true;`);
  const accepts = (...cells) => {
    const heap = new Map(cells.map((cell, at) => [`@${at + 1}`, new Map(Object.entries(cell))]));
    return (
      whyNotRequired(model, model.requires, { store: new Map(Object.entries({ x: '@1', y: '@2' })), heap }) ===
      undefined
    );
  };
  const single = { next: null, key: false };
  const double = { ...single, prev: null };
  const full = { ...double, spare: null };
  expect([accepts(double, single), accepts(double, single, full)]).toEqual([true, true]);
  const wrong = [
    [full, single],
    [double, double],
    [double, { next: null }],
    [double, single, double],
  ];
  expect(wrong.filter((cells) => accepts(...cells))).toEqual([]);
});

test('a bug that needs a tree of ten cells is found', () => {
  const text = `${TREE} var x; requires tree(x); process p { assert size() < 10 || x.left = null || x.right = null; }`;
  const { verdict, outcome } = resultOf(text, 'no_error', { engine: 'explicit' });
  expect([verdict, outcome.lasso.states[0].heap.size]).toEqual(['violated', 10]);
});

test('a predicate that may read unreachable cells is judged only where there are none', () => {
  const text = `${TREE} var x; allow leak; init { x := new {left: null, right: null}; } 
    property some: G tree(_); property rooted: G tree(x);`;
  const after = (statement) => verdicts(`${text} process p { ${statement} }`, { engine: 'explicit' });
  expect(after('skip;')).toMatchObject({ some: 'holds', rooted: 'holds' });
  expect(after('x := null;')).toMatchObject({ some: 'unknown', rooted: 'violated' });
});

test('a run on which a predicate cannot be judged leaves the other properties their verdicts', () => {
  const text = `var x; predicate more(v) = exists n. n != 0 && alloc(v + n); process p { x := malloc(3); }
    witness w: F more(x);`;
  expect(verdicts(text, { engine: 'explicit' })).toMatchObject({ no_error: 'holds', no_leak: 'holds', w: 'unknown' });
});
