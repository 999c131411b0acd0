import { findAcceptingComponent, type Graph } from '../../automata/emptiness.js';
import { PromiseSets } from '../../automata/promises.js';
import { type KnownGraph, shortLasso } from '../../automata/short-lasso.js';
import type { Budget } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import type { Task } from '../../support/task.js';
import { WordTable } from '../../support/word-table.js';
import { counted } from '../../support/words.js';
import { type Literal, TRUE } from '../solver/solver.js';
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
  /** A record is the size of a state, then its members. */
  private readonly states: WordTable;
  private readonly record: Int32Array;
  /** By node: where its latest edge ends in `edges`, or 0; and 1 if it is retired. */
  private readonly latest: IntList;
  private readonly retired: IntList;
  /** For each edge: where the one before it from the same node ends, its target, and its promises put off. */
  private readonly edges: IntList;
  private readonly letters: Letter[] = [];
  private readonly stepper: Stepper;
  /** The guard that rules out the known edges of one node. Only one is kept, so that the solver stays small. */
  private guarded?: { readonly node: number; readonly guard: Literal };

  constructor(
    private readonly knowledge: Knowledge,
    private readonly budget: Budget,
  ) {
    this.states = new WordTable(budget);
    this.record = new Int32Array(knowledge.system.obligations.length + 1);
    this.latest = new IntList(budget);
    this.retired = new IntList(budget);
    this.edges = new IntList(budget);
    this.stepper = new Stepper(knowledge);
    this.roots = [this.nodeOf(knowledge.system.initial)];
  }

  expand(node: number, edges: IntList): boolean {
    const { stepper } = this;
    const state = this.stateOf(node);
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
    this.edges.push(this.latest.get(node));
    this.edges.push(target);
    this.edges.push(putOff);
    this.latest.set(node, this.edges.length);
    if (this.letters.push(step.letter) % 1024 === 0) {
      this.budget.report('tableau', () => counted(this.letters.length, 'edge'));
    }
    if (guard !== undefined) stepper.forbid(step.raised, guard);
    edges.push(target);
    edges.push(putOff);
    return true;
  }

  retire(node: number): void {
    this.retired.set(node, 1);
    this.stepper.forbid(this.stateOf(node), TRUE);
  }

  knownEdges(node: number, edges: IntList): void {
    for (const { target, putOff } of this.edgesOf(node)) {
      edges.push(target);
      edges.push(putOff);
    }
  }

  edgesOf(node: number): Edge[] {
    const edges: Edge[] = [];
    const { items } = this.edges;
    for (let end = this.latest.get(node); end > 0; end = items[end - 3]) {
      edges.push({ letter: this.letters[end / 3 - 1], target: items[end - 2], putOff: items[end - 1] });
    }
    return edges;
  }

  release(): void {
    for (const store of [this.states, this.latest, this.retired, this.edges]) store.release();
  }

  private nodeOf(state: State): number {
    this.record[0] = state.length;
    this.record.set(state, 1);
    return this.states.intern(this.record, 0, state.length + 1);
  }

  private stateOf(node: number): State {
    const page = this.states.pageOf(node);
    const start = this.states.startOf(node);
    const state: number[] = [];
    for (let at = 1; at <= page[start]; at++) state.push(page[start + at]);
    return state;
  }

  private guardFor(node: number): Literal | undefined {
    if (this.guarded?.node === node) return this.guarded.guard;
    const live = this.edgesOf(node).filter(({ target }) => this.retired.get(target) === 0);
    if (live.length === 0) return undefined;
    const { solver } = this.stepper;
    if (this.guarded) solver.dropGuard(this.guarded.guard);
    const guard = solver.newGuard();
    this.guarded = { node, guard };
    for (const { target, putOff } of live) {
      this.stepper.forbid([...this.stateOf(target), ...this.promises.members(putOff)], guard);
    }
    return guard;
  }
}

/** Depth-first search. Where a formula leaves no choice, as a counter does, it is a walk at one easy call a state. */
export function* searchTableau(knowledge: Knowledge, budget: Budget): Task<LetterLasso | undefined> {
  const tableau = new Tableau(knowledge, budget);
  try {
    const component = yield* findAcceptingComponent(tableau, budget);
    if (!component) return undefined;
    const { stem, cycle } = yield* shortLasso(tableau, component, budget);
    const letters = [...stem, ...cycle].map(({ source, index }) => tableau.edgesOf(source)[index].letter);
    return { letters, loop: stem.length };
  } finally {
    tableau.release();
  }
}
