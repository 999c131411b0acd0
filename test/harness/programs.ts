// Random programs and properties, as text.
import fc from 'fast-check';

/** A template in which each hole is drawn from an arbitrary. */
export const text = (parts, ...holes) =>
  fc.tuple(...holes).map((values) => parts.reduce((all, part, i) => all + values[i - 1] + part));
const oneOf = (...options) =>
  fc.oneof(...options.map((option) => (typeof option === 'string' ? fc.constant(option) : option)));
const several = (item, maxLength) => fc.array(item, { minLength: 1, maxLength }).map((items) => items.join(' '));

export function temporal(atom, depth, { stutters = false } = {}) {
  if (depth === 0) return text`${oneOf('', '!')}(${atom})`;
  const part = temporal(atom, depth - 1, { stutters });
  const unary = oneOf('!', 'F', 'G', 'G F', 'F G', ...(stutters ? [] : ['X', 'Y', 'Z', 'O', 'H']));
  const binary = oneOf('&&', '||', '->', '<->', 'U', 'R', 'W', 'M', ...(stutters ? [] : ['S', 'T']));
  return oneOf(
    temporal(atom, 0),
    text`${unary} (${part})`,
    text`${unary} (${part})`,
    text`(${part}) ${binary} (${part})`,
  );
}

function statements(simple, test, depth) {
  if (depth === 0) return several(simple, 2);
  const body = statements(simple, test, depth - 1);
  const statement = fc.oneof(
    { weight: 6, arbitrary: simple },
    { weight: 1, arbitrary: text`if ${test} { ${body} } else { ${body} }` },
    { weight: 1, arbitrary: text`while ${test} { ${body} }` },
    { weight: 1, arbitrary: text`while true { ${body} if ${test} { break; } }` },
    { weight: 2, arbitrary: text`atomic { ${body} }` },
    { weight: 1, arbitrary: text`if ${test} -> ${body} [] ${test} -> ${body} fi` },
    { weight: 1, arbitrary: text`do ${test} -> ${body} [] ${test} -> ${body} od` },
  );
  return several(statement, 3);
}

const pointer = oneOf('x', 'y', 't');
const global = oneOf('x', 'y');

const SETTINGS = {
  lists: {
    start: 'init { x := new {next: null, key: false}; x := new {next: x, key: any}; y := x.next; }',
    statements: [],
    atoms: [],
  },
  blocks: {
    start: 'init { x := malloc(2); y := new {next: x, key: true}; }',
    statements: [
      text`atomic { if n < 2 { n := n + 1; ${pointer} := malloc(k + 1); } }`,
      text`free ${pointer}, k;`,
      text`${pointer}[k] := ${oneOf(pointer, 'n', 'b', '1000000000')};`,
      text`${oneOf(pointer, 'n', 'b')} := ${pointer}[k];`,
    ],
    atoms: [text`alloc(${global}+1)`, text`${global}[1] = ${oneOf(global, 'n', 'null')}`, text`${global}[n] < 1`],
  },
  literal: {
    start: 'memory { x = @1; y = @3; @1: {next: @2, key: true}; @2: {next: @3}; }',
    statements: [text`${pointer} := ${oneOf('@1', '@2', '@7')};`],
    atoms: [text`${global} = @2`, 'alloc(@2)', '@1.next = @2'],
  },
};
SETTINGS.adjacent = {
  start: SETTINGS.literal.start,
  statements: SETTINGS.blocks.statements,
  atoms: [...SETTINGS.blocks.atoms, ...SETTINGS.literal.atoms],
};

/** A concurrent program with few states, and properties about it. With `stutters` they cannot count steps. */
export function finiteModel({ stutters = false } = {}) {
  return fc.constantFrom('lists', 'lists', 'lists', 'blocks', 'literal', 'adjacent').chain((name) => {
    const setting = SETTINGS[name];
    const test = oneOf(
      'b',
      '!b',
      'k = 0',
      'k < 1',
      'n < 2',
      text`${pointer} != null`,
      text`${pointer} = ${pointer}`,
      text`has(${pointer}, key) && ${pointer}.key`,
    );
    const simple = oneOf(
      text`${pointer} := ${oneOf(pointer, 'null')};`,
      text`atomic { if ${global} != null { ${pointer} := ${global}.next; } }`,
      text`${pointer}.next := ${pointer};`,
      text`atomic { if n < 2 { n := n + 1; ${pointer} := new {next: ${pointer}, key: ${oneOf('any', 'b')}}; } }`,
      text`${pointer} := new {key: true};`,
      text`atomic { if has(${pointer}, key) { free ${pointer}; } }`,
      text`${oneOf('b := any;', 'b := !b;', 'b := k = 1;', 'n := (n + k) % 3;', 'n := 2 / k;')}`,
      text`${oneOf('k := any;', 'k := 1 - k;', 'k := k + 1;', 'k := 0;', 'skip;', 'await k = 0;')}`,
      text`${oneOf('k := any;', 'k := 1 - k;', 't := null;', 'skip;')}`,
      text`${oneOf(text`await ${test};`, text`delete ${pointer}.key;`, 'k := flip(k);', 'assert size() < 4 || t = null;')}`,
      ...setting.statements,
    );
    const atom = oneOf(
      'b',
      'n = 1',
      text`${oneOf('done', 'err', 'at(mark)', 'at(p[0], mark)', 'q.k = 1', 'p[0].t = x')}`,
      text`${global} = ${oneOf(global, 'null')}`,
      text`${oneOf(text`alloc(${global})`, text`${global}.key`, text`reach(${global}, ${global})`, text`ls(${global}, null)`)}`,
      text`${oneOf('emp', 'size() >= 3', 'alloc(x) * alloc(y)', 'x |-> y * true', 'exists c. c.next = y', 'forall c. c.key * true')}`,
      ...(stutters
        ? []
        : [
            oneOf('new', 'leak', 'deadlock'),
            oneOf("x = x'", "y' = x''", "x.next = y'", "alloc(x')", "b' * size() = 2", "n' > n"),
          ]),
      ...setting.atoms,
    );
    const property = oneOf(temporal(atom, 2, { stutters }), text`G (${atom} || ${atom})`);
    const body = statements(simple, test, 1);
    const fair = oneOf('', 'fair ');
    return text`${oneOf('', 'allow leak;')} var x, y, b: bool, n: 0..2; field key: bool;
${fc.constant(setting.start)}
proc flip(v: 0..1) { return 1 - v; }
${fair}process p[${oneOf('1', '2', '2')}] { var t, k: 0..1; ${oneOf(text`${body} mark: ${simple}`, text`while true { ${simple} mark: ${body} }`)} }
${fair}process q { var t, k: 0..1; ${oneOf(body, text`while true { ${body} }`, simple)} }
property a: ${property};
property c: ${property};
witness d: ${property};`;
  });
}

/** A program over lists of any length. Most of its statements are guarded, so that much of it is correct. */
export function listModel() {
  const guarded = (use) => pointer.chain((p) => use(p).map((body) => `atomic { if ${p} != null { ${body} } }`));
  const simple = oneOf(
    text`${pointer} := ${oneOf(pointer, 'null')};`,
    guarded((p) => pointer.map((q) => `${q} := ${p}.next;`)),
    guarded((p) => oneOf(pointer, 'null').map((q) => `${p}.next := ${q};`)),
    guarded((p) =>
      oneOf(`${p}.key := any;`, `${p}.key := true;`, `b := ${p}.key;`, `b := ${p}.next != null && ${p}.next.key;`),
    ),
    text`atomic { if !used { used := true; ${pointer} := new {next: ${pointer}, key: false}; } }`,
    text`${oneOf('b := any;', 't := x.next.next;', 'await b;', 'assert reach(x, null);')}`,
  );
  const walk = oneOf(
    'while x != null { t := x.next; x.next := y; y := x; x := t; }',
    'while x != null { t := x; x := x.next; free t; t := null; }',
    text`t := x; while t != null { ${oneOf('', 't.key := true;', 'b := t.key;', 'y := t;', simple)} t := t.next; }`,
    text`atomic { t := x; while t != null { ${oneOf('t.key := false;', 'await t.key;', 'y := t;')} t := t.next; } }`,
    text`t := x; while t != y { ${oneOf('', simple)} t := t.next; }`,
    text`while ${global} != null && b { ${simple} ${simple} }`,
  );
  const body = several(oneOf(walk, simple), 2);
  const atom = oneOf(
    text`${oneOf('done', 'done', 'err', 'b', 'leak', 'deadlock')}`,
    text`${global} = ${oneOf(global, 'null')}`,
    text`${oneOf(text`reach(${global}, ${oneOf(global, 'null')})`, text`ls(${global}, null)`, text`ls(${global}, null) * true`)}`,
    text`${oneOf('emp', 'size() >= 3', 'size() = 4', 'ls(x, null) * ls(y, null)', 'x.next.next = null', 'x.next.key', '!emp * !emp * alloc(x)')}`,
    text`${oneOf('forall c. c.key', 'forall c. c.next = null || !c.key || c.next.key', 'exists c. c.next = y', 'forall c. c.next = null || c.key || c.next.key', '(exists c. x |-> c * ls(c, null)) * true')}`,
    text`${oneOf("x = x'", "x.next = x'", "reach(x, x')", "y'' = y", 'y |-> null -* size() > 2')}`,
  );
  const property = oneOf(temporal(atom, 2), text`G (done -> ${atom})`, text`F (${atom})`);
  const requires = oneOf(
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
  );
  const second = oneOf(
    '',
    '',
    text`${oneOf('', 'fair ')}process q { var t; ${oneOf(simple, text`while true { ${simple} }`)} }`,
  );
  return fc.record({
    requires,
    rest: text`var x, y, b: bool = false, used: bool = false; field key: bool;
${oneOf('', '', 'init { var t; t := x; while t != null { t.key := true; t := t.next; } }')}
fair process p { var t; ${body} } ${second}
property ends: F (done || err); property a: ${property}; property c: ${property};`,
  });
}

/** A program whose lists may grow for ever. */
export function growingModel() {
  const simple = oneOf(
    global.chain((p) => text`${fc.constant(p)} := new {next: ${fc.constant(p)}, key: ${oneOf('false', 'b', 'any')}};`),
    'x := new {next: x, key: true};',
    'atomic { if y != null { y.next := new {next: y.next, key: b}; } }',
    'atomic { if y != null && y.next = null { y.next := new {next: null, key: b}; y := y.next; } }',
    'atomic { if x != null { t := x; x := x.next; free t; t := null; } }',
    text`atomic { if ${global} != null && y != null { y := y.next; } }`,
    text`${oneOf('y := x;', 'x := null;', 'b := !b;', 'b := any;', 'await b;', 'assert reach(x, null);')}`,
    'atomic { t := x; while t != null { t.key := b; t := t.next; } }',
  );
  const process = text`{ var t; ${oneOf('', simple)} while ${oneOf('true', 'true', '!b')} { ${several(simple, 3)} } }`;
  const atom = oneOf(
    text`${oneOf('done', 'err', 'b', 'leak', 'new', 'x = y', 'y = null', 'emp', 'size() > 3', 'size() = 2', 'x.key')}`,
    text`${oneOf('ls(x, null)', 'reach(x, y)', 'x.next.next.next = null', 'ls(x, y) * !emp * !emp', 'x.next.next.key')}`,
    text`${oneOf('forall c. c.key', 'exists c. c.next = y', "x = x'", "x.next = x'", "reach(x, y')")}`,
  );
  const property = temporal(atom, 2);
  return text`var x, y, b: bool; field key: bool; ${oneOf('', 'init { x := new {next: null, key: false}; y := x; }')}
${oneOf('', 'fair')} process p ${process} ${oneOf('', text`${oneOf('', 'fair')} process q ${process}`)}
property a: ${property}; property c: ${property}; witness w: ${property};`;
}
