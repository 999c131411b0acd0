// Loops that add cells for ever, each with the declarations and the first cells that it needs.
const DLL = 'init { x := new {next: null, prev: null}; y := x; }';
const RING = 'init { x := new; x.next := x; x.prev := x; }';
const ROOT = 'init { x := new {left: null, right: null, parent: null}; y := x; }';
const LEAF = (parent) => `new {left: null, right: null, parent: ${parent}}`;
const FRONT = 'x := new {next: x, prev: null}; x.next.prev := x;';
const BACK = 'y.next := new {next: null, prev: y}; y := y.next;';

export const LOOPS = {
  'a stack': ['', 'x := new {next: x};'],
  'a doubly linked list': [DLL, FRONT],
  'a doubly linked queue': [DLL, `${BACK} ${BACK} t := x; x := x.next; x.prev := null; free t; t := null;`],
  'a deque at both ends': [DLL, `${FRONT} ${BACK}`],
  'a doubly linked ring': [RING, 't := new {next: x.next, prev: x}; x.next.prev := t; x.next := t;'],
  'a ring behind a header': [
    'init { t := new; t.next := t; t.prev := t; x := new {down: t}; t := null; }',
    'atomic { t := new {next: x.down.next, prev: x.down}; t.next.prev := t; x.down.next := t; t := null; }',
  ],
  'a tree at its root': ['', 't := new {left: null, right: null}; x := new {left: x, right: t};'],
  'a zigzag with leaves': [
    ROOT,
    `y.left := ${LEAF('null')}; y.right := ${LEAF('null')}; if b { y := y.left; } else { y := y.right; } b := !b;`,
  ],
  'a branch with parent pointers': [ROOT, `y.left := ${LEAF('y')}; y.right := ${LEAF('y')}; y := y.right;`],
  'two branches at once': [
    `init { x := ${LEAF('null')}; x.left := ${LEAF('x')}; y := x.left; y.right := ${LEAF('y')}; t := y.right; }`,
    `y.left := ${LEAF('y')}; y := y.left; t.right := ${LEAF('t')}; t := t.right;`,
  ],
  'a list of lists': [
    '',
    't := new {next: null}; t := new {next: t}; t := new {next: t}; x := new {next: x, down: t};',
  ],
  'a queue of lists': [
    'init { x := new {next: null, down: null}; y := x; }',
    't := new {next: null}; t := new {next: t}; y.next := new {next: null, down: t}; y := y.next;',
  ],
  'a list of rings': ['', 't := new; t.next := new {next: t}; x := new {next: x, down: t};'],
  'cells with an owner': ['init { y := new {next: null}; }', 'y.next := new {next: y.next, owner: y};'],
  'cells with an owner that no variable names': [
    'init { x := new {next: null}; x.owner := new; }',
    'x := new {next: x, owner: x.owner};',
  ],
  'a list of owners': [
    '',
    'x := new {next: x, down: null}; x.down := new {next: null, owner: x}; x.down := new {next: x.down, owner: x};',
  ],
  'an optional payload': ['', 'x := new {next: x}; if b { x.load := new; } b := !b;'],
  'a skip list': ['', 't := new {next: x}; x := new {next: t, far: x};'],
  'two lists under a cell that no variable names': [
    'init { t := new {next: null, down: null}; x := new {next: t}; t := null; }',
    'x.next.next := new {next: x.next.next}; x.next.down := new {next: x.next.down};',
  ],
};

export const loopModel = ([first, body], formula) =>
  `var x, y, t, b: bool; ${first} process p { while true { top: skip; ${body} } } property a: ${formula};`;
