// First memories of a `requires` that drive the program somewhere new, however large they must be (lazy initialisation).
//
// The program runs on the first shapes, which are unfolded where it looks and never folded. A shape's window
// has the first state and the present one. They share their regions, so the first heap is refined along the way.

import type { Formula } from '../../logic/formula.js';
import {
  type Address,
  address,
  type Cell,
  type Heap,
  isAddress,
  type MemoryState,
  type Value,
} from '../../logic/value.js';
import type { Model, Process } from '../../program/model.js';
import { canonicalForm } from '../../program/run/canonical.js';
import { enteringInit, startingFrom } from '../../program/run/interpreter.js';
import { whyNotRequired } from '../../program/run/required.js';
import type { Budget } from '../../support/budget.js';
import { cached } from '../../support/cached.js';
import { take } from '../../support/iterate.js';
import { seededRandom } from '../../support/random.js';
import { limitReached } from '../limits.js';
import { ALL_REDUCTIONS, type View, viewOf } from '../reduction/view.js';
import { Domain } from '../shape/heap/fold.js';
import { current, NOTHING_TAKEN, rootOf, type Shape, withCurrent } from '../shape/heap/shape.js';
import { type Level, levelsFor, orientationsFor, precisionFor } from '../shape/levels.js';
import type { Language } from '../shape/region/language.js';
import { type Member, place, representatives } from '../shape/region/members.js';
import { shapesSatisfying } from '../shape/starts/precondition.js';
import { Stepper } from '../shape/steps.js';
import { ShapeTruth } from '../shape/truth/truth.js';
import { Frontier } from './novelty.js';

const MOST_CELLS = 300;
const MOST_WAITING = 40_000;
/** Of the cases of one step, and of the first shapes. */
const MOST_CASES = 2000;
/** An abstraction is left for a finer one once it has given this many wrong memories, and four for each right one. */
const MOST_WRONG = 300;

interface Node {
  readonly shape: Shape;
  /** The process that is at a loop in an atomic block, or in `init`, and its control state. */
  readonly inside?: readonly [Process, number];
}

/** Lets every `assert` pass. The search that starts from a memory finds those that fail. */
class Credulous extends ShapeTruth {
  override of(): boolean {
    return true;
  }
}

/** The runs from the first shapes of one abstraction. */
class LazyRuns {
  private readonly stepper: Stepper;
  private readonly frontier: Frontier<Node>;
  private readonly smallest = new Map<Language, Member>();
  private readonly given = new WeakSet<Heap>();

  constructor(
    private readonly domain: Domain,
    view: View,
    private readonly random: (limit: number) => number,
  ) {
    this.stepper = new Stepper(domain, new Credulous(domain), view);
    this.frontier = new Frontier(random);
  }

  /** They may not satisfy the formula, since a shape can stand for more. */
  *memories(requires: Formula): Generator<MemoryState | undefined, void> {
    const { domain, frontier } = this;
    const { init } = domain.model;
    for (const shape of shapesSatisfying(domain, new ShapeTruth(domain), requires)) {
      yield;
      if (!shape || shape.garbage[0] > 0 || frontier.size >= MOST_CASES) continue;
      const first = current(shape);
      const window = [first, init ? enteringInit(init, first) : first];
      this.add([{ shape: { ...shape, window, garbage: [0, 0] }, inside: init && [init, 0] }]);
    }
    for (let node = frontier.take(), left = MOST_WAITING; node && frontier.size < MOST_WAITING && left > 0; left--) {
      yield this.completed(node.shape);
      const { next, ends } = this.steps(node);
      for (const shape of ends) yield this.completed(shape);
      this.add(next);
      node = frontier.take();
    }
  }

  /** The first of two nodes that are alike is the newer, so they are added in a random order. */
  private add(nodes: Node[]): void {
    while (nodes.length > 0) {
      const [node] = nodes.splice(this.random(nodes.length), 1);
      const { store, control, heap } = current(node.shape);
      const cells = node.shape.window[0].heap.size;
      if (Math.max(cells, heap.size) > MOST_CELLS) continue;
      const values = Array.from(store.values(), (value) => (isAddress(value) ? 1 : Number(value)));
      const controls = node.inside ? [...control.map(() => -1), node.inside[1]] : control;
      this.frontier.add(node, { controls, values, cells });
    }
  }

  /** The nodes after a step, and the cases in which a process faults or waits. With no region, nothing is left to choose. */
  private steps({ shape: whole, inside }: Node): { next: Node[]; ends: Shape[] } {
    const { domain } = this;
    const { control } = current(whole);
    const running = domain.model.processes
      .map((process) => [process, control[process.index]] as const)
      .filter(([{ states }, at]) => states[at].edges.length > 0);
    const [next, ends]: [Node[], Shape[]] = [[], []];
    if (whole.regions.length === 0) return { next, ends };
    const plain = (shape: Shape): Shape => ({ ...shape, taken: NOTHING_TAKEN });
    for (const start of inside ? [inside] : running) {
      for (const { shape, paths } of take(this.stepper.cases(whole, [start], plain), MOST_CASES)) {
        const [{ arrivals, faults }] = paths;
        if (faults !== 'never' || arrivals.length === 0) ends.push(shape);
        for (const arrival of arrivals) next.push(this.arrived(start[0], arrival.shape, arrival.control));
      }
    }
    // A property may look further than the program has.
    if (!inside && running.length === 0) {
      const region = whole.regions[this.random(whole.regions.length)];
      for (const shape of domain.unfold(plain(whole), rootOf(region))) next.push({ shape });
    }
    return { next, ends };
  }

  private arrived(process: Process, shape: Shape, at: number): Node {
    if (process.states[at].atomic) return { shape, inside: [process, at] };
    if (process === this.domain.model.init) return { shape };
    const state = current(shape);
    return { shape: withCurrent(shape, { ...state, control: state.control.with(process.index, at) }) };
  }

  /** The first memory with a smallest tree in each region, unless it has been given. */
  private completed({ window: [first], regions }: Shape): MemoryState | undefined {
    if (this.given.has(first.heap)) return undefined;
    this.given.add(first.heap);
    const heap = new Map<Address, Cell>(first.heap);
    let { fresh } = first;
    for (const { language, args } of regions) {
      const member = cached(
        this.smallest,
        language,
        () => representatives(language, [], 1, () => true, this.domain.budget)?.[0] as Member,
      );
      if (!member) return undefined;
      place(member, args, heap, () => address(fresh++));
    }
    return { store: first.store, heap };
  }
}

/** The same memory, with its addresses numbered from 1 in the order in which the variables lead to them. */
function renumbered({ store, heap }: MemoryState, order: readonly Address[]): MemoryState {
  const names = new Map<Value, Address>(order.map((location, index) => [location, address(index + 1)]));
  const renamed = (values: Cell): Cell => new Map([...values].map(([key, value]) => [key, names.get(value) ?? value]));
  const cells = order.filter((location) => heap.has(location));
  return {
    store: renamed(store),
    heap: new Map(cells.map((location) => [names.get(location) as Address, renamed(heap.get(location) as Cell)])),
  };
}

/** Memories that the trusted base finds to satisfy the formula, each once. An undefined is a chance to give way. */
export function* largeMemories(
  model: Model,
  requires: Formula,
  budget: Budget,
): Generator<MemoryState | undefined, void> {
  if (model.usesOffsets) return;
  const view = viewOf(model, [], ALL_REDUCTIONS, false);
  const random = seededRandom(1);
  const seen = new Set<string>();
  /** Returns whether the abstraction was fine enough. */
  function* from(level: Level, backward: ReadonlySet<string>): Generator<MemoryState | undefined, boolean> {
    const domain = new Domain(model, precisionFor(model, view, level, backward), budget);
    let [right, wrong] = [0, 0];
    for (const found of new LazyRuns(domain, view, random).memories(requires)) {
      const form = found && canonicalForm(model, [startingFrom(model, found)]);
      if (!found || !form || seen.size === seen.add(form.key).size) {
        yield;
        continue;
      }
      const memory = renumbered(found, form.order);
      const isRight = whyNotRequired(model, requires, memory, budget) === undefined;
      [right, wrong] = isRight ? [right + 1, wrong] : [right, wrong + 1];
      yield isRight ? memory : undefined;
      if (wrong > MOST_WRONG + 4 * right) return false;
    }
    return wrong === 0;
  }
  const orientations = orientationsFor(model).slice();
  const levels = levelsFor(model, []).filter(({ joined }) => joined);
  while (levels.length > 0 && orientations.length > 0) {
    try {
      if (yield* from(levels[0], orientations[0])) return;
      levels.shift();
    } catch (error) {
      limitReached(error);
      orientations.shift();
    }
  }
}
