// Where each cell of a trace is drawn. A cell keeps its place for as long as it is allocated or held.
import type { JsonState, JsonValue } from '../json-types.js';

/** What a model says about blocks: cells less than `spacing` apart belong together, and `anchors` count as reachable. */
export interface Addressing {
  readonly spacing: number;
  readonly anchors: readonly string[];
}

export interface GridPosition {
  readonly row: number;
  readonly column: number;
}

export interface Layout {
  /** For each state, the place of each address that it allocates or holds. */
  readonly positions: readonly ReadonlyMap<string, GridPosition>[];
  readonly rows: number;
  readonly columns: number;
  /** The most fields in a cell, and the most variables on one. */
  readonly fields: number;
  readonly tags: number;
  readonly addressing: Addressing;
}

export const isPointer = (value: JsonValue | undefined): value is string => typeof value === 'string';

/** Where a cell leads: to the next cell of its block, and along its pointers. */
function neighbours({ heap }: JsonState, address: string, { spacing }: Addressing): string[] {
  const following = `@${Number(address.slice(1)) + 1}`;
  return [
    ...(spacing > 1 && heap[following] ? [following] : []),
    ...Object.values(heap[address] ?? {}).filter(isPointer),
  ];
}

export function reachableIn(state: JsonState, addressing: Addressing): Set<string> {
  const { spacing, anchors } = addressing;
  const reached = new Set([...Object.values(state.store).filter(isPointer), ...anchors]);
  const cells = spacing > 1 ? Object.keys(state.heap) : [];
  for (const address of reached) {
    const start = Number(address.slice(1));
    for (const cell of cells)
      if (Number(cell.slice(1)) > start && Number(cell.slice(1)) < start + spacing / 2) reached.add(cell);
    for (const value of Object.values(state.heap[address] ?? {})) if (isPointer(value)) reached.add(value);
  }
  return reached;
}

export function addressesOf({ store, heap }: JsonState): Set<string> {
  const held = [store, ...Object.values(heap)].flatMap((holder) => Object.values(holder).filter(isPointer));
  return new Set([...Object.values(store).filter(isPointer), ...Object.keys(heap), ...held]);
}

class Grid {
  private readonly taken = new Set<number>();
  rows = 1;
  columns = 1;

  constructor(
    private readonly width: number,
    readonly positions: Map<string, GridPosition>,
  ) {
    for (const position of positions.values()) this.take(position);
  }

  private isFree({ row, column }: GridPosition): boolean {
    return column >= 0 && column < this.width && !this.taken.has(row * this.width + column);
  }

  private take({ row, column }: GridPosition): void {
    this.taken.add(row * this.width + column);
    this.rows = Math.max(this.rows, row + 1);
    this.columns = Math.max(this.columns, column + 1);
  }

  /** Beside its neighbour if there is room, so that a list runs to and fro along the rows; else below. */
  place(address: string, near: GridPosition | undefined, isBranch: boolean): void {
    const { row, column } = near ?? { row: 0, column: 0 };
    const beside = [1, -1].map((side) => ({ row, column: column + side }));
    let position = near && !isBranch ? beside.find((each) => this.isFree(each)) : undefined;
    for (let below = row; !position; below++) {
      const option = { row: below, column: isBranch ? Math.min(column + 1, this.width - 1) : column };
      if (this.isFree(option)) position = option;
    }
    this.positions.set(address, position);
    this.take(position);
  }

  /** The first free place, going to and fro along the rows. */
  placeAnywhere(address: string): void {
    for (let index = 0; ; index++) {
      const [row, along] = [Math.floor(index / this.width), index % this.width];
      const position = { row, column: row % 2 === 0 ? along : this.width - 1 - along };
      if (!this.isFree(position)) continue;
      this.positions.set(address, position);
      this.take(position);
      return;
    }
  }
}

function placeState(state: JsonState, grid: Grid, addressing: Addressing, isFirst: boolean): void {
  const { positions } = grid;
  const all = [...addressesOf(state)];
  if (all.length === positions.size) return;
  const pointedTo = new Set(all.flatMap((address) => neighbours(state, address, addressing)));
  const starts = [
    ...all.filter((address) => positions.has(address)),
    ...all.filter((address) => !pointedTo.has(address)),
    ...all,
  ];
  for (const start of starts) {
    if (!positions.has(start)) {
      const target = neighbours(state, start, addressing).find((address) => positions.has(address));
      if (isFirst) grid.place(start, undefined, false);
      else if (target) grid.place(start, positions.get(target), false);
      else grid.placeAnywhere(start);
    }
    const path = [{ address: start, children: 0 }];
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = neighbours(state, top.address, addressing).find((address) => !positions.has(address));
      if (next) grid.place(next, positions.get(top.address), top.children++ > 0);
      if (next) path.push({ address: next, children: 0 });
      else path.pop();
    }
  }
}

export function layoutOf(states: readonly JsonState[], addressing: Addressing): Layout {
  const present = states.map(addressesOf);
  const most = present.reduce((count, { size }) => Math.max(count, size), 0);
  const width = Math.max(6, Math.ceil(Math.sqrt(1.25 * most)));
  const positions: Map<string, GridPosition>[] = [];
  let [rows, columns, fields, tags] = [1, 1, 1, 1];
  for (const [index, state] of states.entries()) {
    const grid = new Grid(
      width,
      new Map([...(positions[index - 1] ?? [])].filter(([address]) => present[index].has(address))),
    );
    placeState(state, grid, addressing, index === 0);
    positions.push(grid.positions);
    [rows, columns] = [Math.max(rows, grid.rows), Math.max(columns, grid.columns)];
    for (const cell of Object.values(state.heap)) fields = Math.max(fields, Object.keys(cell).length);
    const holders = new Map<string, number>();
    for (const address of Object.values(state.store).filter(isPointer))
      holders.set(address, (holders.get(address) ?? 0) + 1);
    for (const count of holders.values()) tags = Math.max(tags, count);
  }
  return { positions, rows, columns, fields, tags, addressing };
}
