// The parts of a heap that can be made longer: lists, doubly linked lists, branches of trees, lists of lists.
import { type Address, type Cell, isAddress, sameEntries, type Value } from '../../logic/value.js';
import { cached } from '../../support/cached.js';
import type { Model } from '../model.js';
import { canonicalForm } from './canonical.js';
import { type Configuration, rootsOf } from './configuration.js';

/**
 * A cell, the **head**, with the cells that hang off it, such as a payload or an inner list. Only the head is pointed
 * to from outside: by the block before, by the head of the block after, and at the ends of a chain by cells in no chain.
 */
export interface Block {
  /** The head comes first. */
  readonly cells: readonly Address[];
  /** What its cells hold, up to renaming. Blocks of one chain with the same letter can stand for each other. */
  readonly letter: string;
}

/** A row of blocks whose cells no variable names. Each head points to the next. */
export interface Chain {
  readonly blocks: readonly Block[];
  /** The addresses in no chain that it holds, in the order of their first use. */
  readonly exits: readonly Address[];
  /** The head of the last block, if that is not the first and a cell in no chain points to it. */
  readonly rear?: Address;
  /** If it is a plain list, each of whose cells has one pointer in and no other out: the field, and its last value. */
  readonly list?: { readonly link: string; readonly end: Value };
}

/**
 * Which cells are kept out of chains: those within so many pointers of a variable, or all but the cells of plain
 * lists. What changes inside a block is no growth of its chain, so a loop may show its growth in only one of these.
 */
export const GRAINS = [0, 1, 2, 'lists'] as const;
export type Grain = (typeof GRAINS)[number];

/** The addresses within so many pointers of a literal, or of a variable of any frame. */
export function addressesNear(model: Model, window: readonly Configuration[], distance: number): Set<Address> {
  const near = new Set<Address>(model.literals);
  for (const state of window) for (const root of rootsOf(state)) near.add(root);
  for (let round = 0; round < distance; round++) {
    for (const from of [...near])
      for (const { heap } of window)
        for (const value of heap.get(from)?.values() ?? []) if (isAddress(value)) near.add(value);
  }
  return near;
}

class ChainFinder {
  /** The cells that may be in a chain, and are in none yet. Each is the same in all the states. */
  private readonly free = new Map<Address, Cell>();
  /** The pointers to each address, in any of the states. */
  private readonly pointers = new Map<Address, { readonly from: Address; readonly field: string }[]>();
  private readonly fields: readonly string[];

  constructor(model: Model, window: readonly Configuration[], grain: Grain) {
    this.fields = [...model.fields.keys()];
    const kept = addressesNear(model, window, grain === 'lists' ? 0 : grain);
    const reached = addressesNear(model, window, 0);
    for (const from of reached) {
      for (const field of this.fields) {
        for (const { heap } of window) {
          const to = heap.get(from)?.get(field);
          if (!isAddress(to)) continue;
          const known = cached(this.pointers, to, () => []);
          if (!known.some((pointer) => pointer.from === from && pointer.field === field)) known.push({ from, field });
          reached.add(to);
        }
      }
      const cell = window[0].heap.get(from);
      if (!cell || kept.has(from)) continue;
      if (window.every(({ heap }) => heap.has(from) && sameEntries(heap.get(from) as Cell, cell)))
        this.free.set(from, cell);
    }
    if (grain === 'lists')
      for (const location of this.free.keys()) if (!this.linkOf(location)) this.free.delete(location);
  }

  chains(): Chain[] {
    const chains: Chain[] = [];
    // The cells are in breadth-first order, so the first that is left is pointed to by one in no chain.
    for (const first of this.free.keys()) {
      while (this.free.has(first)) {
        const row = this.rowFrom(first);
        if (Array.isArray(row)) chains.push(this.chainOf(row));
        for (const location of Array.isArray(row) ? row.flat() : [row]) this.free.delete(location);
      }
    }
    return chains;
  }

  private holdersOf(location: Address): Address[] {
    return (this.pointers.get(location) ?? []).map(({ from }) => from);
  }

  private isEntered(location: Address): boolean {
    return this.holdersOf(location).some((from) => !this.free.has(from));
  }

  private targetsOf(location: Address): Address[] {
    const cell = this.free.get(location) as Cell;
    return this.fields
      .map((field) => cell.get(field))
      .filter((to): to is Address => isAddress(to) && this.free.has(to));
  }

  /** The field that leads into a cell of a plain list, and out of it. */
  private linkOf(location: Address): string | undefined {
    const [{ field }, ...others] = this.pointers.get(location) ?? [];
    const cell = this.free.get(location) as Cell;
    const goesOn = cell.get(field) === null || isAddress(cell.get(field));
    const branches = [...cell].some(([other, value]) => other !== field && isAddress(value));
    return goesOn && !branches && others.length === 0 ? field : undefined;
  }

  /** The cells of the block between the one `before` and the head `next`, if nothing else points into it. */
  private blockAt(head: Address, before: readonly Address[], next: Address | undefined): Address[] | undefined {
    const cells = new Set([head]);
    for (const from of cells) {
      if (from !== head && (this.isEntered(from) || (next && this.holdersOf(from).includes(next)))) return undefined;
      for (const to of this.targetsOf(from)) if (to !== next && to !== before[0]) cells.add(to);
    }
    const isEnd = before.length === 0 || next === undefined;
    const mayHoldHead = (from: Address): boolean =>
      from === next || before.includes(from) || (isEnd && !this.free.has(from));
    for (const location of cells)
      for (const from of this.holdersOf(location))
        if (!cells.has(from) && !(location === head && mayHoldHead(from))) return undefined;
    return [...cells];
  }

  /** The cells of each block of a chain, which goes on along the largest branch; or a cell that is in the way. */
  private rowFrom(first: Address): Address[][] | Address {
    const row: Address[][] = [];
    for (let head: Address | undefined = first; head; ) {
      const before = row.at(-1) ?? [];
      const targets: Address[] = this.targetsOf(head).filter((to) => to !== head && to !== before[0]);
      let best: { cells: Address[]; next?: Address } | undefined;
      for (const next of [...targets, undefined]) {
        const cells: Address[] | undefined = next || !best ? this.blockAt(head, before, next) : undefined;
        if (cells && (!best || cells.length < best.cells.length)) best = { cells, next };
      }
      if (!best)
        return targets.reduce((a, b) => (this.holdersOf(b).length > this.holdersOf(a).length ? b : a), head as Address);
      row.push(best.cells);
      head = best.next;
    }
    return row;
  }

  private chainOf(row: readonly Address[][]): Chain {
    const [last] = row[row.length - 1];
    const link = row.flat().every((location) => this.linkOf(location)) ? this.linkOf(last) : undefined;
    const exits = new Map<Address, number>();
    const blocks = row.map((cells, index) => {
      const show = (field: string, value: Value | undefined): string => {
        if (field === link) return '>';
        if (!isAddress(value)) return String(value);
        if (value === row[index + 1]?.[0]) return '>';
        if (value === row[index - 1]?.[0]) return '<';
        return cells.includes(value) ? `#${cells.indexOf(value)}` : `^${cached(exits, value, () => exits.size)}`;
      };
      const contents = cells.map((at) => this.fields.map((field) => show(field, this.free.get(at)?.get(field))));
      return { cells, letter: contents.join(';') };
    });
    return {
      blocks,
      exits: [...exits.keys()],
      rear: row.length > 1 && this.isEntered(last) ? last : undefined,
      list: link === undefined ? undefined : { link, end: this.free.get(last)?.get(link) as Value },
    };
  }
}

/** The chains that all these states have in common, unchanged. */
export function chainsOf(model: Model, window: readonly Configuration[], grain: Grain): Chain[] {
  return new ChainFinder(model, window, grain).chains();
}

export interface Outline {
  /** The states up to renaming and to the letters of their chains. With those letters, it determines them. */
  readonly key: string;
  /** In an order that renaming keeps. */
  readonly chains: readonly Chain[];
}

export function outlineOf(model: Model, window: readonly Configuration[], grain: Grain = 0): Outline {
  const found = chainsOf(model, window, grain);
  const headOf = ({ blocks }: Chain): Address => blocks[0].cells[0];
  // Each chain becomes one cell, with fields of its own for where it leads.
  const fields = new Map(model.fields);
  const heaps = window.map(({ heap }) => new Map(heap));
  for (const chain of found) {
    const { blocks, exits, rear, list } = chain;
    const ends: [string, Value][] = list
      ? [[list.link, list.end]]
      : [rear ?? null, ...exits].map((value, index) => [`#${index}`, value]);
    for (const [field] of ends) if (!fields.has(field)) fields.set(field, { kind: 'pointer' });
    for (const heap of heaps) {
      for (const { cells } of blocks) for (const location of cells) heap.delete(location);
      heap.set(headOf(chain), new Map(ends));
    }
  }
  const contracted = window.map((state, index) => ({ ...state, heap: heaps[index] }));
  const { key, order } = canonicalForm({ ...model, fields }, contracted);
  const rank = (chain: Chain): number => order.indexOf(headOf(chain));
  const chains = found.sort((a, b) => rank(a) - rank(b));
  return { key: `${key}\n${chains.map(rank)}`, chains };
}
