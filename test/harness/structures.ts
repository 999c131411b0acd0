// Random programs' parts for heaps with several pointer fields. Each structure has the field next, which the
// common statements use, so those break it in all sorts of ways.
import { BOUND, global, guarded, pointer } from './features.js';
import { oneOf, text } from './text.js';

const DLL = 'predicate dll(a, back) = emp && a = null || exists c. a |-> {next: c, prev: back} * dll(c, a);';
const DLS = `predicate dls(a, back, last, z) = emp && a = z && back = last
  || exists c. a != z && a |-> {next: c, prev: back} * dls(c, a, last, z);`;
const TREE = 'predicate tree(a) = emp && a = null || exists l, r. a |-> {left: l, next: r} * tree(l) * tree(r);';
const FAMILY = `predicate family(a, up) = emp && a = null
  || exists l, r. a |-> {left: l, next: r, parent: up} * family(l, a) * family(r, a);`;
const LISTS = 'predicate lists(a) = emp && a = null || exists c, d. a |-> {next: c, down: d} * ls(d, null) * lists(c);';
const RINGS = `predicate rings(a) = emp && a = null
  || exists c, d, e. a |-> {next: c, down: d} * d |-> e * ls(e, d) * rings(c);`;
const OWNED = `predicate owned(a, o) = emp && a = null || exists c. a |-> {next: c, owner: o} * owned(c, o);
predicate owners(a) = emp && a = null || exists c, d. a |-> {next: c, down: d} * owned(d, a) * owners(c);`;
const OTHERS = `predicate marked(a) = emp && a = null || exists c. a |-> {next: c, key: true} * marked(c);
predicate even(a) = emp && a = null || exists c, d. a |-> c * c |-> d * even(d);
predicate ends(a) = a = null || exists c. a |-> c * ends(c);
predicate rising(a, low) = emp && a = null || exists c, v. (v = true || low = false) && a |-> {next: c, key: v} * rising(c, v);`;

function structure({ fields, declarations, requires, built, atoms, statements = [], walks = [] }) {
  const field = oneOf('next', ...fields);
  const step = (name) =>
    field.map((f) => `atomic { if has(${name}, ${f}) { ${name} := ${name}.${f}; } else { ${name} := null; } }`);
  return {
    start: oneOf(
      text`requires (${oneOf(...requires)}) ${oneOf(BOUND)};`,
      text`requires (${oneOf(...requires)}) ${oneOf(BOUND)};`,
      oneOf(built),
    ),
    feature: {
      declarations: [declarations, OTHERS],
      statements: [
        pointer.chain(step),
        guarded((p) => field.chain((f) => pointer.map((q) => `if has(${p}, ${f}) { ${q} := ${p}.${f}; }`))),
        guarded((p) => field.chain((f) => oneOf(pointer, 'null').map((q) => `${p}.${f} := ${q};`))),
        ...statements,
      ],
      atoms: [
        ...atoms,
        text`(${oneOf(...atoms)}) * ${oneOf('true', 'alloc(y)', 'ls(y, null)', 'y |-> _')}`,
        text`${oneOf('marked(x)', 'even(x)', 'ends(x)', 'rising(x, false)', 'rising(y, _)')}${oneOf('', ' * true')}`,
        text`reach(${global}, ${oneOf(global, 'null')}, ${field})`,
        text`ls(${global}, ${oneOf(global, 'null')}, ${field}) * true`,
        text`${oneOf('forall', 'exists')} c. c.${field} = ${oneOf('null', 'y', 'c')}`,
        text`forall c. c.${field} = null || c.next.${field} = c`,
      ],
      around: (simple) => [
        text`t := x; while t != null { ${oneOf('', 'y := t;', 't.key := true;', simple)} ${step('t')} }`,
        text`t := ${global}; b := any; while b && t != null { ${step('t')} b := any; } y := t;`,
        text`b := any; while b && x != null { ${step('x')} b := any; }`,
        ...walks,
      ],
    },
  };
}

const dll = structure({
  fields: ['prev'],
  declarations: `${DLL}\n${DLS}`,
  requires: ['dll(x, null) && y = null', 'dls(x, null, y, null)', 'dll(x, null) * dll(y, null)', 'dll(x, null)'],
  built: 'init { x := new {next: null, prev: null, key: true}; y := x; }',
  atoms: ['dll(x, null)', 'dll(y, _)', 'dls(x, null, y, null)', 'dls(x, _, _, y)'],
  statements: [
    'atomic { x := new {next: x, prev: null, key: b}; if x.next != null { x.next.prev := x; } }',
    guarded(
      (p) =>
        `if ${p}.prev != null { ${p}.prev.next := ${p}.next; } if ${p}.next != null { ${p}.next.prev := ${p}.prev; }`,
    ),
  ],
  walks: ['while x != null { t := x.next; x.next := x.prev; x.prev := t; y := x; x := t; }'],
});

const ring = structure({
  fields: ['prev'],
  declarations: `${DLS}\npredicate ring(a) = exists c, d. a |-> {next: c, prev: d} * dls(c, a, d, a);`,
  requires: ['ring(x) && y = null', 'ring(x) && y = x'],
  built: 'init { x := new {key: true}; x.next := x; x.prev := x; }',
  atoms: ['ring(x)', 'ring(y)', 'forall c. c.next.prev = c'],
  statements: [
    guarded((p) => `${p}.next := new {next: ${p}.next, prev: ${p}, key: b}; ${p}.next.next.prev := ${p}.next;`),
  ],
  walks: [text`t := x.next; while t != x { t := t.${oneOf('next', 'prev')}; }`],
});

const tree = structure({
  fields: ['left'],
  declarations: TREE,
  requires: ['tree(x) && y = null', 'tree(x) * tree(y)', 'tree(x) && y = null && (forall c. c.key)'],
  built: 'init { x := new {left: null, next: null, key: false}; }',
  atoms: ['tree(x)', 'tree(y)', 'tree(x) * tree(y)'],
  statements: [guarded((p) => `${p}.left := new {left: ${p}.left, next: null, key: b};`)],
  walks: [
    'while x != null { if x.left = null { t := x; x := x.next; free t; } else { t := x.left; x.left := t.next; t.next := x; x := t; } }',
    'while x != null { t := x.left; x.left := x.next; x.next := t; x := t; }',
  ],
});

const nested = structure({
  fields: ['down'],
  declarations: `${LISTS}\n${RINGS}`,
  requires: ['lists(x) && y = null', 'rings(x) && y = null'],
  built: 'init { x := new {next: null, down: null, key: true}; }',
  atoms: ['lists(x)', 'rings(x)'],
  statements: [
    'x := new {next: x, down: null, key: b};',
    'atomic { if has(x, down) { x.down := new {next: x.down, key: b}; } }',
  ],
});

const family = structure({
  fields: ['left', 'parent'],
  declarations: FAMILY,
  requires: ['family(x, null) && y = null', 'family(x, null) && y = x'],
  built: 'init { x := new {left: null, next: null, parent: null, key: false}; }',
  atoms: ['family(x, null)', 'family(y, _)'],
  statements: [
    guarded((p) => `if ${p}.left = null { ${p}.left := new {left: null, next: null, parent: ${p}, key: b}; }`),
  ],
});

const owners = structure({
  fields: ['down', 'owner'],
  declarations: OWNED,
  requires: ['owners(x) && y = null', 'y |-> {next: x} * owned(x, y)'],
  built: 'init { x := new {next: null, down: null, key: true}; }',
  atoms: ['owners(x)', 'owned(x, y)', 'owned(y, _)'],
  statements: [
    'x := new {next: x, down: null, key: b};',
    'atomic { if has(x, down) { x.down := new {next: x.down, owner: x, key: b}; } }',
  ],
});

/** By their number of pointer fields. */
export const STRUCTURES = { 2: [dll, ring, tree, nested], 3: [family, owners] };
