// One point of the language's meaning each. The listed properties and those named `not_…` must be violated, and all others hold.
import { describe, expect, test } from 'vitest';
import { checkText, countedBudget, resultOf, verdicts } from '../harness/models.js';

function expectVerdicts(text, violated = [], options = {}) {
  const found = verdicts(text, options);
  const expected = (name) => (violated.includes(name) || /^not_/.test(name) ? 'violated' : 'holds');
  expect(found).toEqual(Object.fromEntries(Object.keys(found).map((name) => [name, expected(name)])));
}

describe('steps', () => {
  test.each([
    ['a test is a step, and break is none', 'while true { break; } skip;', 2],
    ['each else if is a test', 'if n = 1 { } else if n = 2 { } else { skip; }', 3],
    ['a choice and the exit of do are steps', 'do n < 1 -> n := 1; od', 3],
    ['an atomic block is one', 'atomic { while n < 3 { n := n + 1; } }', 1],
    ['a break leaves an atomic block', 'while true { atomic { n := 1; break; } }', 2],
    ['a call and a return are steps', 'n := twice(1); nothing();', 4],
    ['a long process', `${'skip; '.repeat(150)}atomic { ${'n := (n + 1) % 4; '.repeat(250)} } assert n = 2;`, 152],
  ])('%s', (_, body, steps) => {
    const text = `var n: 0..3; proc twice(v: 0..3) { return 2 * v; } proc nothing() { } process p { ${body} } witness w: F done;`;
    expect(resultOf(text, 'w').outcome.lasso.settledAt).toBe(steps);
  });

  test('a path that never ends or waits is no step', () => {
    expectVerdicts(
      'var x, b: bool; process p { atomic { while true { x := new; free x; } } } process q { atomic { b := true; await !b; } } property a: deadlock && G !b;',
      ['no_deadlock'],
    );
  });

  test('the label of a break holds only where the break is taken', () => {
    expectVerdicts(`var b: bool; process p { while !b { b := any; if !b { out: break; } } after: skip; }
      property a: G (at(out) <-> at(after) && !b); witness w: X X X at(out); witness v: F (at(after) && b);`);
  });

  test('a return resets the variables of its procedure', () => {
    expectVerdicts('proc f(u) { var t; t := new; } process p { f(null); } property a: F (done && p.f.t = null);', [
      'no_leak',
    ]);
  });

  test('division rounds down', () => {
    expectVerdicts('var a: -9..9, b: -9..9; process p { a := -7 / 2; b := -7 % 2; } property r: F (a = -4 && b = 1);');
  });

  test('the repeats of a final state have no new and no leak', () => {
    expectVerdicts(
      'allow leak; var x; init { x := new; } process p { x := new; } property a: !new && X (new && leak && X G (!new && !leak && done));',
    );
  });
});

test.each([
  ['free x; x := x.next;', 'read of x.next: @1 was freed at line 1'],
  ['x.next.next := x;', 'write of x.next.next: x.next is null'],
  ['x := x.left;', 'read of x.left: @1 has no field left'],
  ['free x; free x;', 'free x: @1 was freed at line 1'],
  ['n := n + 4;', 'write of n: 4 is outside 0..3'],
  ['n := 1 / n;', '1 / 0: division by zero'],
  ['await 2147483647 + (n + 1) > 0;', '2147483647 + 1: the result passes 32 bits'],
  ['atomic { n := 1; assert emp; }', 'assert emp is false'],
  ['x := malloc(2); x[2] := x;', 'write of x[2]: there is no cell at @202'],
  ['x := malloc(1); n := x[0];', 'write of n: null is outside 0..3'],
])('the fault of %s changes nothing', (body, words) => {
  const { states, settledAt } = resultOf(`var x, n: 0..3; init { x := new; } process p { ${body} }`, 'no_error').outcome
    .lasso;
  const [before, { fault, store, heap }] = states.slice(settledAt - 1);
  expect([fault, store, heap]).toEqual([words, before.store, before.heap]);
});

describe('memory', () => {
  test('a freed address may come back, also one that only a prime remembers', () => {
    expectVerdicts(`var x; init { x := new; } process p { free x; x := null; x := new; }
      witness same: x = x'''; witness other: x != x''';`);
  });

  test('a prime reads the old cell of an address that is freed and comes back', () => {
    expectVerdicts(`field key: bool; var y, z; init { z := new {key: true}; }
      process p { atomic { free z; z := null; } y := new {key: false}; }
      property not_a: !alloc(y''); witness w: y''.key;`);
  });

  test('a block is reused only where all its cells are free', () => {
    expectVerdicts(`var a, b, c; process p { a := malloc(2); free a, 0; b := malloc(2); c := new; }
      witness not_block: F (done && b = a); witness cell: F (done && c = a);`);
  });

  test('holding a block holds all its cells, and freeing it frees what is left', () => {
    expectVerdicts(
      'var a; process p { a := malloc(3); a[2] := new; free a[2]; free a, 0; free a; } property e: F (done && emp);',
    );
  });

  test('with offsets the cells of memory always count as reachable', () => {
    const text = 'var a; memory { a = @1; @1: {next: null}; } process p { a := null; }';
    expectVerdicts(text, ['no_leak']);
    expectVerdicts(`${text} property far: !alloc(a+1);`);
  });

  test('garbage is counted without bound', () => {
    expectVerdicts(
      'allow leak; var x; process p { while true { x := new; } } property a: F G size() > 9; property not_small: G size() < 40;',
    );
  });

  test('a field may be named like a keyword', () => {
    expectVerdicts('field free: bool; var x; process p { x := new {free: true}; } property a: F x.free;');
  });

  test('a fault in init gives a first state with err', () => {
    expectVerdicts('var x, y; init { y := new; x := x.next; } process p { skip; } property a: G (err && emp);', [
      'no_error',
    ]);
  });
});

describe('requires', () => {
  test.each([
    ['x |-> y * y |-> null', 'F (done && emp)'],
    ['size() <= 3 && ls(x, null) && x != null && y = x.next && y != null', 'F (done && size() <= 1)'],
    ['x |-> null * x+1 |-> null && y |-> null * true && x != y', 'F (done && emp)'],
  ])('%s bounds the heap, so the verdict is exact', (requires, property) => {
    const { verdict, outcome } = resultOf(
      `var x, y; requires ${requires}; process p { free x; free y; } property a: ${property};`,
      'a',
      { engine: 'explicit' },
    );
    expect([verdict, outcome.states > 1]).toEqual(['holds', true]);
  });

  test('with offsets, next holds the data that requires compares it with', () => {
    const text = (first) => `var a, k: 0..1, n: 0..3 = 0; requires (a |-> _ * a+1 |-> 2) && ${first};
      process p { n := a[0] + a[1]; } witness w: F n = 3; property small: G n != 1;`;
    expectVerdicts(text('a[0] = k'));
    expect(verdicts(text('a[0] > 0 && a[0] < 2'))).toMatchObject({ w: 'holds', small: 'unknown' });
  });

  test.each([
    ['emp', 'violated', 'violated'],
    ['size() = 1', 'holds', 'violated'],
    ['size() = 2', 'holds', 'holds'],
  ])('with %s, new returns as many literal addresses as unreachable cells can hold', (size, one, two) => {
    const text = `var x = null, y = null; requires ${size} && !alloc(@5) && !alloc(@6); process p { x := new; y := new; }
      witness one: F x = @5; witness two: F (x = @5 && y = @6);`;
    expect(verdicts(text)).toMatchObject({ one, two });
  });

  test('the smallest heap comes first, in any shape', () => {
    const tree = `var root; requires alloc(root) && forall c. c.left != root && c.right != root;
      process p { skip; } property shallow: !(alloc(root.left.right) && root.left != root.left.right);`;
    expect(resultOf(tree, 'shallow').outcome.lasso.states[0].heap.size).toBe(3);
  });

  test('a bounded search is never a proof', () => {
    const text = 'var x; requires ls(x, null); process p { skip; }';
    const { verdict, outcome } = resultOf(text, 'no_error', { engine: 'explicit', budget: countedBudget(500) });
    expect([verdict, outcome.reason]).toEqual(['unknown', expect.stringMatching(/^no violation up to \d+ cells/)]);
  });

  test('a search that meets a limit claims only what it has checked', () => {
    const text = 'var x; process p { skip; x := malloc(5000); } property a: F done;';
    expect(resultOf(text, 'a').outcome.reason).toBe('a block has more than 4096 cells');
  });

  test('a bug that needs a long list is not proved away', () => {
    expectVerdicts(
      'var h, x, n: 0..20 = 0; requires ls(h, null) && x = h; process p { while x != null { x := x.next; n := n + 1; } }',
      ['no_error'],
    );
  });
});

describe('proofs for all lists', () => {
  const proved = (text) => expectVerdicts(text, [], { engine: 'shape' });
  const BUILD = 'var x, y, t, more: bool = true; process p { while more';

  test('a list that runs into a ring is reversed in finite time', () => {
    proved(`var x, j, s, y = null, t = null; requires ls(x, j) * j |-> s * ls(s, j);
      process p { while x != null { t := x.next; x.next := y; y := x; x := t; } } property a: F done;`);
  });

  test('two lists are equally long', () => {
    proved(`${BUILD} { x := new {next: x}; y := new {next: y}; more := any; }
      while x != null { t := x; x := x.next; free t; t := y; y := y.next; free t; t := null; } } property a: G (done -> emp);`);
  });

  test('a list is of even length', () => {
    proved(
      `${BUILD} { x := new {next: x}; x := new {next: x}; more := any; } t := x; while t != null { t := t.next.next; } }`,
    );
  });

  test('a loop inside atomic ends on a list, and not on a ring', () => {
    const walk = 'process p { atomic { t := x; while t != null { t := t.next; } } }';
    proved(`var x, t = null; requires ls(x, null); ${walk} property a: X done;`);
    expectVerdicts(`var x, y, t = null; requires x |-> y * ls(y, x); ${walk}`, ['no_deadlock']);
  });

  test('sizes are told apart by refining', () => {
    proved(`var x, t = null; requires ls(x, null); process p { while x != null { t := x; x := x.next; free t; } }
      property a: G (size() < 4 -> G size() < 4);`);
  });

  test('a literal address keeps its cell', () => {
    proved(`var x; memory { x = @1; @1: {next: null}; } process p { while true { x := new {next: x}; } }
      property a: G (reach(x, @1) && @1.next = null) && X X G x != @1;`);
  });

  test('insertion keeps a list sorted', () => {
    const sorted = 'forall c. c.next = null || !c.key || c.next.key';
    const text = (
      test,
    ) => `field key: bool; var h, p = null, k: bool; requires ls(h, null) && !h.key && h != null && ${sorted};
      process m { p := h; while p.next != null && ${test} { p := p.next; } p.next := new {next: p.next, key: k}; } property s: G ${sorted};`;
    proved(text('k && !p.next.key'));
    expectVerdicts(text('(!p.next.key || p.next.next != null)'), ['s']);
  });

  test('a cell that a wand adds may point into a segment', () => {
    expectVerdicts(`field key: bool; var x, h; requires ls(h, null) && !alloc(x) && x != null; process p { skip; }
      property not_a: (x |-> _) -* (has(x.next, key) -> x.next = x || x.next = h || x.next = h.next);`);
  });

  test('a quantifier knows that a segment has a last cell', () => {
    proved(`var h; requires alloc(h) && forall c. alloc(c.next); process p { h := h; } property a: !reach(h, null);`);
  });

  test('wide data is joined, not listed in all its subsets', () => {
    const { verdict, outcome } = resultOf(
      `field key: 0..5; var h, c = null; requires ls(h, null);
      process p { c := h; while c != null && c.key != 3 { c := c.next; } } property a: G (done && c = null -> forall d. d.key != 3);`,
      'a',
      { engine: 'shape' },
    );
    expect(verdict).toBe('holds');
    expect(outcome.states).toBeLessThan(500);
  });

  test('fairness is needed and used', () => {
    const text = (
      fair,
    ) => `var h, x, b: bool; requires ls(h, null) && x = h; ${fair} process p { while x != null { x := x.next; } }
      process q { var t; while true { t := h; while t != null { t := t.next; } } } property a: F x = null;`;
    proved(text('fair'));
    expectVerdicts(text(''), ['a']);
  });
});

describe('a heap that grows for ever', () => {
  test.each([
    ['a stack', 'x := new {next: x, key: false};'],
    ['alternating data', 'x := new {next: x, key: false}; x := new {next: x, key: true};'],
    ['a queue', 'y.next := new; y := y.next; y.next := new; y := y.next; t := x; x := x.next; free t; t := null;'],
  ])('%s has a growing lasso', (_, body) => {
    const text = `field key: bool; var x, y, t; init { x := new; y := x; } process p { while true { ${body} } } property a: F done; property b: G size() < 5;`;
    for (const name of ['a', 'b']) expect(resultOf(text, name).outcome.lasso.grows).toBe(true);
  });

  test('a cycle that only the clipped lists have is no counterexample', () => {
    const text = 'var x; process p { while true { x := new {next: x}; } } property a: F G size() > 3;';
    expect(verdicts(text, { engine: 'explicit', budget: countedBudget(3000), names: ['a'] })).toEqual({
      a: 'unknown',
    });
    expectVerdicts(text);
  });

  test('a violation is shown even where no loop can follow it', () => {
    const text =
      'var x; init { x := new {next: null, prev: null}; } process p { while true { x := new {next: x, prev: x.next}; } } property a: G size() < 3;';
    expect(resultOf(text, 'a').outcome.lasso).toMatchObject({
      unfinished: true,
      settledAt: 4,
    });
  });
});

test.each([
  ['var x; requires ls(x, null) && x |-> x; process p { skip; }', 'no memory satisfies this requires'],
  ['var x; requires x |-> _ * x |-> _; process p { skip; }', 'no memory satisfies this requires'],
  ['var x; process p { if x != null { skip; skip; } else { skip; } }', 'no run reaches this statement'],
  [
    'var x; requires ls(x, null); process p { if x != null && x.next = x { free x; } }',
    'no run reaches this statement',
  ],
  ['var x; process p { skip; } property a: G (x != null -> F err);', 'a holds only because'],
  ['var x; requires ls(x, null); process p { skip; } property a: G (x |-> x -> err);', 'a holds only because'],
])('a hollow proof gets one warning: %s', (text, message) => {
  expect(checkText(text).warnings).toMatchObject([{ message: expect.stringContaining(message) }]);
});
