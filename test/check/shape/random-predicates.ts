// Models with two random predicates, which both `requires` and the properties use.
import fc from 'fast-check';
import { BOUND } from '../../harness/features.js';
import { oneOf, text } from '../../harness/text.js';

const callee = oneOf('p', 'q');
const key = oneOf('', '', '', ', key: true', ', key: false');

function testOf(names) {
  const [name, value] = [oneOf(...names), oneOf(...names, 'null')];
  return oneOf(
    text`${name}${oneOf('', '', '.next')} ${oneOf('=', '!=')} ${value}`,
    text`${oneOf('', '!')}${oneOf(text`${name}.key`, text`alloc(${name})`, text`has(${name}, left)`)}`,
  );
}

function definition(name) {
  const base = oneOf('emp && a = b', 'emp && a = null', 'emp && a = null', 'a = b', 'a |-> b');
  const cells = oneOf(
    text`a |-> {next: c${key}} * ${callee}(c, ${oneOf('b', 'b', 'a', 'null')})`,
    text`a |-> {next: c, left: ${oneOf('b', 'a', 'null')}${key}} * ${callee}(c, ${oneOf('a', 'b')})`,
    text`exists d. a |-> {next: c, left: d${key}} * ${callee}(c, b) * ${callee}(d, ${oneOf('null', 'b')})`,
  );
  const guard = oneOf('', '', text`${testOf(['a', 'b', 'c'])} && `);
  return text`predicate ${oneOf(name)}(a, b) = ${base} || exists c. ${guard}(${cells});`;
}

function spatial(names, depth) {
  const [name, value] = [oneOf(...names), oneOf(...names, 'null', '_')];
  const use = text`${callee}(${name}, ${value})`;
  if (depth === 0) return oneOf(use, use, use, text`${name} |-> {next: ${name}${key}}`, oneOf('emp', 'true', '!emp'));
  const part = spatial(names, depth - 1);
  return oneOf(
    use,
    text`(${part} ${oneOf('*', '*', '||', '&& !')} ${part})`,
    text`(${testOf(names)} ${oneOf('&&', '->')} ${part})`,
    text`(${oneOf('exists', 'forall')} e. ${spatial([...names, 'e'], depth - 1)})`,
  );
}

/** Each formula is claimed both to hold and not to, once the one statement has run. */
export function predicateModel() {
  const names = ['x', 'y'];
  const use = text`${callee}(x, ${oneOf('null', 'null', 'y', '_')})`;
  const requires = oneOf(
    text`${oneOf('', '', '', '!!')}${use} && y = null`,
    text`${use} && ${testOf(names)}`,
    text`${use} * ${spatial(['y'], 0)}`,
  );
  const statement = oneOf('skip;', 'if has(x, next) { y := x.next; }', 'y := new {next: x, key: true};');
  const claims = fc
    .tuple(text`${use} * true`, spatial(names, 1), spatial(names, 2), testOf(names), oneOf('has(x, left)'))
    .map((formulas) =>
      formulas
        .map((each, i) => `property a${i}: G (done -> ${each}); property b${i}: G (done -> !(${each}));`)
        .join('\n'),
    );
  return text`${definition('p')}
${definition('q')}
var x, y; field key: bool; allow leak; requires (${requires}) ${oneOf(BOUND)};
process m { ${statement} }
${claims}`;
}
