import type { Budget } from './budget.js';

/** A growing list of 32-bit integers outside the JavaScript heap. Entries never written are 0. */
export class IntList {
  items = new Int32Array(16);
  length = 0;

  constructor(private readonly budget?: Budget) {}

  push(value: number): void {
    if (this.length === this.items.length) this.grow(this.length + 1);
    this.items[this.length++] = value;
  }

  pop(): number {
    return this.items[--this.length];
  }

  get(index: number): number {
    return index < this.length ? this.items[index] : 0;
  }

  set(index: number, value: number): void {
    if (index >= this.items.length) this.grow(index + 1);
    if (index >= this.length) this.length = index + 1;
    this.items[index] = value;
  }

  /** Makes room in `items` for this many entries in all. */
  reserve(capacity: number): void {
    if (capacity > this.items.length) this.grow(capacity);
  }

  /** Empties the list and gives its memory back to the budget. */
  release(): void {
    this.budget?.reserve(-4 * (this.items.length - 16));
    this.items = new Int32Array(16);
    this.length = 0;
  }

  private grow(needed: number): void {
    const capacity = Math.max(needed, this.items.length * 2);
    this.budget?.reserve(4 * (capacity - this.items.length));
    const larger = new Int32Array(capacity);
    larger.set(this.items);
    this.items = larger;
  }
}
