import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROOT } from '../../harness/cli.js';
import { countedBudget, resultOf, runs, verdicts } from '../../harness/models.js';
import { linkedModel, upTo } from '../../harness/programs.js';
import { oneOf, several, text } from '../../harness/text.js';
import { predicateModel } from './random-predicates.js';

const FOLDER = join(ROOT, 'test/fixtures/shapes');
const TREE = 'predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);';
const byShapes = (text, name, checks = 3000) =>
  resultOf(text, name, { engine: 'shape', budget: countedBudget(checks) });

test.each(readdirSync(FOLDER))('%s is proved for every size', (file) => {
  const found = verdicts(readFileSync(join(FOLDER, file), 'utf8'), { engine: 'shape' });
  expect(Object.keys(found).filter((name) => found[name] !== 'holds')).toEqual([]);
});

test.each([
  [
    'a step that regains one cell by a literal and loses more leaks',
    `var x, y; memory { x = @2; @1: {next: null}; @2: {next: @3}; @3: {next: @4}; @4: {next: null}; }
     process p { atomic { x.next := null; y := @1; } } property a: G !leak;`,
  ],
  [
    'a cell that is lost and regained within a step does not leak',
    `var x, i: 0..1; memory { x = @1; @1: {next: null}; }
     process p { atomic { x := null; while i < 1 { i := i + 1; } x := @1; } } property a: F leak;`,
  ],
  [
    'a dead pointer still keeps its cell reachable',
    'process p { var t; t := new; skip; } property a: F leak || G !(exists c. true);',
  ],
  [
    'a predicate under two negations describes no cell',
    'predicate one(a) = a |-> {left: null}; var x; requires !!one(x); process p { skip; } property a: G !has(x, right);',
  ],
  [
    'a negated predicate left of an arrow describes no cell',
    `predicate one(a) = a |-> {left: null}; var x; requires !one(x) -> false;
     process p { skip; } property a: G !has(x, right);`,
  ],
  [
    'a subtree that hangs twice is no tree',
    `${TREE} var x; requires tree(x) && x != null; process p { x.left := x.right; } property a: G (tree(x) * true);`,
  ],
  [
    'rotating to and fro shrinks nothing',
    `${TREE} var x; requires tree(x) && x != null && x.left != null; property a: F done;
     process p { var t; while true { t := x.left; x.left := t.right; t.right := x; x := t;
       t := x.right; x.right := t.left; t.left := x; x := t; } }`,
  ],
  [
    'weak fairness does not move a process that is able only now and then',
    `var x, b: bool; requires ls(x, null); property a: F at(q, end);
     fair process p { while true { b := !b; } } fair process q { await b; end: skip; }`,
  ],
])('it is not proved away that %s', (_, text) => {
  expect(resultOf(text, 'a', { engine: 'explicit' }).verdict).toBe('violated');
  expect(byShapes(text, 'a', 500).verdict).toBe('unknown');
});

test('strong fairness moves a process that is able now and then', () => {
  const text = `var x, b: bool; requires ls(x, null); property a: F at(q, end);
    fair process p { while true { b := !b; } } strong fair process q { await b; end: skip; }`;
  expect(byShapes(text, 'a').verdict).toBe('holds');
});

test('sizes are counted as far as a formula does', () => {
  const text = 'var x; process p { while true { x := new {next: x}; } } property a: F size() >= 30;';
  expect(byShapes(text, 'a').verdict).toBe('holds');
});

test.each([2, 3])('what is proved with %i pointer fields holds for every small heap', (fields) => {
  let [proved, holding] = [0, 0];
  fc.assert(
    fc.property(linkedModel(fields), (text) => {
      const shape = verdicts(text, { engine: 'shape', budget: countedBudget(600) });
      const bounded = verdicts(upTo(text, 4), { engine: 'explicit', budget: countedBudget(600) });
      for (const [name, verdict] of Object.entries(shape)) {
        // The engine shows that a run does not exist, which refutes a witness.
        const none = name === 'd' ? 'violated' : 'holds';
        if (verdict !== 'unknown') expect([none, 'unknown'], name).toContain(bounded[name]);
        if (bounded[name] !== none) continue;
        holding++;
        if (verdict === none) proved++;
      }
    }),
    { ...runs(25, fields), endOnFailure: true },
  );
  expect(proved).toBeGreaterThan(holding / 2);
});

/** Expects each property that is proved to hold in a search too, and gives their number. */
function confirmProofs(model, bounded = model) {
  const shape = verdicts(model, { engine: 'shape', budget: countedBudget(150) });
  const names = Object.keys(shape).filter((name) => shape[name] === 'holds');
  if (names.length === 0) return 0;
  const searched = verdicts(bounded, { engine: 'explicit', names, budget: countedBudget(300) });
  expect(names.filter((name) => searched[name] === 'violated')).toEqual([]);
  return names.filter((name) => !name.startsWith('no_') && searched[name] === 'holds').length;
}

test('what is proved from random predicates, and about them, holds for every small heap', () => {
  let confirmed = 0;
  fc.assert(
    fc.property(predicateModel(), (model) => {
      confirmed += confirmProofs(model, upTo(model, 2));
    }),
    { ...runs(40, 1), endOnFailure: true },
  );
  expect(confirmed).toBeGreaterThan(30);
});

test('what is proved under weak and strong fairness holds in a search', () => {
  const fair = oneOf('', 'fair ', 'fair ', 'strong fair ');
  const steps = several(oneOf('b := !b;', 'b := !b;', 'b := true;', 'await !c;'), 2);
  const models = text`var b: bool, c: bool; ${fair}process p { while true { ${steps} } }
    ${fair}process q { while true { await ${oneOf('b', '!b', 'b || c')}; c := !c; } }
    property a: F c; property d: G F !c;`;
  let confirmed = 0;
  fc.assert(
    fc.property(models, (model) => {
      confirmed += confirmProofs(model);
    }),
    runs(30, 1),
  );
  expect(confirmed).toBeGreaterThan(10);
});
