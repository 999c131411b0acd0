import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_REDUCTIONS, NO_REDUCTIONS } from '../../src/check/reduction/view.js';
import { mayRecurseForEver } from '../../src/check/static/finite.js';
import { check, replay } from '../../src/index.js';
import { recurses } from '../../src/program/traverse.js';
import { checkText, countedBudget, modelOf, resultOf, runs, verdicts } from '../harness/models.js';
import { plainVerdict } from '../harness/plain-checker.js';
import { boundedRecursionModel, unrolled } from '../harness/programs.js';

const explicit = (text, reductions = ALL_REDUCTIONS) =>
  verdicts(text, { engine: 'explicit', reductions, budget: countedBudget(2000) });

test('bounded recursion gets the verdicts of the plain checker', () => {
  const seen = { holds: 0, violated: 0 };
  fc.assert(
    fc.property(boundedRecursionModel(), (text) => {
      const { model, results } = checkText(text, { engine: 'explicit', budget: countedBudget(2000) });
      for (const { property, verdict } of recurses(model) ? results : []) {
        const plain = plainVerdict(model, property, 400);
        if (!plain) break;
        expect(verdict, property.name).toBe(plain.verdict);
        seen[verdict]++;
      }
    }),
    runs(30, 1),
  );
  expect(Math.min(seen.holds, seen.violated)).toBeGreaterThan(20);
});

test('with and without the reductions, it gets those of the same program unrolled', () => {
  let compared = 0;
  fc.assert(
    fc.property(boundedRecursionModel({ stutters: true }), (text) => {
      expect(recurses(modelOf(unrolled(text)))).toBe(false);
      const expected = explicit(unrolled(text));
      for (const reductions of recurses(modelOf(text)) ? [ALL_REDUCTIONS, NO_REDUCTIONS] : []) {
        for (const [name, verdict] of Object.entries(explicit(text, reductions))) {
          if (verdict === 'unknown' || expected[name] === 'unknown') continue;
          expect(verdict, name).toBe(expected[name]);
          compared++;
        }
      }
    }),
    runs(25, 2),
  );
  expect(compared).toBeGreaterThan(100);
});

const SUM = 'proc sum(n: 0..4) { if n = 0 { return 0; } var r := sum(n - 1); return n + r; }';

test.each([
  ['a result has a type that holds it', `var s: 0..10; ${SUM} process p { s := sum(4); }`, 'F s = 10'],
  ['init recurses', `var s: 0..10; ${SUM} init { s := sum(3); } process p { skip; }`, 's = 6'],
  [
    'an atomic block recurses in one step',
    `var s: 0..10; ${SUM} process p { atomic { s := sum(3); } }`,
    'X (s = 6 && done)',
  ],
  [
    'results that go round a cycle are widened',
    `var s: 0..9; proc a(n: 0..9) { if n = 0 { return 0; } return c(n - 1) + 1; } proc c(n: 0..9) { var r := a(n); return r; }
     process p { s := a(9); }`,
    'F s = 9',
  ],
  [
    'an enum stays one',
    `enum E { no, yes }; var e: E; proc f(n: 0..1) { if n = 0 { return yes; } var r := f(0); return r; } process p { e := f(1); }`,
    'F e = yes',
  ],
  [
    'a formula sees the innermost frame',
    'proc f(n: 0..2) { if n < 2 { f(n + 1); } back: skip; } process p { f(0); }',
    'F (at(back) && p.f.n = 2 && X X (at(back) && p.f.n = 1))',
  ],
  [
    'each call starts with the first values',
    'proc f(n: 0..2) { var v: 0..3 = 2; assert v = 2; v := n; if n < 2 { f(n + 1); } assert v = n; } process p { f(0); }',
    'F done',
  ],
  [
    'an outer frame is a root',
    'proc f(n: 0..1) { var t; if n = 0 { t := new; f(1); free t; } else { in: skip; } } process p { f(0); }',
    'G !leak && G (at(in) -> p.f.t = null && exists c. true)',
  ],
  [
    'an argument is a root only in the callee',
    `allow leak; proc make() { var t := new; return t; } proc f(u, n: 0..1) { if n = 0 { f(make(), 1); } else { u := null; after: skip; } }
     process p { f(null, 0); }`,
    'F (at(after) && leak)',
  ],
  [
    'an end without a value is a fault',
    'var b: bool; proc f(n: 0..1) { if n = 0 { return f(1) && true; } } process p { b := f(0); }',
    'F err',
  ],
  ['so is a result out of range', `var s: 0..9; ${SUM} process p { s := sum(4); }`, 'F err'],
])('%s', (_, model, formula) => {
  expect(resultOf(`${model} property a: ${formula};`, 'a').verdict).toBe('holds');
});

test('a recursion 100,000 deep has its verdict, and one 12,000 deep a trace', async () => {
  const model = (depth) => `const N = ${depth}; var x, total: 0..N; init { x := new; }
    proc count(u, n: 0..N) { if n = 0 { bottom: return 0; } return 1 + count(u, n - 1); } process p { total := count(x, N); }
    property right: F total = N; property wrong: G (at(bottom) -> x = null);`;
  expect(resultOf(model(100_000), 'right').verdict).toBe('holds');
  const { trace } = (await check(model(12_000), { properties: ['wrong'] })).results[0];
  expect(trace.frames).toHaveLength(12_001);
});

test('replay checks the stacks of a saved trace, and that its loop can go on', async () => {
  const model =
    'var x; init { x := new; x.next := x; } proc f(u, n: 0..9) { f(u.next, n); } process p { f(x, 0); } property a: F done;';
  const { trace } = (await check(model, { properties: ['a'] })).results[0];
  const reasonFor = async (given) => (await replay(model, { command: 'check', property: 'a', trace: given })).reason;
  expect([trace.grows, await reasonFor(trace)]).toEqual([true, undefined]);
  expect(await reasonFor({ ...trace, grows: undefined })).toMatch(/no step leads back/);
  const frames = trace.frames.map((frame) => ({ ...frame, saved: { ...frame.saved, 'p.f.n': 5 } }));
  expect(await reasonFor({ ...trace, frames })).toMatch(/or stacks are not/);
  const looped = trace.frames.map((frame) => ({ ...frame, caller: 0 }));
  await expect(reasonFor({ ...trace, frames: looped })).rejects.toThrow(/frames\[0\].caller must be/);
});

test.each([
  ['if n > 0 { f(n - 1); f(n - 1); }', false],
  ['if n < 9 { f(n + 1); }', false],
  ['if any { f(n - 1); } else { f(n + 1); }', true],
  ['n := 5; f(n - 1);', true],
  ['f(n);', true],
])('may %s recurse for ever?', (body, expected) => {
  expect(mayRecurseForEver(modelOf(`proc f(n: 0..9) { ${body} } process p { f(3); }`))).toBe(expected);
});

test.each([
  ['process p', true],
  ['process p[2]', false],
])('with a constant heap, is recursion in %s decidable?', (process, decidable) => {
  const text = `proc f(n: 0..1) { if n > 0 { f(0); } } ${process} { f(1); }`;
  expect(resultOf(text, 'no_error').classification.decidable).toBe(decidable);
});
