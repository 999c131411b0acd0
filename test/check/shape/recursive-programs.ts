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
