// Random programs whose one process calls a procedure from several places. Its body has the common statements.
import fc from 'fast-check';
import { BOUND, CORE, FEATURES } from './features.js';
import { oneOf, several, text } from './text.js';

const TREE = 'predicate tree(a) = emp && a = null || exists l, r. a |-> {left: l, next: r} * tree(l) * tree(r);';

/** Most of its properties see nothing inside a call. */
export function procedureModel(fields) {
  const { allocation, free, data, faults, waiting } = FEATURES;
  const field = fields === 1 ? oneOf('next') : oneOf('next', 'left');
  const cell = (next) => `new {next: ${next}, key: true${fields === 1 ? '' : ', left: null'}}`;
  const common = oneOf(
    ...CORE.statements,
    ...[allocation, free, data, faults, waiting].flatMap((each) => each.statements),
  );
  const own = oneOf('skip;', 't.key := true;', 't.key := !t.key;', 'b := t.key;', 'r := t;');
  const simple = oneOf(own, own, own, own, common);
  const body = oneOf(
    text`while t != null { ${simple} if t != null { t := t.${field}; } }`,
    text`while t != null { s := t.next; ${oneOf('t.next := r; r := t;', 'free t;', `r := ${cell('r')};`)} t := s; }`,
    text`r := t; while t != null && any { t := t.${field}; } if t != null { ${several(oneOf(simple, `t.next := ${cell('t.next')};`, 'r := swap(t.next, null);'), 2)} }`,
    text`if t = null { return ${oneOf('null', 'u')}; } ${simple} r := f(t.${field}, u); ${oneOf(simple, 't.next := r; r := t;', 'free t;', `r := ${cell('r')};`, 'if t.key { t.next := r; r := t; } else { free t; }')}`,
    text`if t = null { return u; } s := t.next; t.next := u; ${simple} r := f(s, t);`,
    text`atomic { while t != null { ${oneOf('skip;', 'if t.key { t := t.next; }', 't := t.next;')} } }`,
    text`r := t; while ${oneOf('b', 't != null', 'k = 0')} { ${common} k := 1; }`,
  );
  const call = oneOf(
    text`f(${oneOf('x', 'z', 'y')}, null);`,
    oneOf('x := f(x, null);', 'z := f(z, null);', 'y := f(x, null);', 'x := f(x, z); z := null;', 'y := f(z, y);'),
    oneOf('if x != null { x.next := f(x.next, null); }', 'if f(x, null) = null { b := true; }', 'z.next := f(y, x);'),
    oneOf('while any { f(x, null); }', 'y := x; while y != null { f(y, null); y := y.next; }'),
  );
  const shape = fields === 1 ? (name) => `ls(${name}, null)` : (name) => `tree(${name})`;
  const atEnd = oneOf(
    `${shape('x')} * true`,
    `${shape('x')} * ${shape('z')}`,
    'x != z',
    'y = null',
    '!b',
    'alloc(x)',
    'x = null || x.key',
  );
  return text`${oneOf('', 'allow leak;')} var x, z, y = null, b: bool = false, n: 0..2 = 0; field key: bool;
${fc.constant(fields === 1 ? '' : TREE)}
requires (${oneOf(`${shape('x')} * ${shape('z')}`, `${shape('x')} && z = null`, `${shape('x')} && z = x`)}) ${oneOf(BOUND)};
${oneOf('', '', 'init { b := any; }', 'init { y := new {}; free y; }')}
proc flip(v: 0..1) { return 1 - v; }
proc f(t, u) { var r, s, k: 0..1;
  ${body}
  inside: return r; }
process p { ${call} mark: ${call} ${oneOf('', call)} }
property ends: F (done || err);
property a: G (done -> ${atEnd});
property c: ${oneOf(text`G (at(mark) -> ${atEnd})`, text`G (at(mark) -> F (done && ${atEnd}))`, text`G (done -> ${atEnd})`)};
property d: ${oneOf('G (y = null)', 'G !b', text`G (at(inside) -> ${atEnd})`, text`G (err -> ${atEnd})`, text`G (${atEnd})`, 'F at(mark)')};`;
}
