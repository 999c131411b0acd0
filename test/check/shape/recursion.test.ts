import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countedBudget, modelOf, runs, verdicts } from '../../harness/models.js';
import { plainVerdict } from '../../harness/plain-checker.js';
import { shallowRecursion } from './recursive-programs.js';

const TREE = `predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);
  var x, y = null; requires tree(x);`;
const LIST = 'var x, y = null; requires ls(x, null);';
const byShapes = (text, checks = 1e6) => verdicts(text, { engine: 'shape', budget: countedBudget(checks) });

test.each([
  [
    'mirroring a tree',
    `${TREE} proc f(p) { var t; if p = null { return; } t := p.left; p.left := p.right; p.right := t; f(p.left); f(p.right); }
     process m { f(x); } property a: F (done && tree(x));`,
  ],
  [
    'freeing a tree, which leaves a dangling pointer under each frame',
    `${TREE} proc f(p) { if p != null { f(p.left); f(p.right); free p; } } process m { f(x); } property a: F (done && emp);`,
  ],
  [
    'listing the cells of a tree, which allocates on the way',
    `${TREE} proc f(p) { if p != null { f(p.right); y := new {next: y}; f(p.left); } } process m { f(x); }
     property a: F (done && tree(x) * ls(y, null)); property b: G (tree(x) * true);`,
  ],
  [
    'quicksort, whose pivots keep stale pointers during the calls',
    `${LIST} proc join(p, q) { var r; if p = null { return q; } r := join(p.next, q); p.next := r; return p; }
     proc sort(p) { var lo, hi, t, n; if p = null { return null; } t := p.next;
       while t != null { n := t.next; if any { t.next := lo; lo := t; } else { t.next := hi; hi := t; } t := n; }
       lo := sort(lo); hi := sort(hi); p.next := hi; lo := join(lo, p); return lo; }
     process m { x := sort(x); } property a: G (done -> ls(x, null));`,
  ],
  [
    'a loop in a recursion',
    `${LIST} proc f(p) { var t; t := p; while t != null { t := t.next; } if p != null { f(p.next); } }
     process m { f(x); } property a: F done; property b: G ls(x, null);`,
  ],
  [
    'two threads that recurse along lists of their own',
    `var x, y; requires ls(x, null) * ls(y, null); proc f(p) { if p != null { f(p.next); free p; } }
     fair process a { f(x); } fair process b { f(y); } property a: F (done && emp);`,
  ],
  [
    'a tree that init builds by recursion',
    `predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r); var x;
     proc f() { var l, r; if any { return null; } l := f(); r := f(); l := new {left: l, right: r}; return l; }
     init { x := f(); } process m { skip; } property a: G tree(x);`,
  ],
])('%s is proved for every size', (_, text) => {
  expect(new Set(Object.values(byShapes(text)))).toEqual(new Set(['holds']));
});

test.each([
  ['passes its argument on unchanged', 'proc f(p) { if p != null { f(p); } }'],
  ['goes on after a call that returns', 'proc f(p) { if p != null { if any { f(p.next); f(p); } } }'],
  ['makes its list as long again', 'proc f(p) { var t; if p != null { t := new {next: p.next}; f(t); } }'],
  ['is called in an endless loop', 'proc g(p) { if p != null { g(p.next); } } proc f(p) { while p != null { g(p); } }'],
  ['loops for ever at its bottom', 'proc f(p) { if p != null { f(p.next); } else { while x != null { skip; } } }'],
  ['starts again from the top', 'proc f(p) { if p != null { f(p.next); } else if x != null { f(x); } }'],
])('a recursion that %s is not proved to end', (_, procedures) => {
  expect(byShapes(`${LIST} allow leak; ${procedures} process m { f(x); } property a: F done;`, 1500).a).toBe('unknown');
});

test('a field that is overwritten after a call is still there for a callee that reads it', () => {
  const text = `${LIST} allow leak; proc f(p, up) { if p = null { return; } if up != null { y := up.next; }
    f(p.next, p); p.next := null; } process m { f(x, null); } property a: G (done -> y = null);`;
  expect(byShapes(text, 1500)).toMatchObject({ no_error: 'holds', a: 'unknown' });
});

test('a forgotten address is not taken to dangle once allocation may have returned it', () => {
  const text = `${LIST} allow leak; proc f(p) { if p != null { f(p.next); if p != x { free p; } } }
    process m { f(x); y := new; } property a: G (x != null && y != null -> x.next != y);`;
  expect(byShapes(text, 1500).a).toBe('unknown');
});

test('a loop of calls is not proved to end when only local steps lie between them', () => {
  const text = `var x; requires ls(x, null) && x != null; process m { while true { f(x); } } property a: F done;
    proc f(p) { var t; t := p.next; if t != null { f(t); t := p.next; } }`;
  expect(byShapes(text, 500).a).toBe('unknown');
});

test.each([
  ['a leak', '', 'G !leak'],
  ['a quantifier', 'assert forall c. c = x;', 'G !err'],
])('a cell of init that only a forgotten address leads to is not hidden from %s', (_, last, property) => {
  const text = `var x, i: 0..1; proc f(n: 0..1) { if n = 1 { f(0); } }
    init { var t; t := new; x := new {next: t}; free t; t := null; while i < 1 { i := i + 1; } t := new; t := null; ${last} }
    process m { var u; f(1); x.next := null; } property a: ${property};`;
  const model = modelOf(text);
  expect(plainVerdict(model, model.properties.at(-1), 100).verdict).toBe('violated');
  expect(byShapes(text, 500).a).toBe('unknown');
});

test('what is proved of a shallow recursion holds in a plain search', () => {
  let [proved, holding] = [0, 0];
  fc.assert(
    fc.property(shallowRecursion(), (text) => {
      const [model, shape] = [modelOf(text), byShapes(text, 100)];
      for (const property of model.properties.filter(({ name }) => ['ends', 'a'].includes(name))) {
        const verdict = plainVerdict(model, property, 300)?.verdict;
        if (verdict) expect([verdict, 'unknown'], property.name).toContain(shape[property.name]);
        holding += Number(verdict === 'holds');
        proved += Number(verdict === 'holds' && shape[property.name] === 'holds');
      }
    }),
    { ...runs(60, 1), endOnFailure: true },
  );
  expect(proved).toBeGreaterThan(holding / 2);
});
