// Decides which cells of a shape stay concrete, and makes regions of the others.
import { type Address, type Cell, isAddress, sameEntries, type Value } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import { TooShared, type TreeAutomaton } from '../region/automaton.js';
import { Grafter, type Piece } from '../region/graft.js';
import { divide, type Vertex, verticesOf } from './forest.js';
import { bottomOf, recursiveIn, stackOf } from './frames.js';
import { JUNK } from './junk.js';
import { reachOf } from './reach.js';
import { AT_ROOT, current, entriesIn, type Region, regionAt, rootOf, type Shape } from './shape.js';

/** What becomes of a cell that a variable names: it is concrete, it is the marked root of a region, or any entry. */
export type Named = 'concrete' | 'root' | 'entry';

export interface Plan {
  readonly trees: readonly Vertex[];
  /** For each tree, the regions that together cover it. */
  readonly cases: readonly (readonly Region[])[];
  readonly pinned: ReadonlySet<Address>;
  /** What the window and the literals reach, and what the variables of the current state do. */
  readonly kept: ReadonlySet<Address>;
  readonly live: ReadonlySet<Address>;
}

/** An entry that must be unfolded before a shape can be folded. If a variable names it, that happens once only. */
export interface Obstruction {
  readonly entry: Address;
  readonly isNamed: boolean;
}

const CONSTANTS: readonly Value[] = [null, JUNK];

export function namedIn({ window }: Shape, { literals }: Model): Set<Address> {
  const named = new Set(literals);
  for (const { store } of window) for (const value of store.values()) if (isAddress(value)) named.add(value);
  return named;
}

export class Planner {
  private readonly grafter: Grafter;
  /** The pointer fields, with those of frames. */
  private readonly links: readonly string[];
  private readonly stacks: readonly string[];

  constructor(
    private readonly model: Model,
    private readonly automaton: TreeAutomaton,
    budget: Budget,
  ) {
    this.grafter = new Grafter(automaton, CONSTANTS, budget);
    this.links = [...automaton.fields].filter(([, type]) => type.kind === 'pointer').map(([name]) => name);
    this.stacks = recursiveIn(model).flatMap((process) => [stackOf(process), bottomOf(process)]);
  }

  plan(shape: Shape, mode: Named): Plan | Obstruction {
    const { literals } = this.model;
    const named = namedIn(shape, this.model);
    for (const entry of mode === 'entry' ? [] : named) {
      const region = regionAt(shape, entry);
      if (region && (mode === 'concrete' || rootOf(region) !== entry)) return { entry, isNamed: true };
    }
    const all = reachOf(shape, shape.window, literals);
    const now = shape.window.length > 1 || literals.length > 0 ? reachOf(shape, [current(shape)]) : all;
    const [kept, live] = [all.reached, now.reached];
    const pinned = new Set(
      mode === 'entry' ? [] : [...(mode === 'root' ? literals : named), ...this.unfit(shape, kept)],
    );
    const inside = all.partial ?? now.partial ?? [...pinned].find((location) => regionAt(shape, location));
    if (inside) return { entry: inside, isNamed: false };
    const stacks = shape.window.flatMap(({ store }) => this.stacks.map((name) => store.get(name)).filter(isAddress));
    const vertices = verticesOf(shape, kept, pinned, this.links, (field) => this.automaton.sideOf(field));
    const { trees, treeOf, misrooted } = divide(vertices, named, stacks, (a, b) => live.has(a) === live.has(b));
    if (misrooted) return { entry: misrooted, isNamed: false };
    const room = Math.max(named.size, pinned.size);
    if (trees.filter(({ parent, root }) => !parent && !named.has(root)).length > 2 * room + 2)
      throw new TooShared('too many of its cells are shared');
    const needed = new Set(named);
    for (const vertex of vertices.values())
      for (const { to } of vertex.pointers) if (treeOf.get(to) !== treeOf.get(vertex.root)) needed.add(to);
    const cases = trees.map((tree) =>
      this.regionsFor(tree, needed, tree.side === 'held' || (mode === 'root' && named.has(tree.root)), 2 * room + 4),
    );
    return { trees, cases, pinned, kept, live };
  }

  /** The cells that must stay concrete, besides those that are named. */
  private unfit(shape: Shape, kept: ReadonlySet<Address>): Address[] {
    const [{ heap }, ...later] = shape.window;
    const same = (a?: Cell, b?: Cell): boolean => a === b || (a !== undefined && b !== undefined && sameEntries(a, b));
    const changed = later.flatMap((state) => [...kept].filter((at) => !same(heap.get(at), state.heap.get(at))));
    // The innermost frame says where a return goes.
    const tops = this.stacks.map((name) => current(shape).store.get(name)).filter(isAddress);
    if (this.links.length !== 1) return [...changed, ...tops];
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

  /** The same trees, where their exits may have become constants or equal. */
  rebuilt(region: Region): Region[] {
    const tree: Vertex = { root: rootOf(region), region, pointers: [], pinned: false, side: 'forward', children: [] };
    return this.regionsFor(tree, new Set(entriesIn(region)), false, Number.POSITIVE_INFINITY);
  }

  private regionsFor(tree: Vertex, needed: ReadonlySet<Address>, marked: boolean, widest: number): Region[] {
    const { region: only, children } = tree;
    const isAsBefore =
      only?.language.roots.every((state) => state.marked === marked) &&
      children.length === 0 &&
      only.args.every((value, port) => isAddress(value) && only.args.indexOf(value) === port) &&
      entriesIn(only).every((entry, port) => port === 0 || needed.has(entry));
    if (only && isAsBefore) return [{ ...only, line: AT_ROOT }];
    const names = new Map<Value, number>();
    const nameOf = (value: Value): number =>
      isAddress(value) ? cached(names, value, () => names.size) : -1 - CONSTANTS.indexOf(value);
    const outside: number[] = [];
    const pieceOf = (vertex: Vertex): Piece => {
      const { root, region } = vertex;
      for (const location of region ? entriesIn(region) : [root])
        if (needed.has(location)) outside.push(nameOf(location));
      const side = vertex === tree ? 'forward' : vertex.side;
      if (region)
        return {
          language: region.language,
          args: region.args.map(nameOf),
          side,
          children: vertex.children.map(pieceOf),
        };
      const cell = vertex.cell as Cell;
      const label = this.automaton.label(cell);
      const [self, ...targets] = [root, ...label.links.map((field) => cell.get(field) as Address)].map(nameOf);
      return { self, label, targets, side, children: vertex.children.map(pieceOf) };
    };
    const piece = pieceOf(tree);
    const values = [...names.keys()];
    return this.grafter
      .graft(piece, { needed: outside, marked }, names.size, widest)
      .map(({ language, args }) => ({ language, args: args.map((name) => values[name]), source: 0, line: AT_ROOT }));
  }
}
