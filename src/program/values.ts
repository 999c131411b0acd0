import { isAddress, type Value } from '../logic/value.js';
import type { Arithmetic, Type } from './model.js';

/** Undefined for a division by zero, and for a result past 32 bits. */
export function calculate(operator: Arithmetic, left: number, right: number): number | undefined {
  const quotient = Math.floor(left / right);
  const result = {
    '+': left + right,
    '-': left - right,
    '*': left * right,
    '/': quotient,
    '%': left - right * quotient,
  }[operator];
  return result === (result | 0) ? result | 0 : undefined;
}

export function fits(value: Value, type: Type): boolean {
  switch (type.kind) {
    case 'pointer':
      return value === null || isAddress(value);
    case 'bool':
      return typeof value === 'boolean';
    case 'range':
      return typeof value === 'number' && type.low <= value && value <= type.high;
    case 'any':
      return true;
  }
}

/** The values of a `bool` or a range, lowest first. Other types have too many to list. */
export function* valuesOf(type: Type): Generator<Value, void> {
  if (type.kind === 'bool') yield* [false, true];
  else if (type.kind === 'range') for (let value = type.low; value <= type.high; value++) yield value;
}

export function holdsPointer({ kind }: Type): boolean {
  return kind === 'pointer' || kind === 'any';
}

export function lowestOf(type: Type): Value {
  return valuesOf(type).next().value ?? null;
}

export function printType(type: Type): string {
  return type.kind === 'range' ? (type.enumeration?.name ?? `${type.low}..${type.high}`) : type.kind;
}
