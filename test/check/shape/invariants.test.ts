// What `invariants` prints must read back, be true in concrete runs, and be proved.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inferInvariants } from '../../../src/check/shape/invariants.js';
import { invariantsJson, invariantsText } from '../../../src/report/invariants.js';
import { Budget, GaveUp } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { ROOT } from '../../harness/cli.js';
import { checkText, countedBudget, modelOf, runs } from '../../harness/models.js';
import { linkedModel, listModel, upTo } from '../../harness/programs.js';

const TREE = 'predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);';

function inferred(text, budget = new Budget()) {
  const model = modelOf(text);
  const json = invariantsJson(model, finish(inferInvariants(model, budget)));
  return {
    ...json,
    heaps: json.invariants.map(({ disjuncts }) => disjuncts),
    names: json.invariants.map(({ name }) => name),
    pasted: `${text}\n${invariantsText(json)}`,
  };
}

const verdictsOf = (text, options) => checkText(text, options).results.map(({ verdict }) => verdict);

test.each(['partition', 'parent-tree', 'flatten', 'mailbox'])(
  'the invariants of %s are proved when pasted back',
  (name) => {
    const { pasted, names, heaps, predicates } = inferred(readFileSync(join(ROOT, `models/${name}.ptr`), 'utf8'));
    expect(heaps.flat().filter((heap) => heap.endsWith('true'))).toEqual([]);
    expect(Math.max(predicates.length, ...heaps.map(({ length }) => length))).toBeLessThanOrEqual(4);
    expect(verdictsOf(pasted, { names, engine: 'shape' })).toEqual(names.map(() => 'holds'));
  },
);

test("a region is described by the model's predicate, and a tree with a hole by one more", () => {
  const text = `${TREE} var x; requires tree(x);
    process p { var t, b: bool; t := x; while t != null { b := any; if b { t := t.left; } else { t := t.right; } } }`;
  const { heaps, predicates, pasted } = inferred(text);
  expect(heaps).toEqual([['tree_seg(x, p.t) * tree(p.t)'], ['tree(x)']]);
  expect(predicates).toEqual([
    'predicate tree_seg(x, end) = emp && x = end' +
      ' || (exists l, r. x |-> {left: l, right: r} * tree(l) * tree_seg(r, end))' +
      ' || (exists l, r. x |-> {left: l, right: r} * tree_seg(l, end) * tree(r));',
  ]);
  expect(inferred(pasted).predicates).toEqual([]);
});

test("the model's predicate is not used where it would hide that a field is always null", () => {
  const { heaps, predicates } = inferred(`${TREE} var x, list: bool;
    process p { while true { x := new {left: null, right: x}; } }`);
  expect([heaps[0], predicates]).toEqual([
    ['list2(x)'],
    ['predicate list2(x) = emp && x = null || (exists r. x |-> {left: null, right: r} * list2(r));'],
  ]);
});

test('a doubly linked ring needs no declared predicate', () => {
  const { heaps, predicates } = inferred(`var h; init { h := new {}; h.next := h; h.prev := h; }
    process p { while true { atomic { h.next := new {next: h.next, prev: h}; h.next.next.prev := h.next; } } }`);
  expect([heaps[0], predicates]).toEqual([
    ['ring(h)'],
    [
      'predicate ring(x) = exists n, p. x |-> {next: n, prev: p} * dll_seg(n, x, p, x);',
      'predicate dll_seg(x, back, last, end) = emp && x = end && last = back' +
        ' || (exists n. x |-> {next: n, prev: back} * dll_seg(n, x, last, end));',
    ],
  ]);
});

test('a built-in atom that the model hides is not printed', () => {
  const { pasted, names } = inferred(`define ls(a, b) = a = b; define alloc(a) = true; var x, y;
    init { y := new {}; free y; } process p { while true { x := new {next: x}; } }`);
  expect(verdictsOf(pasted, { names, engine: 'shape' })).toEqual(['holds', 'holds']);
});

test('a dead local is left out, unless it alone holds a cell', () => {
  const { heaps } = inferred('var x; process p { var t, u; x := new {next: null}; t := x; u := new {next: x}; }');
  expect(heaps).toEqual([['x |-> null * p.u |-> x']]);
});

test.each([
  ['lists', listModel(), 10],
  ['two pointer fields', linkedModel(2), 20],
  ['three pointer fields', linkedModel(3), 8],
])('the invariants of random programs with %s are true on small heaps, and proved', (_, programs, count) => {
  const seen = { telling: 0, proved: 0 };
  const readsBack = (text) => {
    const { pasted, names, heaps } = inferred(text, countedBudget(1500));
    const concrete = verdictsOf(upTo(pasted, 4), { names, engine: 'explicit', budget: countedBudget(300) });
    expect(concrete).not.toContain('violated');
    if (heaps.flat().some((heap) => /\w\(/.test(heap))) seen.telling++;
    const { results } = checkText(pasted, { names, engine: 'shape', budget: countedBudget(3000) });
    // Only the budget may stop the proof.
    expect(results.flatMap(({ outcome }) => outcome.reason?.match(/.*cannot.*/) ?? [])).toEqual([]);
    if (results.every(({ verdict }) => verdict === 'holds')) seen.proved++;
  };
  const unlessGivenUp = (text) => {
    try {
      readsBack(text);
    } catch (error) {
      if (!(error instanceof GaveUp)) throw error;
    }
  };
  fc.assert(fc.property(programs, unlessGivenUp), { ...runs(count, 3), endOnFailure: true });
  expect(Math.min(seen.telling, seen.proved)).toBeGreaterThan(count / 3);
});

test('a loop inside a recursion has an invariant, which is proved', () => {
  const { heaps, pasted, names } = inferred(`var x; requires ls(x, null);
    proc f(p) { var t := p; while t != null { t := t.next; } if p != null { f(p.next); } } process main { f(x); }`);
  expect([heaps[0][0], heaps[1]]).toEqual([expect.stringContaining('ls(main.f.t, null)'), ['ls(x, null)']]);
  expect(verdictsOf(pasted, { names, engine: 'shape' })).toEqual(['holds', 'holds']);
});
