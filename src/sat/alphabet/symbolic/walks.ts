import { FALSE, type Literal, negate } from '../../solver/solver.js';
import type { Circuit } from './circuit.js';

/** A graph whose edges depend on the model. In each model it is a function, up to equal nodes. */
export interface Graph {
  readonly starts: readonly Literal[];
  /** The walk ends before it enters such a node. */
  readonly stops: readonly Literal[];
  step(from: number, to: number): Literal;
}

interface Walk {
  readonly starts: readonly Literal[];
  readonly visits: readonly Literal[];
  /** For each node, the steps of the walk into it. */
  readonly entries: readonly (readonly { readonly from: number; readonly taken: Literal }[])[];
}

/** The nodes that walks visit. The clauses also allow a cycle that supports itself, until a model has one. */
export class Walks {
  private readonly walks: Walk[] = [];

  constructor(private readonly circuit: Circuit) {}

  visits({ starts, stops, step }: Graph): readonly Literal[] {
    const { circuit } = this;
    const visits = starts.map(() => FALSE);
    const entries = starts.map((): { from: number; taken: Literal }[] => []);
    const queue: number[] = [];
    const reach = (node: number, way: Literal): boolean => {
      if (circuit.and(way, negate(stops[node])) === FALSE) return false;
      if (visits[node] === FALSE) {
        visits[node] = circuit.fresh();
        queue.push(node);
      }
      return true;
    };
    for (const [node, start] of starts.entries()) reach(node, start);
    for (const from of queue) {
      circuit.budget.tick();
      for (let to = 0; to < starts.length; to++) {
        const edge = to === from || negate(stops[to]) === FALSE ? FALSE : step(from, to);
        if (edge !== FALSE && reach(to, visits[from]))
          entries[to].push({ from, taken: circuit.and(visits[from], edge) });
      }
    }
    for (const node of queue) {
      const entered = circuit.any([starts[node], ...entries[node].map(({ taken }) => taken)]);
      circuit.require(negate(visits[node]), entered);
      circuit.require(negate(visits[node]), negate(stops[node]));
      circuit.require(visits[node], negate(entered), stops[node]);
    }
    this.walks.push({ starts, visits, entries });
    return visits;
  }

  /** Excludes the self-supporting cycles of the last model, and says whether there were any. */
  refine(): boolean {
    return this.walks.filter((walk) => this.excludeCycle(walk)).length > 0;
  }

  private excludeCycle({ starts, visits, entries }: Walk): boolean {
    const { circuit } = this;
    const visited = [...visits.keys()].filter((node) => circuit.holds(visits[node]));
    const sources = new Map(
      visited.map((node) => [node, entries[node].filter(({ taken }) => circuit.holds(taken)).map(({ from }) => from)]),
    );
    const targets = new Map(visited.map((node): [number, number[]] => [node, []]));
    for (const [node, froms] of sources) for (const from of froms) targets.get(from)?.push(node);
    const founded = new Set(visited.filter((node) => circuit.holds(starts[node])));
    for (const node of founded) for (const target of targets.get(node) ?? []) founded.add(target);
    const stray = visited.find((node) => !founded.has(node));
    if (stray === undefined) return false;
    const cycle = new Set([stray]);
    for (const node of cycle) for (const from of sources.get(node) ?? []) cycle.add(from);
    const ways = [...cycle].flatMap((node) => [
      starts[node],
      ...entries[node].filter(({ from }) => !cycle.has(from)).map(({ taken }) => taken),
    ]);
    const entered = circuit.any(ways);
    for (const node of cycle) circuit.require(negate(visits[node]), entered);
    return true;
  }
}
