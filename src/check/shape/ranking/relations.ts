// Relations between the sizes of a state's regions: linear equations and congruences, such as "both
// lists are equally long" or "this one is even". The sizes that can occur in a state lie on a grid,
// a point plus the whole multiples of some vectors (Granger's analysis). An edge whose conditions miss
// its source's grid is never taken.
import { GaveUp } from '../../../support/budget.js';
import type { Move } from '../heap/moves.js';

type Vector = readonly number[];

export interface Grid {
  readonly point: Vector;
  /** In echelon form: the entry at index i, if there is one, is 0 before i and not 0 at i. */
  readonly steps: (Vector | undefined)[];
}

/** A grid whose steps are in no order. */
interface Slanted {
  readonly point: Vector;
  readonly steps: readonly Vector[];
}

export function anySizes(count: number): Grid {
  const zero = Array<number>(count).fill(0);
  return { point: zero, steps: zero.map((_, index) => zero.with(index, 1)) };
}

function plus(a: Vector, times: number, b: Vector): Vector {
  const sum = a.map((entry, index) => entry + times * b[index]);
  if (sum.some((entry) => Math.abs(entry) > 2 ** 24)) throw new GaveUp('the relations between sizes grow too large');
  return sum;
}

/** Euclid's algorithm on one coordinate: two vectors that span the same grid, the second 0 there. */
function eliminate(first: Vector, second: Vector, index: number): [Vector, Vector] {
  let [a, b] = [first, second];
  while (b[index] !== 0) [a, b] = [b, plus(a, -Math.trunc(a[index] / b[index]), b)];
  return [a, b];
}

/** Adds a direction to a grid, and says whether it was new. */
function addStep({ steps }: Grid, vector: Vector): boolean {
  let rest = vector;
  let changed = false;
  for (let index = 0; index < vector.length; index++) {
    if (rest[index] === 0) continue;
    const known = steps[index];
    if (!known) {
      steps[index] = rest;
      return true;
    }
    if (rest[index] % known[index] === 0) rest = plus(rest, -rest[index] / known[index], known);
    else [steps[index], rest, changed] = [...eliminate(known, rest, index), true];
  }
  return changed;
}

/** Makes a grid cover another as well, and says whether it had to grow. */
export function cover(grid: Grid, other: { point: Vector; steps: readonly (Vector | undefined)[] }): boolean {
  const vectors = [plus(other.point, -1, grid.point), ...other.steps];
  return vectors.filter((vector) => vector && addStep(grid, vector)).length > 0;
}

/** The points of a grid that have this size at one coordinate; undefined if there is none. */
function slice({ point, steps }: Slanted, index: number, size: number): Slanted | undefined {
  let pivot: Vector = point.map(() => 0);
  const rest = steps.map((step) => {
    const [combined, other] = eliminate(pivot, step, index);
    pivot = combined;
    return other;
  });
  const gap = size - point[index];
  if (pivot[index] === 0 ? gap !== 0 : gap % pivot[index] !== 0) return undefined;
  return { point: gap === 0 ? point : plus(point, gap / pivot[index], pivot), steps: rest };
}

/** The sizes after an edge to a state with `count` regions; undefined if no point of the grid can take it. */
export function across(grid: Grid, moves: readonly Move[], count: number): Grid | undefined {
  const zero: Vector = Array<number>(count).fill(0);
  const unit = ({ to }: Move): Vector => (to ? zero.with(to.region, 1) : zero);
  const isCell = ({ from }: Move): boolean => !from || 'links' in from.cells;
  let before: Slanted | undefined = { point: grid.point, steps: grid.steps.filter((step) => step !== undefined) };
  let constant = moves.filter(isCell).reduce((sum, move) => plus(sum, 1, unit(move)), zero);
  const [images, splits]: Vector[][] = [[], []];
  for (const region of grid.point.keys()) {
    const own = moves.filter(({ from }) => from?.region === region);
    const [rest, ...others] = own.filter((move) => !isCell(move));
    const taken = own.filter(isCell).length;
    if (!rest) before = slice(before, region, taken);
    else if (before.point[region] < own.length && before.steps.every((step) => step[region] === 0)) return undefined;
    if (!before) return undefined;
    // The first piece has all the cells that are not taken, and may give any number to each other piece.
    images.push(rest ? unit(rest) : zero);
    constant = plus(constant, -taken, images[region]);
    splits.push(...others.map((other) => plus(unit(other), -1, images[region])));
  }
  const image = (vector: Vector, start: Vector): Vector =>
    images.reduce((sum, each, region) => plus(sum, vector[region], each), start);
  const result: Grid = { point: image(before.point, constant), steps: [] };
  for (const step of [...before.steps.map((each) => image(each, zero)), ...splits]) addStep(result, step);
  return result;
}
