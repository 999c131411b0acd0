// Names and types in program expressions that have no effects.
import type { Value } from '../../logic/value.js';
import { refuse } from '../../support/source.js';
import { MAX_INNER_NESTING } from '../../syntax/limits.js';
import {
  expectSameEnum,
  expectSort,
  literal,
  quote,
  refuseInnerNesting,
  refuseOffsetAsValue,
  type Sort,
  sortOfValue,
} from '../../syntax/resolve-term.js';
import type { Procedure, Syntax, SyntaxOf } from '../../syntax/tree.js';
import type { Arithmetic, Choice, Expression, Place, Slot, Type, Variable } from '../model.js';
import { calculate, fits, printType } from '../values.js';
import { enumOf, type Names, sortOf } from './names.js';

type Operator = (Expression & { kind: 'binary' })['operator'];

interface Sorted {
  readonly expression: Expression;
  readonly sort: Sort;
  readonly enumeration?: string;
}

/** These write as well as give a value, unless the model has a procedure of the name. */
export const UPDATES: ReadonlyMap<string, readonly string[]> = new Map([
  ['cas', ['place', 'expected', 'value']],
  ['swap', ['place', 'value']],
  ['fetch_add', ['place', 'n']],
]);

const ofType = (expression: Expression, type: Type): Sorted => ({
  expression,
  sort: sortOf(type),
  enumeration: enumOf(type),
});

const isArithmetic = (operator: string): operator is Arithmetic => '+-*/%'.includes(operator);

export function constant(value: Value): Expression {
  return { kind: 'constant', value };
}

export function variable(held: Variable): Place {
  return { kind: 'variable', variable: held };
}

export function not(operand: Expression): Expression {
  return { kind: 'not', operand };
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
  const right = sorted(operands[1], sort, names, depth);
  if (!isArithmetic(operator)) expectSameEnum(right.enumeration, left.enumeration, operands[1].span);
  const expression = binary(operator as Operator, left.expression, right.expression);
  return { expression, sort: isArithmetic(operator) ? 'int' : 'bool' };
}

function named({ name, span }: SyntaxOf<'name'>, names: Names): Sorted {
  if (name === 'any') refuse(span, 'any stands as a test, or alone as the value of an assignment or of a field in new');
  const meaning = names.find(name) ?? names.refuseUnknown(name, span);
  if (meaning.kind === 'constant')
    return { expression: constant(meaning.value), sort: sortOfValue(meaning.value), enumeration: enumOf(meaning.type) };
  if (meaning.kind === 'variable') return ofType(variable(meaning.variable), meaning.variable.type);
  if (meaning.kind === 'array') refuse(span, `${name} is an array, not a value`, `write ${name}[0]`);
  return refuse(
    span,
    meaning.kind === 'define' ? `${name} is defined for formulas only` : `${name} is a ${meaning.kind}, not a value`,
  );
}

/** The variables of the array that the syntax names, if it does. */
export function arrayOf(syntax: Syntax, names: Names): readonly Variable[] | undefined {
  const meaning = syntax.kind === 'name' ? names.find(syntax.name) : undefined;
  return meaning?.kind === 'array' ? meaning.variables : undefined;
}

function element(variables: readonly Variable[], syntax: SyntaxOf<'index'>, names: Names, depth: number): Sorted {
  const index = typed(syntax.index, 'int', names, depth);
  const known = index.kind === 'constant' ? variables[index.value as number] : undefined;
  return ofType(known ? variable(known) : { kind: 'element', variables, index, span: syntax.span }, variables[0].type);
}

/** The procedure that an expression calls. One named `has` leaves `has(x, field)` alone where it could not take that. */
export function procedureOf({ name, operands }: SyntaxOf<'call'>, names: Names): Procedure | undefined {
  const meaning = names.find(name);
  if (meaning?.kind !== 'procedure') return undefined;
  const field = name === 'has' && operands.length === 2 ? operands[1] : undefined;
  if (field?.kind !== 'name' || isAny(field) || literal(field) !== undefined) return meaning.syntax;
  return meaning.syntax.parameters.length === 2 && names.find(field.name) ? meaning.syntax : undefined;
}

function call({ name, operands, span }: SyntaxOf<'call'>, whole: Syntax, names: Names, depth: number): Sorted {
  if (name === 'has') {
    const [base, field] = operands;
    if (operands.length !== 2 || field.kind !== 'name') refuse(span, 'has is written has(x, field)');
    return { expression: { kind: 'has', slot: slot(base, undefined, field.name, whole, names, depth) }, sort: 'bool' };
  }
  if (['alloc', 'ls', 'reach', 'size', 'at'].includes(name)) refuse(span, `${name}(…) is for formulas, not for code`);
  if (name === 'malloc' || UPDATES.has(name) || names.find(name)?.kind === 'procedure') {
    refuse(span, `a call of ${name} cannot be part of this expression`, `assign it first: t := ${name}(…);`);
  }
  if (names.find(name)) refuse(span, `${name} is not a procedure`);
  return names.refuseUnknown(name, span, ['has', 'malloc', ...UPDATES.keys()]);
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
      const array = arrayOf(syntax.base, names);
      if (array && syntax.kind === 'index') return element(array, syntax, names, depth);
      const [index, field] = syntax.kind === 'index' ? [syntax.index, 'next'] : [undefined, syntax.name.text];
      const expression = slot(syntax.base, index, field, syntax, names, depth);
      return ofType(expression, names.vocabulary.fields.get(field) as Type);
    }
    case 'prefix':
      if (syntax.operator === '-') {
        return { expression: binary('-', constant(0), typed(syntax.operand, 'int', names, depth)), sort: 'int' };
      }
      return { expression: not(typed(syntax.operand, 'bool', names, depth)), sort: 'bool' };
    case 'infix':
      return infix(syntax, names, depth);
    case 'call':
      return call(syntax, syntax, names, depth);
    default:
      return refuse(syntax.span, 'expected an expression');
  }
}

function sorted(syntax: Syntax, wanted: Sort, names: Names, depth: number, hint?: string): Sorted {
  const found = resolve(syntax, names, depth);
  expectSort(
    found.sort,
    wanted,
    syntax.span,
    found.sort === 'pointer' && wanted === 'bool' ? 'compare it with null' : hint,
  );
  return found;
}

export function typed(syntax: Syntax, wanted: Sort, names: Names, depth = 0): Expression {
  return sorted(syntax, wanted, names, depth).expression;
}

export function place(syntax: Syntax, names: Names): Place {
  const meaning = syntax.kind === 'name' ? names.find(syntax.name) : undefined;
  if (meaning?.kind === 'variable' && meaning.counter)
    refuse(syntax.span, `${quote(syntax.span)} counts the turns of a for loop, and cannot be assigned in it`);
  const { expression } = resolve(syntax, names, 0);
  const isPlace = expression.kind === 'variable' ? !expression.variable.temporary : 'span' in expression;
  return isPlace ? (expression as Place) : refuse(syntax.span, `${quote(syntax.span)} is not a variable or a field`);
}

/** An expression whose value a place of the given type can take. */
export function valueFor(syntax: Syntax, type: Type, names: Names): Expression {
  const hint = type.kind === 'pointer' ? 'a variable or field with no declared type holds a pointer' : undefined;
  const { expression, enumeration } = sorted(syntax, sortOf(type), names, 0, hint);
  if (type.kind === 'range' && type.enumeration && enumeration !== type.enumeration.name) {
    const { name, values } = type.enumeration;
    refuse(syntax.span, `${quote(syntax.span)} is not of type ${name}`, `write a value such as ${values[0]}`);
  }
  return expression;
}

export const isAny = (syntax: Syntax): boolean => syntax.kind === 'name' && syntax.name === 'any';

/** The value for a place of the given type, which may be `any`. */
export function choice(syntax: Syntax, type: Type, names: Names): Choice {
  if (!isAny(syntax)) return valueFor(syntax, type, names);
  if (type.kind === 'bool' || type.kind === 'range') return { kind: 'any' };
  return refuse(syntax.span, 'any needs a variable or field that is declared as bool, a range or an enum');
}

/** A guard that is true, but faults where computing the expression would. None if that cannot fault. */
export function evaluating(unused: Choice): Expression | undefined {
  return ['any', 'constant', 'variable'].includes(unused.kind)
    ? undefined
    : binary('=', unused as Expression, unused as Expression);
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
  valueFor(syntax, type, names);
  return fits(value, type) ? value : refuse(syntax.span, `${value} is outside ${printType(type)}`);
}
