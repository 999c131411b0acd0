// Parts of a heap as sets of bits, which are quick to join and to compare.
import { type Address, type Cell, type Heap, sameEntries } from '../../logic/value.js';

/** One bit for each cell that it has. */
export type Part = bigint;

interface Entry {
  readonly place: Address;
  readonly cell: Cell;
  readonly bit: Part;
}

/** The cells of a heap, and those that a `-*` adds. So an address may have several, but at most one in a part. */
export class Cells {
  readonly entries: Entry[] = [];
  private readonly byPlace = new Map<Address, Entry[]>();

  partOf(heap: Heap): Part {
    let part = 0n;
    for (const [place, cell] of heap) {
      const known = this.byPlace.get(place) ?? [];
      let entry = known.find((other) => sameEntries(other.cell, cell));
      if (!entry) {
        entry = { place, cell, bit: 1n << BigInt(this.entries.length) };
        this.entries.push(entry);
        this.byPlace.set(place, [...known, entry]);
      }
      part |= entry.bit;
    }
    return part;
  }

  at(place: Address, part: Part): Entry | undefined {
    return this.byPlace.get(place)?.find(({ bit }) => (part & bit) !== 0n);
  }

  within(part: Part): Entry[] {
    return this.entries.filter(({ bit }) => (part & bit) !== 0n);
  }

  heapOf(part: Part): Heap {
    return new Map(this.within(part).map(({ place, cell }) => [place, cell]));
  }

  /** Looks cells up in a part without listing it. */
  view(part: Part): Pick<Heap, 'get'> {
    return { get: (place) => this.at(place, part)?.cell };
  }
}

/** Every part of a part, the whole first. */
export function* partsOf(whole: Part): Generator<Part, void> {
  for (let part = whole; ; part = (part - 1n) & whole) {
    yield part;
    if (part === 0n) return;
  }
}
