// Random programs whose recursion walks a list or a tree of any size, and changes it on the way down and up.
import { BOUND, FEATURES, STARTS } from '../../harness/features.js';
import { program } from '../../harness/programs.js';
import { oneOf, several, text } from '../../harness/text.js';

const TREE = 'predicate tree(a) = emp && a = null || exists l, r. a |-> {left: l, next: r} * tree(l) * tree(r);';

function recursion(field, atoms) {
  const call = text`${oneOf('', 'r := ', text`u.${field} := `)}${oneOf('down', 'down', 'again')}(${oneOf(text`u.${field}`, text`u.${field}`, text`u.${field}`, 'u', 'r')});`;
  const change = oneOf(
    '',
    'u.key := b;',
    'y := u;',
    'b := u.key;',
    text`u.${field} := ${oneOf('r', 'null')};`,
    text`r := new {next: r, key: false};`,
    text`if r != null { r.next := u; }`,
  );
  const leave = oneOf('return u;', 'return r;', 'free u; return r;', 'free u; return null;');
  return text`${oneOf(TREE)}
proc down(u) { var r; if u = null { return null; } ${change} ${several(oneOf(call, text`if any { ${call} }`), 2)} ${change} ${leave} }
proc again(u) { var r; if u != null { ${call} } return ${oneOf('u', 'r')}; }`.map((declarations) => ({
    declarations: [declarations],
    atoms,
    around: () => [oneOf('x := down(x);', 'down(x);', 't := down(x);', 'atomic { y := down(x); }')],
  }));
}

export function recursiveModel() {
  const { leak, primes, lists, separation, quantifiers, data, free } = FEATURES;
  const sometimes = [leak, primes, lists, separation, quantifiers, data, free];
  const trees = oneOf(`requires (tree(x) && y = null) ${BOUND};`);
  return oneOf(
    recursion(oneOf('next'), ['ls(x, null)']).chain((feature) =>
      program({ starts: [STARTS.lists], always: [feature], sometimes, loops: 'never' }),
    ),
    recursion(oneOf('next', 'left'), ['tree(x)', 'tree(x) * true', 'tree(y)']).chain((feature) =>
      program({ starts: [trees], always: [feature], sometimes, loops: 'never' }),
    ),
  );
}

/** Its states are few, so a plain search can judge it. Steps that other processes can see mix with local ones. */
export function shallowRecursion() {
  const simple = oneOf('', '', 'b := !b;', 'b := !b;', 'c := b;', 'c := true;', 'await b;', 'while c { b := !b; }');
  const call = oneOf('f(0);', 'f(1);', 'f(2);', 'atomic { f(1); }');
  const body = oneOf(call, text`${call} ${simple} ${call}`, text`while ${oneOf('true', '!c', 'any')} { ${call} }`);
  const fair = oneOf('', 'fair ', 'strong fair ');
  return text`var b: bool, c: bool; allow deadlock;
proc f(n: 0..2) { ${simple} if n > 0 { ${simple} f(n - 1); ${simple} } ${simple} }
${fair}process p { ${body} }
${oneOf('', text`${fair}process q { ${oneOf(simple, body)} }`)}
property ends: F (done || deadlock);
property a: ${oneOf('F', 'G F', 'F G')} ${oneOf('c', '!c', 'b', '(b && c)')};`;
}
