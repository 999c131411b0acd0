/** A natural number, written as in the language and in JSON. */
export type Address = `@${number}`;

/** The four kinds never overlap, and `===` is their equality. */
export type Value = null | Address | number | boolean;

/** A record. Any field may be absent. */
export type Cell = ReadonlyMap<string, Value>;
export type Heap = ReadonlyMap<Address, Cell>;
export type Store = ReadonlyMap<string, Value>;

export interface MemoryState {
  readonly store: Store;
  readonly heap: Heap;
}

export function isAddress(value: Value | undefined): value is Address {
  return typeof value === 'string';
}

export function address(index: number): Address {
  return `@${index}`;
}

export function indexOf(location: Address): number {
  return Number(location.slice(1));
}

/** The address `base + offset`, if there is one. */
export function shift(base: Value | undefined, offset: Value | undefined): Address | undefined {
  if (!isAddress(base) || typeof offset !== 'number') return undefined;
  if (offset === 0) return base;
  const index = indexOf(base) + offset;
  return index >= 0 ? address(index) : undefined;
}

export function sameEntries<K, V>(
  a: ReadonlyMap<K, V>,
  b: ReadonlyMap<K, V>,
  same: (x: V, y: V) => boolean = (x, y) => x === y,
): boolean {
  if (a === b) return true;
  if (a.size !== b.size) return false;
  for (const [key, value] of a) if (!b.has(key) || !same(value, b.get(key) as V)) return false;
  return true;
}

export function sameHeap(a: Heap, b: Heap): boolean {
  return sameEntries(a, b, (x, y) => sameEntries(x, y));
}

export function sameMemory(a: MemoryState, b: MemoryState): boolean {
  return sameEntries(a.store, b.store) && sameHeap(a.heap, b.heap);
}
