import { grown, type Literal } from './literal.js';

/** A clause is an offset into the arena, where its size, its glue and its last use precede its literals. */
export const HEADER = 3;
export const NO_CLAUSE = 0;
const GLUE = 1;
const USED = 2;
/** The glue of a clause that was given and not learnt. */
export const GIVEN = 0;
const DROPPED = -1;
/** A learnt clause that spans no more decision levels than this is kept for ever. */
const LASTING_GLUE = 2;

/** The clauses of a solver and their watch lists, in flat arrays. A clause watches its first two literals. */
export class Clauses {
  arena = new Int32Array(256);
  /** All watch lists. A watch is another literal of the clause, then the clause, negated if it is binary. */
  watches = new Int32Array(256);
  watchStart = new Int32Array(0);
  watchEnd = new Int32Array(0);
  private watchLimit = new Int32Array(0);
  private arenaEnd = 1;
  private watchesEnd = 0;

  resize(literals: number): void {
    this.watchStart = grown(this.watchStart, literals);
    this.watchEnd = grown(this.watchEnd, literals);
    this.watchLimit = grown(this.watchLimit, literals);
  }

  /** The words that the clauses take. */
  get volume(): number {
    return this.arenaEnd;
  }

  add(literals: readonly Literal[], glue: number): number {
    const clause = this.arenaEnd;
    this.arenaEnd += HEADER + literals.length;
    if (this.arenaEnd > this.arena.length) this.arena = grown(this.arena, 2 * this.arenaEnd);
    const { arena } = this;
    arena[clause] = literals.length;
    arena[clause + GLUE] = glue;
    arena[clause + USED] = 1;
    for (let index = 0; index < literals.length; index++) arena[clause + HEADER + index] = literals[index];
    this.attach(clause);
    return clause;
  }

  markUsed(clause: number): void {
    this.arena[clause + USED] = 1;
  }

  /** May replace `watches`, but moves no list other than that of `literal`. */
  watch(literal: Literal, blocker: Literal, clause: number): void {
    if (this.watchEnd[literal] === this.watchLimit[literal]) this.widen(literal);
    const at = this.watchEnd[literal];
    this.watches[at] = blocker;
    this.watches[at + 1] = clause;
    this.watchEnd[literal] = at + 2;
  }

  /** Marks the worse half of the learnt clauses that were not used since the last call, for `compact` to remove. */
  forget(): void {
    const { arena } = this;
    const idle: number[] = [];
    for (let clause = 1; clause < this.arenaEnd; clause += HEADER + arena[clause]) {
      if (arena[clause + GLUE] > LASTING_GLUE && (arena[clause + USED] === 0 || arena[clause + GLUE] > 6)) {
        idle.push(clause);
      }
      arena[clause + USED] = 0;
    }
    idle.sort((a, b) => arena[b + GLUE] - arena[a + GLUE] || arena[b] - arena[a]);
    for (let index = 0; index < idle.length / 2; index++) arena[idle[index] + GLUE] = DROPPED;
  }

  /**
   * Removes forgotten and true clauses and false literals. `values` must hold only facts, fully
   * propagated, so that two open literals are left in every clause. Clauses move.
   */
  compact(values: Int8Array): void {
    const { arena } = this;
    this.watchEnd.set(this.watchStart);
    let kept = 1;
    for (let clause = 1, end = 0; clause < this.arenaEnd; clause = end) {
      end = clause + HEADER + arena[clause];
      const glue = arena[clause + GLUE];
      const used = arena[clause + USED];
      let needed = glue !== DROPPED;
      let to = kept + HEADER;
      for (let from = clause + HEADER; needed && from < end; from++) {
        if (values[arena[from]] > 0) needed = false;
        else if (values[arena[from]] === 0) arena[to++] = arena[from];
      }
      if (!needed) continue;
      arena[kept] = to - kept - HEADER;
      arena[kept + GLUE] = glue;
      arena[kept + USED] = used;
      this.attach(kept);
      kept = to;
    }
    this.arenaEnd = kept;
  }

  private attach(clause: number): void {
    const first = this.arena[clause + HEADER];
    const second = this.arena[clause + HEADER + 1];
    const tagged = this.arena[clause] === 2 ? -clause : clause;
    this.watch(first, second, tagged);
    this.watch(second, first, tagged);
  }

  private widen(literal: Literal): void {
    const start = this.watchStart[literal];
    const length = this.watchEnd[literal] - start;
    const to = this.watchesEnd;
    this.watchesEnd += Math.max(4, 2 * length);
    if (this.watchesEnd > this.watches.length) this.watches = grown(this.watches, 2 * this.watchesEnd);
    const { watches } = this;
    for (let index = 0; index < length; index++) watches[to + index] = watches[start + index];
    this.watchStart[literal] = to;
    this.watchEnd[literal] = to + length;
    this.watchLimit[literal] = this.watchesEnd;
  }
}
