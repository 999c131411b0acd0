// A frontier that gives out the most unusual state first.
import type { Sketch } from '../explicit/machine.js';

/** A state that is new only in the combination of its values comes after so many that repeat a single one. */
const COMBINED = 4;
/** Every so many cells count as one more repeat, so that a heap which grows for ever does not take all the time. */
const CELLS_PER_REPEAT = 16;
const LAST_RANK = 255;

const mix = (hash: number, word: number): number => (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + word + 1) | 0;

/**
 * A state's features are each value of its sketch at each control state, and all of them together. Its rank is the
 * number of earlier states with its rarest feature. So a counter or a heap that has come further goes first, and of
 * the many heaps that a program cannot tell apart, few are tried. Features are known by their hashes.
 */
export class Frontier<T> {
  size = 0;
  private readonly counts = new Map<number, number>();
  private readonly ranks: T[][] = [];

  constructor(private readonly random: (limit: number) => number) {}

  add(item: T, { controls, values, cells }: Sketch): void {
    const all = [cells, ...values];
    let rarest = COMBINED + this.count([...controls, ...all].reduce(mix, -1));
    for (const [process, control] of controls.entries()) {
      const place = mix(mix(0, process), control);
      for (const [index, value] of all.entries()) rarest = Math.min(rarest, this.count(mix(mix(place, index), value)));
    }
    const rank = Math.min(LAST_RANK, rarest + Math.floor(cells / CELLS_PER_REPEAT));
    while (this.ranks.length <= rank) this.ranks.push([]);
    this.ranks[rank].push(item);
    this.size++;
  }

  /** Removes a random one of those with the lowest rank. */
  take(): T | undefined {
    const items = this.ranks.find(({ length }) => length > 0);
    if (!items) return undefined;
    const index = this.random(items.length);
    [items[index], items[items.length - 1]] = [items[items.length - 1], items[index]];
    this.size--;
    return items.pop();
  }

  private count(feature: number): number {
    const known = this.counts.get(feature >> 1) ?? 0;
    this.counts.set(feature >> 1, known + 1);
    return known;
  }
}
