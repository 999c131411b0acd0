// Strong fairness is a Streett condition: a cycle on which a process can step somewhere must have a step of
// it. A component that has no step of a process loses the nodes where that process can step, and what is
// left is searched again (Emerson and Lei).
import type { Budget } from '../support/budget.js';
import { IntList } from '../support/int-list.js';
import type { Task } from '../support/task.js';
import { findAcceptingComponent, type Graph } from './emptiness.js';
import { fairnessPromise } from './promises.js';
import type { KnownGraph } from './short-lasso.js';

/** Its edges put off the `fairnessPromise` of each fair process that could step instead. */
export interface ScheduledGraph extends KnownGraph {
  /** As `knownEdges`. It returns the process that takes each edge. */
  edgesWithMovers(node: number, edges: IntList): (number | undefined)[];
}

/** Calls `visit` on each edge that stays within a component. */
function* forEachEdge(
  graph: ScheduledGraph,
  component: ReadonlySet<number>,
  visit: (node: number, putOff: number, mover: number | undefined) => void,
  budget: Budget,
): Task<void> {
  const edges = new IntList();
  let count = 0;
  for (const node of component) {
    edges.length = 0;
    for (const [index, mover] of graph.edgesWithMovers(node, edges).entries())
      if (component.has(edges.items[2 * index])) visit(node, edges.items[2 * index + 1], mover);
    if (++count % 256 === 0 && budget.due()) yield;
  }
}

/** Those of the processes that take no edge within a component. */
function* idleIn(
  graph: ScheduledGraph,
  component: ReadonlySet<number>,
  processes: readonly number[],
  budget: Budget,
): Task<Set<number | undefined>> {
  const idle = new Set<number | undefined>(processes);
  yield* forEachEdge(graph, component, (_node, _putOff, mover) => idle.delete(mover), budget);
  return idle;
}

/** The edges among some nodes, which are numbered by their places in the list. */
function subgraph(graph: KnownGraph, nodes: readonly number[]): Graph {
  const places = new Map(nodes.map((node, place) => [node, place]));
  const all = new IntList();
  return {
    promises: graph.promises,
    roots: [...nodes.keys()],
    expand(place, edges) {
      all.length = 0;
      graph.knownEdges(nodes[place], all);
      for (let at = 0; at < all.length; at += 2) {
        const target = places.get(all.items[at]);
        if (target === undefined) continue;
        edges.push(target);
        edges.push(all.items[at + 1]);
      }
      return false;
    },
  };
}

/** A part of an accepting component that is accepting too, and has a step of each process that can step in it. */
export function* stronglyFairPart(
  graph: ScheduledGraph,
  component: Set<number>,
  processes: readonly number[],
  budget: Budget,
): Task<Set<number> | undefined> {
  const idle = yield* idleIn(graph, component, processes, budget);
  const starved = new Set(processes.filter((process) => idle.has(process)).map(fairnessPromise));
  const left = new Set(component);
  const drop = (node: number, putOff: number): void => {
    if (graph.promises.members(putOff).some((promise) => starved.has(promise))) left.delete(node);
  };
  if (starved.size > 0) yield* forEachEdge(graph, component, drop, budget);
  if (left.size === component.size) return component;
  const nodes = [...left];
  return yield* findAcceptingComponent(subgraph(graph, nodes), budget, (places) =>
    stronglyFairPart(graph, new Set(Array.from(places, (place) => nodes[place])), processes, budget),
  );
}

/** The graph in which a cycle through a strongly fair component owes a step to each process that has one there. */
export function* owingSteps(
  graph: ScheduledGraph,
  component: ReadonlySet<number>,
  processes: readonly number[],
  budget: Budget,
): Task<KnownGraph> {
  const { promises, roots } = graph;
  const idle = yield* idleIn(graph, component, processes, budget);
  const owed = new Map<number | undefined, number>();
  const owedAfter = (mover: number | undefined): number =>
    promises.of(processes.filter((process) => process !== mover && !idle.has(process)).map(fairnessPromise));
  return {
    promises,
    roots,
    knownEdges(node, edges) {
      const start = edges.length;
      for (const [index, mover] of graph.edgesWithMovers(node, edges).entries()) {
        if (!owed.has(mover)) owed.set(mover, owedAfter(mover));
        const at = start + 2 * index + 1;
        edges.items[at] = promises.union(edges.items[at], owed.get(mover) as number);
      }
    },
  };
}
