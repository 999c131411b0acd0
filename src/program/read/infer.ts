// The type that holds every value of an expression, for the variables whose type the text does not give.
import type { Value } from '../../logic/value.js';
import { MAX_INNER_NESTING } from '../../syntax/limits.js';
import { literal, refuseInnerNesting } from '../../syntax/resolve-term.js';
import type { Procedure, Syntax, SyntaxOf } from '../../syntax/tree.js';
import type { Type } from '../model.js';
import { arrayOf, isAny, procedureOf, typed, UPDATES } from './expression.js';
import { BOOL, enumOf, type Names, POINTER } from './names.js';

type Interval = readonly [low: number, high: number];

/** The type of what a procedure returns to this call. */
export type ResultOf = (procedure: Procedure, call: SyntaxOf<'call'>) => Type;

const ANY_INTEGER: Interval = [-(2 ** 31), 2 ** 31 - 1];

export function intervalOf(type: Type): Interval {
  return type.kind === 'range' ? [type.low, type.high] : ANY_INTEGER;
}

/** The smallest range around some integers, cut to 32 bits, past which arithmetic is a fault. */
export function rangeOf(values: readonly number[]): Type {
  const cut = values.map((value) => Math.max(ANY_INTEGER[0], Math.min(ANY_INTEGER[1], value + 0)));
  return { kind: 'range', low: Math.min(...cut), high: Math.max(...cut) };
}

export const INTEGER: Type = rangeOf(ANY_INTEGER);

/** A type for the values of both. If they are of different sorts it is the first, and the second is refused later. */
export function hull(a: Type, b: Type): Type {
  if (a.kind === 'any') return b.kind === 'range' ? INTEGER : b;
  if (a.kind !== 'range' || (enumOf(a) !== undefined && enumOf(a) === enumOf(b))) return a;
  return rangeOf([...intervalOf(a), ...intervalOf(b)]);
}

function typeOfValue(value: Value): Type {
  return typeof value === 'number' ? rangeOf([value]) : typeof value === 'boolean' ? BOOL : POINTER;
}

function arithmetic(operator: string, left: Interval, right: Interval): Type {
  if (operator === '%') return rangeOf([Math.min(0, right[0] + 1), Math.max(0, right[1] - 1)]);
  if (operator === '/' && right[0] <= 0 && right[1] >= 0) return rangeOf([...left, -left[0], -left[1]]);
  const apply = (a: number, b: number): number =>
    operator === '+' ? a + b : operator === '-' ? a - b : operator === '*' ? a * b : Math.floor(a / b);
  return rangeOf(left.flatMap((a) => right.map((b) => apply(a, b))));
}

/** It does not check the expression, which may have effects. Its lowering does that. */
export function typeOf(syntax: Syntax, names: Names, resultOf: ResultOf, depth = 0): Type {
  if (depth > MAX_INNER_NESTING) refuseInnerNesting(syntax.span, 'expressions');
  const inner = (part: Syntax): Type => typeOf(part, names, resultOf, depth + 1);
  const value = literal(syntax);
  if (value !== undefined) return typeOfValue(value);
  const meaning = syntax.kind === 'name' ? names.find(syntax.name) : undefined;
  switch (syntax.kind) {
    case 'name':
      if (meaning?.kind === 'variable') return meaning.variable.type;
      if (meaning?.kind === 'constant') return meaning.type ?? typeOfValue(meaning.value);
      if (isAny(syntax)) return { kind: 'any' };
      break;
    case 'field':
      return names.field(syntax.name.text, syntax.name);
    case 'index':
      return arrayOf(syntax.base, names)?.[0].type ?? names.field('next', syntax.span);
    case 'prefix':
      return syntax.operator === '-' ? arithmetic('-', [0, 0], intervalOf(inner(syntax.operand))) : BOOL;
    case 'infix': {
      if (!'+-*/%'.includes(syntax.operator)) return BOOL;
      const [left, right] = syntax.operands.map((operand) => intervalOf(inner(operand)));
      return arithmetic(syntax.operator, left, right);
    }
    case 'call': {
      const procedure = procedureOf(syntax, names);
      if (procedure) return resultOf(procedure, syntax);
      if (syntax.name === 'cas' || syntax.name === 'has') return BOOL;
      if (syntax.name === 'malloc' || syntax.name === 'cons') return POINTER;
      if (UPDATES.has(syntax.name)) return syntax.operands[0] ? inner(syntax.operands[0]) : POINTER;
    }
  }
  // Whatever is left is no expression, and this says why.
  typed(syntax, 'any', names);
  return POINTER;
}
