import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_REDUCTIONS } from '../../../../src/check/reduction/view.js';
import { ROOT } from '../../../harness/cli.js';
import { checkText, countedBudget, runs } from '../../../harness/models.js';
import { procedureModel } from '../../../harness/procedures.js';
import { upTo } from '../../../harness/programs.js';

const proofs = (text, summaries, budget) =>
  checkText(text, { engine: 'shape', reductions: { ...ALL_REDUCTIONS, summaries }, budget });

test.each([
  [1, 25],
  [2, 5],
])('no small heap refutes what summaries prove of random programs with %i pointer fields', (fields, count) => {
  let shortened = 0;
  const agrees = (text) => {
    const [framed, plain] = [true, false].map((summaries) => proofs(text, summaries, countedBudget(1500)).results);
    const concrete = checkText(upTo(text, 3), { engine: 'explicit', budget: countedBudget(300) }).results;
    for (const [index, { verdict, property }] of framed.entries())
      if (verdict === 'holds') expect(concrete[index].verdict, property.name).not.toBe('violated');
    // Only the budget may cost a proof that the plain graph gives.
    for (const [index, { verdict, outcome }] of framed.entries())
      if (plain[index].verdict === 'holds' && verdict !== 'holds') expect(outcome.reason).toMatch(/interrupted/);
    if (
      framed.some(
        ({ verdict, outcome }, index) => verdict === 'holds' && outcome.states !== plain[index].outcome.states,
      )
    )
      shortened++;
  };
  fc.assert(fc.property(procedureModel(fields), agrees), { ...runs(count, 2), endOnFailure: true });
  expect(shortened).toBeGreaterThan(count / 10);
});

test('many calls of one procedure need far fewer shapes, for the same verdicts', () => {
  const text = readFileSync(join(ROOT, 'models/procedures/many-calls.ptr'), 'utf8');
  const [framed, plain] = [true, false].map((summaries) => proofs(text, summaries));
  expect([...framed.results, ...plain.results].filter(({ verdict }) => verdict !== 'holds')).toEqual([]);
  expect(framed.results[0].outcome.states).toBeLessThan(plain.results[0].outcome.states / 2);
  expect(framed.warnings).toEqual([]);
});

test('a summary starts from the heap of its call, and does not run init again', () => {
  const text = `var x, b: bool = false; requires ls(x, null); init { b := !b; }
    proc f(p) { while p != null { p := p.next; } b := !b; } process main { f(x); f(x); f(x); } property q: G (done -> !b);`;
  const [framed, plain] = [true, false].map((summaries) => proofs(text, summaries).results.at(-1));
  expect(framed.verdict).toBe('holds');
  expect(framed.outcome.states).not.toBe(plain.outcome.states);
});

const WALK = 'var t; t := p; while t != null { t := t.next; }';

test.each([
  ['a state inside the call', `proc f(p) { b := true; ${WALK} b := false; }`, 'property q: G !b;'],
  ['a label inside the call', `proc f(p) { ${WALK} in_f: skip; }`, 'property q: G !at(in_f);'],
  ['a call that never ends', 'proc f(p) { while p != null { skip; } }', 'property q: F done;'],
  ['a call that waits', `proc f(p) { ${WALK} await p = null; }`, 'property q: G !deadlock;'],
  ['an atomic block that never ends', 'proc f(p) { atomic { while p != null { skip; } } }', 'property q: G !deadlock;'],
  ['a fault', `proc f(p) { ${WALK} t := p.next; }`, 'property q: G !err;'],
  ['a leak', `proc f(p) { ${WALK} if p != null { p.next := null; } }`, 'property q: G !leak;'],
  ['a lost cell from a count of cells', `proc f(p) { ${WALK} t := new {}; }`, 'property q: G (done -> ls(x, null));'],
  [
    'a cut-point that is freed',
    'proc f(p) { while any { skip; } if has(p, next) { free p; } }',
    'property q: G (done -> x = null || alloc(x));',
  ],
  [
    'an address that dangles in the frame',
    `proc f(p) { ${WALK} y := new {next: null}; } init { z := new {}; free z; }`,
    'property q: G (done -> y != z);',
  ],
  [
    'an assertion that sees the frame',
    `proc f(p) { ${WALK} assert ls(p, null); } init { z := new {}; }`,
    'property q: G !err;',
  ],
])('a summary does not hide %s', (_, code, property) => {
  const text = `allow leak; var x, y = null, z = null, b: bool = false; requires ls(x, null);
    ${code} process main { f(x); f(x); } ${property}`;
  expect(checkText(text, { names: ['q'], engine: 'explicit' }).results[0].verdict).toBe('violated');
  expect(checkText(text, { names: ['q'], engine: 'shape', budget: countedBudget(1500) }).results[0].verdict).toBe(
    'unknown',
  );
});
