// A path that changes process as seldom as it can. Paths are tried by their number of switches, and then by
// length. A node is entered again, by the same process, only on a shorter path than all before.
import type { Budget } from '../support/budget.js';
import { IntList } from '../support/int-list.js';
import type { Task } from '../support/task.js';
import { WordTable } from '../support/word-table.js';
import type { Hop } from './short-lasso.js';

interface MovingGraph {
  readonly roots: readonly number[];
  /** The processes that are interchangeable with the one before them, and so need not start before it. */
  readonly twins: ReadonlySet<number>;
  /** Each edge of a node, with the process that takes it if one does, and the steps that it stands for. */
  moves(node: number): readonly { readonly target: number; readonly mover?: number; readonly steps: number }[];
}

export interface PathLimits {
  readonly switches: number;
  readonly length: number;
  /** How many nodes may be entered before the search gives up. */
  readonly visits: number;
}

/**
 * A visit is a node, the last process on the way there, the visit before it, the index of the edge from
 * that, and a bit for each of the first processes that says whether it has run.
 */
const VISIT = 5;
const BITS = 31;
const NOBODY = -1;

/** The best path within the limits to a node that has an edge to `goal`; 'none' if there is no such path. */
export function* fewestSwitches(
  graph: MovingGraph,
  goal: number,
  limits: PathLimits,
  budget: Budget,
): Task<{ root: number; hops: Hop[] } | 'none' | 'gave up'> {
  const [visits, shortest] = [new IntList(budget), new IntList(budget)];
  const pairs = new WordTable(budget);
  const add = (byLength: number[][], length: number, ...visit: number[]): void => {
    byLength[length] ??= [];
    byLength[length].push(visits.length);
    for (const word of visit) visits.push(word);
  };
  const pathTo = (last: number): { root: number; hops: Hop[] } => {
    const { items } = visits;
    const hops: Hop[] = [];
    let at = last;
    for (; items[at + 2] >= 0; at = items[at + 2])
      hops.push({ source: items[items[at + 2]], index: items[at + 3], target: items[at], putOff: 0 });
    return { root: items[at], hops: hops.reverse() };
  };
  try {
    let layer: number[][] = [];
    for (const root of graph.roots) add(layer, 0, root, NOBODY, -VISIT, 0, 0);
    for (let switches = 0, entered = 0; switches <= limits.switches; switches++) {
      const next: number[][] = [];
      for (let length = 0; length < layer.length; length++) {
        for (const visit of layer[length] ?? []) {
          const pair = pairs.intern(visits.items, visit, 2);
          if (pair < shortest.length && shortest.items[pair] <= length) continue;
          shortest.set(pair, length);
          if (++entered > limits.visits) return 'gave up';
          if (entered % 64 === 0 && budget.due()) yield;
          const [last, started] = [visits.items[visit + 1], visits.items[visit + 4]];
          for (const [index, { target, mover = last, steps }] of graph.moves(visits.items[visit]).entries()) {
            if (target === goal) return pathTo(visit);
            const bit = mover >= 0 && mover < BITS ? 1 << mover : 0;
            if (bit !== 0 && graph.twins.has(mover) && (started & (bit >> 1)) === 0) continue;
            const stays = mover === last || last === NOBODY;
            if (length + steps <= limits.length && (stays || switches < limits.switches))
              add(stays ? layer : next, length + steps, target, mover, visit, index, started | bit);
          }
        }
      }
      layer = next;
    }
    return 'none';
  } finally {
    for (const part of [visits, shortest, pairs]) part.release();
  }
}
