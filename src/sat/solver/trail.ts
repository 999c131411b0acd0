import { Clauses, HEADER, NO_CLAUSE } from './clauses.js';
import { DecisionQueue } from './decision-queue.js';
import { grown, type Literal } from './literal.js';

/** A partial assignment, in the order in which it was made, with unit propagation over the clauses. */
export class Trail {
  readonly clauses = new Clauses();
  readonly queue = new DecisionQueue();
  /** By literal: 1 if true, -1 if false, 0 if open. */
  values = new Int8Array(0);
  /** By variable: its decision level, the clause that forced it, and the sign that it had last. */
  levels = new Int32Array(0);
  reasons = new Int32Array(0);
  lastSigns = new Int8Array(0);
  literals = new Int32Array(0);
  length = 0;
  /** Where each decision level starts in `literals`. Level 0, the facts, has no entry. */
  readonly starts: number[] = [];
  propagations = 0;
  private propagated = 0;

  resize(variables: number): void {
    this.values = grown(this.values, 2 * variables);
    this.levels = grown(this.levels, variables);
    this.reasons = grown(this.reasons, variables);
    this.lastSigns = grown(this.lastSigns, variables);
    this.literals = grown(this.literals, variables);
    this.clauses.resize(2 * variables);
    this.queue.resize(variables);
  }

  get level(): number {
    return this.starts.length;
  }

  openLevel(): void {
    this.starts.push(this.length);
  }

  assign(literal: Literal, reason: number): void {
    this.values[literal] = 1;
    this.values[literal ^ 1] = -1;
    this.levels[literal >> 1] = this.starts.length;
    this.reasons[literal >> 1] = reason;
    this.literals[this.length++] = literal;
  }

  /** Undoes every level above `level`. */
  backtrack(level: number): void {
    if (level >= this.starts.length) return;
    const { values, literals, lastSigns, queue } = this;
    const start = this.starts[level];
    for (let at = this.length - 1; at >= start; at--) {
      const literal = literals[at];
      values[literal] = 0;
      values[literal ^ 1] = 0;
      lastSigns[literal >> 1] = literal & 1;
      queue.open(literal >> 1);
    }
    this.length = start;
    this.propagated = start;
    while (this.starts.length > level) this.starts.pop();
  }

  /** At level 0, once no clause mentions a fact: takes the facts off the trail. They keep their values. */
  clearFacts(): void {
    this.length = 0;
    this.propagated = 0;
  }

  /** Takes the value from a variable that is neither on the trail nor in a clause. */
  reopen(literal: Literal): void {
    this.values[literal] = 0;
    this.values[literal ^ 1] = 0;
    this.queue.open(literal >> 1);
  }

  /** Assigns all that the clauses force. Returns a clause that has become false, or NO_CLAUSE. */
  propagate(): number {
    const { values, clauses } = this;
    const { arena, watchStart, watchEnd } = clauses;
    let { watches } = clauses;
    let conflict = NO_CLAUSE;
    while (conflict === NO_CLAUSE && this.propagated < this.length) {
      const falsified = this.literals[this.propagated++] ^ 1;
      this.propagations++;
      const end = watchEnd[falsified];
      let from = watchStart[falsified];
      let to = from;
      while (from < end) {
        const blocker = watches[from++];
        const clause = watches[from++];
        watches[to++] = blocker;
        watches[to++] = clause;
        if (values[blocker] > 0 || conflict !== NO_CLAUSE) continue;
        if (clause < 0) {
          if (values[blocker] < 0) conflict = -clause;
          else this.assign(blocker, -clause);
          continue;
        }
        const first = clause + HEADER;
        const other = arena[first] ^ arena[first + 1] ^ falsified;
        watches[to - 2] = other;
        if (values[other] > 0) continue;
        const last = first + arena[clause];
        let at = first + 2;
        while (at < last && values[arena[at]] < 0) at++;
        if (at < last) {
          const replacement = arena[at];
          arena[first] = other;
          arena[first + 1] = replacement;
          arena[at] = falsified;
          to -= 2;
          clauses.watch(replacement, other, clause);
          watches = clauses.watches;
        } else if (values[other] < 0) conflict = clause;
        else this.assign(other, clause);
      }
      watchEnd[falsified] = to;
    }
    return conflict;
  }
}
