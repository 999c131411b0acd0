// Each statement that is lowered to several parts, against its twin spelled out in simple statements.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalForm } from '../../src/program/run/canonical.js';
import { firstStates, flagsOf, startingFrom, successors } from '../../src/program/run/interpreter.js';
import { modelOf, runs, verdicts } from '../harness/models.js';
import { oneOf, several, text } from '../harness/text.js';

/** `«short¦twin»`. A twin takes the same steps. It keeps values in u, w, c and m, and clears u and w after use. */
const spellings = (both) => [1, 2].map((side) => both.replace(/«([^¦»]*)¦([^¦»]*)»/g, (...parts) => parts[side]));

const PAIRS = [
  ['b := cas(x, y, t);', 'atomic { if x = y { x := t; b := true; } else { b := false; } }'],
  ['b := cas(b, false, true);', 'atomic { if !b { b := true; } else { b := false; } }'],
  ['cas(x.next, null, y);', 'atomic { if x.next = null { x.next := y; } }'],
  ['cas(x, t, t.next);', 'atomic { u := t.next; if x = t { x := u; } u := null; }'],
  ['cas(n, 1, n + 2);', 'atomic { if n = 1 { n := n + 2; } }'],
  [
    'x.key := cas(x, y, null);',
    'atomic { u := x; if x = y { x := null; u.key := true; } else { u.key := false; } u := null; }',
  ],
  ['t := swap(x, y);', 'atomic { t := x; x := y; }'],
  ['t := swap(x, t);', 'atomic { u := x; x := t; t := u; u := null; }'],
  ['x := swap(x.next, null);', 'atomic { u := x.next; x.next := null; x := u; u := null; }'],
  ['x.next := swap(x, y);', 'atomic { u := x; x := y; u.next := u; u := null; }'],
  ['swap(x.key, true);', 'atomic { c := x.key; x.key := true; }'],
  ['free swap(x, null);', 'atomic { free x; x := null; }'],
  ['t := new {next: x, key: swap(x, null) = y};', 'atomic { t := new {next: x, key: x = y}; x := null; }'],
  ['b := swap(x, y) = swap(y, x);', 'atomic { b := x = y; x := y; }'],
  ['k := fetch_add(n, 1);', 'atomic { k := n; n := n + 1; }'],
  ['n := n + fetch_add(n, 1);', 'atomic { m := n; n := n + 1; n := m + m; }'],
  ['fetch_add(n, -1);', 'n := n - 1;'],
  ['a[fetch_add(k, 1)] := x;', 'atomic { a0 := x; k := k + 1; }'],
  ['a[n] := x;', 'atomic { assert n < 2; if n = 0 { a0 := x; } else { a1 := x; } }'],
  ['y := a[k];', 'atomic { if k = 0 { y := a0; } else { y := a1; } }'],
  ['a[1] := new;', 'a1 := new;'],
  ['a[0] := take();', 'a0 := take();'],
  ['await cas(b, false, true);', 'atomic { await !b; b := true; }'],
  ['await !swap(b, true) && x != y;', 'atomic { await !b && x != y; b := true; }'],
  ['b := any && k = 0;', 'atomic { b := any; b := b && k = 0; }'],
  ['e := any;', 'e := any;'],
  ['e := black;', 'e := 1;'],
  ['b := e = red;', 'b := e = 0;'],
  ['n := bump() + n;', 'm := bump(); n := m + n;'],
  ['b := take() = take();', 'u := take(); w := take(); atomic { b := u = w; u := null; w := null; }'],
];

const paired = oneOf(...PAIRS.map(([short, twin]) => `«${short}¦${twin}»`));
const simple = oneOf(
  paired,
  paired,
  oneOf('k := any;', 'b := any;', 'n := any;', 't := x;', 'x := new {next: x, key: b};', 'y := x;', 'x := x.next;'),
);
const body = several(simple, 2);

/** In the twin, each test is one atomic block that leaves a loop if it fails. */
const TESTS = [
  ['cas(x, t, y)', 'atomic { if x != t { break; } x := y; }'],
  ['!cas(n, 0, 1)', 'atomic { if n = 0 { n := 1; break; } }'],
  [
    'b || cas(n, 0, 1) && cas(x, y, null)',
    'atomic { if !b { if n != 0 { break; } n := 1; if x != y { break; } x := null; } }',
  ],
  ['swap(x, null) != y', 'atomic { c := x != y; x := null; if !c { break; } }'],
  ['any', 'atomic { c := any; if !c { break; } }'],
  ['b && any', 'atomic { c := any; if !(b && c) { break; } }'],
  ['bump() < n', 'm := bump(); if m >= n { break; }'],
  ['b && bump() = 1', 'if !b { break; } m := bump(); if m != 1 { break; }'],
  ['!(take() = null || !b)', 'u := take(); atomic { c := u = null || !b; u := null; if c { break; } }'],
  [
    'cas(k, 0, 1) && bump() = 1 && b',
    'atomic { if k != 0 { break; } k := 1; } m := bump(); if m != 1 || !b { break; }',
  ],
];

/** The twin's `while true` takes a step of its own, so the other starts with a test that does the same. */
const statement = oneOf(
  simple,
  simple,
  ...TESTS.map(([short, twin]) =>
    oneOf(
      text`«skip; if ${fc.constant(short)} {¦while true { ${fc.constant(twin)}» ${body} «¦break;» }`,
      text`«skip; while ${fc.constant(short)} {¦while true { ${fc.constant(twin)}» ${body} «skip;¦» }`,
    ),
  ),
);

const PRELUDE = `«enum Colour { red, black }; var e: Colour, a[2];¦var e: 0..1, a0, a1;»
  var x, y, t, b: bool, n: 0..2, k: 0..1; «¦var u, w, c: bool, m: 0..2;» field key: bool;
  init { y := new {next: null, key: false}; x := new {next: y, key: true}; }
  proc take() { «var old := x;¦var old; old := x;» x := null; return old; }
  proc bump() { n := (n + 1) % 3; return n; }`;

/** For each number of steps, what can be seen of the states that so many reach. */
function layers(source, depth) {
  const model = modelOf(source);
  const environment = { model };
  const visible = (state) => {
    const shared = [...state.store].slice(0, 9);
    const memory = canonicalForm(model, [{ ...state, control: [], store: new Map(shared) }]).key;
    return `${flagsOf(state, environment)} ${state.heap.size} ${memory}`;
  };
  let states = [...firstStates(startingFrom(model), environment)];
  return Array.from({ length: depth }, () => {
    const next = states.flatMap((state) => [...successors(state, environment)]);
    states = [
      ...new Map(next.map((state) => [`${state.heap.size} ${canonicalForm(model, [state]).key}`, state])).values(),
    ];
    return [...new Set(states.map(visible))].sort();
  });
}

function expectTwins(code, depth = 10) {
  const [short, twin] = spellings(`${PRELUDE} ${code}`);
  expect(layers(short, depth)).toEqual(layers(twin, depth));
}

test('statements with effects take the same steps as their twins', () => {
  const other = oneOf('skip;', 'x := null;', 'b := true; n := 1;', 't := x; k := 1;');
  const code = text`process p { ${several(statement, 2)} } process q { ${other} }`;
  fc.assert(
    fc.property(code, (both) => void expectTwins(both, 8)),
    runs(250, 1),
  );
});

test('they get the same verdicts as their twins', () => {
  const code = text`process p { ${simple} ${simple} ${simple} } process q { ${oneOf('x := null;', 'b := true; n := 1;')} }
    property ends: F done; property steps: X X X (x = y || b); witness same: F (done && x = t && n = 1);`;
  const agree = (both) => {
    const [short, twin] = spellings(`${PRELUDE} ${both}`);
    expect(verdicts(short)).toEqual(verdicts(twin));
  };
  fc.assert(fc.property(code, agree), runs(80, 2));
});

test.each([
  '«for i in 0..2 {¦var i: 0..3; while i <= 2 {» n := any; «k := i % 2;¦atomic { k := i % 2; i := i + 1; }» }',
  `«n := any; for i in 1..n { n := 2 - i; }
   ¦var i: 1..3; atomic { n := any; m := n; } while i <= m { atomic { n := 2 - i; i := i + 1; } }»`,
  `«for i in 0..2 { if i = 1 { skip; continue; } n := i; }
   ¦var i: 0..3; while i <= 2 { if i = 1 { i := 2; } else { atomic { n := i; i := i + 1; } } }»`,
  `«outer: while true { while true { k := any; if k = 1 { break outer; } b := !b; continue outer; } }
   ¦while true { skip; k := any; if k = 1 { break; } b := !b; }» n := 2;`,
  'while n < 2 { «var v: 0..1 := 0;¦var v: 0..1; v := 0;» k := v; v := 1; n := n + 1; }',
  `«do cas(n, 0, 1) -> b := true; [] cas(n, 1, 2) -> k := 1; od
   ¦atomic { n := 1; } b := true; atomic { n := 2; } k := 1; skip;»`,
  '«keep(swap(x, null));¦atomic { w := x; x := null; } t := w; w := null;» } proc keep(v) { t := v;',
])('%s', (code) => expectTwins(`process p { ${code} }`, 16));
