import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { serve } from '../../src/check/explicit/worker.js';
import { ALL_REDUCTIONS, NO_REDUCTIONS } from '../../src/check/reduction/view.js';
import { check, replay } from '../../src/index.js';
import { Budget } from '../../src/support/budget.js';
import { plainLinearizable, plainProgress } from '../harness/histories.js';
import { checkText, countedBudget, modelOf, resultOf, runs, verdicts } from '../harness/models.js';
import { endlessObjectModel, objectModel, recursiveObjectModel } from '../harness/objects.js';

function compare(models, names, plain, count, seed) {
  const seen = { holds: 0, violated: 0 };
  fc.assert(
    fc.property(models, (source) => {
      const model = modelOf(source);
      for (const name of names) {
        const expected = plain(
          model,
          model.properties.find((property) => property.name === name),
          6000,
        );
        if (!expected) return;
        for (const reductions of [ALL_REDUCTIONS, NO_REDUCTIONS])
          expect(resultOf(source, name, { engine: 'explicit', reductions }).verdict, name).toBe(expected);
        seen[expected]++;
      }
    }),
    runs(count, seed),
  );
  expect(Math.min(seen.holds, seen.violated)).toBeGreaterThan(count / 8);
}

test('linearizable agrees with trying every order of every history, with and without the reductions', () => {
  compare(objectModel(), ['correct'], plainLinearizable, 80, 1);
});

test('only the outermost listed call counts, wherever recursion leads', () => {
  compare(recursiveObjectModel(), ['correct'], plainLinearizable, 20, 3);
  compare(recursiveObjectModel(), ['lock'], plainProgress, 16, 4);
});

test.each([
  ['op();', 'violated'],
  ['help(1);', 'holds'],
  ['open := true; op(); open := false; help(1);', 'holds'],
  ['open := true; help(1); open := false; op();', 'violated'],
])('a recursive procedure that is not listed is inside a call only if its caller is: %s', (client, verdict) => {
  const source = `allow deadlock; var open: bool; proc help(d: 0..1) { if d > 0 { help(0); } else { await open; } }
    proc op() { help(1); } process p { ${client} } property a: lock_free(op);`;
  expect(resultOf(source, 'a').verdict).toBe(verdict);
});

test('lock_free and wait_free agree with their definitions', () => {
  compare(fc.oneof(objectModel(), endlessObjectModel()), ['lock', 'wait'], plainProgress, 40, 2);
});

test('the shape engine proves progress only where it holds', () => {
  let proved = 0;
  fc.assert(
    fc.property(endlessObjectModel(), (source) => {
      const options = { names: ['correct', 'lock', 'wait'] };
      const shape = verdicts(source, { ...options, engine: 'shape', budget: countedBudget(1500) });
      expect(shape.correct).toBe('unknown');
      for (const name of ['lock', 'wait'].filter((each) => shape[each] !== 'unknown')) {
        expect(resultOf(source, name, { engine: 'explicit' }).verdict).toBe(shape[name]);
        proved++;
      }
    }),
    runs(20, 3),
  );
  expect(proved).toBeGreaterThan(3);
});

const STACK = `allow leak; var top; field item: 0..2;
  proc push(v: 1..2) { var n; n := new {next: null, item: v}; while true { n.next := top; if cas(top, n.next, n) { return; } } }
  proc pop() { var t; while true { t := top; if t = null { return 0; } if cas(top, t, t.next) { return t.item; } } }`;

describe('what counts as a call', () => {
  test('those of init fill a structure', () => {
    const source = (start) =>
      `${STACK} init { ${start} } process p { pop(); } property a: linearizable(stack(push, pop));`;
    expect(verdicts(source('push(2);')).a).toBe('holds');
    expect(resultOf(source('top := new {next: null, item: 2};'), 'a').outcome.lasso.history.unexplained).toEqual({
      call: 0,
      possible: [0],
    });
  });

  test('one from inside another listed procedure does not', () => {
    const source = `${STACK} proc top_item() { var v: 0..2; v := pop(); if v > 0 { push(v); } return v; }
      init { push(1); } process p[2] { top_item(); } property inner: linearizable(stack(push, pop)); property outer: linearizable(push, pop, top_item);`;
    expect(verdicts(source)).toMatchObject({ inner: 'holds', outer: 'violated' });
  });

  test('several may start and end in one step', () => {
    const source = (kind) =>
      `${STACK} process p { atomic { push(1); push(2); pop(); } } property a: linearizable(${kind}(push, pop));`;
    expect(verdicts(source('stack')).a).toBe('holds');
    expect(resultOf(source('queue'), 'a').outcome.lasso.history.calls.at(-1)).toMatchObject({
      start: 1,
      end: 1,
      result: 2,
    });
  });

  test('a loop inside atomic may come back to a state with other calls', () => {
    const source = `proc push(v: 1..2) { } proc pop() { return 0; }
      process p { atomic { while any { push(1); } } pop(); } property a: linearizable(stack(push, pop));`;
    expect(verdicts(source).a).toBe('violated');
  });

  test('a result counts although the caller drops it', () => {
    const source = `var n: 0..2; proc push(v: 1..2) { n := v; } proc pop() { var r: 0..2; r := swap(n, 0); return r; }
      process p { push(2); pop(); } property a: linearizable(stack(push, pop));`;
    expect(verdicts(source).a).toBe('holds');
  });

  test('one that touches nothing shared does not start the next one early', () => {
    const source = `proc push(v: 1..1) { } proc pop() { return 1 - self; }
      process p[2] { if self = 0 { push(1); pop(); } else { pop(); } } property a: linearizable(stack(push, pop));`;
    expect(verdicts(source).a).toBe('violated');
  });

  test('a pending call may have taken effect', () => {
    const source = `var item: 0..1; proc push(v: 1..1) { item := v; await false; } proc pop() { return swap(item, 0); }
      process p { push(1); } process q { pop(); } property a: linearizable(stack(push, pop)); property b: lock_free(push); property c: wait_free(pop);`;
    expect(verdicts(source)).toMatchObject({ a: 'holds', b: 'violated', c: 'holds' });
    expect(resultOf(source, 'b').outcome.lasso.history.stuck).toEqual({ calls: [0], reason: 'waits' });
  });
});

describe('addresses as items', () => {
  test('they are compared as addresses, also once they are freed', () => {
    const source = (test) => `var a, mark, b; allow leak; allow deadlock;
      proc push(v) { } proc pop() { atomic { b := new; await ${test}; } return b; }
      process p { a := new; mark := a; push(a); free a; a := null; pop(); } property a: linearizable(stack(push, pop));`;
    expect(['b = mark', 'b != mark'].map((test) => verdicts(source(test)).a)).toEqual(['holds', 'violated']);
  });

  test('procedures are compared with themselves on the cells of the first state, and on no others', () => {
    const source = (argument, body) => `field n: 0..3; var x, y; init { x := new {n: 0}; y := new {n: 0}; } allow leak;
      proc up(c) { var k: 0..3; ${body} return k; }
      process p[2] { var t; ${argument} up(t); } property a: linearizable(up);`;
    const [atomic, racy] = ['k := fetch_add(c.n, 1);', 'k := c.n; c.n := k + 1;'];
    const either = 'if any { t := x; } else { t := y; }';
    expect([atomic, racy].map((body) => verdicts(source(either, body)).a)).toEqual(['holds', 'violated']);
    expect(resultOf(source('t := new {n: 0};', atomic), 'a').outcome.reason).toMatch(
      /a cell that the first state does not have/,
    );
  });
});

describe('progress', () => {
  const LOCK = `var held: bool; proc run() { while !cas(held, false, true) { } held := false; }`;

  test('ignores fairness', () => {
    const { lasso } = resultOf(`${LOCK} fair process p[2] { run(); } property a: lock_free(run);`, 'a').outcome;
    expect(lasso.history.stuck.reason).toBe('spins');
  });

  test('one of several equal processes may lose every race', () => {
    const source = `var b: bool; proc flip() { var c: bool; while true { c := b; if cas(b, c, !c) { return; } } }
      process p[2] { while true { flip(); } } property a: lock_free(flip); property c: wait_free(flip);`;
    expect(verdicts(source)).toMatchObject({ a: 'holds', c: 'violated' });
  });

  test('a fault is no waiting', () => {
    expect(verdicts('var x; proc run() { x := x.next; } process p[2] { run(); } property a: wait_free(run);').a).toBe(
      'holds',
    );
  });

  test('is proved, and refuted, for a stack of any height', () => {
    const source = `var top; allow leak;
      proc push() { var n, t; n := new; while true { t := top; n.next := t; if cas(top, t, n) { return; } } }
      process p[2] { while true { push(); } } property a: lock_free(push); property b: wait_free(push);`;
    const [a, b] = checkText(source, { names: ['a', 'b'] }).results;
    expect([a.verdict, a.engine, b.verdict, b.outcome.lasso.grows]).toEqual(['holds', 'shape', 'violated', true]);
  });
});

test('other threads give the same states', () => {
  const source = `${STACK} process p[3] { var v: 1..2; for i in 1..2 { if any { v := any; push(v); } else { pop(); } } }
    property a: linearizable(stack(push, pop));`;
  let orders = 0;
  const startThreads = (setup) => {
    const [answer, replies] = [serve(setup), []];
    const send = (order) => orders++ + replies.push(answer(structuredClone(order)));
    return [{ send, receive: () => replies.shift(), failed: () => false, stop() {} }];
  };
  const shared = resultOf(source, 'a', { budget: new Budget({ host: { startThreads } }) }).outcome;
  expect(orders).toBeGreaterThan(10);
  expect(shared).toEqual(resultOf(source, 'a').outcome);
});

test('a saved violation replays, and only against what it violates', async () => {
  const model = (kind) =>
    `${STACK} process p { push(1); push(2); pop(); }\nproperty a: linearizable(${kind}(push, pop));`;
  const [{ trace }] = (await check(model('queue'), { properties: ['a'] })).results;
  const claim = { command: 'check', property: 'a', trace };
  expect(trace.history.unexplained).toEqual({ call: 2, possible: [1] });
  expect((await replay(model('queue'), claim)).verdict).toBe('valid');
  expect((await replay(model('stack'), claim)).reason).toMatch(/does not settle/);
});

test.each([
  ['property a: linearizable(stak(push, pop));', /no structure stak/],
  ['property a: linearizable(stack(push));', /stack\(push, pop\)/],
  ['property a: linearizable(stack(pop, push));', /pop must take 1 argument/],
  ['property a: linearizable(set(push, _, _));', /push must return a value/],
  ['property a: lock_free(pop, pop);', /listed twice/],
  ['property a: wait_free(top);', /top is not a procedure/],
  ['property a: G lock_free(pop);', /whole property/],
  ['witness a: lock_free(pop);', /cannot be a witness/],
])('%s is refused', (line, message) => {
  expect(() => modelOf(`${STACK} process p { push(1); pop(); } ${line}`)).toThrow(message);
});

test('a declared name wins, and a procedure that nothing calls gets a warning', () => {
  const { results, warnings } = checkText(`${STACK} process p { push(1); } define lock_free(x) = x = null;
    property a: lock_free(top); property b: wait_free(pop);`);
  expect(results.at(-2).property.calls).toBeUndefined();
  expect(warnings.map(({ message }) => message)).toContain('nothing calls pop');
});
