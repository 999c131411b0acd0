import { findAcceptingComponent, type Graph } from '../../automata/emptiness.js';
import { PromiseSets } from '../../automata/promises.js';
import { type KnownGraph, shortLasso } from '../../automata/short-lasso.js';
import { type Literal, TRUE } from '../../solver/solver.js';
import type { Budget } from '../../support/budget.js';
import type { IntList } from '../../support/int-list.js';
import type { Task } from '../../support/task.js';
import type { Knowledge } from './knowledge.js';
import type { Letter, LetterLasso } from './letters.js';
import { Stepper } from './stepper.js';
import type { State } from './system.js';

interface Edge {
  readonly letter: Letter;
  readonly target: number;
  readonly putOff: number;
}

/**
 * The states of a system as a graph whose edges a solver finds one at a time. An edge is left out if
 * it raises all that a known edge of the same node raises, since by monotonicity it is no better.
 */
class Tableau implements Graph, KnownGraph {
  readonly promises = new PromiseSets();
  readonly roots: readonly number[];
  readonly edges: Edge[][] = [];
  private readonly states: State[] = [];
  private readonly nodes = new Map<string, number>();
  private readonly retired = new Set<number>();
  private readonly stepper: Stepper;
  /** The guard that rules out the known edges of one node. Only one is kept, so that the solver stays small. */
  private guarded?: { readonly node: number; readonly guard: Literal };

  constructor(private readonly knowledge: Knowledge) {
    this.stepper = new Stepper(knowledge);
    this.roots = [this.nodeOf(knowledge.system.initial)];
  }

  expand(node: number, edges: IntList): boolean {
    const { stepper } = this;
    const state = this.states[node];
    const guard = this.guardFor(node);
    const step = stepper.step(state, guard === undefined ? [] : [guard]);
    if (step === 'undecided') return true;
    if (step === 'none') {
      if (guard === undefined || !stepper.solver.core.includes(guard)) this.knowledge.addDead(stepper.core(state));
      return false;
    }
    const { obligations } = this.knowledge.system;
    const putOff = this.promises.of(step.raised.filter((index) => obligations[index].kind === 'promise'));
    const target = this.nodeOf(step.target);
    this.edges[node] = [...this.edges[node], { letter: step.letter, target, putOff }];
    if (guard !== undefined) stepper.forbid(step.raised, guard);
    edges.push(target);
    edges.push(putOff);
    return true;
  }

  retire(node: number): void {
    this.retired.add(node);
    this.stepper.forbid(this.states[node], TRUE);
  }

  knownEdges(node: number, edges: IntList): void {
    for (const { target, putOff } of this.edges[node]) {
      edges.push(target);
      edges.push(putOff);
    }
  }

  private guardFor(node: number): Literal | undefined {
    if (this.guarded?.node === node) return this.guarded.guard;
    const live = this.edges[node].filter(({ target }) => !this.retired.has(target));
    if (live.length === 0) return undefined;
    const { solver } = this.stepper;
    if (this.guarded) solver.dropGuard(this.guarded.guard);
    const guard = solver.newGuard();
    this.guarded = { node, guard };
    for (const { target, putOff } of live) {
      this.stepper.forbid([...this.states[target], ...this.promises.members(putOff)], guard);
    }
    return guard;
  }

  private nodeOf(state: State): number {
    const key = state.join();
    let node = this.nodes.get(key);
    if (node === undefined) {
      node = this.states.push(state) - 1;
      this.edges.push([]);
      this.nodes.set(key, node);
    }
    return node;
  }
}

/** Depth-first search. Where a formula leaves no choice, as a counter does, it is a walk at one easy call a state. */
export function* searchTableau(knowledge: Knowledge, budget: Budget): Task<LetterLasso | undefined> {
  const tableau = new Tableau(knowledge);
  const component = yield* findAcceptingComponent(tableau, budget);
  if (!component) return undefined;
  const { stem, cycle } = yield* shortLasso(tableau, component, budget);
  return { letters: [...stem, ...cycle].map((hop) => tableau.edges[hop.source][hop.index].letter), loop: stem.length };
}
