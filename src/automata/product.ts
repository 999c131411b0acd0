import type { Budget } from '../support/budget.js';
import { IntList } from '../support/int-list.js';
import type { Task } from '../support/task.js';
import { WordTable } from '../support/word-table.js';
import type { Buchi, Letter, Move } from './buchi.js';
import { findAcceptingComponent, type Graph } from './emptiness.js';
import { fewestSwitches, type PathLimits } from './few-switches.js';
import { fairnessPromise, PromiseSets } from './promises.js';
import { type Hop, shortestPath, shortLasso } from './short-lasso.js';
import { owingSteps, type ScheduledGraph, stronglyFairPart } from './strong-fairness.js';

/** The letter of an edge in the middle of a step, which the automaton does not read. */
export const SILENT = -1;

/** The states of a model, as far as an engine knows them. */
export interface System {
  readonly promises: PromiseSets;
  readonly roots: readonly number[];
  /**
   * Pushes each edge of a state, always in the same order: its target, the letter that holds before it,
   * and the fair processes that it puts off. `explore` allows work to find them; otherwise a state that
   * has not been expanded has none.
   */
  edges(state: number, edges: IntList, explore: boolean): void;
  letter(id: number): Letter;
  /** The fair processes that `findPath` treats as strongly fair. A system that has some must give `moverOf`. */
  readonly stronglyFair?: readonly number[];
  /** The process that takes the edge at `index` among those of a state. */
  moverOf?(state: number, index: number): number | undefined;
  /** The steps that this edge stands for, if it may be more than one. */
  stepsOf?(state: number, index: number): number;
}

/** The edge at `index` among those of a system's state. */
export interface SystemEdge {
  readonly source: number;
  readonly index: number;
  readonly target: number;
}

/** A run of a system. With no `cycle`, the formula is settled at the end of the stem, whatever follows. */
export interface Path {
  readonly root: number;
  readonly stem: readonly SystemEdge[];
  readonly cycle?: readonly SystemEdge[];
}

/** Node 0 stands for every pair whose automaton state is settled. Fairness leaves every such run a way on. */
export const SETTLED = 0;

export class Product implements Graph, ScheduledGraph {
  readonly promises: PromiseSets;
  readonly roots: readonly number[];
  private readonly nodes: WordTable;
  private readonly pair = new Int32Array(2);
  private readonly scratch = new IntList();
  private readonly moves: Move[][][] = [];
  private readonly everything: number;

  constructor(
    private readonly system: System,
    private readonly automaton: Buchi,
    private readonly budget: Budget,
    fairProcesses: readonly number[] = [],
  ) {
    this.promises = system.promises;
    this.nodes = new WordTable(budget);
    this.node(-1, -1);
    this.roots = system.roots.map((root) => this.node(root, 0));
    // A cycle of silent edges is no run, so they put off a promise of their own along with all others.
    this.everything = this.promises.of([
      ...automaton.untils.map(({ id }) => id),
      ...fairProcesses.map(fairnessPromise),
      2 ** 31,
    ]);
  }

  get size(): number {
    return this.nodes.size;
  }

  stateOf(node: number): number {
    return this.nodes.pageOf(node)[this.nodes.startOf(node)];
  }

  expand(node: number, edges: IntList): boolean {
    this.successors(node, edges, true);
    return false;
  }

  knownEdges(node: number, edges: IntList): void {
    this.successors(node, edges, false);
  }

  edgesWithMovers(node: number, edges: IntList): (number | undefined)[] {
    const origins: number[] = [];
    this.successors(node, edges, false, origins);
    return node === SETTLED ? [undefined] : origins.map((index) => this.system.moverOf?.(this.stateOf(node), index));
  }

  /** Pushes each edge's target and promises put off; and on `origins`, the index of its system edge. */
  successors(node: number, edges: IntList, explore: boolean, origins?: number[]): void {
    if (node === SETTLED) {
      edges.push(SETTLED);
      edges.push(PromiseSets.NONE);
      return;
    }
    const { scratch, automaton, promises } = this;
    const from = this.nodes.pageOf(node)[this.nodes.startOf(node) + 1];
    scratch.length = 0;
    this.system.edges(this.stateOf(node), scratch, explore);
    for (let at = 0; at < scratch.length; at += 3) {
      const target = scratch.items[at];
      const letter = scratch.items[at + 1];
      if (letter === SILENT) {
        edges.push(this.node(target, from));
        edges.push(this.everything);
        origins?.push(at / 3);
        continue;
      }
      for (const move of this.movesOn(from, letter)) {
        edges.push(automaton.isSettled(move.target) ? SETTLED : this.node(target, move.target));
        edges.push(promises.union(move.putOff, scratch.items[at + 2]));
        origins?.push(at / 3);
      }
    }
  }

  /**
   * A short accepted run, or undefined if the system, as far as it is known or explored, has none. The search
   * stops at the first accepting cycle, which may be long. With `widens` it looks through that cycle's whole component.
   */
  *findPath({ widens = false } = {}): Task<Path | undefined> {
    const { budget } = this;
    const { stronglyFair = [] } = this.system;
    const refine = (part: Set<number>): Task<Set<number> | undefined> =>
      stronglyFairPart(this, part, stronglyFair, budget);
    const found = yield* findAcceptingComponent(this, budget, stronglyFair.length > 0 ? refine : undefined);
    if (!found) return undefined;
    const settling = yield* shortestPath(this, this.roots, (node) => node === SETTLED, budget);
    if (settling)
      return { root: this.stateOf(settling[0].source), stem: settling.slice(0, -1).map((hop) => this.edgeOf(hop)) };
    const component = widens && stronglyFair.length === 0 ? yield* this.componentOf(found) : found;
    const graph = stronglyFair.length > 0 ? yield* owingSteps(this, component, stronglyFair, budget) : this;
    const { stem, cycle } = yield* shortLasso(graph, component, budget);
    const root = this.stateOf((stem[0] ?? cycle[0]).source);
    return { root, stem: stem.map((hop) => this.edgeOf(hop)), cycle: cycle.map((hop) => this.edgeOf(hop)) };
  }

  /** Of the runs within the limits that settle the formula, a shortest among those that change process least. */
  *settleWithFewSwitches(limits: PathLimits, twins: ReadonlySet<number>): Task<Path | 'none' | 'gave up'> {
    const { system } = this;
    const edges = new IntList();
    const moves = (node: number): { target: number; mover?: number; steps: number }[] => {
      const [state, origins]: [number, number[]] = [this.stateOf(node), []];
      edges.length = 0;
      this.successors(node, edges, true, origins);
      return origins.map((index, at) => ({
        target: edges.items[2 * at],
        mover: system.moverOf?.(state, index),
        steps: system.stepsOf?.(state, index) ?? 1,
      }));
    };
    const found = yield* fewestSwitches({ roots: this.roots, twins, moves }, SETTLED, limits, this.budget);
    return typeof found === 'string'
      ? found
      : { root: this.stateOf(found.root), stem: found.hops.map((hop) => this.edgeOf(hop)) };
  }

  release(): void {
    this.nodes.release();
  }

  /** The strongly connected component, among the known edges, that has an accepting part. */
  private *componentOf(part: ReadonlySet<number>): Task<Set<number>> {
    const [root] = part;
    const expand = (node: number, edges: IntList): boolean => {
      this.knownEdges(node, edges);
      return false;
    };
    // biome-ignore lint/correctness/useYield: a test that takes no time
    function* ifOwn(component: Set<number>): Task<Set<number> | undefined> {
      return component.has(root) ? component : undefined;
    }
    return (yield* findAcceptingComponent(
      { promises: this.promises, roots: [root], expand },
      this.budget,
      ifOwn,
    )) as Set<number>;
  }

  private edgeOf({ source, index, target }: Hop): SystemEdge {
    const origins: number[] = [];
    this.successors(source, new IntList(), false, origins);
    return { source: this.stateOf(source), index: origins[index], target: this.stateOf(target) };
  }

  private node(state: number, automatonState: number): number {
    this.pair[0] = state;
    this.pair[1] = automatonState;
    return this.nodes.intern(this.pair, 0, 2);
  }

  private movesOn(state: number, letter: number): Move[] {
    this.moves[state] ??= [];
    this.moves[state][letter] ??= this.automaton.moves(state, this.system.letter(letter));
    return this.moves[state][letter];
  }
}
