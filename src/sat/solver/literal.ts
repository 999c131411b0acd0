/** Twice the number of a variable, plus one if it is negated. */
export type Literal = number;

/** Variable 0 is true in every solver. */
export const TRUE: Literal = 0;
export const FALSE: Literal = 1;

export function negate(literal: Literal): Literal {
  return literal ^ 1;
}

/** A copy of `array` with room for `length` items. */
export function grown<T extends Int8Array | Int32Array | Float64Array>(array: T, length: number): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  return copy;
}
