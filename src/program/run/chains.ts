import { type Address, type Cell, isAddress, sameEntries, type Value } from '../../logic/value.js';
import type { Model } from '../model.js';
import type { Configuration } from './configuration.js';

/** A longest run of cells that no variable names, each with one pointer into it and at most one out. */
export interface Chain {
  readonly cells: readonly Address[];
  /** The field that leads into each cell, and out of it. */
  readonly link: string;
  readonly end: Value;
}

/** The chains that all these states have in common, unchanged. */
export function chainsOf(model: Model, window: readonly Configuration[]): Chain[] {
  const named = new Set<Address>(model.literals);
  for (const { store } of window) for (const value of store.values()) if (isAddress(value)) named.add(value);
  const reached = new Set(named);
  const entries = new Map<Address, { from: Address; link: string } | 'shared'>();
  for (const from of reached) {
    for (const { heap } of window) {
      for (const [link, value] of heap.get(from) ?? []) {
        if (!isAddress(value)) continue;
        const entry = entries.get(value);
        if (!entry) entries.set(value, { from, link });
        else if (entry !== 'shared' && (entry.from !== from || entry.link !== link)) entries.set(value, 'shared');
        reached.add(value);
      }
    }
  }
  const plain = new Map<Value, { from: Address; link: string }>();
  for (const [location, entry] of entries) {
    const cell = window[0].heap.get(location);
    if (!cell || entry === 'shared' || named.has(location) || !cell.has(entry.link)) continue;
    let linear = cell.get(entry.link) === null || isAddress(cell.get(entry.link));
    for (const [field, value] of cell) if (field !== entry.link && isAddress(value)) linear = false;
    const unchanged = window.every(({ heap }) => heap.has(location) && sameEntries(heap.get(location) as Cell, cell));
    if (linear && unchanged) plain.set(location, entry);
  }
  const chains: Chain[] = [];
  for (const [first, { from, link }] of plain) {
    if (plain.has(from)) continue;
    const cells: Address[] = [];
    let end = first;
    for (; isAddress(end) && plain.has(end); end = window[0].heap.get(end)?.get(link) as Value) cells.push(end);
    chains.push({ cells, link, end });
  }
  return chains;
}

/** What a cell of a chain holds besides its link. */
export function dataKey(model: Model, cell: Cell, link: string): string {
  return `{${[...model.fields.keys()].map((field) => (field === link ? '' : String(cell.get(field))))}}`;
}

/** The states with the cells of each chain replaced by its first one, which keeps only its link. */
export function contract(window: readonly Configuration[], chains: readonly Chain[]): Configuration[] {
  if (chains.length === 0) return [...window];
  const heads = chains.map(({ link, end }): Cell => new Map([[link, end]]));
  return window.map((state) => {
    const heap = new Map(state.heap);
    for (const [index, { cells }] of chains.entries()) {
      heap.set(cells[0], heads[index]);
      for (const location of cells.slice(1)) heap.delete(location);
    }
    return { ...state, heap };
  });
}
