import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import type { Circuit } from './circuit.js';
import { type Bases, type Comparer, ELSEWHERE, moved, ORIGIN, type Point } from './values.js';

/** The literal says `high = low + distance`. */
interface Equation {
  readonly low: number;
  readonly high: number;
  readonly distance: number;
  readonly literal: Literal;
}

const point = (base: number, offset = 0): Point => ({ base, offset });

const otherEnd = ({ low, high }: Equation, base: number): number => low + high - base;

function constantTests(comparer: Comparer, bases: Bases, { base }: Point): Literal[] {
  return bases.constants.map((value) => comparer.same(point(base), bases.constant(value)));
}

/** A solution of the equations. Each base is at a known distance from the least base of its class. */
export class Partition implements Comparer {
  constructor(
    private readonly bases: Bases,
    private readonly positions: readonly Point[],
  ) {}

  resolve(value: Point): Point {
    return moved(this.positions[value.base] ?? point(value.base), value.offset);
  }

  same(a: Point, b: Point): Literal {
    const [first, second] = [this.resolve(a), this.resolve(b)];
    return first.base === second.base && first.offset === second.offset ? TRUE : FALSE;
  }

  constantTests(value: Point): Literal[] {
    return constantTests(this, this.bases, value);
  }
}

/**
 * A variable for each equation that is asked for. Transitivity is added only where a model breaks it.
 *
 * With `anchors`, an unknown is one of those addresses or else far from every other value, so that
 * offsets lead from one value to another only among the anchors.
 */
export class Equalities implements Comparer {
  private readonly literals = new Map<number | string, Literal>();
  private readonly equations: Equation[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly bases: Bases,
    private readonly anchors?: ReadonlySet<number>,
  ) {}

  same(a: Point, b: Point): Literal {
    if (a.base > b.base) return this.same(b, a);
    const distance = a.offset - b.offset;
    if (a.base === b.base) return distance === 0 ? TRUE : FALSE;
    if (!this.isPossible(a.base, b.base, distance)) return FALSE;
    const pair = (b.base * (b.base - 1)) / 2 + a.base;
    const key = distance === 0 ? pair : `${pair} ${distance}`;
    let literal = this.literals.get(key);
    if (literal === undefined) {
      literal = this.define(a.base, b.base, distance);
      this.literals.set(key, literal);
    }
    return literal;
  }

  constantTests(value: Point): Literal[] {
    return constantTests(this, this.bases, value);
  }

  /** The partition that the last model describes. If it describes none, clauses are added that exclude it. */
  partition(): Partition | undefined {
    const { circuit } = this;
    const equations = [...this.equations];
    const incident: Equation[][] = Array.from({ length: this.bases.count }, () => []);
    for (const equation of equations) {
      if (!circuit.holds(equation.literal)) continue;
      incident[equation.low].push(equation);
      incident[equation.high].push(equation);
    }
    const positions: Point[] = [];
    const parents: (Equation | undefined)[] = [];
    const explained = new Set<number>();
    let consistent = true;
    const refute = (ends: readonly number[], conclusion: Literal): void => {
      consistent = false;
      const premises = ends.flatMap((end) => this.explain(end, positions, parents, explained));
      circuit.require(...premises.map(negate), conclusion);
    };
    for (let root = 0; root < incident.length; root++) {
      if (positions[root]) continue;
      positions[root] = point(root);
      const queue = [root];
      for (const base of queue) {
        for (const equation of incident[base]) {
          const other = otherEnd(equation, base);
          if (positions[other]) continue;
          const position = moved(positions[base], other === equation.high ? equation.distance : -equation.distance);
          if (this.isPossible(root, other, position.offset)) {
            positions[other] = position;
            parents[other] = equation;
            queue.push(other);
          } else refute([base], negate(equation.literal));
        }
      }
    }
    for (const { low, high, distance, literal } of equations) {
      if (positions[low].base !== positions[high].base) continue;
      const follows = positions[high].offset - positions[low].offset === distance;
      if (follows !== circuit.holds(literal)) refute([low, high], follows ? literal : negate(literal));
    }
    return consistent ? new Partition(this.bases, positions) : undefined;
  }

  private isPossible(low: number, high: number, distance: number): boolean {
    if (low === ELSEWHERE.base || this.bases.isConstant(high)) return false;
    if (low === ORIGIN) return this.anchors ? this.anchors.has(distance) : distance >= 0;
    return distance === 0 || !this.bases.isConstant(low);
  }

  private define(low: number, high: number, distance: number): Literal {
    const { circuit, anchors } = this;
    if (anchors && low !== ORIGIN && distance !== 0) {
      const at = (base: number, index: number): Literal => this.same(point(ORIGIN, index), point(base));
      const starts = [...anchors].filter((index) => anchors.has(index + distance));
      return circuit.any(starts.map((index) => circuit.and(at(low, index), at(high, index + distance))));
    }
    const literal = circuit.fresh();
    this.equations.push({ low, high, distance, literal });
    return literal;
  }

  /**
   * Literals that put a base at its position. Where the path to it has no offsets this is one new
   * equation, implied triangle by triangle, since there are far fewer triangles than paths.
   */
  private explain(
    end: number,
    positions: readonly Point[],
    parents: readonly (Equation | undefined)[],
    explained: Set<number>,
  ): Literal[] {
    const path: [number, Equation][] = [];
    for (let base = end, step = parents[base]; step; base = otherEnd(step, base), step = parents[base]) {
      path.push([base, step]);
    }
    if (path.some(([, { low, distance }]) => low !== ORIGIN && distance !== 0)) {
      return path.map(([, { literal }]) => literal);
    }
    const placed = (base: number): Literal => this.same(positions[base], point(base));
    for (const [base, step] of path) {
      if (explained.has(base)) break;
      explained.add(base);
      this.circuit.require(negate(placed(otherEnd(step, base))), negate(step.literal), placed(base));
    }
    return [placed(end)];
  }
}
