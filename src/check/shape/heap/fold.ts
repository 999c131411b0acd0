// Brings a shape to its normal form, and says where the cells of its regions came from.
import type { Address } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import type { Budget } from '../../../support/budget.js';
import { combinations } from '../../../support/iterate.js';
import { type Distinctions, TooShared, TreeAutomaton } from '../region/automaton.js';
import { Cutter } from '../region/cut.js';
import { fieldsWithFrames, isFrameField } from './frames.js';
import { garbageOf, leaksOf } from './garbage.js';
import { withJunk } from './junk.js';
import { type Move, movesOf } from './moves.js';
import { Naming } from './naming.js';
import { namedIn, type Plan, Planner } from './plan.js';
import { current, NOTHING_LOST, NOTHING_TAKEN, rootOf, type Shape } from './shape.js';
import { unfold } from './unfold.js';

/** How much is told apart. More of each makes a finer abstraction. */
export interface Precision extends Distinctions {
  /** Unreachable cells are counted up to here. */
  readonly garbage: number;
  /** Whether shapes that differ only in the languages of their regions are joined into one. */
  readonly joined: boolean;
  /** Whether the cells that variables name are concrete. If not, each is the root of a region, which makes fewer shapes. */
  readonly concrete: boolean;
  /** Whether dangling addresses that no variable holds become junk. */
  readonly forgetful: boolean;
  /** Whether each recursive call is guessed to return or not, which a ranking needs. */
  readonly prophetic: boolean;
}

export interface Folded {
  readonly shape: Shape;
  /** Shapes that may be joined have the same key, and list their regions in the same order. */
  readonly key: string;
  /** Each cell of a region, before or after, is in exactly one of these. */
  readonly moves: readonly Move[];
  /** Whether it dropped cells that nothing reaches. */
  readonly drops: boolean;
}

export interface Folding {
  /** Whether to keep track of leaks, and whether the step ends here. */
  readonly leaks?: 'so far' | 'in all';
  /** Folds the cells that variables name like any others. Such a shape is only a part for building others. */
  readonly asPart?: boolean;
}

/** So many unfoldings in a row must do to find the cut-points and what is reachable. */
const MOST_UNFOLDINGS = 8;

/** The operations on the shapes of one abstraction. */
export class Domain {
  readonly cutter: Cutter;
  readonly planner: Planner;
  /** The model's pointer fields. */
  readonly links: readonly string[];

  constructor(
    readonly model: Model,
    readonly precision: Precision,
    readonly budget: Budget,
    readonly automaton = new TreeAutomaton(fieldsWithFrames(model), precision, isFrameField),
  ) {
    this.cutter = new Cutter(this.automaton, budget);
    this.links = [...model.fields].filter(([, type]) => type.kind === 'pointer').map(([name]) => name);
    this.planner = new Planner(model, this.automaton, budget);
  }

  get hasFrames(): boolean {
    return this.automaton.fields !== this.model.fields;
  }

  naming(): Naming {
    return new Naming(this.automaton.fields, this.model.literals);
  }

  unfold(shape: Shape, entry: Address): Shape[] {
    return unfold(shape, entry, this.cutter);
  }

  /**
   * The normal forms that together cover a shape. All cells but a few are in regions, and what
   * nothing reaches is dropped.
   */
  fold(whole: Shape, folding: Folding = {}): Folded[] {
    const results: Folded[] = [];
    const pending = [
      { shape: this.precision.forgetful ? withJunk(whole, namedIn(whole, this.model)) : whole, depth: 0 },
    ];
    for (const { shape, depth } of pending) {
      this.budget.tick();
      const plan = this.planner.plan(shape, folding.asPart ? 'entry' : this.precision.concrete ? 'concrete' : 'root');
      if ('trees' in plan) results.push(...this.carryOut(shape, plan, folding));
      else if (depth >= MOST_UNFOLDINGS) throw new TooShared('a part of a region is cut off from the rest');
      else
        for (const each of this.unfold(shape, plan.entry))
          pending.push({ shape: each, depth: depth + Number(!plan.isNamed) });
    }
    return results;
  }

  private *carryOut(shape: Shape, plan: Plan, folding: Folding): Generator<Folded, void> {
    const { precision } = this;
    const { trees, cases, pinned, kept, live } = plan;
    const states = shape.window.map((state) => ({
      ...state,
      heap: new Map([...state.heap].filter(([location]) => pinned.has(location))),
      freed: state.freed.size > 0 ? new Map([...state.freed].filter(([location]) => kept.has(location))) : state.freed,
      step: undefined,
    }));
    const remaining = [...states[states.length - 1].heap.keys(), ...trees.map(({ root }) => root)];
    const lost = live === kept ? NOTHING_LOST : new Set(remaining.filter((location) => !live.has(location)));
    const drops = [...current(shape).heap.keys(), ...shape.regions.map(rootOf)].some((at) => !kept.has(at));
    const garbages = drops || states.length > 1 ? garbageOf(shape, kept, precision.garbage) : [shape.garbage];
    for (const { drift, leaked } of leaksOf(shape, live, folding.leaks)) {
      const window = states.with(-1, { ...states[states.length - 1], leaked });
      for (const chosen of combinations(cases.map((regions) => () => regions))) {
        const naming = this.naming();
        let key = `${drift}`;
        for (const state of window) {
          key += `;${state.control}${state.fault === undefined ? '' : 'e'}${state.allocated ? 'n' : ''}${state.leaked ? 'l' : ''}`;
          for (const value of state.store.values()) key += ` ${naming.value(value)}`;
        }
        const folded = { window, regions: chosen, garbage: [], lost, drift, taken: NOTHING_TAKEN };
        key += naming.heap(folded, precision.joined || folding.asPart ? 'outline' : 'language');
        const regions = naming.regions.map((region, source) => ({ ...region, source }));
        const numbers = chosen.map((region) => naming.regions.indexOf(region));
        const moves = movesOf(shape, trees, numbers, this.automaton);
        for (const garbage of garbages)
          yield { shape: { ...folded, regions, garbage }, key: `${garbage} ${key}`, moves, drops };
      }
    }
  }
}
