// Divides a heap into trees. Any division is sound; this one tends to give equal heaps the same few trees.
//
// A **cut-point** is a cell that forward pointers reach from two trees. It starts a tree of its own. Any other
// cell belongs to the tree that dominates it, as the child of the first cell that points to it. A cell that a
// frame holds goes with that frame, and all that it leads to goes with the stack, since a stack and the structure
// that it walks grow side by side.
import { type Address, type Cell, isAddress, type Value } from '../../../logic/value.js';
import { cached } from '../../../support/cached.js';
import { SIDES, type Side } from '../region/rule.js';
import { entriesIn, type Region, rootOf, type Shape } from './shape.js';

interface Pointer {
  readonly to: Address;
  readonly side: Side;
  /** False if it stands for several pointers of a region. */
  readonly single: boolean;
}

/** A cell or a region. */
export interface Vertex {
  readonly root: Address;
  readonly cell?: Cell;
  readonly region?: Region;
  readonly pointers: readonly Pointer[];
  /** It stays a concrete cell. */
  readonly pinned: boolean;
  parent?: Vertex;
  /** Of the pointer by which its parent holds it. */
  side: Side;
  readonly children: Vertex[];
}

export interface Division {
  /** The roots of the trees, whose parents are pinned or absent. */
  readonly trees: readonly Vertex[];
  /** The root of its tree, for each cell and entry that is not pinned. */
  readonly treeOf: ReadonlyMap<Address, Vertex>;
  /** An entry that should be unfolded first, since forward pointers enter its region only there. */
  readonly misrooted?: Address;
}

function pointersOf({ language, args }: Region): Pointer[] {
  const count = (side: Side, to: Value): number =>
    args.reduce((sum: number, value, port) => sum + (value === to ? language.roots[0][side][port] : 0), 0);
  return [...new Set(args)]
    .filter(isAddress)
    .flatMap((to) => SIDES.flatMap((side) => (count(side, to) > 0 ? { to, side, single: count(side, to) === 1 } : [])));
}

/** The cells and regions that are `kept`, by each of their addresses. */
export function verticesOf(
  shape: Shape,
  kept: ReadonlySet<Address>,
  pinned: ReadonlySet<Address>,
  fields: readonly string[],
  sideOf: (field: string) => Side,
): Map<Address, Vertex> {
  const regions = new Map(shape.regions.map((region) => [rootOf(region), region]));
  const vertices = new Map<Address, Vertex>();
  for (const root of kept) {
    const region = regions.get(root);
    const pointers = region ? pointersOf(region) : [];
    let cell: Cell | undefined;
    for (const { heap } of region ? [] : shape.window) {
      if (!heap.has(root) || heap.get(root) === cell) continue;
      cell = heap.get(root) as Cell;
      for (const field of fields) {
        const to = cell.get(field);
        if (isAddress(to)) pointers.push({ to, side: sideOf(field), single: true });
      }
    }
    if (!region && !cell) continue;
    const vertex: Vertex = { root, cell, region, pointers, pinned: pinned.has(root), side: 'forward', children: [] };
    for (const location of region ? entriesIn(region) : [root]) vertices.set(location, vertex);
  }
  return vertices;
}

/** Adds the cut-points to `roots`. Where two floods meet, two disjoint paths from different roots end. */
function addCutPoints(roots: Set<Vertex>, next: (vertex: Vertex) => readonly Vertex[]): void {
  for (let count = -1; count < roots.size; ) {
    count = roots.size;
    const floods = new Map([...roots].map((root) => [root, root]));
    for (const [vertex, flood] of floods) {
      const met = next(vertex).find((to) => !roots.has(to) && cached(floods, to, () => flood) !== flood);
      if (!met) continue;
      roots.add(met);
      break;
    }
  }
}

function isAbove(vertex: Vertex, other: Vertex | undefined): boolean {
  return other !== undefined && (other === vertex || isAbove(vertex, other.parent));
}

/** The `named` addresses start trees, if they can, and `stacks` are those of frames. Two vertices are in one tree only if they are `alike`. */
export function divide(
  vertices: ReadonlyMap<Address, Vertex>,
  named: ReadonlySet<Address>,
  stacks: readonly Address[],
  alike: (a: Address, b: Address) => boolean,
): Division {
  const all = [...new Set(vertices.values())];
  const target = ({ to }: Pointer): Vertex | undefined =>
    vertices.get(to)?.root === to ? vertices.get(to) : undefined;
  const held = new Set(all.flatMap(({ pointers }) => pointers.flatMap(({ to, side }) => (side === 'held' ? to : []))));
  const roots = new Set(all.filter(({ pinned, root }) => pinned || named.has(root)));
  const isEdge = ({ to, side }: Pointer): boolean => side === 'held' || (side === 'forward' && !held.has(to));
  const stacked = new Set(stacks.flatMap((top) => vertices.get(top) ?? []));
  for (const { pointers } of stacked)
    for (const to of pointers.filter(isEdge).map(target)) if (to && !roots.has(to)) stacked.add(to);
  const edges = new Map(
    all.map((vertex) => [
      vertex,
      vertex.pointers.filter((pointer) => {
        const to = isEdge(pointer) && target(pointer);
        return to && (stacked.has(vertex) || !stacked.has(to));
      }),
    ]),
  );
  const next = (vertex: Vertex): Vertex[] => (edges.get(vertex) as Pointer[]).map(target) as Vertex[];
  const ahead = new Set(roots);
  const spread = (): void => {
    for (const vertex of ahead) for (const to of next(vertex)) ahead.add(to);
  };
  spread();
  const entered = [...ahead].flatMap(({ pointers }) => pointers);
  const misrooted = entered.find(
    ({ to, side }) => side !== 'back' && vertices.has(to) && !ahead.has(vertices.get(to) as Vertex),
  );
  // What lies behind the variables starts where no forward pointer leads, or else anywhere on its cycle.
  const behind: Vertex[] = [];
  while (ahead.size < all.length) {
    const rest = all.filter((vertex) => !ahead.has(vertex));
    const top =
      rest.find((vertex) => rest.every((other) => other === vertex || !next(other).includes(vertex))) ?? rest[0];
    behind.push(top);
    roots.add(top);
    ahead.add(top);
    spread();
  }
  addCutPoints(roots, next);

  const adopt = (parent: Vertex, child: Vertex, side: Side): void => {
    Object.assign(child, { parent, side });
    parent.children.push(child);
  };
  const descend = (vertex: Vertex): void => {
    for (const pointer of edges.get(vertex) as Pointer[]) {
      const child = target(pointer) as Vertex;
      if (child.parent || roots.has(child) || !alike(vertex.root, child.root)) continue;
      adopt(vertex, child, pointer.side);
      descend(child);
    }
  };
  for (const root of roots) descend(root);
  for (const vertex of all) {
    if (vertex.parent || roots.has(vertex)) continue;
    roots.add(vertex);
    descend(vertex);
  }
  for (const top of behind) {
    const holders = all.flatMap((holder) =>
      isAbove(top, holder)
        ? []
        : holder.pointers.filter(({ to }) => to === top.root).map((pointer) => ({ holder, pointer })),
    );
    const [{ holder, pointer } = { holder: top, pointer: undefined }] = holders;
    if (holders.length === 1 && pointer?.side === 'back' && pointer.single && alike(holder.root, top.root))
      adopt(holder, top, 'back');
  }

  const trees = all.filter(({ pinned, parent }) => !pinned && (!parent || parent.pinned));
  const treeOf = new Map<Address, Vertex>();
  for (const [location, vertex] of vertices) {
    let top = vertex;
    while (top.parent && !top.parent.pinned) top = top.parent;
    if (!vertex.pinned) treeOf.set(location, top);
  }
  return { trees, treeOf, misrooted: misrooted?.to };
}
