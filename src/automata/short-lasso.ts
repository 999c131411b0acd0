import type { Budget } from '../support/budget.js';
import { IntList } from '../support/int-list.js';
import type { Task } from '../support/task.js';
import { PromiseSets } from './promises.js';

/** The part of a graph that has been explored. */
export interface KnownGraph {
  readonly promises: PromiseSets;
  readonly roots: readonly number[];
  /** Pushes every known edge of `node`, always in the same order: its target, then its promises put off. */
  knownEdges(node: number, edges: IntList): void;
}

/** An edge: the one at `index` among the known edges of `source`. */
export interface Hop {
  readonly source: number;
  readonly index: number;
  readonly target: number;
  readonly putOff: number;
}

export interface NodeLasso {
  readonly stem: readonly Hop[];
  /** Not empty. It ends where it starts, which is where the stem ends. */
  readonly cycle: readonly Hop[];
}

/** A shortest path of one edge or more from a source, through nodes `within`, whose last edge meets the goal. */
export function* shortestPath(
  graph: KnownGraph,
  sources: readonly number[],
  goal: (target: number, putOff: number) => boolean,
  budget: Budget,
  within?: ReadonlySet<number>,
): Task<Hop[] | undefined> {
  const seen = new IntList(budget);
  /** For each node met: the node, the entry that it was met from, and that edge's index and promises. */
  const queue = new IntList(budget);
  const edges = new IntList();
  const meet = (node: number, from: number, index: number, putOff: number): void => {
    seen.set(node, 1);
    queue.push(node);
    queue.push(from);
    queue.push(index);
    queue.push(putOff);
  };
  const pathTo = (last: number): Hop[] => {
    const hops: Hop[] = [];
    const { items } = queue;
    for (let at = last; items[at + 1] >= 0; at = items[at + 1]) {
      hops.push({ source: items[items[at + 1]], index: items[at + 2], target: items[at], putOff: items[at + 3] });
    }
    return hops.reverse();
  };
  try {
    for (const source of sources) meet(source, -1, 0, 0);
    for (let head = 0; head < queue.length; head += 4) {
      if ((head & 1023) === 0 && budget.due()) yield;
      edges.length = 0;
      graph.knownEdges(queue.items[head], edges);
      for (let at = 0; at < edges.length; at += 2) {
        const target = edges.items[at];
        if (within && !within.has(target)) continue;
        const reached = goal(target, edges.items[at + 1]);
        if (reached || seen.get(target) === 0) meet(target, head, at / 2, edges.items[at + 1]);
        if (reached) return pathTo(queue.length - 4);
      }
    }
    return undefined;
  } finally {
    seen.release();
    queue.release();
  }
}

/** A shortest way into an accepting component, then a cycle that goes to the nearest edge that keeps a promise. */
export function* shortLasso(graph: KnownGraph, component: ReadonlySet<number>, budget: Budget): Task<NodeLasso> {
  const { promises, roots } = graph;
  const root = roots.find((node) => component.has(node));
  const stem = root !== undefined ? [] : yield* shortestPath(graph, roots, (node) => component.has(node), budget);
  if (!stem) throw new Error('an accepting component is not reachable');
  const start = root ?? stem[stem.length - 1].target;
  const cycle: Hop[] = [];
  let at = start;
  let owed: number | undefined;
  while (owed !== PromiseSets.NONE || at !== start) {
    const before = owed;
    const helps = (target: number, putOff: number): boolean => {
      if (before === undefined || before === PromiseSets.NONE) return target === start;
      return promises.meet(before, putOff) !== before;
    };
    const hops = yield* shortestPath(graph, [at], helps, budget, component);
    if (!hops) throw new Error('an accepting component has no accepting cycle');
    for (const hop of hops) {
      cycle.push(hop);
      owed = owed === undefined ? hop.putOff : promises.meet(owed, hop.putOff);
      at = hop.target;
    }
  }
  return { stem, cycle };
}
