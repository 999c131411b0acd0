// Where on a grid each cell of a trace is drawn. A cell keeps its place for as long as it is allocated or held.
import type { JsonState } from '../json-types.js';
import { spanningForest, type TreeNode } from './forest.js';
import { type Addressing, addressesOf, isPointer } from './pointers.js';

export interface GridPosition {
  readonly row: number;
  readonly column: number;
}

export type Placement = ReadonlyMap<string, GridPosition>;

interface GridSize {
  readonly rows: number;
  readonly columns: number;
}

/** A larger heap would not fit a screen as a tree. */
const MAX_TREE_CELLS = 63;

function sizeOf(placement: Placement): GridSize {
  let [rows, columns] = [0, 0];
  for (const { row, column } of placement.values())
    [rows, columns] = [Math.max(rows, row + 1), Math.max(columns, column + 1)];
  return { rows, columns };
}

/** A row for each depth, with a parent over the middle of its children where there is room. */
function inLayers(roots: readonly TreeNode[]): Placement {
  const placement = new Map<string, GridPosition>();
  const firstFree: number[] = [];
  const place = ({ address, children }: TreeNode, row: number, least: number): number => {
    const free = Math.max(least, firstFree[row] ?? 0);
    const below = children.map((child) => place(child, row + 1, free - (children.length > 1 ? 1 : 0)));
    const column = Math.max(free, below.length > 0 ? Math.floor((below[0] + below[below.length - 1]) / 2) : 0);
    placement.set(address, { row, column });
    firstFree[row] = column + 1;
    return column;
  };
  for (const root of roots) place(root, 0, 0);
  return placement;
}

const forksIn = ({ children }: TreeNode): number =>
  children.reduce((sum, child) => sum + forksIn(child), children.length > 1 ? 1 : 0);

/** For a list of lists: the simplest child of a cell goes on along its row, and the others start rows below. */
function inRows(roots: readonly TreeNode[]): Placement {
  const placement = new Map<string, GridPosition>();
  let rows = 0;
  const place = (node: TreeNode, row: number, column: number): void => {
    placement.set(node.address, { row, column });
    const weight = (child: TreeNode): number => 2 * forksIn(child) + Number(child.field === node.field);
    const [first, ...others] = node.children.toSorted((a, b) => weight(a) - weight(b));
    if (first) place(first, row, column + 1);
    for (const other of others) place(other, rows++, column);
  };
  for (const root of roots) place(root, rows++, 0);
  return placement;
}

/** A placement that shows how a forest branches, if it does and one fits a screen. */
function asTrees(forest: readonly TreeNode[]): Placement | undefined {
  const forks = ({ children }: TreeNode): boolean => children.filter(({ field }) => field).length > 1;
  if (forest.length > MAX_TREE_CELLS || !forest.some(forks)) return undefined;
  const roots = forest.filter(({ parent }) => !parent);
  const layers = inLayers(roots);
  const choices: [Placement, GridSize][] = [
    [layers, { rows: 5, columns: 11 }],
    [inRows(roots), { rows: 6, columns: 7 }],
    [layers, { rows: 7, columns: 10 }],
  ];
  return choices.find(([placement, most]) => {
    const { rows, columns } = sizeOf(placement);
    return rows <= most.rows && columns <= most.columns;
  })?.[0];
}

/** The free position nearest to `near`. Sideways is nearer than up or down, so a list runs to and fro along the rows. */
function nearestFree(near: GridPosition, taken: ReadonlySet<number>, { rows, columns }: GridSize): GridPosition {
  let [best, least] = [near, Number.POSITIVE_INFINITY];
  for (let row = 0; row - near.row < least; row++) {
    for (let column = 0; column < columns; column++) {
      const [down, right] = [row - near.row, column - near.column];
      const cost = Math.max(right, -1.1 * right) + Math.max(1.4 * down, -1.5 * down) + 3 * Math.max(0, row - rows + 1);
      if (cost < least && !taken.has(row * columns + column)) [best, least] = [{ row, column }, cost];
    }
  }
  return best;
}

/** Keeps the positions of a neighbouring state, and puts each new cell near one that it is linked to. */
function extended(known: Placement, state: JsonState, size: GridSize, addressing: Addressing): Placement {
  const present = addressesOf(state);
  const placement = new Map([...known].filter(([address]) => present.has(address)));
  if (placement.size === present.size) return placement.size === known.size ? known : placement;
  const indexOf = ({ row, column }: GridPosition): number => row * size.columns + column;
  const taken = new Set([...placement.values()].map(indexOf));
  let rowsInUse = sizeOf(placement).rows;
  for (const { address, parent, children } of spanningForest(state, addressing)) {
    if (placement.has(address)) continue;
    const targets = Object.values(state.heap[address] ?? {}).filter(isPointer);
    const linked = parent?.address ?? targets.find((target) => placement.has(target));
    const start = { row: children.length > 0 && rowsInUse < size.rows ? rowsInUse : 0, column: 0 };
    const position = nearestFree((linked && placement.get(linked)) || start, taken, size);
    placement.set(address, position);
    taken.add(indexOf(position));
    rowsInUse = Math.max(rowsInUse, position.row + 1);
  }
  return placement;
}

/** The fullest state is laid out first, and of those the nearest to `focus`. The states around it follow it. */
export function placementsOf(states: readonly JsonState[], addressing: Addressing, focus: number): Placement[] {
  const counts = states.map((state) => addressesOf(state).size);
  const merit = (index: number): number => counts[index] - Math.abs(index - focus) / states.length;
  const first = counts.reduce((best, _, index) => (merit(index) > merit(best) ? index : best), 0);
  const trees = asTrees(spanningForest(states[first], addressing)) ?? new Map();
  const columns = Math.max(sizeOf(trees).columns, 6, Math.ceil(Math.sqrt(1.5 * counts[first])));
  const size = { columns, rows: Math.max(sizeOf(trees).rows, 3, Math.ceil(counts[first] / columns)) };
  const placements: Placement[] = [];
  placements[first] = extended(trees, states[first], size, addressing);
  for (const way of [1, -1]) {
    for (let index = first + way; states[index]; index += way)
      placements[index] = extended(placements[index - way], states[index], size, addressing);
  }
  return placements;
}
