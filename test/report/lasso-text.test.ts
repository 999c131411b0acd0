import pc from 'picocolors';
import { expect, test } from 'vitest';
import { checkModel } from '../../src/api/check.js';
import { modelOf } from '../../src/api/model.js';
import { ALL_REDUCTIONS } from '../../src/check/reduction/view.js';
import { checkText } from '../../src/report/text.js';
import { Budget } from '../../src/support/budget.js';
import { drive } from '../../src/support/task.js';

async function textOf(text, columns = undefined, names = ['q']) {
  const report = await drive(
    checkModel(modelOf({ name: 'test', text }, {}), names, { reductions: ALL_REDUCTIONS }, new Budget()),
  );
  return checkText(report, true, { colors: pc.createColors(false), columns });
}

const rowsOf = async (text) =>
  (await textOf(text))
    .split('\n')
    .slice(2, -2)
    .map((line) => line.trim().replace(/ {2,}/g, ' | '));

test('a recursive run shows its depth, and ends with each frame of its stack', async () => {
  const model = `proc even(n: 0..3) { odd(n - 1); }
proc odd(n: 0..3) { even(n - 1); }
process p { even(2); } property q: G !err;`;
  expect((await rowsOf(model)).slice(1)).toEqual([
    '1 | p | line 3 | even(2); | depth 1, n = 2',
    '2 | p | line 1 | odd(n - 1); | depth 2, n = 1',
    '3 | p | line 2 | even(n - 1); | depth 3, n = 0',
    '4 | p | line 1 | odd(n - 1); | fault: write of p.odd.n: -1 is outside 0..3',
    'the stack of p in state 4, innermost call first:',
    'even(n = 0), called at line 2',
    'odd(n = 1), called at line 1',
    'even(n = 2), called at line 3',
  ]);
});

test('a row has its own statement, and not the rest of the line', async () => {
  expect(await rowsOf('var a: 0..1, b: 0..1; process p { a := /* one */ 1; b := 1; } property q: G b = 0;')).toEqual([
    '0 | a = 0, b = 0',
    '1 | p | line 1 | a := 1; | a = 1',
    '2 | p | line 1 | b := 1; | b = 1',
    'done',
  ]);
});

test('steps that change nothing are folded, and a return resets its variables without a word', async () => {
  const model = `var a: 0..2; proc f(n: 0..2) { return n; }
    process p { skip; skip;
      a := 0;
      a := f(1);
      while true { a := 2; } } property q: G a < 2;`;
  expect(await rowsOf(model)).toEqual([
    '0 | a = 0',
    '1–3 | p | lines 2–3 | skip; · skip; · a := 0;',
    '4 | p | line 4 | a := f(1); | n = 1',
    '5–6 | p | line 1 | return n; | a = 1',
    '7 | p | line 5 | a := 2; | a = 2',
  ]);
});

test('a test shows its way, and a cas whether it succeeded', async () => {
  const model = `var n: 0..3; process p {
    if n = 1 { skip; } else if n = 0 { cas(n, 1, 2); }
    if !cas(n, 2, 1) && cas(n, 0, 1) { var k: 0..1 := 1, j: 0..1 := 1; }
    for i in 1..7 { }
    if n = 1 -> n := 3; fi } property q: G n < 3;`;
  expect((await rowsOf(model)).filter((row) => !/i = \d$/.test(row))).toEqual([
    '0 | n = 0',
    '1–2 | p | line 2 | if n = 1 → false · if n = 0 → true',
    '3 | p | line 2 | cas(n, 1, 2); | cas failed',
    '4 | p | line 3 | if !cas(n, 2, 1) && cas(n, 0, 1) → true | cas failed, cas succeeded, n = 1',
    '5 | p | line 3 | var k: 0..1 := 1 | k = 1',
    '6 | p | line 3 | j: 0..1 := 1; | j = 1',
    '7 | p | line 4 | for i in 1..7 → next turn',
    '14–15 | p | lines 4–5 | for i in 1..7 → ends · n = 1 ->',
    '16 | p | line 5 | n := 3; | n = 3',
    'done',
  ]);
});

test('many quiet steps are counted', async () => {
  const rows = await rowsOf(`var n: 0..1; process p { ${'skip; '.repeat(9)} n := 1; } property q: G n = 0;`);
  expect(rows[1]).toBe('1–9 | p | line 1 | skip; (9 times)');
});

test('the closing step is shown with what it changes', async () => {
  const model = 'var x; automaton p { a -> b do x := new; b -> a do free x; } property q: F G !alloc(x);';
  const [start, , closing, end] = (await rowsOf(model)).slice(-4);
  expect(start).toMatch(/^┌ \| the loop, from state \d$/);
  expect(closing).toMatch(/^│ \| p \| line 1 \| .*(new @\d|@\d freed)/);
  expect(end).toMatch(/^└ \| back to state \d, for ever/);
});

test('a growing loop is marked as one', async () => {
  const rows = await rowsOf('var x; process p { while true { x := new {next: x}; } } property q: F G x = null;');
  expect(rows.at(-1)).toContain('a growing loop');
});

const LONG = `atomic { ${Array.from({ length: 12 }, (_, index) => `a := ${index + 1};`).join(' ')} }`;
const WITH_LONG = `var a: 0..12; process p { ${LONG.replace('a := 7;', '// a comment\n a := 7;')} } property q: G a = 0;`;

test.each([undefined, 140])('a statement stays whole where there is room: %j columns', async (columns) => {
  expect(await textOf(WITH_LONG, columns)).toContain(LONG);
});

test('on a narrow terminal a statement goes on in the next line', async () => {
  const text = await textOf(WITH_LONG, 60);
  expect(Math.max(...text.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(60);
  expect(text.replace(/\s+/g, ' ')).toContain(LONG);
});

test('a long lasso is abridged on a terminal, and only there', async () => {
  const model = 'var n: 0..299; process p { while true { n := (n + 1) % 300; } } property q: F G n = 0;';
  const shown = await textOf(model, 100);
  expect(shown).toMatch(/│ +… [\d,]+ states left out/);
  expect(shown.split('\n').length).toBeLessThan(100);
  expect((await textOf(model)).match(/n = \d+/g)).toHaveLength(301);
});

test('the problem class is stated once', async () => {
  const text = await textOf('var x; process p { x := new; } property q: F done;', undefined, []);
  expect([text.match(/^holds/gm).length, text.match(/MC_init/g).length]).toEqual([4, 1]);
});
