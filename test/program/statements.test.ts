import { expect, test } from 'vitest';
import { mayAllocateForEver } from '../../src/check/static/finite.js';
import { check, replay } from '../../src/index.js';
import { startingFrom, successors } from '../../src/program/run/interpreter.js';
import { textOf } from '../../src/support/source.js';
import { expectSchema } from '../harness/cli.js';
import { modelOf, resultOf, verdicts } from '../harness/models.js';

const ENGINES = ['explicit', 'shape'];

test.each([
  [
    'the target of a call is found when it returns',
    `var x, y; init { x := new; y := new; } proc f() { x := y; return y; } process p { x.next := f(); }
     property a: F (done && y.next = y); allow leak;`,
  ],
  [
    'an update in an argument is part of the call step',
    `var x: 0..2; proc f(a: 0..2, b: 0..2) { assert b = a + 1; } process p[2] { f(fetch_add(x, 1), x); }
     property a: F done;`,
  ],
  [
    'an update in an argument is no part of the test before the call',
    `var n: 0..1, x: 0..1, between: bool; proc f(a: 0..1) { return true; }
     process p { if n = 0 && f(swap(x, 1)) { skip; } } process q { atomic { n := 1; between := x = 0; } }
     witness a: F (between && x = 1);`,
  ],
  [
    'the exit of a do keeps the effects of its guards',
    'var b: bool; process p { do !cas(b, false, true) -> skip; od } property a: F (done && b);',
  ],
  [
    'a temporary is a root until the test that uses it',
    `var x; init { x := new; } proc take() { var t := x; x := null; return t; } process p { if take() != null { skip; } }
     allow leak; property a: !leak U (X leak && !leak && X X done);`,
  ],
  [
    'a type is taken from the value',
    `enum C { red, black }; field key: 0..3, colour: C;
     proc half(v: 0..3) { return v / 2; }
     process p { var x := new {key: 3, colour: black}, k := x.key, c := x.colour, h := half(k), big := k > 2;
       k := 0; c := red; assert h = 1 && big; }
     property a: F done;`,
  ],
  [
    'loops share a counter, and blocks a declaration',
    `var i, sum: 0..99; enum C { red, green, black };
     process p { for i in 1..2 { var v := i; sum := sum + v; } for i in -1..0 { for j in i..1 { sum := sum + 1; } }
       if any { var t := i; } else { var t := i; } i := null;
       var last: C; for c in red..black { last := c; } }
     property a: F (done && sum = 8 && p.i = 0 && p.last = black);`,
  ],
  [
    'a counter that is declared outlives its loop',
    'process p { var i: 0..5; for i in 0..5 { if i = 3 { break; } } assert i = 3; } property a: F done;',
  ],
  [
    'the label of a for holds at each of its tests',
    'process p { for i in 1..2 { skip; } } property a: at(loop_1) && X !at(loop_1) && X X at(loop_1);',
  ],
  [
    'arrays in formulas',
    `var a[3]: 0..5 = 1, i: 0..3, b[2]; memory { a[1] = 4; b[1] = @1; @1: {next: null}; }
     proc f() { var own[2]: bool; own[1] := true; here: skip; }
     process p { f(); i := 1; i := 3; }
     define twice(v) = 2 * v + 1;
     property a: a[i] = 1 && b[i + 1] |-> null && twice(a[1]) = 9 && F (at(here) && p.f.own[i + 1] && !p.f.own[0])
       && F (a'[i] = 1 && a[i]' = 4) && F (done && a[i] != a[i])
       && forall k in 0..2. k < 2 -> a[k] != a[k + 1];`,
  ],
  [
    'an argument is not captured by a quantifier of the definition',
    `var x; init { x := new; x := new {next: x}; } process p { skip; }
     define pointed(v) = exists c. c.next = v; define moves(v) = v' != v;
     property a: (forall c. c = x || pointed(c)) && !pointed(x) && G !moves(x);`,
  ],
  [
    'a parameter hides a process',
    `var x; init { x := new; } process p { skip; }
     define last(p) = p.next = null; predicate single(p) = p.next = null; property a: last(x) && single(x);`,
  ],
  [
    'new words stay free as names',
    `var cas, for, in, continue, enum, strong, predicate; proc swap(a, b) { return b; }
     process p { cas := new; for := swap(null, cas); cas(in, null, for); continue: enum := in; }
     property a: F (done && enum = cas);`,
  ],
  [
    'a procedure called has leaves the test for a field alone',
    `var x, b: bool; proc has(key: 0..1) { return key = 1; }
     process p { x := new; b := has(1); if b && has(x, next) && !has(0) { b := false; } } property a: F (done && !b);`,
  ],
  [
    'a process called init shares no local with the init block',
    'init { var t: 0..3 = 3; t := 2; } process init { var t: 0..3 = 1; assert t = 1; }',
  ],
  [
    'a transition is one step with the effects of its guard',
    `var n: 0..2; automaton w { s -> t when cas(n, 0, 1) do fetch_add(n, 1); s -> t when n = 2; }
     property a: X (n = 2 && done);`,
  ],
])('%s', (_, text) => {
  for (const engine of ENGINES) {
    // The shape engine may leave a property about a fixed memory open, but not refute it.
    const allowed = engine === 'shape' ? ['holds', 'unknown'] : ['holds'];
    for (const [name, verdict] of Object.entries(verdicts(text, { engine }))) expect(allowed, name).toContain(verdict);
  }
});

test.each([
  ['var a[2]: bool; process p { a[2] := true; }', /a\[2\]: the index 2 is outside 0\.\.1/],
  ['var x; init { x := new {}; } process p { swap(x.next, null); }', /has no field next/],
  ['proc f() { return null; } var x; process p { x := f().next; }', /read of f\(\)\.next: the value is null/],
])('the fault of %s', (text, fault) => {
  const { states } = resultOf(text, 'no_error').outcome.lasso;
  expect(states.at(-1).fault).toMatch(fault);
});

test.each([
  ['process p { for i in 0..1 { i := 0; } }', /cannot be assigned/],
  ['process p { for i in 0..1 { for i in 0..1 { } } }', /already counts/],
  ['process p { for i in 0..1 { } n := i; }', /i is not declared/],
  ['process p { a: skip; while true { break a; } }', /no loop around this has the label a/],
  ['process p { continue; }', /continue is outside a loop/],
  ['process p { var k := 0; }', /needs a range/],
  ['process p { var t := x; if any { var t := x; } }', /declared twice/],
  ['var y := x;', /no step assigns/],
  ['proc f() { return true; } process p { await f(); }', /cannot be called here/],
  ['proc f() { f(); } process p { if f() { } }', /f returns no value/],
  ['proc f() { skip; } process p { if f() { } }', /returns no value/],
  ['process p { cas(x, null); }', /cas is written cas\(place, expected, value\)/],
  ['process p { cas(null, x, x); }', /not a variable or a field/],
  ['proc f() { return x; } process p { swap(f(), x); }', /not a variable or a field/],
  ['process p { fetch_add(x, 1); }', /an integer is needed/],
  ['process p { x := cas(n, 0, 1); }', /a Boolean, but a pointer/],
  ['var a[2]; process p { x := a; }', /a is an array/],
  ['var a[0];', /from 1 to/],
  ['var a[2]; property q: a[2] = x;', /outside 0\.\.1/],
  ['enum A { a }; enum B { b }; var v: A; process p { v := b; }', /not of type A/],
  ['enum A { a }; var v: A = 0;', /not of type A/],
  ['enum A { a }; enum B { b }; property q: a = b;', /b is of type B, but A is needed/],
  ['enum A { x };', /declared twice/],
])('%s is refused', (text, message) => {
  expect(() => modelOf(`var x, n: 0..3; ${text}`)).toThrow(message);
});

test('a step says how its tests and each cas came out', () => {
  const model = modelOf(`var n: 0..2;
    process p { if cas(n, 1, 2) || cas(n, 0, 1) { atomic { if n = 1 { cas(n, 1, 2); } } } for i in 1..1 { } }`);
  let state = startingFrom(model);
  const steps = [0, 1, 2, 3].map(() => {
    [state] = successors(state, { model });
    return state.step.decisions.map(({ kind, value, span }) => `${kind} ${textOf(span)} ${value}`);
  });
  expect(steps).toEqual([
    ['cas cas(n, 1, 2) false', 'cas cas(n, 0, 1) true', 'test cas(n, 1, 2) || cas(n, 0, 1) true'],
    ['cas cas(n, 1, 2) true'],
    ['test i in 1..1 true'],
    ['test i in 1..1 false'],
  ]);
});

test('a trace shows no temporary', () => {
  const text = `var x; requires emp && x = null; init { x := new; }
    proc get() { return x; } process p { if get() = x { assert false; } }`;
  const { states, origin } = resultOf(text, 'no_error').outcome.lasso;
  for (const { store } of [origin, ...states]) expect([...store.keys()]).toEqual(['x']);
});

test('a trace names the values of enums, and replays', async () => {
  const text = (values) => `enum Colour { ${values} }; field colour: Colour; var x, c[1]: Colour;
    process p { x := new {colour: any}; c[0] := x.colour; } property a: G c[0] = red;`;
  const result = await check(text('red, black'), { properties: ['a'] });
  expectSchema(result);
  const { trace } = result.results[0];
  expect(trace.states[2]).toMatchObject({ store: { 'c[0]': 'black' }, heap: { '@1': { colour: 'black' } } });
  const claim = { command: 'check', property: 'a', trace };
  expect(await replay(text('red, black'), claim)).toMatchObject({ verdict: 'valid' });
  expect(await replay(text('red, green'), claim)).toMatchObject({ verdict: 'invalid' });
});

test.each([
  ['for i in 1..2 { for j in 1..2 { x := new {next: x}; } }', false],
  ['while true { for i in 1..2 { x := new {next: x}; } }', true],
])('whether %s may allocate for ever: %s', (code, expected) => {
  expect(mayAllocateForEver(modelOf(`var x; process p { ${code} }`))).toBe(expected);
});
