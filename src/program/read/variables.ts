// The declarations of types, variables and arrays.
import { refuse } from '../../support/source.js';
import { grouped } from '../../support/words.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Declarator, Token } from '../../syntax/tree.js';
import type { Type, Variable } from '../model.js';
import { lowestOf } from '../values.js';
import { constantOf, constantOfType } from './expression.js';
import { BOOL, type Names, POINTER } from './names.js';

const MAX_ARRAY = 4096;
const MAX_VARIABLES = 1_000_000;

/** The process that variables are local to, and what their names start with. */
export interface Owner {
  readonly index: number;
  readonly prefix: string;
}

export function declareEnum(name: Token, values: readonly Token[], names: Names): void {
  const { enums } = names.vocabulary;
  if (name.text === 'bool' || enums.has(name.text)) refuse(name, `there is already a type ${name.text}`);
  const enumeration = { name: name.text, values: values.map(({ text }) => text) };
  const type: Type = { kind: 'range', low: 0, high: values.length - 1, enumeration };
  enums.set(name.text, type);
  for (const [value, token] of values.entries()) names.declare(token, { kind: 'constant', value, type });
}

export function declaredType({ type }: Declarator, names: Names): Type {
  if (!type) return POINTER;
  if ('name' in type) {
    const { text } = type.name;
    const { enums } = names.vocabulary;
    const hint = 'a type is bool, an enum or a range such as 0..3; a pointer has none';
    return text === 'bool'
      ? BOOL
      : (enums.get(text) ??
          refuse(type.name, `there is no type ${text}`, didYouMean(text, ['bool', ...enums.keys()]) ?? hint));
  }
  const [low, high] = [type.low, type.high].map((bound) => constantOf(bound, 'int', names) as number);
  return low <= high ? { kind: 'range', low, high } : refuse(type.low.span, `the range ${low}..${high} is empty`);
}

export function addVariable(variables: Variable[], variable: Omit<Variable, 'index'>): Variable {
  const added = { index: variables.length, ...variable };
  variables.push(added);
  return added;
}

/** Declares a variable or an array, global if it has no owner. The variables are added to `variables`, and returned. */
export function declareVariable(
  declarator: Declarator,
  names: Names,
  variables: Variable[],
  owner?: Owner,
  type = declaredType(declarator, names),
): Variable[] {
  const { name, value, size } = declarator;
  const initial = value ? constantOfType(value, type, names) : lowestOf(type);
  const add = (suffix: string): Variable =>
    addVariable(variables, {
      name: (owner?.prefix ?? '') + name.text + suffix,
      type,
      initial,
      free: !owner && !value,
      owner: owner?.index,
    });
  if (!size) {
    const variable = add('');
    names.declare(name, { kind: 'variable', variable });
    return [variable];
  }
  const length = constantOf(size, 'int', names) as number;
  if (length < 1 || length > MAX_ARRAY) refuse(size.span, `an array has from 1 to ${grouped(MAX_ARRAY)} elements`);
  if (variables.length > MAX_VARIABLES) refuse(name, `the model has over ${grouped(MAX_VARIABLES)} variables`);
  const elements = Array.from({ length }, (_, index) => add(`[${index}]`));
  names.declare(name, { kind: 'array', variables: elements });
  return elements;
}
