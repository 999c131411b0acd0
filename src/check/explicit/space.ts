// The states of a model that have been found, and their edges if a temporal property needs them.
import type { Letter } from '../../automata/buchi.js';
import type { System } from '../../automata/product.js';
import { fairnessPromise, PromiseSets } from '../../automata/promises.js';
import type { Formula } from '../../logic/formula.js';
import type { Model, Process } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import type { Budget, Thread } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import { WordTable } from '../../support/word-table.js';
import type { View } from '../reduction/view.js';
import { appendExpansion, CELLS, CUT_OFF, END, LETTER, SKIPPED, STATE } from './expansion.js';
import { ENDS, INSIDE, Machine, processOf, REPEAT, type Sketch, SUCCESSOR_HEAD, stepsIn, TRUTH } from './machine.js';
import { Pipeline } from './pipeline.js';

/** States are expanded in batches, so that the table's memory can be fetched for many successors at once. */
const BATCH = 32;

/** What the atoms of progress see of a move. An edge's letter is then that of its state together with this. */
const kindOfMove = (move: number): number => 4 * processOf(move) + (move & INSIDE ? 1 : 0) + (move & ENDS ? 2 : 0);

export class StateSpace implements System {
  readonly roots: number[] = [];
  readonly stronglyFair: readonly number[];
  readonly machine: Machine;
  readonly table: WordTable;
  /** Each letter's atom values, and the first state that had it. */
  readonly letters: { readonly values: Uint8Array; readonly state: number }[] = [];
  /** The states before this one have been expanded. */
  cursor = 0;
  /** The most cells in a state so far, or calls on a stack, and the number of states when it was met. */
  mostCells = 0;
  grewAt = 0;
  /** How many more states the emptiness check may expand ahead of the breadth-first order. */
  lookahead = 0;
  /** Whether each state's parent still lies on a shortest way to it. */
  isBreadthFirst = true;
  /** The states that are missing steps which add too many cells. */
  private cutOff: number[] = [];

  /** For each state, the one that it was found from, plus 1. */
  private readonly parents: IntList;
  /** For each state, where its record starts, plus 1: its letter, the fair processes that can step, the number of its edges, and each one's target and move. */
  private readonly recordAt: IntList;
  private readonly records: IntList;
  private readonly letterIds = new Map<number | string, number>();
  private pipeline?: Pipeline;
  private readonly expansions = new IntList();
  private readonly hashes = new IntList();
  private readonly fairSets = new Map<number | string, number>();
  private readonly putOffs: number[][] = [];
  private readonly fair: readonly number[];

  constructor(
    private readonly model: Model,
    readonly view: View,
    fair: readonly Process[],
    readonly promises: PromiseSets,
    private readonly keepsEdges: boolean,
    budget: Budget,
  ) {
    this.machine = new Machine(model, view, budget);
    this.table = new WordTable(budget);
    [this.parents, this.recordAt, this.records] = [0, 1, 2].map(() => new IntList(budget));
    this.fair = fair.map(({ index }) => index);
    this.stronglyFair = this.fair.filter((index) => model.processes[index].stronglyFair);
  }

  get size(): number {
    return this.table.size;
  }

  get hasCutOff(): boolean {
    return this.cutOff.length > 0;
  }

  /** Returns the state's number, or undefined if it was a root already. */
  addRoot(state: Configuration): number | undefined {
    const { expansions: out } = this;
    out.length = 0;
    this.machine.packRun([state], Int32Array.from(this.model.processes.keys()), out);
    const id = this.table.intern(out.items, SUCCESSOR_HEAD, out.items[1]);
    if (id < this.parents.length && this.parents.get(id) === 0) return undefined;
    this.isBreadthFirst &&= this.cursor === 0 || this.model.requires !== undefined;
    this.parents.set(id, 0);
    this.roots.push(id);
    return id;
  }

  /** The states from a root to this one. */
  pathTo(state: number): number[] {
    const path: number[] = [];
    for (let at = state; at >= 0; at = this.parents.get(at) - 1) path.push(at);
    return path.reverse();
  }

  /** The first state in which an atom has this truth, among those with the letters from `from` on. */
  stateWith(atom: Formula, truth: number, from = 0): number | undefined {
    const index = this.view.atoms.indexOf(atom);
    return this.letters.slice(from).find(({ values }) => values[index] === truth)?.state;
  }

  sketchOf(state: number): Sketch {
    return this.machine.sketch(this.table.pageOf(state), this.table.startOf(state));
  }

  /** Expands the next few states in the order in which they were found. */
  advance(): void {
    if (this.pipeline) {
      const ready = this.pipeline.next(this.cursor);
      if (!ready) return;
      this.absorb(ready.expansions, ready.expansions.length);
      this.cursor = ready.end;
      return;
    }
    this.expansions.length = 0;
    const end = Math.min(this.size, this.cursor + BATCH);
    for (; this.cursor < end; this.cursor++) if (this.recordAt.get(this.cursor) === 0) this.expand(this.cursor);
    this.absorb(this.expansions.items, this.expansions.length);
  }

  share(threads: readonly Thread[]): void {
    if (threads.length > 0) this.pipeline = new Pipeline(threads, this.machine, this.table);
  }

  /** Expands again, with twice the room, the states whose atomic blocks were cut off. */
  widen(): void {
    this.machine.growthLimit *= 2;
    this.isBreadthFirst = false;
    for (const state of this.cutOff.splice(0)) this.expandNow(state);
  }

  edges(state: number, edges: IntList, explore: boolean): void {
    if (explore && this.lookahead > 0 && state >= this.cursor && this.recordAt.get(state) === 0) {
      this.expandNow(state);
      this.lookahead -= 1 + (this.machine.cells >> 3);
      this.isBreadthFirst = false;
    }
    const record = this.recordAt.get(state) - 1;
    if (record < 0) return;
    const { items } = this.records;
    for (let at = record + 3; at < record + 3 + 2 * items[record + 2]; at += 2) {
      edges.push(items[at]);
      edges.push(this.view.calls ? items[record] * this.moveKinds + kindOfMove(items[at + 1]) : items[record]);
      edges.push(
        items[record + 1] === PromiseSets.NONE
          ? PromiseSets.NONE
          : this.putOff(items[record + 1], processOf(items[at + 1])),
      );
    }
  }

  moveAt(state: number, index: number): number {
    return this.records.items[this.recordAt.get(state) + 3 + 2 * index];
  }

  moverOf(state: number, index: number): number | undefined {
    const move = this.moveAt(state, index);
    return move === REPEAT ? undefined : processOf(move);
  }

  stepsOf(state: number, index: number): number {
    return Math.max(1, stepsIn(this.moveAt(state, index)));
  }

  letter(id: number): Letter {
    const { atoms, calls } = this.view;
    const { values } = this.letters[calls ? Math.floor(id / this.moveKinds) : id];
    const kind = id % this.moveKinds;
    return (atom, value) => {
      const meaning = calls?.atoms.get(atom);
      if (meaning?.kind !== 'steps' && meaning?.kind !== 'ends')
        return values[atoms.indexOf(atom)] === (value ? TRUTH.true : TRUTH.false);
      const isMover = meaning.process === undefined || meaning.process === kind >> 2;
      return value === (isMover && (kind & (meaning.kind === 'steps' ? 1 : 2)) !== 0);
    };
  }

  private get moveKinds(): number {
    return 4 * Math.max(1, this.model.processes.length);
  }

  release(): void {
    this.pipeline?.stop();
    for (const part of [this.machine, this.table, this.parents, this.recordAt, this.records]) part.release();
  }

  /** Expands a state out of turn. */
  expandNow(state: number): void {
    this.expansions.length = 0;
    this.expand(state);
    this.absorb(this.expansions.items, this.expansions.length);
  }

  private expand(state: number): void {
    appendExpansion(this.machine, state, this.table.pageOf(state), this.table.startOf(state), this.expansions);
  }

  /** Stores the successors in a list of expansions. */
  private absorb(items: Int32Array, length: number): void {
    const { table, records, parents, keepsEdges } = this;
    const headSize = LETTER + this.view.atoms.length;
    for (let head = 0, fetched = 0; head < length; head = items[head + END]) {
      if (head === fetched) fetched = this.prefetch(items, head, length);
      const state = items[head + STATE];
      const end = items[head + END];
      if (items[head + CUT_OFF] === SKIPPED) this.expandNow(state);
      if (items[head + CUT_OFF] === 1) this.cutOff.push(state);
      if (items[head + CELLS] > this.mostCells) {
        this.mostCells = items[head + CELLS];
        this.grewAt = table.size;
      }
      // With every path cut off it is not known whether this is a deadlock, so the state has no letter yet.
      if (end === head + headSize) continue;
      const letter = this.letterId(items, head + LETTER, state);
      const record = records.length;
      if (keepsEdges) records.set(record + 2, 0);
      for (let at = head + headSize; at < end; at += SUCCESSOR_HEAD + items[at + 1]) {
        const target = table.intern(items, at + SUCCESSOR_HEAD, items[at + 1], items[at + 2]);
        if (target === parents.length) parents.push(state + 1);
        if (!keepsEdges) continue;
        records.push(target);
        records.push(items[at]);
      }
      if (!keepsEdges) continue;
      records.items[record] = letter;
      records.items[record + 1] =
        items[head + CUT_OFF] === 1 ? this.promises.of(this.fair.map(fairnessPromise)) : this.enabled(record + 3);
      records.items[record + 2] = (records.length - record - 3) / 2;
      this.recordAt.set(state, record + 1);
    }
  }

  /** Fetches the table's memory for a batch of expansions, and returns where that ends. */
  private prefetch(items: Int32Array, from: number, length: number): number {
    const { hashes } = this;
    const headSize = LETTER + this.view.atoms.length;
    let head = from;
    hashes.length = 0;
    for (let count = 0; head < length && count < BATCH; head = items[head + END], count++) {
      for (let at = head + headSize; at < items[head + END]; at += SUCCESSOR_HEAD + items[at + 1])
        hashes.push(items[at + 2]);
    }
    hashes.items[0] = this.table.prefetch(hashes.items, hashes.length);
    return head;
  }

  private letterId(items: Int32Array, at: number, state: number): number {
    const count = this.view.atoms.length;
    let key: number | string = 0;
    if (count > 18) key = items.subarray(at, at + count).join('');
    else for (let atom = 0; atom < count; atom++) key = key * 3 + items[at + atom];
    let id = this.letterIds.get(key);
    if (id === undefined) {
      id = this.letters.push({ values: Uint8Array.from(items.subarray(at, at + count)), state }) - 1;
      this.letterIds.set(key, id);
    }
    return id;
  }

  /** The fair processes that have one of the edges from `start` to the end of the records. */
  private enabled(start: number): number {
    const { fair, records } = this;
    if (fair.length === 0 || records.items[start + 1] === REPEAT) return PromiseSets.NONE;
    const few = this.model.processes.length <= 30;
    let [mask, text] = [0, ''];
    for (let at = start + 1; at < records.length; at += 2) {
      if (few) mask |= 1 << processOf(records.items[at]);
      else text += ` ${processOf(records.items[at])} `;
    }
    let set = this.fairSets.get(few ? mask : text);
    if (set === undefined) {
      set = this.promises.of(
        fair.filter((process) => (few ? (mask >> process) & 1 : text.includes(` ${process} `))).map(fairnessPromise),
      );
      this.fairSets.set(few ? mask : text, set);
    }
    return set;
  }

  private putOff(enabled: number, process: number): number {
    this.putOffs[enabled] ??= [];
    this.putOffs[enabled][process] ??= this.promises.of(
      this.promises.members(enabled).filter((promise) => promise !== fairnessPromise(process)),
    );
    return this.putOffs[enabled][process];
  }
}
