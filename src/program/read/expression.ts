// Names and types in program expressions.
import type { Value } from '../../logic/value.js';
import { refuse } from '../../support/source.js';
import { MAX_INNER_NESTING } from '../../syntax/limits.js';
import {
  expectSort,
  literal,
  quote,
  refuseInnerNesting,
  refuseOffsetAsValue,
  type Sort,
  sortOfValue,
} from '../../syntax/resolve-term.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Declarator, Syntax, SyntaxOf } from '../../syntax/tree.js';
import type { Arithmetic, Choice, Expression, Place, Slot, Type, Variable } from '../model.js';
import { calculate, fits, lowestOf, printType } from '../values.js';
import { type Names, POINTER, sortOf } from './names.js';

type Operator = (Expression & { kind: 'binary' })['operator'];

interface Sorted {
  readonly expression: Expression;
  readonly sort: Sort;
}

const isArithmetic = (operator: string): operator is Arithmetic => '+-*/%'.includes(operator);

export function constant(value: Value): Expression {
  return { kind: 'constant', value };
}

export function binary(operator: Operator, left: Expression, right: Expression): Expression {
  if (isArithmetic(operator) && left.kind === 'constant' && right.kind === 'constant') {
    const value = calculate(operator, left.value as number, right.value as number);
    if (value !== undefined) return constant(value);
  }
  return { kind: 'binary', operator, left, right };
}

/** `&&` and `||` are associative, so a long run becomes a shallow tree. */
export function chain(operator: '&&' | '||', operands: readonly Expression[]): Expression {
  if (operands.length === 1) return operands[0];
  const half = operands.length >> 1;
  return binary(operator, chain(operator, operands.slice(0, half)), chain(operator, operands.slice(half)));
}

function slot(
  base: Syntax,
  index: Syntax | undefined,
  field: string,
  whole: Syntax,
  names: Names,
  depth: number,
): Slot {
  let offset = index && typed(index, 'int', names, depth);
  let pointer = base;
  for (; pointer.kind === 'infix' && '+-'.includes(pointer.operator); pointer = pointer.operands[0]) {
    const part = typed(pointer.operands[1], 'int', names, ++depth);
    offset = binary(pointer.operator as Arithmetic, offset ?? constant(0), part);
  }
  if (offset) names.vocabulary.usesOffsets = true;
  names.field(field, whole.kind === 'field' ? whole.name : whole.span);
  return { kind: 'slot', base: typed(pointer, 'pointer', names, depth), offset, field, span: whole.span };
}

function infix({ operator, operands, span }: SyntaxOf<'infix'>, names: Names, depth: number): Sorted {
  if (operator === '&&' || operator === '||') {
    return {
      expression: chain(
        operator,
        operands.map((operand) => typed(operand, 'bool', names, depth)),
      ),
      sort: 'bool',
    };
  }
  const left = resolve(operands[0], names, depth);
  if (left.sort === 'pointer' && (operator === '+' || operator === '-')) refuseOffsetAsValue(span);
  const sort = operator === '=' || operator === '!=' ? left.sort : 'int';
  expectSort(left.sort, sort, operands[0].span);
  const expression = binary(operator as Operator, left.expression, typed(operands[1], sort, names, depth));
  return { expression, sort: isArithmetic(operator) ? 'int' : 'bool' };
}

function named({ name, span }: SyntaxOf<'name'>, names: Names): Sorted {
  if (name === 'any') refuse(span, 'any stands alone, as the value of an assignment or of a field in new');
  const meaning = names.find(name) ?? names.refuseUnknown(name, span);
  if (meaning.kind === 'constant') return { expression: constant(meaning.value), sort: sortOfValue(meaning.value) };
  if (meaning.kind === 'variable') return { expression: meaning, sort: sortOf(meaning.variable.type) };
  return refuse(
    span,
    meaning.kind === 'define' ? `${name} is defined for formulas only` : `${name} is a ${meaning.kind}, not a value`,
  );
}

function call({ name, operands, span }: SyntaxOf<'call'>, whole: Syntax, names: Names, depth: number): Sorted {
  if (name === 'has') {
    const [base, field] = operands;
    if (operands.length !== 2 || field.kind !== 'name') refuse(span, 'has is written has(x, field)');
    return { expression: { kind: 'has', slot: slot(base, undefined, field.name, whole, names, depth) }, sort: 'bool' };
  }
  if (['alloc', 'ls', 'reach', 'size', 'at'].includes(name)) refuse(span, `${name}(…) is for formulas, not for code`);
  if (name === 'malloc' || names.find(name)?.kind === 'procedure') {
    refuse(span, `a call of ${name} cannot be part of an expression`, `assign it first: t := ${name}(…);`);
  }
  return names.refuseUnknown(name, span, ['has', 'malloc']);
}

function resolve(syntax: Syntax, names: Names, outerDepth: number): Sorted {
  const depth = outerDepth + 1;
  if (depth > MAX_INNER_NESTING) refuseInnerNesting(syntax.span, 'expressions');
  const value = literal(syntax);
  if (value !== undefined) return { expression: constant(value), sort: sortOfValue(value) };
  switch (syntax.kind) {
    case 'name':
      return named(syntax, names);
    case 'field':
    case 'index': {
      const [index, field] = syntax.kind === 'index' ? [syntax.index, 'next'] : [undefined, syntax.name.text];
      const expression = slot(syntax.base, index, field, syntax, names, depth);
      return { expression, sort: sortOf(names.vocabulary.fields.get(field) as Type) };
    }
    case 'prefix':
      if (syntax.operator === '-') {
        return { expression: binary('-', constant(0), typed(syntax.operand, 'int', names, depth)), sort: 'int' };
      }
      return { expression: { kind: 'not', operand: typed(syntax.operand, 'bool', names, depth) }, sort: 'bool' };
    case 'infix':
      return infix(syntax, names, depth);
    case 'call':
      return call(syntax, syntax, names, depth);
    default:
      return refuse(syntax.span, 'expected an expression');
  }
}

export function typed(syntax: Syntax, wanted: Sort, names: Names, depth = 0, hint?: string): Expression {
  const { expression, sort } = resolve(syntax, names, depth);
  expectSort(sort, wanted, syntax.span, sort === 'pointer' && wanted === 'bool' ? 'compare it with null' : hint);
  return expression;
}

export function place(syntax: Syntax, names: Names): Place {
  const { expression } = resolve(syntax, names, 0);
  if (expression.kind === 'variable' || expression.kind === 'slot') return expression;
  return refuse(syntax.span, `${quote(syntax.span)} is not a variable or a field`);
}

/** The value for a place of the given type. */
export function choice(syntax: Syntax, type: Type, names: Names): Choice {
  const hint = type.kind === 'pointer' ? 'a variable or field with no declared type holds a pointer' : undefined;
  if (syntax.kind !== 'name' || syntax.name !== 'any') return typed(syntax, sortOf(type), names, 0, hint);
  if (type.kind === 'bool' || type.kind === 'range') return { kind: 'any' };
  return refuse(syntax.span, 'any needs a variable or field that is declared as bool or as a range');
}

export function constantOf(syntax: Syntax, wanted: Sort, names: Names): Value {
  const expression = typed(syntax, wanted, names);
  if (expression.kind === 'constant') return expression.value;
  return refuse(
    syntax.span,
    `${quote(syntax.span)} is not a constant`,
    'it has a variable, divides by zero or passes 32 bits',
  );
}

export function constantOfType(syntax: Syntax, type: Type, names: Names): Value {
  const value = constantOf(syntax, sortOf(type), names);
  return fits(value, type) ? value : refuse(syntax.span, `${value} is outside ${printType(type)}`);
}

export function declaredType({ type }: Declarator, names: Names): Type {
  if (!type) return POINTER;
  if ('name' in type) {
    const { text } = type.name;
    if (text === 'bool') return { kind: 'bool' };
    return refuse(
      type.name,
      `there is no type ${text}`,
      didYouMean(text, ['bool']) ?? 'a type is bool or a range such as 0..3; a pointer has none',
    );
  }
  const [low, high] = [type.low, type.high].map((bound) => constantOf(bound, 'int', names) as number);
  return low <= high ? { kind: 'range', low, high } : refuse(type.low.span, `the range ${low}..${high} is empty`);
}

/** Declares a variable, global if it has no owner, and adds it to `variables`. */
export function declareVariable(
  declarator: Declarator,
  names: Names,
  variables: Variable[],
  owner?: { readonly index: number; readonly prefix: string },
): Variable {
  const type = declaredType(declarator, names);
  const variable: Variable = {
    index: variables.length,
    name: (owner?.prefix ?? '') + declarator.name.text,
    type,
    initial: declarator.value ? constantOfType(declarator.value, type, names) : lowestOf(type),
    free: !owner && !declarator.value,
    owner: owner?.index,
  };
  names.declare(declarator.name, { kind: 'variable', variable });
  variables.push(variable);
  return variable;
}
