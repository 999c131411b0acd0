// Relations between the lengths of a state's segments: linear equations and congruences, such as "both
// lists are equally long" or "this one is even". The lengths that can occur in a state lie on a grid,
// a point plus the whole multiples of some vectors (Granger's analysis). An edge whose conditions miss
// its source's grid is never taken.
import { GaveUp } from '../../support/budget.js';
import type { Transfer } from './fold.js';

type Vector = readonly number[];

export interface Grid {
  readonly point: Vector;
  /** In echelon form: the entry at index i, if there is one, is 0 before i and not 0 at i. */
  readonly steps: (Vector | undefined)[];
}

export function anyLengths(count: number): Grid {
  const zero = Array<number>(count).fill(0);
  return { point: zero, steps: zero.map((_, index) => zero.with(index, 1)) };
}

function plus(a: Vector, times: number, b: Vector): Vector {
  const sum = a.map((entry, index) => entry + times * b[index]);
  if (sum.some((entry) => Math.abs(entry) > 2 ** 24)) throw new GaveUp('the relations between lengths grow too large');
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

/** The lengths after an edge; undefined if no point of the grid can take it. */
export function across(grid: Grid, { lengths, exact, least }: Transfer): Grid | undefined {
  let { point } = grid;
  let steps = grid.steps.filter((step) => step !== undefined);
  for (const [source, length] of exact) {
    let pivot: Vector = point.map(() => 0);
    steps = steps.map((step) => {
      const [combined, rest] = eliminate(pivot, step, source);
      pivot = combined;
      return rest;
    });
    const gap = length - point[source];
    if (pivot[source] === 0 ? gap !== 0 : gap % pivot[source] !== 0) return undefined;
    if (gap !== 0) point = plus(point, gap / pivot[source], pivot);
  }
  if (least.some(([source, length]) => point[source] < length && steps.every((step) => step[source] === 0)))
    return undefined;
  const image = (vector: Vector, isPoint: boolean): Vector =>
    lengths.map(({ sources, constant }) =>
      sources.reduce((sum, source) => sum + vector[source], isPoint ? constant : 0),
    );
  const result: Grid = { point: image(point, true), steps: [] };
  for (const step of steps) addStep(result, image(step, false));
  return result;
}
