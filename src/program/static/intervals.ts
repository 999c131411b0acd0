// Expressions over intervals. False and null are 0, and true is 1. An address is "1 or 2", so that two
// addresses are never surely equal.
import { isAddress, type Value } from '../../logic/value.js';
import type { Choice, Expression, Model, Type, Variable } from '../model.js';
import { typeOfPlace } from '../traverse.js';
import { calculate } from '../values.js';

export type Interval = readonly [low: number, high: number];

export const ADDRESS: Interval = [1, 2];
export const EITHER: Interval = [0, 1];
export const ANYTHING: Interval = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

export const intervalOf = (value: Value): Interval => (isAddress(value) ? ADDRESS : [Number(value), Number(value)]);
export const join = (a: Interval, b: Interval): Interval => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
export const isWithin = (a: Interval, b: Interval): boolean => b[0] <= a[0] && a[1] <= b[1];
export const negated = ([low, high]: Interval): Interval => [1 - high, 1 - low];
export const both = (a: Interval, b: Interval): Interval => [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
export const either = (a: Interval, b: Interval): Interval => [Math.max(a[0], b[0]), Math.max(a[1], b[1])];
const truth = (surely: boolean, possibly: boolean): Interval => [Number(surely), Number(possibly)];

export function intervalOfType(type: Type): Interval {
  if (type.kind === 'range') return [type.low, type.high];
  return type.kind === 'bool' ? EITHER : type.kind === 'pointer' ? [0, 2] : ANYTHING;
}

export function equal(a: Interval, b: Interval): Interval {
  return truth(a[0] === a[1] && isWithin(b, a), a[0] <= b[1] && b[0] <= a[1]);
}

export function less(a: Interval, b: Interval): Interval {
  return truth(a[1] < b[0], a[0] < b[1]);
}

/** What an expression may come to, and whether computing it may be a fault. */
interface Estimate {
  readonly values: Interval;
  readonly mayFault: boolean;
}

type Binary = Expression & { kind: 'binary' };

function estimateBinary(operator: Binary['operator'], left: Estimate, right: Estimate): Estimate {
  const [a, b] = [left.values, right.values];
  const result = (values: Interval, faults = false): Estimate => ({
    values,
    mayFault: faults || left.mayFault || right.mayFault,
  });
  // A block's cell, which may hold any kind of value, counts as true or false wherever it is no fault.
  const [p, q] = [a, b].map((side) => (isWithin(side, EITHER) ? side : EITHER));
  switch (operator) {
    case '&&':
      return result(both(p, q));
    case '||':
      return result(either(p, q));
    case '=':
      return result(equal(a, b));
    case '!=':
      return result(negated(equal(a, b)));
    case '<':
      return result(less(a, b));
    case '>':
      return result(less(b, a));
    case '<=':
      return result(negated(less(b, a)));
    case '>=':
      return result(negated(less(a, b)));
  }
  if ((operator === '/' || operator === '%') && isWithin([0, 0], b)) return result(ANYTHING, true);
  // The other operators are monotone in each operand, so their extremes are at the corners.
  const corners = a.flatMap((x) => b.map((y) => calculate(operator, x, y)));
  if (!corners.every((corner) => corner !== undefined)) return result(ANYTHING, true);
  if (operator === '%') return result(b[0] > 0 ? [0, b[1] - 1] : [b[0] + 1, 0]);
  return result([Math.min(...corners), Math.max(...corners)]);
}

/** `any` is estimated as ANYTHING with no fault. Nothing is known of the heap, so every look at it may fault. */
export function estimate(choice: Choice, model: Model, valuesOf: (variable: Variable) => Interval): Estimate {
  const of = (part: Expression): Estimate => estimate(part, model, valuesOf);
  switch (choice.kind) {
    case 'any':
      return { values: ANYTHING, mayFault: false };
    case 'constant':
      return { values: intervalOf(choice.value), mayFault: false };
    case 'variable':
      return { values: valuesOf(choice.variable), mayFault: false };
    case 'element': {
      const index = of(choice.index);
      const mayFault = index.mayFault || !isWithin(index.values, [0, choice.variables.length - 1]);
      return { values: choice.variables.map(valuesOf).reduce(join), mayFault };
    }
    case 'slot':
      return { values: intervalOfType(typeOfPlace(choice, model.fields)), mayFault: true };
    case 'site':
      return { values: ANYTHING, mayFault: false };
    case 'has':
      return { values: EITHER, mayFault: choice.slot.offset !== undefined || of(choice.slot.base).mayFault };
    case 'not': {
      const { values, mayFault } = of(choice.operand);
      return { values: isWithin(values, EITHER) ? negated(values) : EITHER, mayFault };
    }
    case 'binary':
      return estimateBinary(choice.operator, of(choice.left), of(choice.right));
  }
}
