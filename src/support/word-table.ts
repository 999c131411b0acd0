import { type Budget, GaveUp } from './budget.js';
import { IntList } from './int-list.js';
import { grouped } from './words.js';

const PAGE_BITS = 18;
const PAGE_WORDS = 1 << PAGE_BITS;
const MAX_PAGES = 2 ** (32 - PAGE_BITS);
const MAX_RECORDS = 700_000_000;

export function hashWords(words: Int32Array, at: number, length: number): number {
  let hash = length;
  for (let i = at; i < at + length; i++) {
    hash = Math.imul(hash ^ words[i], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/**
 * Numbers records of 32-bit words densely from 0, and keeps each in full. No record may be the
 * beginning of another, so lengths are not kept. Records lie in pages, which can total 16 GB.
 */
export class WordTable {
  size = 0;
  /** Open addressing. A slot is a record's hash and its place; place 0 is an empty slot. */
  private slots = new Int32Array(256);
  private mask = 127;
  /** At a record's place stands its number, and its words follow. */
  private pages: Int32Array[] = [];
  private used = PAGE_WORDS;
  private readonly places: IntList;
  private reserved = 0;

  constructor(private readonly budget: Budget) {
    this.places = new IntList(budget);
  }

  /** The page of a record. Its words start at `startOf`. */
  pageOf(id: number): Int32Array {
    return this.pages[this.places.items[id] >>> PAGE_BITS];
  }

  startOf(id: number): number {
    return (this.places.items[id] & (PAGE_WORDS - 1)) + 1;
  }

  /**
   * Reads the memory that `intern` will need for these hashes. The reads do not depend on each other,
   * so the processor waits for them together. The result only keeps them from being optimised away.
   */
  prefetch(hashes: Int32Array, count: number): number {
    const { slots, mask, pages } = this;
    let sum = 0;
    for (let i = 0; i < count; i++) sum ^= slots[(hashes[i] & mask) * 2];
    for (let i = 0; i < count; i++) {
      const place = slots[(hashes[i] & mask) * 2 + 1];
      sum ^= pages[place >>> PAGE_BITS][place & (PAGE_WORDS - 1)];
    }
    return sum;
  }

  /** The number of a record, which is the old `size` if it is new. */
  intern(words: Int32Array, at: number, length: number, hash = hashWords(words, at, length)): number {
    const { slots, mask } = this;
    let slot = hash & mask;
    for (let place = slots[slot * 2 + 1]; place !== 0; place = slots[slot * 2 + 1]) {
      if (slots[slot * 2] === hash) {
        const page = this.pages[place >>> PAGE_BITS];
        const start = (place & (PAGE_WORDS - 1)) + 1;
        let same = 0;
        while (same < length && page[start + same] === words[at + same]) same++;
        if (same === length) return page[start - 1];
      }
      slot = (slot + 1) & mask;
    }
    if (this.used + length + 1 > PAGE_WORDS) this.addPage(length);
    const page = this.pages[this.pages.length - 1];
    const place = ((this.pages.length - 1) << PAGE_BITS) | this.used;
    this.places.push(place);
    page[this.used++] = this.size;
    for (let i = 0; i < length; i++) page[this.used++] = words[at + i];
    slots[slot * 2] = hash;
    slots[slot * 2 + 1] = place;
    if (++this.size > 0.7 * mask) this.grow();
    return this.size - 1;
  }

  /** Gives the memory back. The table cannot be used afterwards. */
  release(): void {
    this.reserve(-this.reserved);
    this.places.release();
    this.pages = [];
    this.slots = new Int32Array(0);
  }

  private reserve(bytes: number): void {
    this.budget.reserve(bytes);
    this.reserved += bytes;
  }

  private addPage(length: number): void {
    if (length + 2 > PAGE_WORDS) throw new GaveUp('one state takes more than 1 MB');
    if (this.pages.length === MAX_PAGES) throw new GaveUp('the states take more than 16 GB');
    if (this.pages.length > 0) this.reserve(4 * PAGE_WORDS);
    this.pages.push(new Int32Array(PAGE_WORDS));
    this.used = 1;
  }

  private grow(): void {
    if (this.size > MAX_RECORDS) throw new GaveUp(`there are more than ${grouped(MAX_RECORDS)} states`);
    const old = this.slots;
    if (old.length > 4096) this.reserve(8 * old.length);
    const slots = new Int32Array(old.length * 2);
    const mask = old.length - 1;
    for (let i = 0; i < old.length; i += 2) {
      if (old[i + 1] === 0) continue;
      let slot = old[i] & mask;
      while (slots[slot * 2 + 1] !== 0) slot = (slot + 1) & mask;
      slots[slot * 2] = old[i];
      slots[slot * 2 + 1] = old[i + 1];
    }
    if (old.length > 8192) this.reserve(-4 * old.length);
    this.slots = slots;
    this.mask = mask;
  }
}
