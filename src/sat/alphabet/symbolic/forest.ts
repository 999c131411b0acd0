import { type Literal, negate, TRUE } from '../../solver/solver.js';
import type { Circuit } from './circuit.js';

/** Up to this many nodes, the axioms about three nodes are all given at the start, and beyond it as models break them. */
const FEW_NODES = 24;

type Relation = readonly (readonly Literal[])[];

export interface Path {
  readonly arrives: Literal;
  /** If it arrives: the nodes on the way, without the last. */
  readonly visits: readonly Literal[];
}

/**
 * Reachability in a graph where each node has one successor at most. With one edge of each cycle
 * cut, the graph is a forest, and the order of a finite forest follows from axioms about three
 * nodes at a time. So a solver needs no induction, and does not have to try the paths one by one.
 */
export class Forest {
  /** The second node is the first or one of its ancestors. */
  private readonly order: Relation;
  /** The same of the first node's successor. A node whose successor leads back to it is cut. */
  private readonly onward: Relation;
  private readonly cycles = new Map<number, readonly Literal[]>();

  /** Nodes that are the `same` must have the same `edges`. */
  constructor(
    private readonly circuit: Circuit,
    same: Relation,
    private readonly edges: Relation,
  ) {
    const order = same.map((row, node) => row.map((_, other) => (other === node ? TRUE : circuit.fresh())));
    const onward = same.map((row) => row.map(() => circuit.fresh()));
    this.order = order;
    this.onward = onward;
    for (const [node, row] of same.entries()) {
      const isCut = onward[node][node];
      const goesOn = circuit.any(edges[node]);
      for (const [other, equal] of row.entries()) {
        const [below, further] = [order[node][other], onward[node][other]];
        circuit.require(negate(equal), below);
        circuit.require(negate(below), negate(order[other][node]), equal);
        circuit.require(negate(below), equal, further);
        circuit.require(negate(below), equal, negate(isCut));
        circuit.require(negate(further), isCut, below);
        circuit.require(negate(further), goesOn);
      }
    }
    if (order.length <= FEW_NODES) for (const a of order.keys()) for (const b of order.keys()) this.impose(a, b);
  }

  /** Adds the axioms about each pair of nodes for which the last model breaks one, and says whether there were any. */
  refine(): boolean {
    const { circuit, order } = this;
    if (order.length <= FEW_NODES) return false;
    let broken = false;
    for (const a of order.keys()) {
      for (const b of order.keys()) {
        if (!circuit.holds(order[a][b]) && !circuit.holds(this.edges[a][b])) continue;
        if (this.axioms(a, b).every((clause) => clause.some((literal) => circuit.holds(literal)))) continue;
        this.impose(a, b);
        broken = true;
      }
    }
    return broken;
  }

  /** A path climbs to its end, or else to the root, over the cut edge, and up again. */
  path(from: number, to: number): Path {
    const { circuit, order } = this;
    const cycle = this.cycleAbove(from);
    this.cycleAbove(to);
    const climbs = order[from][to];
    const visits = order[from].map((isAbove, node) => {
      const isBeforeEnd = negate(order[to][node]);
      return circuit.choose(
        climbs,
        circuit.and(isAbove, isBeforeEnd),
        circuit.or(isAbove, circuit.and(cycle[node], isBeforeEnd)),
      );
    });
    return { arrives: circuit.or(climbs, cycle[to]), visits };
  }

  /** The nodes of the cycle that a node leads into. */
  private cycleAbove(start: number): readonly Literal[] {
    const { circuit, order, onward } = this;
    const known = this.cycles.get(start);
    if (known) return known;
    const isCutRoot = order[start].map((isAbove, root) => circuit.and(isAbove, onward[root][root]));
    const cycle = order.map((_, node) =>
      circuit.any(isCutRoot.map((cut, root) => circuit.and(cut, onward[root][node]))),
    );
    this.cycles.set(start, cycle);
    for (const other of this.cycles.keys()) {
      this.relateCycles(start, other);
      this.relateCycles(other, start);
    }
    return cycle;
  }

  /** Facts that follow from the axioms, but only by cases on which node is the root. */
  private relateCycles(first: number, second: number): void {
    const { circuit, order } = this;
    const [mine, theirs] = [first, second].map((node) => this.cycles.get(node) as readonly Literal[]);
    for (const node of order.keys()) {
      for (const leads of [order[first][second], mine[second]]) {
        circuit.require(negate(leads), negate(mine[node]), theirs[node]);
        circuit.require(negate(leads), mine[node], negate(theirs[node]));
      }
      circuit.require(negate(mine[second]), negate(order[second][node]), mine[node]);
      circuit.require(negate(mine[second]), negate(mine[node]), order[second][node], order[node][second]);
    }
  }

  private impose(a: number, b: number): void {
    for (const clause of this.axioms(a, b)) this.circuit.require(...clause);
  }

  /** What follows if a is below b, or has an edge to it: the order is transitive, and linear above each node. */
  private axioms(a: number, b: number): Literal[][] {
    const { order, onward } = this;
    const [apart, noEdge] = [negate(order[a][b]), negate(this.edges[a][b])];
    this.circuit.budget.check();
    return order[b].flatMap((isAbove, c) => [
      [apart, negate(isAbove), order[a][c]],
      ...(b < c ? [[apart, negate(order[a][c]), isAbove, order[c][b]]] : []),
      [noEdge, negate(isAbove), onward[a][c]],
      [noEdge, isAbove, negate(onward[a][c])],
    ]);
  }
}
