// Whether the graph has a fair path that a property's automaton accepts, and that no ranking rules out.
import type { Buchi } from '../../automata/buchi.js';
import { Product, SETTLED } from '../../automata/product.js';
import { fairnessPromise, PromiseSets } from '../../automata/promises.js';
import { IntList } from '../../support/int-list.js';
import type { Task } from '../../support/task.js';
import type { ShapeEdge, ShapeGraph } from './graph.js';
import { type RankedArc, unrankedComponents } from './ranking/ranking.js';

/** An edge of the graph with the node that it leaves. */
export interface Hop {
  readonly node: number;
  readonly edge: ShapeEdge;
}

/** A path of the abstraction, which may be no real run. Without a `cycle`, its stem settles the property. */
export interface AbstractRun {
  readonly stem: readonly Hop[];
  /** The edges of a component, in no order. */
  readonly cycle?: readonly Hop[];
}

interface ProductArc extends RankedArc, Hop {
  readonly putOff: number;
}

/** The arcs of a component on which a fair and accepted run could stay. */
function accepted(component: readonly ProductArc[], { promises, domain }: ShapeGraph): readonly ProductArc[] {
  if (component.reduce((owed, { putOff }) => promises.meet(owed, putOff), component[0].putOff) !== PromiseSets.NONE)
    return [];
  // A process that steps for ever comes back again and again to calls that never return.
  const inCalls = new Set(component.flatMap(({ edge }) => (edge.inCall ? edge.process : [])));
  for (const { edge } of component) if (!edge.inCall) inCalls.delete(edge.process);
  if (inCalls.size > 0) return component.filter(({ edge }) => !inCalls.has(edge.process));
  // A strongly fair process that never steps here must in the end never be able to.
  const idle = domain.model.processes
    .filter((process) => process.stronglyFair && !component.some(({ edge }) => edge.process === process))
    .map(({ index }) => fairnessPromise(index));
  if (idle.length === 0) return component;
  return component.filter(({ edge }) => !promises.members(edge.putOff).some((promise) => idle.includes(promise)));
}

/** The rankings that rule out every accepted path; or one that is left. */
export function* refute(graph: ShapeGraph, automaton: Buchi): Task<string[] | AbstractRun> {
  const { model, budget } = graph.domain;
  const fair = model.processes.filter((process) => process.fair).map(({ index }) => index);
  const product = new Product(graph, automaton, budget, fair);
  try {
    const arcs: ProductArc[] = [];
    const foundBy = new Map<number, ProductArc | undefined>(product.roots.map((root) => [root, undefined]));
    const stemTo = (node: number): Hop[] => {
      const stem: Hop[] = [];
      for (let arc = foundBy.get(node); arc; arc = foundBy.get(arc.from)) stem.push(arc);
      return stem.reverse();
    };
    const edges = new IntList();
    for (let from = SETTLED + 1; from < product.size; from++) {
      const origins: number[] = [];
      edges.length = 0;
      product.successors(from, edges, false, origins);
      const node = product.stateOf(from);
      for (const [index, origin] of origins.entries()) {
        const edge = graph.nodes[node].edges[origin];
        const arc = {
          from,
          to: edges.items[2 * index],
          putOff: edges.items[2 * index + 1],
          moves: edge.moves,
          node,
          edge,
        };
        if (!foundBy.has(arc.to)) foundBy.set(arc.to, arc);
        if (arc.to === SETTLED) return { stem: stemTo(SETTLED) };
        arcs.push(arc);
      }
      if (budget.due()) yield;
    }
    const {
      components: [cycle],
      rankings,
    } = yield* unrankedComponents(
      arcs,
      (component) => accepted(component, graph),
      (node) => graph.nodes[product.stateOf(node)].shape,
      graph.domain,
      true,
    );
    return cycle
      ? { stem: stemTo(cycle.reduce((first, { from }) => Math.min(first, from), cycle[0].from)), cycle }
      : rankings;
  } finally {
    product.release();
  }
}
