// The abstract states of a model and the edges between them. Every run of the model, on lists of any
// length, follows a path of this graph whose letters allow the run's own.
import type { Letter } from '../../automata/buchi.js';
import { SILENT, type System } from '../../automata/product.js';
import { fairnessPromise, PromiseSets } from '../../automata/promises.js';
import type { Model, Process } from '../../program/model.js';
import { enteringInit, repeatOf, startingFrom } from '../../program/run/interpreter.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import type { IntList } from '../../support/int-list.js';
import type { Task } from '../../support/task.js';
import { counted } from '../../support/words.js';
import { padded } from '../lassos/window.js';
import type { View } from '../reduction/view.js';
import { type InnerCase, type InnerNode, judgeLoops } from './atomic-loops.js';
import { contentsKey } from './contents.js';
import { fold, type Precision, type Transfer } from './fold.js';
import { shapesSatisfying } from './precondition.js';
import { across, anyLengths, cover, type Grid } from './relations.js';
import { current, type Shape, widened, withCurrent } from './state.js';
import { type Paths, Stepper } from './steps.js';
import { ShapeTruth } from './truth.js';

export interface ShapeEdge {
  readonly to: number;
  readonly letter: number;
  readonly putOff: number;
  readonly transfer: Transfer;
}

/** Where a process is in the middle of a step: at a loop in an atomic block, or at the start of `init`. */
interface Inside {
  readonly process: Process;
  readonly control: number;
}

export interface ShapeNode extends InnerNode {
  shape: Shape;
  readonly inside?: Inside;
  edges: ShapeEdge[];
}

const MAX_NODES = 200_000;

export class ShapeGraph implements System {
  readonly roots: number[] = [];
  readonly nodes: ShapeNode[] = [];
  /** One character for each atom: 0, 1 or ?. */
  readonly letters: string[] = [];
  readonly stepper: Stepper;
  readonly truth: ShapeTruth;
  private readonly ids = new Map<string, number>();
  /** The nodes between steps that are new, or have been widened since they were expanded. */
  private readonly pending = new Set<number>();
  private readonly letterIds = new Map<string, number>();

  constructor(
    private readonly model: Model,
    private readonly view: View,
    private readonly precision: Precision,
    readonly promises: PromiseSets,
    private readonly budget: Budget,
  ) {
    this.truth = new ShapeTruth(model, budget);
    this.stepper = new Stepper(model, this.truth, view, budget);
  }

  /** Stops early, with a partial graph, once `wanted` is false. */
  *build(wanted: () => boolean): Task<void> {
    const { model, budget, nodes } = this;
    if (model.usesOffsets) throw new GaveUp('proofs for heaps without bound do not cover malloc or offsets');
    if (model.requires && model.literals.length > 0)
      throw new GaveUp('proofs from requires do not cover literal addresses');
    const declared: Shape = { window: [startingFrom(model)], segments: new Map(), garbage: [0], exact: [] };
    const roots = new Set<number>();
    for (const shape of model.requires
      ? shapesSatisfying(model, model.requires, this.truth, this.precision)
      : [declared]) {
      for (const { to } of shape ? this.entries(shape) : []) roots.add(to);
      if (budget.due()) yield;
      if (!wanted()) return;
    }
    for (const root of roots) this.roots.push(root);
    for (const root of model.init ? roots : []) yield* this.runInit(root);
    for (const next of this.pending) {
      if (!wanted()) return;
      this.pending.delete(next);
      yield* this.expand(nodes[next]);
      if (!budget.due()) continue;
      budget.report('proof for all lists', () => counted(nodes.length, 'shape'));
      yield;
    }
  }

  edges(state: number, edges: IntList): void {
    for (const { to, letter, putOff } of this.nodes[state].edges) {
      edges.push(to);
      edges.push(letter);
      edges.push(putOff);
    }
  }

  letter(id: number): Letter {
    return (atom, value) => this.letters[id][this.view.atoms.indexOf(atom)] !== (value ? '0' : '1');
  }

  /** Removes the edges that the relations between lengths rule out, and says whether there were any. */
  *prune(): Task<boolean> {
    const { nodes, budget } = this;
    const grids = new Map<number, Grid>(this.roots.map((root) => [root, anyLengths(nodes[root].shape.segments.size)]));
    const possible = new Set<ShapeEdge>();
    const queue = new Set(this.roots);
    for (const node of queue) {
      queue.delete(node);
      for (const edge of nodes[node].edges) {
        const lengths = across(grids.get(node) as Grid, edge.transfer);
        if (!lengths) continue;
        possible.add(edge);
        const known = grids.get(edge.to);
        if (!known) grids.set(edge.to, lengths);
        if (!known || cover(known, lengths)) queue.add(edge.to);
      }
      if (budget.due()) yield;
    }
    const before = nodes.reduce((sum, { edges }) => sum + edges.length, 0);
    for (const node of nodes) node.edges = node.edges.filter((edge) => possible.has(edge));
    return possible.size < before;
  }

  /** The nodes that cover a shape. */
  private link(shape: Shape, inside?: Inside, letter = SILENT, putOff = PromiseSets.NONE): ShapeEdge[] {
    const { nodes, ids } = this;
    const place = inside ? `${inside.process.index} ${inside.control}` : '';
    // A node inside a step is judged once, so it cannot be widened.
    const joins = this.precision.joined && !inside;
    return Array.from(fold(this.model, shape, this.precision), ({ shape: folded, key, transfer }) => {
      const data = joins ? [] : Array.from(folded.segments.values(), ({ contents }) => contentsKey(contents));
      const name = `${place};${key};${data.join(';')}`;
      let to = ids.get(name);
      if (to === undefined) {
        if (nodes.length === MAX_NODES) throw new GaveUp(`the proof needs more than ${counted(MAX_NODES, 'shape')}`);
        to = nodes.push({ shape: folded, inside, edges: [] }) - 1;
        ids.set(name, to);
        if (!inside) this.pending.add(to);
      } else if (joins) {
        const wider = widened(nodes[to].shape, folded);
        nodes[to].shape = wider ?? nodes[to].shape;
        if (wider) this.pending.add(to);
      }
      return { to, letter, putOff, transfer };
    });
  }

  private entries(start: Shape): ShapeEdge[] {
    const { init } = this.model;
    if (!init) return this.link(this.asFirstState(start));
    return this.link(withCurrent(start, enteringInit(init, current(start))), { process: init, control: 0 });
  }

  private asFirstState(shape: Shape): Shape {
    const state = current(shape);
    const store = new Map(this.model.variables.map(({ name }) => [name, state.store.get(name) ?? null]));
    const width = this.view.depth + 1;
    return { ...shape, window: padded([{ ...repeatOf(state), store }], width), garbage: padded(shape.garbage, width) };
  }

  private *runInit(root: number): Task<void> {
    const node = this.nodes[root];
    yield* this.explore([root]);
    if (node.verdict?.mayFault) node.edges.push(...this.link(this.faulted(this.asFirstState(node.shape), true)));
  }

  private faulted(shape: Shape, isFirst = false): Shape {
    const window = shape.window.map((state, index) =>
      isFirst || index === shape.window.length - 1 ? { ...state, fault: 'a fault' } : state,
    );
    return { ...shape, window };
  }

  /** The edges to where a path has come: the end of a step, or a loop inside it. */
  private arrive(process: Process, { shape, control }: Paths['arrivals'][number]): ShapeEdge[] {
    const state = current(shape);
    const dead = this.view.dead[process.index]?.[control] ?? [];
    const store =
      dead.length > 0
        ? new Map([...state.store, ...dead.map(({ name, initial }) => [name, initial] as const)])
        : state.store;
    const next = { ...state, store, allocated: state.allocated && this.view.flags.has('new') };
    if (process.states[control].atomic) return this.link(withCurrent(shape, next), { process, control });
    if (process === this.model.init) return this.link(this.asFirstState(shape));
    return this.link(withCurrent(shape, { ...next, control: state.control.with(process.index, control) }));
  }

  private summary(process: Process, paths: Paths): InnerCase & { edges: ShapeEdge[] } {
    const ways = paths.arrivals.map((arrival) => this.arrive(process, arrival));
    const loops = ways.filter((edges) => this.nodes[edges[0].to].inside);
    return {
      edges: ways.flat(),
      loops,
      ends: loops.length < ways.length || paths.faults === 'surely',
      mayFault: paths.faults !== 'never',
    };
  }

  /** Expands every node in the middle of a step that these lead to, and judges whether their loops end. */
  private *explore(starts: readonly number[]): Task<void> {
    const { nodes } = this;
    const fresh = new Set(starts.filter((id) => !nodes[id].cases));
    for (const id of fresh) {
      const node = nodes[id];
      const { process, control } = node.inside as Inside;
      const cases = Array.from(
        this.stepper.cases(node.shape, [[process, control]], (shape) => shape),
        ({ paths }) => this.summary(process, paths[0]),
      );
      node.cases = cases;
      node.edges = cases.flatMap(({ edges }) => edges);
      for (const { to } of node.edges) if (nodes[to].inside && !nodes[to].cases) fresh.add(to);
      if (this.budget.due()) yield;
    }
    if (fresh.size > 0) yield* judgeLoops(nodes, [...fresh], this.budget);
  }

  private letterOf(shape: Shape, deadlock: boolean): number {
    const text = this.view.atoms
      .map((atom) => this.truth.of(atom, shape, deadlock))
      .map((truth) => (truth === undefined ? '?' : Number(truth)))
      .join('');
    if (!this.letterIds.has(text)) this.letterIds.set(text, this.letters.push(text) - 1);
    return this.letterIds.get(text) as number;
  }

  private *expand(node: ShapeNode): Task<void> {
    const { model, nodes, promises } = this;
    const { control, fault } = current(node.shape);
    node.edges = [];
    const running = fault ? [] : model.processes.filter(({ index, states }) => states[control[index]].edges.length > 0);
    const advance = (shape: Shape): Shape => ({
      ...shape,
      window: [...shape.window.slice(1), repeatOf(current(shape))],
      garbage: [...shape.garbage.slice(1), shape.garbage[shape.garbage.length - 1]],
    });
    for (const { before, shape, paths } of this.stepper.cases(
      node.shape,
      running.map((process) => [process, control[process.index]]),
      advance,
    )) {
      const summaries = running.map((process, index) => this.summary(process, paths[index]));
      yield* this.explore(summaries.flatMap(({ loops }) => loops.flat().map(({ to }) => to)));
      // A process counts as able to step only where that is sure, so no fair run and no deadlock is lost.
      const able = running.filter(
        (_, index) =>
          summaries[index].ends ||
          summaries[index].loops.some((edges) => edges.every(({ to }) => nodes[to].verdict?.ends)),
      );
      const letter = this.letterOf(before, false);
      for (const [index, { edges, loops, mayFault }] of summaries.entries()) {
        const putOff = promises.of(
          able.filter((other) => other.fair && other !== running[index]).map((other) => fairnessPromise(other.index)),
        );
        const faults = mayFault || loops.flat().some(({ to }) => nodes[to].verdict?.mayFault);
        for (const edge of [...edges, ...(faults ? this.link(this.faulted(shape)) : [])])
          node.edges.push({ ...edge, letter, putOff });
      }
      if (able.length === 0)
        node.edges.push(...this.link(shape, undefined, running.length > 0 ? this.letterOf(before, true) : letter));
    }
  }
}
