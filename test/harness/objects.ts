// Random concurrent objects: small sequential structures, each operation guarded in a random way, some of them wrong.
import fc from 'fast-check';
import { oneOf, text } from './text.js';

/** The statements of each procedure leave its result in r. `calls` are the ways in which a client calls them. */
const OBJECTS = {
  stack: {
    globals: 'var top; field item: 0..2;',
    procedures: {
      'put(v: 1..2)': ['t := top;', 'top := new {next: t, item: v};'],
      'take()': ['t := top;', 'if t != null { r := t.item; top := t.next; }'],
    },
    calls: ['put(1);', 'put(2);', 'got := take();', 'take();'],
    properties: ['stack(put, take)', 'stack(put, take)', 'queue(put, take)', 'put, take', 'deque(_, put, _, take)'],
  },
  deque: {
    globals: 'var items[12]: 0..2, low: 0..12 = 6, high: 0..12 = 6;',
    procedures: {
      'put(v: 1..2)': ['i := high;', 'items[i] := v;', 'high := i + 1;'],
      'front(v: 1..2)': ['i := low - 1;', 'low := i; items[i] := v;'],
      'take()': ['i := low;', 'if i < high { r := items[i]; low := i + 1; }'],
      'back()': ['i := high;', 'if i > low { high := i - 1; r := items[i - 1]; }'],
    },
    calls: ['put(1);', 'front(2);', 'got := take();', 'got := back();'],
    properties: ['deque(front, put, take, back)', 'deque(front, put, take, back)', 'deque(put, front, take, back)'],
  },
  set: {
    globals: 'var member[3]: bool;',
    result: 'bool',
    procedures: {
      'put(v: 1..2)': ['r := !member[v];', 'member[v] := true;'],
      'take(v: 1..2)': ['r := member[v];', 'member[v] := false;'],
      'look(v: 1..2)': ['r := member[v];', 'skip;'],
    },
    calls: ['put(1);', 'got := put(1);', 'put(2);', 'take(1);', 'got := look(1);'],
    properties: ['set(put, take, look)', 'put, take, look'],
    staysFinite: true,
  },
  counter: {
    globals: 'var count: 0..2;',
    procedures: {
      'put(v: 1..2)': ['r := count;', 'count := (r + v) % 3;'],
      'take()': ['await count > 0; r := count;', 'if any { count := r - 1; }'],
    },
    calls: ['put(1);', 'got := put(2);', 'take();'],
    properties: ['put, take', 'put, take', 'put'],
    staysFinite: true,
  },
  cells: {
    globals: 'var top;',
    result: 'pointer',
    procedures: {
      'put(v)': ['t := top;', 'v.next := t; top := v;'],
      'take()': ['r := top;', 'if r != null { top := r.next; }'],
    },
    calls: ['got := new; put(got);', 'got := take();', 'got := take(); if got != null { free got; }'],
    properties: ['stack(put, take)', 'stack(put, take)', 'queue(put, take)'],
  },
};

const GUARDS = [
  ...Array(4).fill((body) => `atomic { ${body} }`),
  (body) => `atomic { await !lock; lock := true; } ${body} lock := false;`,
  (body) => `while !cas(lock, false, true) { } ${body} lock := false;`,
  (body) => `while true { i := turn; atomic { if i = turn { turn := 1 - turn; ${body} break; } } }`,
  (body) => body,
];

/** Each operation may call itself once. A recursive helper may make an operation, from inside another one or from outside. */
const RECURSIVE_GUARDS = [
  (body, again) => `if turn = 0 { turn := 1; r := ${again}; } else { atomic { ${body} } }`,
  (body, again) => `if turn = 0 { turn := 1; r := ${again}; } else { ${body} }`,
  (body) => `${body} relay(1);`,
  (body) => `atomic { relay(1); ${body} }`,
  (body) => body,
];
const relay = (call, wait, typed) =>
  `proc relay(d: 0..1) { var got${typed}; if d > 0 { relay(0); } else { ${wait} if !lock { lock := true; ${call} } } }`;

function objectOf({ globals, procedures, calls, properties, result = '0..2' }, forEver, recursive = false) {
  const typed = result === 'pointer' ? '' : `: ${result}`;
  const declared = Object.entries(procedures).map(([head, statements]) =>
    fc
      .constantFrom(...(recursive ? RECURSIVE_GUARDS : GUARDS))
      .map(
        (guard) =>
          `proc ${head} { var t, i: 0..12, r${typed}; ${guard(statements.join(' '), head.replace(/:.*\)/, ')'))} return r; }`,
      ),
  );
  if (recursive)
    declared.push(
      fc.tuple(oneOf(...calls), oneOf('', 'await !lock;', 'await turn = 1;')).map((parts) => relay(...parts, typed)),
    );
  const call = oneOf(...calls, ...(recursive ? ['relay(1);'] : []));
  const some = oneOf(call, call, text`if any { ${call} } else { ${call} }`, text`atomic { ${call} }`);
  const client = (name, count, body) =>
    text`${oneOf('', 'fair ')}process ${fc.constant(`${name}[${count}] { var got${typed};`)} ${forEver ? text`while true { ${body} }` : body} }`;
  const clients = oneOf(
    client('p', 2, text`${some} ${call}`),
    text`${client('p', 1, text`${call} ${some}`)} ${client('q', 1, text`${call} ${call}`)}`,
    text`${client('p', 2, call)} ${client('q', 1, call)}`,
  );
  const listed = fc.subarray(
    Object.keys(procedures).map((head) => head.split('(')[0]),
    { minLength: 1 },
  );
  return text`allow leak; allow deadlock; var lock: bool, turn: 0..1; ${fc.constant(globals)}
${fc.tuple(...declared).map((lines) => lines.join('\n'))}
${oneOf('', '', `init { var got${typed}; ${calls[0]} }`)}
${clients}
property correct: linearizable(${oneOf(...properties)});
property lock: lock_free(${listed});
property wait: wait_free(${listed});`;
}

/** Its clients make three or four calls in all. */
export const objectModel = () => oneOf(...Object.values(OBJECTS).map((object) => objectOf(object, false)));

export const recursiveObjectModel = () =>
  oneOf(...Object.values(OBJECTS).map((object) => objectOf(object, false, true)));

/** Its clients never stop, and it has finitely many states. */
export const endlessObjectModel = () =>
  oneOf(
    ...Object.values(OBJECTS)
      .filter(({ staysFinite }) => staysFinite)
      .map((object) => objectOf(object, true)),
  );
