// Numbers of cells, in binary.
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import type { Circuit } from './circuit.js';

/** The lowest bit comes first, and missing bits are 0. */
export type Count = readonly Literal[];

export const ZERO: Count = [];

export function constantCount(value: number): Count {
  return value <= 0 ? ZERO : [value % 2 === 1 ? TRUE : FALSE, ...constantCount(Math.floor(value / 2))];
}

/** A count that can be anything from 0 to `most`, and perhaps more. */
export function unknownCount(most: number, bit: () => Literal): Count {
  return constantCount(most).map(() => bit());
}

export function countIn(circuit: Circuit, count: Count): number {
  return count.reduce((sum, bit, place) => sum + (circuit.holds(bit) ? 2 ** place : 0), 0);
}

function trimmed(bits: Literal[]): Count {
  while (bits.at(-1) === FALSE) bits.pop();
  return bits;
}

function columns(a: Count, b: Count): [Literal, Literal][] {
  return Array.from({ length: Math.max(a.length, b.length) }, (_, place) => [a[place] ?? FALSE, b[place] ?? FALSE]);
}

export function plus(circuit: Circuit, a: Count, b: Count): Count {
  let carry = FALSE;
  const bits = columns(a, b).map(([x, y]) => {
    const differ = circuit.xor(x, y);
    const bit = circuit.xor(differ, carry);
    carry = circuit.or(circuit.and(x, y), circuit.and(differ, carry));
    return bit;
  });
  return trimmed([...bits, carry]);
}

/** `b` must not exceed `a`. */
export function minus(circuit: Circuit, a: Count, b: Count): Count {
  let borrow = FALSE;
  const bits = columns(a, b).map(([x, y]) => {
    const differ = circuit.xor(x, y);
    const bit = circuit.xor(differ, borrow);
    borrow = circuit.choose(differ, y, borrow);
    return bit;
  });
  return trimmed(bits.slice(0, a.length));
}

export function sum(circuit: Circuit, counts: readonly Count[]): Count {
  if (counts.length <= 1) return counts[0] ?? ZERO;
  const half = counts.length >> 1;
  return plus(circuit, sum(circuit, counts.slice(0, half)), sum(circuit, counts.slice(half)));
}

export function atLeast(circuit: Circuit, a: Count, b: Count): Literal {
  return columns(a, b).reduce(
    (lower, [x, y]) => circuit.or(circuit.and(x, negate(y)), circuit.and(circuit.or(x, negate(y)), lower)),
    TRUE,
  );
}

export function chooseCount(circuit: Circuit, condition: Literal, then: Count, otherwise: Count): Count {
  return trimmed(columns(then, otherwise).map(([x, y]) => circuit.choose(condition, x, y)));
}
