// The abstract states of a model and the edges between them. Every run of the model, on heaps of any
// size, follows a path of this graph whose letters allow the run's own.
import type { Letter } from '../../automata/buchi.js';
import { SILENT, type System } from '../../automata/product.js';
import { fairnessPromise, PromiseSets } from '../../automata/promises.js';
import { isAddress } from '../../logic/value.js';
import type { Process } from '../../program/model.js';
import { enteringInit, repeatOf, startingFrom } from '../../program/run/interpreter.js';
import { GaveUp } from '../../support/budget.js';
import { cached } from '../../support/cached.js';
import type { IntList } from '../../support/int-list.js';
import type { Span } from '../../support/source.js';
import type { Task } from '../../support/task.js';
import { counted } from '../../support/words.js';
import { padded } from '../lassos/window.js';
import type { View } from '../reduction/view.js';
import { type InnerCase, type InnerNode, judgeLoops } from './atomic-loops.js';
import { HopeFailed, type Probe } from './edges.js';
import type { Domain, Folding } from './heap/fold.js';
import { frameVariables, stackOf } from './heap/frames.js';
import type { Move } from './heap/moves.js';
import { current, type Shape, shapeOf, widened, withCurrent } from './heap/shape.js';
import { across, anySizes, cover, type Grid } from './ranking/relations.js';
import { shapesSatisfying } from './starts/precondition.js';
import { type Paths, Stepper } from './steps.js';
import { ShapeTruth } from './truth/truth.js';

interface Link {
  readonly to: number;
  readonly moves: readonly Move[];
}

export interface ShapeEdge extends Link {
  readonly letter: number;
  readonly putOff: number;
  /** The process that steps, and the statement of its fault if it has one. */
  readonly process?: Process;
  readonly faultAt?: Span;
  /** It steps inside a call that is guessed to return, which no run does for ever. */
  readonly inCall?: boolean;
}

/** Where a process is in the middle of a step: at a loop in an atomic block, or at the start of `init`. */
interface Inside {
  readonly process: Process;
  readonly control: number;
}

/** What one process can do from one case of a node. */
interface Summary extends InnerCase {
  readonly process: Process;
  readonly links: readonly Link[];
  readonly faultAt?: Span;
}

/** A case of a node between steps, in which no process looks into a region. */
interface Case {
  readonly before: Shape;
  /** The same, with the window moved on. */
  readonly start: Shape;
  readonly summaries: readonly Summary[];
  /** The links to the state with a fault, and to the state's own repeat, once they are needed. */
  faulted?: readonly Link[];
  repeated?: readonly Link[];
}

export interface ShapeNode extends InnerNode {
  shape: Shape;
  readonly inside?: Inside;
  steps?: readonly Case[];
  edges: ShapeEdge[];
}

/** What summaries of procedures add to a graph. */
export interface Extension extends Probe {
  /** Where the only process comes to in one step, if that is known without running it. Its moves mean nothing. */
  shortcut?(shape: Shape, domain: Domain): Task<Paths['arrivals'] | undefined>;
}

export class ShapeGraph implements System {
  readonly roots: number[] = [];
  readonly nodes: ShapeNode[] = [];
  /** One character for each atom: 0, 1 or ?. */
  readonly letters: string[] = [];
  readonly stepper: Stepper;
  readonly truth: ShapeTruth;
  /** The node that is being expanded. */
  expanding?: ShapeNode;
  private readonly ids = new Map<string, number>();
  /** The nodes that are new, or have been widened since they were expanded. */
  private readonly pending = new Set<number>();
  private readonly letterIds = new Map<string, number>();

  constructor(
    readonly domain: Domain,
    readonly view: View,
    readonly promises: PromiseSets,
    private readonly mostNodes: number,
    private readonly extension?: Extension,
  ) {
    this.truth = new ShapeTruth(domain);
    this.stepper = new Stepper(domain, this.truth, view, extension);
  }

  /** Stops early, with a graph that is of no use, once `wanted` is false. `starts` replace `requires` and `init`. */
  *build(wanted: () => boolean, starts?: readonly Shape[]): Task<void> {
    const { nodes, domain } = this;
    const { model, budget } = domain;
    const roots = new Set<number>();
    for (const shape of starts ??
      (model.requires ? shapesSatisfying(domain, this.truth, model.requires) : [shapeOf(startingFrom(model))])) {
      for (const { to } of shape ? this.entries(shape, starts ? undefined : model.init) : []) roots.add(to);
      if (budget.due()) yield;
      if (!wanted()) return;
    }
    for (const root of roots) this.roots.push(root);
    const initFaults = new Map<number, readonly Link[]>();
    // Whether a loop inside a step ends or faults is known only once all its nodes are, and may lead to more.
    while (this.pending.size > 0) {
      // In sweeps from the oldest node, so that each has gained what it can before it is expanded again.
      for (let next = 0; this.pending.size > 0; next = (next + 1) % nodes.length) {
        if (!this.pending.delete(next)) continue;
        if (!wanted()) return;
        const { shape, inside } = nodes[next];
        const known = this.extension?.shortcut && !inside ? yield* this.extension.shortcut(shape, domain) : undefined;
        if (known) this.jump(nodes[next], known);
        else this.expand(nodes[next]);
        if (!budget.due()) continue;
        budget.report('proof for all heaps', () => counted(nodes.length, 'shape'));
        yield;
      }
      const inner = [...nodes.keys()].filter((id) => nodes[id].inside);
      if (inner.length === 0) break;
      yield* judgeLoops(nodes, inner, domain);
      for (const root of model.init ? roots : [])
        if (nodes[root].verdict?.mayFault)
          initFaults.set(root, this.link(this.faulted(this.asFirstState(nodes[root].shape), true)));
      for (const { steps = [] } of nodes) for (const step of steps) this.linkEnds(step);
    }
    for (const [id, node] of nodes.entries()) {
      if (node.steps) this.connect(node, node.steps);
      node.edges.push(...(initFaults.get(id) ?? []).map(silent));
      node.steps = undefined;
      if (budget.due()) yield;
      if (!wanted()) return;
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

  /** Removes the edges that the relations between sizes rule out, and says whether there were any. */
  *prune(): Task<boolean> {
    const { nodes, domain } = this;
    const grids = new Map<number, Grid>(this.roots.map((root) => [root, anySizes(nodes[root].shape.regions.length)]));
    const possible = new Set<ShapeEdge>();
    const queue = new Set(this.roots);
    for (const node of queue) {
      queue.delete(node);
      for (const edge of nodes[node].edges) {
        const sizes = across(grids.get(node) as Grid, edge.moves, nodes[edge.to].shape.regions.length);
        if (!sizes) continue;
        possible.add(edge);
        const known = grids.get(edge.to);
        if (!known) grids.set(edge.to, sizes);
        if (!known || cover(known, sizes)) queue.add(edge.to);
      }
      if (domain.budget.due()) yield;
    }
    const before = nodes.reduce((sum, { edges }) => sum + edges.length, 0);
    for (const node of nodes) node.edges = node.edges.filter((edge) => possible.has(edge));
    return possible.size < before;
  }

  /** The nodes that cover a shape. */
  private link(shape: Shape, inside?: Inside, folding?: Folding): Link[] {
    const { nodes, ids, domain } = this;
    const place = inside ? `${inside.process.index} ${inside.control}` : '';
    return domain.fold(shape, folding).map(({ shape: folded, key, moves }) => {
      if (this.view.leakFree && (folded.drift !== 0 || current(folded).leaked)) throw new HopeFailed();
      const to = cached(ids, `${place};${key}`, () => nodes.length);
      if (to === this.mostNodes) throw new GaveUp(`the proof needs more than ${counted(to, 'shape')}`);
      const wider = nodes[to] ? widened(nodes[to].shape, folded, domain.automaton.languages) : folded;
      if (wider) {
        nodes[to] ??= { shape: wider, inside, edges: [] };
        nodes[to].shape = wider;
        this.pending.add(to);
      }
      return { to, moves };
    });
  }

  private entries(given: Shape, init: Process | undefined): Link[] {
    const store = new Map([...current(given).store, ...frameVariables(this.domain.model)]);
    const start = withCurrent(given, { ...current(given), store });
    if (!init) return this.link(this.asFirstState(start));
    return this.link(withCurrent(start, enteringInit(init, current(start))), { process: init, control: 0 });
  }

  private asFirstState(shape: Shape): Shape {
    const state = current(shape);
    const { model } = this.domain;
    const store = new Map([
      ...model.variables.map(({ name }) => [name, state.store.get(name) ?? null] as const),
      ...frameVariables(model),
    ]);
    const width = this.view.depth + 1;
    return { ...shape, window: padded([{ ...repeatOf(state), store }], width), garbage: padded(shape.garbage, width) };
  }

  private faulted(shape: Shape, isFirst = false): Shape {
    const window = shape.window.map((state, index) =>
      isFirst || index === shape.window.length - 1 ? { ...state, fault: 'a fault' } : state,
    );
    return { ...shape, window };
  }

  /** The links to where a path has come: the end of a step, or a loop inside it. */
  private arrive(process: Process, { shape, control }: Paths['arrivals'][number]): Link[] {
    const { flags, leakFree, dead: deadIn } = this.view;
    const state = current(shape);
    const dead = deadIn[process.index]?.[control] ?? [];
    const store =
      dead.length > 0
        ? new Map([...state.store, ...dead.map(({ name, initial }) => [name, initial] as const)])
        : state.store;
    const next = { ...state, store, allocated: state.allocated && flags.has('new') };
    const isInit = process === this.domain.model.init;
    // What `init` loses is no leak, but junk may still lead to it.
    const watched = isInit ? leakFree && this.domain.precision.forgetful : flags.has('leak') || leakFree;
    const leaks = watched ? 'in all' : undefined;
    if (process.states[control].atomic)
      return this.link(withCurrent(shape, next), { process, control }, { leaks: watched ? 'so far' : undefined });
    if (isInit) return this.link(this.asFirstState(shape), undefined, { leaks });
    const ended = withCurrent(shape, { ...next, control: state.control.with(process.index, control) });
    return this.link(ended, undefined, { leaks });
  }

  private summary(process: Process, { arrivals, faults, faultAt, misguessed }: Paths): Summary {
    const ways = arrivals.map((arrival) => this.arrive(process, arrival));
    const loops = ways.filter(([{ to }]) => this.nodes[to].inside);
    const ends = loops.length < ways.length || faults === 'surely' || misguessed;
    return { process, links: ways.flat(), loops, ends, mayFault: faults !== 'never', faultAt };
  }

  private jump(node: ShapeNode, arrivals: Paths['arrivals']): void {
    const summary = this.summary(this.domain.model.processes[0], { arrivals, faults: 'never', misguessed: false });
    node.steps = [{ before: node.shape, start: node.shape, summaries: [summary] }];
  }

  private expand(node: ShapeNode): void {
    const { shape, inside } = node;
    this.expanding = node;
    if (inside) {
      const cases = this.stepper.cases(shape, [[inside.process, inside.control]], (each) => each);
      const summaries = Array.from(cases, ({ paths }) => this.summary(inside.process, paths[0]));
      node.cases = summaries;
      node.edges = summaries.flatMap(({ links }) => links.map(silent));
      return;
    }
    const { control, fault } = current(shape);
    const { processes } = this.domain.model;
    const running = fault ? [] : processes.filter(({ index, states }) => states[control[index]].edges.length > 0);
    const advance = (each: Shape): Shape => ({
      ...each,
      window: [...each.window.slice(1), repeatOf(current(each))],
      garbage: [...each.garbage.slice(1), each.garbage[each.garbage.length - 1]],
    });
    const starts = running.map((process) => [process, control[process.index]] as const);
    node.steps = Array.from(this.stepper.cases(shape, starts, advance), ({ before, shape: start, paths }) => {
      const step = { before, start, summaries: running.map((process, index) => this.summary(process, paths[index])) };
      if (step.summaries.every(({ loops }) => loops.length === 0)) this.linkEnds(step);
      return step;
    });
  }

  /** A process counts as able to step only where that is sure, so no fair run and no deadlock is lost. */
  private isAble({ ends, loops }: Summary): boolean {
    return ends || loops.some((links) => links.every(({ to }) => this.nodes[to].verdict?.ends));
  }

  private mayFault({ mayFault, loops }: Summary): boolean {
    return mayFault || loops.flat().some(({ to }) => this.nodes[to].verdict?.mayFault);
  }

  private linkEnds(step: Case): void {
    if (step.summaries.some((each) => this.mayFault(each))) step.faulted ??= this.link(this.faulted(step.start));
    if (!step.summaries.some((each) => this.isAble(each))) step.repeated ??= this.link(step.start);
  }

  private connect(node: ShapeNode, steps: readonly Case[]): void {
    const { view, truth, promises } = this;
    const overall = [false, true].map(() => new Map<number, boolean | undefined>());
    // An atom is judged in the node, and in the case only if that leaves it open.
    const letterOf = (before: Shape, deadlock: boolean): number => {
      const values = view.atoms.map((atom, index) => {
        const value = cached(overall[Number(deadlock)], index, () => truth.of(atom, node.shape, { deadlock }));
        return value === undefined && before !== node.shape ? truth.of(atom, before, { deadlock }) : value;
      });
      const text = values.map((value) => (value === undefined ? '?' : Number(value))).join('');
      return cached(this.letterIds, text, () => this.letters.push(text) - 1);
    };
    for (const { before, summaries, faulted = [], repeated = [] } of steps) {
      const able = summaries.filter((each) => this.isAble(each)).map(({ process }) => process);
      const letter = letterOf(before, false);
      for (const summary of summaries) {
        const { process, links } = summary;
        const waiting = able.filter((other) => other.fair && other !== process);
        const putOff = promises.of(waiting.map(({ index }) => fairnessPromise(index)));
        const inCall = this.domain.precision.prophetic && isAddress(current(before).store.get(stackOf(process)));
        for (const link of links) node.edges.push({ ...link, letter, putOff, process, inCall });
        const faultAt = summary.faultAt ?? process.states[current(before).control[process.index]].span;
        for (const link of this.mayFault(summary) ? faulted : [])
          node.edges.push({ ...link, letter, putOff, process, faultAt });
      }
      if (able.length > 0) continue;
      const last = summaries.length > 0 ? letterOf(before, true) : letter;
      for (const link of repeated) node.edges.push({ ...link, letter: last, putOff: PromiseSets.NONE });
    }
  }
}

function silent(link: Link): ShapeEdge {
  return { ...link, letter: SILENT, putOff: PromiseSets.NONE };
}
