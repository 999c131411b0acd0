import type { Budget } from '../support/budget.js';
import { IntList } from '../support/int-list.js';
import type { Task } from '../support/task.js';
import { PromiseSets } from './promises.js';

/** A generalised Büchi automaton that is built on demand. Nodes are dense numbers from 0. */
export interface Graph {
  readonly promises: PromiseSets;
  readonly roots: readonly number[];
  /**
   * Pushes some edges of `node` that it has not given before, each as its target and then its set of
   * promises put off. Returns whether there may be more, in which case it is asked again later. A
   * graph whose edges are costly may give none and return true, to let other work run.
   */
  expand(node: number, edges: IntList): boolean;
  /** Told of each node from which no accepting cycle can be reached. */
  retire?(node: number): void;
}

const RETIRED = -1;
const NO_CYCLE = -1;

/**
 * Finds a reachable set of nodes that is strongly connected and has an accepting cycle, or undefined
 * if the language is empty. This is Couvreur's on-the-fly algorithm, on explicit stacks.
 *
 * With `refine`, each such set is first grown to a whole component, and the result is the first that
 * `refine` makes of one.
 */
export function* findAcceptingComponent(
  graph: Graph,
  budget: Budget,
  refine?: (component: Set<number>) => Task<Set<number> | undefined>,
): Task<Set<number> | undefined> {
  const { promises } = graph;
  /** 0 before a node is seen; then its place in `live`, counted from 1; then RETIRED. */
  const order = new IntList(budget);
  const live = new IntList(budget);
  /** For each open component: the order of its root, the edge into it, and what all its edges put off. */
  const components = new IntList(budget);
  /** For each node on the path: the node, where its edges start, its next edge, and whether it may have more. */
  const path = new IntList(budget);
  const edges = new IntList(budget);

  const enter = (node: number, putOff: number): void => {
    live.push(node);
    order.set(node, live.length);
    components.push(live.length);
    components.push(putOff);
    components.push(NO_CYCLE);
    path.push(node);
    path.push(edges.length);
    path.push(edges.length);
    path.push(1);
  };

  /** Merges the components on a cycle that an edge has closed, and says whether the result accepts. */
  const merge = (targetOrder: number, edgePutOff: number): boolean => {
    let putOff = edgePutOff;
    for (;;) {
      const top = components.length - 3;
      const inner = components.items[top + 2];
      if (inner !== NO_CYCLE) putOff = promises.meet(putOff, inner);
      if (components.items[top] <= targetOrder) {
        components.items[top + 2] = putOff;
        return putOff === PromiseSets.NONE;
      }
      putOff = promises.meet(putOff, components.items[top + 1]);
      components.length = top;
    }
  };

  const leave = (node: number): void => {
    const rootOrder = components.items[components.length - 3];
    if (rootOrder !== order.items[node]) return;
    components.length -= 3;
    while (live.length >= rootOrder) {
      const member = live.pop();
      order.items[member] = RETIRED;
      graph.retire?.(member);
    }
  };

  /** Works for a short while. Returns true on finding an accepting component. */
  const advance = (): boolean => {
    for (let work = 0; work < 1024 && path.length > 0; work++) {
      const frame = path.length - 4;
      const node = path.items[frame];
      const cursor = path.items[frame + 2];
      if (cursor < edges.length) {
        path.items[frame + 2] = cursor + 2;
        const target = edges.items[cursor];
        const targetOrder = order.get(target);
        if (targetOrder === 0) enter(target, edges.items[cursor + 1]);
        else if (targetOrder !== RETIRED && merge(targetOrder, edges.items[cursor + 1]) && !refine) return true;
        continue;
      }
      edges.length = path.items[frame + 1];
      path.items[frame + 2] = edges.length;
      if (path.items[frame + 3] === 0) {
        const top = components.length - 3;
        if (components.items[top] === order.items[node] && components.items[top + 2] === PromiseSets.NONE) return true;
        path.length = frame;
        leave(node);
        continue;
      }
      if (graph.expand(node, edges)) return false;
      path.items[frame + 3] = 0;
    }
    return false;
  };

  try {
    for (const root of graph.roots) {
      if (order.get(root) === 0) enter(root, PromiseSets.NONE);
      while (path.length > 0) {
        if (advance()) {
          const component = new Set(live.items.subarray(components.items[components.length - 3] - 1, live.length));
          const result = refine ? yield* refine(component) : component;
          if (result) return result;
          components.items[components.length - 1] = NO_CYCLE;
        }
        if (budget.due()) yield;
      }
    }
    return undefined;
  } finally {
    for (const list of [order, live, components, path, edges]) list.release();
  }
}
