/**
 * Generalised Büchi acceptance, seen from its complement. Each edge carries the set of promises that
 * it puts off (an until that still waits, a fair process that could step and does not), and a cycle
 * accepts when no promise is put off by all of its edges. Sets are interned as small numbers.
 */
export class PromiseSets {
  /** The empty set. */
  static readonly NONE = 0;
  private readonly sets: (readonly number[])[] = [[]];
  private readonly ids = new Map<string, number>([['', 0]]);
  private readonly meets: Map<number, number>[] = [];
  private readonly unions: Map<number, number>[] = [];

  of(promises: Iterable<number>): number {
    const sorted = [...new Set(promises)].sort((a, b) => a - b);
    const key = sorted.join();
    let id = this.ids.get(key);
    if (id === undefined) {
      id = this.sets.push(sorted) - 1;
      this.ids.set(key, id);
    }
    return id;
  }

  members(set: number): readonly number[] {
    return this.sets[set];
  }

  meet(a: number, b: number): number {
    if (a === b) return a;
    if (a === 0 || b === 0) return 0;
    const known = this.meets[a]?.get(b);
    if (known !== undefined) return known;
    const other = new Set(this.sets[b]);
    return this.remember(this.meets, a, b, this.of(this.sets[a].filter((promise) => other.has(promise))));
  }

  union(a: number, b: number): number {
    if (a === b || b === 0) return a;
    if (a === 0) return b;
    return this.unions[a]?.get(b) ?? this.remember(this.unions, a, b, this.of([...this.sets[a], ...this.sets[b]]));
  }

  private remember(table: Map<number, number>[], a: number, b: number, result: number): number {
    table[a] ??= new Map();
    table[a].set(b, result);
    return result;
  }
}

/** A fair process as a promise. Those of formulas are their ids, from 0. */
export const fairnessPromise = (process: number): number => -1 - process;
