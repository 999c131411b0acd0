// What random programs are made of. A new construct of the language gets its entry here.
//
// Every program has the pointers x and y, the data b: bool and n: 0..2, the field key: bool, and in each
// process the pointer t and k: 0..1.
import { oneOf, text } from './text.js';

export const pointer = oneOf('x', 'y', 't');
export const global = oneOf('x', 'y');

/** A statement that uses a pointer only if it is not null. */
export const guarded = (use) =>
  pointer.chain((p) => oneOf(use(p)).map((body) => `atomic { if ${p} != null { ${body} } }`));

/** It counts in n, so that the heap stays small. */
const rationed = (statement) => text`atomic { if n < 2 { n := n + 1; ${statement} } }`;

export const CORE = {
  tests: [oneOf('b', '!b', 'k = 0'), text`${pointer} != null`, text`${pointer} = ${pointer}`],
  statements: [
    text`${pointer} := ${oneOf(pointer, 'null')};`,
    guarded((p) => pointer.map((q) => `${q} := ${p}.next;`)),
    guarded((p) => oneOf(pointer, 'null').map((q) => `${p}.next := ${q};`)),
    oneOf('b := any;', 'b := !b;', 'k := any;', 'k := 1 - k;', 't := null;', 'skip;'),
  ],
  atoms: [
    oneOf('b', 'done', 'err', 'at(mark)', 'at(p[0], mark)', 'p[0].t = x'),
    text`${global} = ${oneOf(global, 'null')}`,
    text`alloc(${global})`,
  ],
};

/** A program draws a few of these, so that each pair of them meets often. `countsSteps` is of the atoms. */
export const FEATURES = {
  allocation: {
    statements: [
      rationed(text`${pointer} := new {next: ${pointer}, key: ${oneOf('any', 'b')}};`),
      text`${pointer} := ${oneOf('new {key: true}', 'new {next: null, key: false}')};`,
    ],
  },
  free: {
    statements: [
      guarded((p) => oneOf(`free ${p};`, `free ${p}; ${p} := null;`, `free ${p}; ${p} := null;`)),
      text`atomic { if has(${pointer}, key) { free ${pointer}; } }`,
      text`${pointer} := new {next: null, key: false};`,
    ],
  },
  data: {
    tests: ['k < 1', 'n < 2', text`has(${pointer}, key) && ${pointer}.key`],
    statements: [
      guarded((p) =>
        oneOf(`${p}.key := any;`, `${p}.key := true;`, `b := ${p}.key;`, `b := ${p}.next != null && ${p}.next.key;`),
      ),
      oneOf('b := k = 1;', 'n := (n + k) % 3;', 'k := 0;', 'k := flip(k);', 'n := k * 2;', 'flip(k);'),
    ],
    atoms: [oneOf('n = 1', 'p[0].k = 1', 'x.next.key'), text`${global}.key`],
  },
  faults: {
    statements: [
      oneOf('n := 2 / k;', 'k := k + 1;', 't := x.next.next;', text`${pointer}.next := ${pointer};`),
      oneOf(text`delete ${pointer}.key;`, 'assert size() < 4 || t = null;', 'assert reach(x, null);'),
    ],
  },
  waiting: {
    statements: [oneOf('await k = 0;', 'await b;', 'await !b;', text`await ${pointer} != ${pointer};`)],
    atoms: ['deadlock'],
    countsSteps: true,
  },
  automata: {
    declarations: [
      'automaton a { s0 -> s1 when x != null do y := x; s1 -> s0 when b do b := false; s1 -> s2 when !b do skip; }',
      'define holding = at(a, s1) && has(y, key);',
    ],
    atoms: ['holding', 'at(a, s2)'],
  },
  updates: {
    tests: [text`${oneOf('', '!')}cas(${global}, t, ${pointer})`, 'swap(b, true)', 'any', 'b && any || cas(n, 0, 1)'],
    statements: [
      guarded((p) => pointer.chain((q) => oneOf(`b := cas(${p}.next, null, ${q});`, `${q} := swap(${p}.next, ${q});`))),
      text`${pointer} := swap(${global}, ${oneOf(pointer, 'null')});`,
      oneOf('atomic { if n < 2 { k := fetch_add(n, 1); } }', 'cas(n, 1, 0);', 'await cas(b, false, true);'),
    ],
  },
  arrays: {
    declarations: ['var slot[2] = null, seen[2]: bool = false;'],
    tests: ['seen[k]', text`slot[k] = ${pointer}`],
    statements: [
      text`slot[${oneOf('k', '0', 'n')}] := ${oneOf(pointer, 'null')};`,
      text`${pointer} := ${oneOf('slot[k]', 'swap(slot[1 - k], null)')};`,
      oneOf('seen[k] := !b;', 'b := seen[n];', 'k := any;'),
    ],
    atoms: [oneOf('seen[n]', 'slot[1] = x', 'alloc(slot[p[0].k])', 'forall i in 0..1. seen[i]', 'seen[(n + 1) % 2]')],
  },
  enums: {
    declarations: ['enum Phase { idle, busy, over }; var phase: Phase = idle;', 'define past(v) = phase > v;'],
    tests: ['phase = idle', 'phase != busy'],
    statements: [oneOf('phase := any;', 'phase := busy;', 'cas(phase, busy, over);')],
    atoms: ['phase = over', 'past(idle)', '(2 * n / 3) = phase'],
  },
  calls: {
    declarations: ['proc take() { var old := x; x := null; return old; }'],
    statements: [oneOf('k := 1 - flip(k);', 'b := b && flip(k) = 0;', 'k := flip(flip(k));')],
    around: (simple) => [
      text`if ${oneOf('take() = y', 'b || take() != null', 'flip(k) = 1 && !b')} { ${simple} }`,
      text`while ${oneOf('flip(k) = 1', 'take() != null')} { ${simple} }`,
    ],
  },
  recursion: {
    // Each call lowers d, so the states are finite. Each procedure is one line, which `unrolled` relies on.
    declarations: [
      'proc down(u, d: 0..2) { var own, c: bool; if d = 0 { return u; } own := y; c := b; y := u; b := !b; u := up(x, d - 1); y := own; b := c; return u; }',
      'proc up(u, d: 0..2) { var own; own := swap(x, null); if d > 0 && any { atomic { down(own, d - 1); } } else if d > 0 && has(u, next) { u.next := down(u.next, d - 1); } x := own; return u; }',
      'proc total(u, d: 0..2) { if d = 0 || !has(u, next) { return 0; } for i in 0..d - 1 { if b { return i; } } return (1 + total(up(u.next, 0), d - 1)) % 3; }',
    ],
    statements: [
      text`${pointer} := ${oneOf('down', 'up')}(${pointer}, ${oneOf('1', '2', 'k')});`,
      text`${oneOf('down', 'up')}(${oneOf(pointer, 'swap(y, null)')}, ${oneOf('1', 'any')});`,
      text`${oneOf('n', 'k')} := total(${pointer}, 2);`,
      text`atomic { ${pointer} := down(${pointer}, 2); }`,
    ],
  },
  counting: {
    around: (simple) => [
      text`for i in ${oneOf('0..1', '0..k', 'k..n')} { ${simple} ${oneOf('', 'k := i % 2;', 'if b { break; }')} }`,
      text`for i in 0..1 { if b { continue; } ${simple} }`,
    ],
  },
  atomicLoops: {
    statements: [
      text`atomic { t := x; while t != null { ${oneOf('t.key := b;', 'await t.key;', 'y := t;')} t := t.next; } }`,
    ],
    /** Statements that hold other statements. */
    around: (simple) => [text`atomic { ${simple} k := 0; while k < 1 { k := k + 1; ${oneOf('', simple)} } ${simple} }`],
  },
  literals: {
    statements: [text`${pointer} := ${oneOf('@1', '@1', '@2', '@7')};`],
    atoms: [text`${global} = ${oneOf('@2', '@7')}`, oneOf('alloc(@2)', 'alloc(@7)', '@1.next = @2')],
  },
  blocks: {
    statements: [
      rationed(text`${pointer} := malloc(k + 1);`),
      text`free ${pointer}, k;`,
      text`${pointer}[k] := ${oneOf(pointer, 'n', 'b', '1000000000')};`,
      text`${oneOf(pointer, 'n', 'b')} := ${pointer}[k];`,
    ],
    atoms: [text`alloc(${global}+1)`, text`${global}[1] = ${oneOf(global, 'n', 'null')}`, text`${global}[n] < 1`],
  },
  leak: { atoms: ['leak', 'leak', 'new'], countsSteps: true },
  primes: {
    atoms: [oneOf("x = x'", "x.next = y'", "x.next = x'", "alloc(x')", "b' * size() = 2", "n' > n", "reach(x, y')")],
    countsSteps: true,
  },
  farPrimes: {
    atoms: [text`alloc(${global}'')`, text`${global}${oneOf('', "'", '.next')} = ${global}${oneOf("''", "'''")}`],
    countsSteps: true,
  },
  lists: {
    atoms: [
      text`reach(${global}, ${oneOf(global, 'null')})`,
      text`ls(${global}, ${oneOf(global, 'null', 'null')})${oneOf('', ' * true')}`,
      oneOf('ls(x, null) * ls(y, null)', 'x.next.next = null', 'ls(x, y) * !emp * !emp'),
    ],
  },
  separation: {
    atoms: [
      oneOf('emp', 'size() >= 3', 'size() = 4', 'size() = 2', 'alloc(x) * alloc(y)', 'x |-> y * true'),
      oneOf('!emp * !emp * alloc(x)', 'y |-> null -* size() > 2'),
    ],
  },
  predicates: {
    declarations: [
      'predicate list(a, e) = emp && a = e || exists c. a |-> c * list(c, e);',
      'predicate odd(a) = exists c. a |-> c * (emp && c = null || exists d. c |-> d * odd(d));',
      'predicate keyed(a, v) = a = null || a.key = v && keyed(a.next, v);',
    ],
    statements: [oneOf('assert list(x, _) * true;', 'assert !odd(y) || b;')],
    atoms: [
      text`list(${global}, ${oneOf(global, 'null', '_')})${oneOf('', ' * true', ' * !emp')}`,
      oneOf(
        'odd(x)',
        'odd(x) * list(y, null)',
        'keyed(x, b)',
        'keyed(y, _)',
        'exists c. odd(c) * true',
        "list(x', null)",
      ),
    ],
    countsSteps: true,
  },
  quantifiers: {
    atoms: [
      oneOf('forall c. c.key', 'exists c. c.next = y', 'forall c. c.key * true', 'exists c. c.next = null'),
      oneOf(
        'forall c. c.next = null || !c.key || c.next.key',
        'forall c. c.next = null || c.key || c.next.key',
        '(exists c. x |-> c * ls(c, null)) * true',
        'forall c. reach(x, c) -> c.key',
      ),
    ],
  },
  growth: {
    statements: [
      global.chain((p) => oneOf('false', 'b', 'any').map((key) => `${p} := new {next: ${p}, key: ${key}};`)),
      'x := new {next: x, key: true};',
      'atomic { if y != null { y.next := new {next: y.next, key: b}; } }',
      'atomic { if y != null && y.next = null { y.next := new {next: null, key: b}; y := y.next; } }',
      'atomic { if x != null { t := x; x := x.next; free t; t := null; } }',
    ],
  },
  walks: {
    around: (simple) => [
      'while x != null { t := x.next; x.next := y; y := x; x := t; }',
      'while x != null { t := x; x := x.next; free t; t := null; }',
      text`t := x; while t != null { ${oneOf('', 't.key := true;', 'b := t.key;', 'y := t;', simple)} t := t.next; }`,
      text`t := x; while t != y { ${oneOf('', simple)} t := t.next; }`,
      text`while ${global} != null && b { ${simple} ${simple} }`,
    ],
  },
};

/** Marks where `upTo` puts a bound on the first heap. */
export const BOUND = '/* any size */';

const requires = (...formulas) => oneOf(...formulas).map((formula) => `requires (${formula}) ${BOUND};`);

/** The ways to give the first states. */
export const STARTS = {
  empty: oneOf('', 'init { x := new {next: null, key: false}; y := x; }'),
  init: oneOf(
    'init { x := new {next: null, key: false}; x := new {next: x, key: any}; y := x.next; }',
    'init { x := new {next: null, key: false}; y := new {next: null, key: true}; }',
  ),
  block: oneOf('init { x := malloc(2); y := new {next: x, key: true}; }'),
  memory: oneOf(
    'memory { x = @1; y = @3; @1: {next: @2, key: true}; @2: {next: @3}; }',
    'memory { x = @1; @1: {next: null, key: true}; }',
    'memory { x = @2; @1: {next: null}; @2: {next: @3}; @3: {next: @4}; @4: {next: null}; }',
  ),
  fewCells: oneOf(
    'requires size() = 1 && x = null && y = null;',
    'requires size() <= 1 && y = null;',
    'requires x |-> y;',
    'requires emp;',
  ),
  lists: text`${requires(
    'ls(x, null) && y = null',
    'ls(x, null) && y = null',
    'ls(x, null) * ls(y, null)',
    'ls(x, y) * ls(y, null)',
    'x |-> y * ls(y, x)',
    'ls(x, null)',
    'ls(x, y) && (forall c. c.key)',
    'y = null && reach(x, null)',
    'ls(x, null) && y = null && (forall c. c.next = null || !c.key || c.next.key)',
    'y = null && (emp || exists c. x |-> c * ls(c, c.next) * true)',
    'y = x && (x |-> _ * true)',
  )} ${oneOf('', '', 'init { var t; t := x; while t != null { t.key := true; t := t.next; } }')}`,
};
