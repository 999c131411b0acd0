// Symbolic values, and the literals that say which of them are equal.
import { address, indexOf, isAddress, type Value } from '../../../logic/value.js';
import type { Literal } from '../../solver/solver.js';

/** The value of an unknown or a constant, plus an offset. A non-address plus an offset is no address. */
export interface Point {
  readonly base: number;
  readonly offset: number;
}

/** The base of address literals. The bases of the other constants follow it, and then those of unknowns. */
export const ORIGIN = 0;

/** An address that no term denotes. */
export const ELSEWHERE: Point = { base: -1, offset: 0 };

export function moved(point: Point, distance: number): Point {
  return distance === 0 ? point : { base: point.base, offset: point.offset + distance };
}

export function keyOf(point: Point): string {
  return `${point.base}+${point.offset}`;
}

export interface Comparer {
  same(a: Point, b: Point): Literal;
  /** The point is an address exactly if none of these literals holds. */
  constantTests(point: Point): Literal[];
}

/** Numbers the bases of one problem. */
export class Bases {
  private readonly unknowns = new Map<string, Point>();

  /** `constants` are all the values that are not addresses. */
  constructor(readonly constants: readonly Value[]) {}

  get count(): number {
    return 1 + this.constants.length + this.unknowns.size;
  }

  isConstant(base: number): boolean {
    return base <= this.constants.length;
  }

  constant(value: Value): Point {
    if (isAddress(value)) return { base: ORIGIN, offset: indexOf(value) };
    if (!this.constants.includes(value)) throw new Error(`the constant ${value} was not announced`);
    return { base: 1 + this.constants.indexOf(value), offset: 0 };
  }

  /** The value of a point whose base is a constant. */
  valueAt(point: Point): Value {
    return point.base === ORIGIN ? address(point.offset) : this.constants[point.base - 1];
  }

  unknown(name: string): Point {
    let point = this.unknowns.get(name);
    if (!point) {
      point = { base: this.count, offset: 0 };
      this.unknowns.set(name, point);
    }
    return point;
  }
}
