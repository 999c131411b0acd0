// The trusted base must reject what is wrong, or its acceptance would mean nothing.
import { expect, test } from 'vitest';
import { check, replay, sat } from '../../src/index.js';

async function traceOf(model, property) {
  return (await check(model, { properties: [property] })).results[0].trace;
}

const reasonFor = async (model, property, trace) => (await replay(model, { command: 'check', property, trace })).reason;

const SPIN =
  'var b: bool; process p { while true { skip; } } process q { b := true; } property a: F b; property c: G !b;';

test('an unfair loop', async () => {
  const trace = await traceOf(SPIN, 'a');
  expect(await reasonFor(SPIN, 'a', trace)).toBeUndefined();
  expect(
    await reasonFor(SPIN.replace('process q', '\nfair process q'), 'a', {
      ...trace,
      states: trace.states.map(({ at, ...state }) => state),
    }),
  ).toMatch(/unfair: q/);
});

test('a loop on which a strongly fair process can step now and then', async () => {
  const model = (fair) =>
    `var b: bool; fair process p { while true { b := !b; } }\n${fair.padEnd(12)} process q { await b; after: skip; } property a: F at(after);`;
  const trace = await traceOf(model('fair'), 'a');
  expect(await reasonFor(model('fair'), 'a', trace)).toBeUndefined();
  expect(await reasonFor(model('strong fair'), 'a', trace)).toMatch(/unfair: q could step on every turn/);
});

test('a run that shows something else', async () => {
  expect(await reasonFor(SPIN, 'c', await traceOf(SPIN, 'a'))).toMatch(/does not show/);
  expect(await reasonFor(SPIN, 'a', { ...(await traceOf(SPIN, 'a')), unfinished: true })).toMatch(/does not settle/);
});

test('a model whose lines have moved', async () => {
  expect(await reasonFor(`\n${SPIN}`, 'a', await traceOf(SPIN, 'a'))).toMatch(/edited/);
});

test('a loop that does not close', async () => {
  expect(await reasonFor(SPIN, 'c', { ...(await traceOf(SPIN, 'c')), loop: 0 })).toMatch(/leads back to state 0/);
});

test('a first state outside the requires', async () => {
  const model = (requires) => `var x; requires ${requires};\nprocess p { free x; }`;
  expect(await reasonFor(model('alloc(x)'), 'no_error', await traceOf(model('emp'), 'no_error'))).toMatch(
    /does not satisfy the requires/,
  );
});

test('a loop whose garbage the formula would come to see', async () => {
  const model = (formula) => `allow leak; var x; process p { while true { x := new; } } property a: ${formula};`;
  expect(await reasonFor(model('F size() > 20'), 'a', await traceOf(model('F done'), 'a'))).toMatch(/leads back/);
});

test('a loop whose garbage only a later conjunct would come to see', async () => {
  const model = (formula) => `allow leak; var x; process p { while true { x := new; } } witness a: ${formula};`;
  const trace = await traceOf(model('emp && G F size() > 1 && G !done'), 'a');
  expect(await reasonFor(model('emp && G size() < 20'), 'a', trace)).toMatch(/leads back/);
});

test('a loop whose lost cells hide behind those at literal addresses', async () => {
  const model = (formula) => `allow leak; var x; memory { @1: {next: null}; }
    process p { while true { free @1; atomic { x := new; await x = @1; x := new; x := null; } } } property a: ${formula};`;
  expect(await reasonFor(model('F G !emp'), 'a', await traceOf(model('F done'), 'a'))).toMatch(/leads back/);
});

test('a run without a loop, after which the code could still end', async () => {
  const model = (test) =>
    `var x, t; process p { while ${test.padEnd(9)} { x := new {next: x}; t := x; while t != null { t := t.next; } } } property a: F done;`;
  const trace = await traceOf(model('true'), 'a');
  expect(trace.unfinished).toBe(true);
  expect(await reasonFor(model('true'), 'a', trace)).toBeUndefined();
  expect(await reasonFor(model('t = null'), 'a', trace)).toMatch(/does not settle/);
});

test('a growing loop that cannot go on as it began', async () => {
  const model = (test, formula) =>
    `var x; process p { while ${test.padEnd(70)} { x := new {next: x}; } } property a: ${formula};`;
  const trace = await traceOf(model('true', 'F done'), 'a');
  const deep = `x${'.next'.repeat(9)}`;
  expect(await reasonFor(model('true', 'F done'), 'a', { ...trace, grows: undefined })).toMatch(/leads back/);
  expect(await reasonFor(model('true', 'F size() > 20'), 'a', trace)).toMatch(/leads back/);
  expect(await reasonFor(model('true', `F alloc(${deep})`), 'a', trace)).toMatch(/leads back/);
});

test('a growing loop whose program walks the list is never claimed', async () => {
  const model = `var x, t, n: 0..12; process p { while n < 12 { x := new {next: x};
    atomic { n := 0; t := x; while t != null { t := t.next; n := n + 1; } n := n / 12 * 12; } } } property a: F done;`;
  expect((await check(model)).results.at(-1).verdict).toBe('holds');
});

test('the declarations of a formula file', async () => {
  const { trace } = await sat('emp && X !emp');
  const reason = async (text) => (await replay(text, { command: 'sat', trace })).reason;
  expect(await reason('constant heap; true')).toMatch(/declared constant/);
  expect(await reason('memory { @1: {}; } true')).toMatch(/declared memory/);
  expect(await reason('G emp')).toMatch(/formula is false/);
});
