// Random declarations of predicates, as text.
import fc from 'fast-check';
import { oneOf, text } from '../harness/text.js';

/** A legal body over the names in scope. `uses` may stand in positive places, and `negated` anywhere. */
function body(names, uses, negated, depth) {
  const name = oneOf(...names);
  const term = oneOf(name, name, name, 'null');
  const argument = oneOf(term, term, term, '_', text`${name}.next`);
  const use = (predicates) => text`${oneOf(...predicates)}(${argument}, ${argument})`;
  const atom = oneOf(
    oneOf('emp', 'emp', 'true', '!emp', 'size() >= 2'),
    text`${name} ${oneOf('=', '=', '!=')} ${term}`,
    text`${name} |-> ${oneOf(term, term, '_', text`{next: ${term}, left: ${term}}`, text`{left: ${term}}`)}`,
    oneOf(
      text`${name}.next ${oneOf('=', '!=')} ${term}`,
      text`alloc(${name})`,
      text`${oneOf('ls', 'reach')}(${name}, ${term})`,
    ),
    ...(uses.length > 0 ? [use(uses), use(uses)] : []),
  );
  if (depth === 0) return atom;
  const part = body(names, uses, negated, depth - 1);
  const lower = body(names, negated, negated, 0);
  const bound = `v${names.length}`;
  const inner = body([...names, bound], uses, negated, depth - 1);
  return oneOf(
    atom,
    text`(${part}) ${oneOf('&&', '||', '||', '*', '*')} (${part})`,
    text`(${part}) ${oneOf('&&', '||', '||', '*', '*')} (${part})`,
    text`${oneOf('exists', 'exists', 'exists', 'forall')} ${fc.constant(bound)}. ${inner}`,
    text`exists ${fc.constant(bound)}. ${name} |-> ${fc.constant(bound)} * (${inner})`,
    oneOf(text`!(${lower})`, text`(${lower}) -> (${part})`, text`(${lower}) <-> (${lower})`),
  );
}

const AB = ['a', 'b'];
const lowest = body(AB, ['base'], [], 1);
const upper = body(AB, ['p', 'q', 'base'], ['base'], 2);
const ending = oneOf('emp && a = b', 'emp && a = null', body(AB, [], [], 1));

/** `p` and `q` may use each other and `base`. */
export const declarations = text`predicate base(a, b) = (${ending}) || (${lowest});
  predicate p(a, b) = (${ending}) || (${upper});
  predicate q(a, b) = ${oneOf(upper, text`(${ending}) || (${upper})`)};`;

const argument = oneOf('x', 'x', 'y', 'null', '_', 'x.next');
const use = text`${oneOf('p', 'p', 'q')}(${argument}, ${argument})`;

/** Formulas over the variables `x` and `y`. */
export const uses = oneOf(
  use,
  use,
  text`${use} * ${oneOf(use, 'true', '!emp', 'y |-> _', text`!${use}`)}`,
  text`(${use} ${oneOf('&&', '||')} ${oneOf(use, 'alloc(y)', 'ls(x, y)')}) * ${oneOf('true', 'emp', use)}`,
);
