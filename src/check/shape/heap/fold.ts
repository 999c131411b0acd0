// Brings a shape to its normal form, and says where the cells of its regions came from.
import { type Address, type Cell, isAddress, sameEntries, type Value } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import { combinations } from '../../../support/iterate.js';
import { type Distinctions, TooShared, TreeAutomaton } from '../region/automaton.js';
import { Cutter } from '../region/cut.js';
import { Grafter, NULL, type Piece } from '../region/graft.js';
import type { Language } from '../region/language.js';
import { divide, type Vertex, verticesOf } from './forest.js';
import { Naming } from './naming.js';
import { reachOf } from './reach.js';
import {
  AT_ROOT,
  current,
  type Line,
  LOSES,
  lineBelow,
  NOTHING_LOST,
  NOTHING_TAKEN,
  type Part,
  REGAINS,
  type Region,
  regionAt,
  rootOf,
  type Shape,
} from './shape.js';
import { unfold } from './unfold.js';

/** How much is told apart. More of each makes a finer abstraction. */
export interface Precision extends Distinctions {
  /** Unreachable cells are counted up to here. */
  readonly garbage: number;
  /** Whether shapes that differ only in the languages of their regions are joined into one. */
  readonly joined: boolean;
}

/** A cell, or all the cells of a piece of a region, with the regions that they are in before and after an edge. */
export interface Move {
  readonly from?: Part;
  readonly to?: Part;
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
  /** Lets the cells that variables name be folded too. Such a shape is only a part for building others. */
  readonly asPart?: boolean;
}

/** So many unfoldings in a row must do to find the cut-points and what is reachable. */
const MOST_UNFOLDINGS = 8;

/** The regions of one shape after folding, each as its cases. */
interface Plan {
  readonly trees: readonly { readonly root: Vertex; readonly cases: readonly Region[] }[];
  readonly pinned: ReadonlySet<Address>;
  readonly kept: ReadonlySet<Address>;
  readonly live: ReadonlySet<Address>;
}

/** The operations on the shapes of one abstraction. */
export class Domain {
  readonly automaton: TreeAutomaton;
  readonly cutter: Cutter;
  private readonly grafter: Grafter;
  /** The pointer fields. */
  readonly links: readonly string[];

  constructor(
    readonly model: Model,
    readonly precision: Precision,
    readonly budget: Budget,
  ) {
    this.automaton = new TreeAutomaton(model.fields, precision);
    this.cutter = new Cutter(this.automaton, budget);
    this.grafter = new Grafter(this.automaton, budget);
    this.links = [...model.fields].filter(([, type]) => type.kind === 'pointer').map(([name]) => name);
  }

  unfold(shape: Shape, entry: Address): Shape[] {
    return unfold(shape, entry, this.cutter);
  }

  /**
   * The normal forms that together cover a shape. The cells that variables name are concrete, all others
   * are in regions, and what nothing reaches is dropped.
   */
  fold(whole: Shape, folding: Folding = {}): Folded[] {
    const results: Folded[] = [];
    const pending = [{ shape: whole, depth: 0 }];
    for (const { shape, depth } of pending) {
      this.budget.tick();
      const named = this.namedIn(shape);
      const entry = folding.asPart ? undefined : [...named].find((location) => regionAt(shape, location));
      const plan = entry ?? this.plan(shape, named, folding);
      if (typeof plan !== 'string') results.push(...this.carryOut(shape, plan, folding));
      else if (depth >= MOST_UNFOLDINGS) throw new TooShared('a part of a region is cut off from the rest');
      else pending.push(...this.unfold(shape, plan).map((each) => ({ shape: each, depth: depth + (entry ? 0 : 1) })));
    }
    return results;
  }

  private namedIn({ window }: Shape): Set<Address> {
    const named = new Set(this.model.literals);
    for (const { store } of window) for (const value of store.values()) if (isAddress(value)) named.add(value);
    return named;
  }

  /** The cells that must stay concrete, besides those that are named. */
  private unfit(shape: Shape, kept: ReadonlySet<Address>): Address[] {
    const [{ heap }, ...later] = shape.window;
    const same = (a?: Cell, b?: Cell): boolean => a === b || (a !== undefined && b !== undefined && sameEntries(a, b));
    const changed = later.flatMap((state) => [...kept].filter((at) => !same(heap.get(at), state.heap.get(at))));
    if (this.links.length !== 1) return changed;
    // With one pointer field few cells are shared. Keeping them gives each stretch between them a length of its own.
    const holders = new Map<Value | undefined, Address>();
    const shared: Address[] = [];
    for (const from of kept) {
      const region = regionAt(shape, from);
      for (const to of region?.args.slice(1) ?? shape.window.map((state) => state.heap.get(from)?.get(this.links[0])))
        if (isAddress(to) && cached(holders, to, () => from) !== from) shared.push(to);
    }
    return [...changed, ...shared];
  }

  /** How to fold a shape; or an entry to unfold first. */
  private plan(shape: Shape, named: ReadonlySet<Address>, { asPart }: Folding): Plan | Address {
    const { model } = this;
    const all = reachOf(shape, shape.window, model.literals);
    const now = shape.window.length > 1 || model.literals.length > 0 ? reachOf(shape, [current(shape)]) : all;
    const [kept, live] = [all.reached, now.reached];
    const pinned = new Set(asPart ? [] : [...named, ...this.unfit(shape, kept)]);
    const inside = all.partial ?? now.partial ?? [...pinned].find((location) => regionAt(shape, location));
    if (inside) return inside;
    const vertices = verticesOf(shape, kept, pinned, this.links, this.precision.backward);
    const { trees, cutPoints, treeOf, misrooted } = divide(vertices, named, (a, b) => live.has(a) === live.has(b));
    if (misrooted) return misrooted;
    const room = Math.max(named.size, pinned.size);
    if (cutPoints > 2 * room + 2) throw new TooShared('too many of its cells are shared');
    const needed = new Set(named);
    for (const vertex of vertices.values())
      for (const { to } of vertex.pointers) if (treeOf.get(to) !== treeOf.get(vertex.root)) needed.add(to);
    return {
      trees: trees.map((root) => ({ root, cases: this.regionsFor(root, needed, 2 * room + 4) })),
      pinned,
      kept,
      live,
    };
  }

  private regionsFor(tree: Vertex, needed: ReadonlySet<Address>, widest: number): Region[] {
    const names = new Map<Value, number>();
    const nameOf = (value: Value): number => (value === null ? NULL : cached(names, value, () => names.size));
    const outside: number[] = [];
    const pieceOf = (vertex: Vertex): Piece => {
      const { root, region } = vertex;
      const held = region?.args.slice(0, region.language.roots[0].entries) ?? [root];
      for (const location of held) if (needed.has(location as Address)) outside.push(nameOf(location));
      const byBack = vertex !== tree && vertex.byBack;
      if (region)
        return {
          language: region.language,
          args: region.args.map(nameOf),
          byBack,
          children: vertex.children.map(pieceOf),
        };
      const cell = vertex.cell as Cell;
      const label = this.automaton.label(cell);
      const [self, ...targets] = [root, ...label.links.map((field) => cell.get(field) as Address)].map(nameOf);
      return { self, label, targets, byBack, children: vertex.children.map(pieceOf) };
    };
    const piece = pieceOf(tree);
    const values = [...names.keys()];
    return this.grafter
      .graft(piece, outside, names.size, widest)
      .map(({ language, args }) => ({ language, args: args.map((name) => values[name]), source: 0, line: AT_ROOT }));
  }

  /** Where the cells go, if the trees become the regions with these numbers. */
  private movesOf(shape: Shape, { trees }: Plan, numbers: readonly number[]): Move[] {
    const targets = new Map<Address, Part>();
    const visit = ({ root, cell, region, children }: Vertex, number: number, line: Line): void => {
      const label = cell && this.automaton.label(cell);
      targets.set(root, { region: number, line, cells: label ?? (region?.language as Language) });
      for (const child of children) {
        const field = label?.links.find((link) => cell?.get(link) === child.root);
        visit(child, number, lineBelow(line, field));
      }
    };
    for (const [index, { root }] of trees.entries()) visit(root, numbers[index], AT_ROOT);
    const moves: Move[] = [];
    const move = (location: Address, from: Part): void => {
      moves.push({ from, to: targets.get(location) });
      targets.delete(location);
    };
    for (const region of shape.regions)
      move(rootOf(region), { region: region.source, line: region.line, cells: region.language });
    for (const [location, from] of shape.taken) move(location, from);
    for (const to of targets.values()) moves.push({ to });
    return moves;
  }

  /** The garbage counts that each state of the window can have once what is not kept is dropped. */
  private garbageOf(shape: Shape, kept: ReadonlySet<Address>): number[][] {
    const bound = this.precision.garbage;
    const dropped = shape.regions.filter((region) => !kept.has(rootOf(region))).map(({ language }) => language);
    const least = dropped.reduce((sum, language) => sum + language.least, 0);
    const most = dropped.reduce((sum, language) => sum + language.most, 0);
    const counts = shape.window.map(({ heap }, index) =>
      bound === 0 ? 0 : shape.garbage[index] + [...heap.keys()].filter((location) => !kept.has(location)).length,
    );
    const cases: number[][] = [];
    for (let more = least; more === least || (more <= most && Math.min(...counts) + more <= bound); more++)
      cases.push(counts.map((count) => Math.min(count + more, bound)));
    return cases;
  }

  /**
   * What the step has done to the cells that no variable reaches, and the values that `leak` may then have. It
   * compares their numbers, so if the step both loses and regains cells, by way of a literal, it may go either way.
   */
  private leaksOf(shape: Shape, live: ReadonlySet<Address>, { leaks }: Folding): { drift: number; leaked: boolean }[] {
    if (!leaks) return [{ drift: 0, leaked: false }];
    const lost = [...current(shape).heap.keys(), ...shape.regions.map(rootOf)].filter((at) => !live.has(at));
    const drift =
      shape.drift |
      (lost.some((location) => !shape.lost.has(location)) ? LOSES : 0) |
      ([...shape.lost].some((location) => !lost.includes(location)) ? REGAINS : 0);
    if (leaks === 'so far') return [{ drift, leaked: false }];
    return (drift === (LOSES | REGAINS) ? [false, true] : [drift === LOSES]).map((leaked) => ({ drift: 0, leaked }));
  }

  private *carryOut(shape: Shape, plan: Plan, folding: Folding): Generator<Folded, void> {
    const { model, precision } = this;
    const { trees, pinned, kept, live } = plan;
    const states = shape.window.map((state) => ({
      ...state,
      heap: new Map([...state.heap].filter(([location]) => pinned.has(location))),
      freed: state.freed.size > 0 ? new Map([...state.freed].filter(([location]) => kept.has(location))) : state.freed,
      step: undefined,
    }));
    const remaining = [...states[states.length - 1].heap.keys(), ...trees.map(({ root }) => root.root)];
    const lost = live === kept ? NOTHING_LOST : new Set(remaining.filter((location) => !live.has(location)));
    const drops = [...current(shape).heap.keys(), ...shape.regions.map(rootOf)].some((at) => !kept.has(at));
    const garbages = drops || states.length > 1 ? this.garbageOf(shape, kept) : [shape.garbage];
    for (const { drift, leaked } of this.leaksOf(shape, live, folding)) {
      const window = states.with(-1, { ...states[states.length - 1], leaked });
      for (const chosen of combinations(trees.map((tree) => () => tree.cases))) {
        const naming = new Naming(model.fields, model.literals);
        let key = `${drift}`;
        for (const state of window) {
          key += `;${state.control}${state.fault === undefined ? '' : 'e'}${state.allocated ? 'n' : ''}${state.leaked ? 'l' : ''}`;
          for (const value of state.store.values()) key += ` ${naming.value(value)}`;
        }
        const folded = { window, regions: chosen, garbage: [], lost, drift, taken: NOTHING_TAKEN };
        key += naming.heap(folded, precision.joined || folding.asPart ? 'outline' : 'language');
        const regions = naming.regions.map((region, source) => ({ ...region, source }));
        const numbers = chosen.map((region) => naming.regions.indexOf(region));
        const moves = this.movesOf(shape, plan, numbers);
        for (const garbage of garbages)
          yield { shape: { ...folded, regions, garbage }, key: `${garbage} ${key}`, moves, drops };
      }
    }
  }
}
