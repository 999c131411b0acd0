import { HEADER, NO_CLAUSE } from './clauses.js';
import { grown, type Literal } from './literal.js';
import type { Trail } from './trail.js';

const SEEN = 1;
const IMPLIED = 2;
const NEEDED = 3;
const MAX_MINIMISE_DEPTH = 60;

/** Reads lessons off the implication graph of a trail. */
export class Analysis {
  /** By variable. All zero between calls. */
  private marks = new Int8Array(0);

  constructor(private readonly trail: Trail) {}

  resize(variables: number): void {
    this.marks = grown(this.marks, variables);
  }

  /**
   * A clause that follows from the others and is false now. Its first literal is its only one of the
   * current level, and its second is of the highest level among the rest.
   */
  learn(conflict: number): Literal[] {
    const { marks, trail } = this;
    const { levels, reasons, literals, clauses, level } = trail;
    const { arena } = clauses;
    const learnt: Literal[] = [0];
    const met: number[] = [];
    let open = 0;
    let at = trail.length;
    let clause = conflict;
    do {
      clauses.markUsed(clause);
      for (let index = clause + HEADER, end = index + arena[clause]; index < end; index++) {
        const variable = arena[index] >> 1;
        if (marks[variable] !== 0 || levels[variable] === 0) continue;
        marks[variable] = SEEN;
        met.push(variable);
        if (levels[variable] === level) open++;
        else learnt.push(arena[index]);
      }
      do at--;
      while (marks[literals[at] >> 1] === 0);
      clause = reasons[literals[at] >> 1];
    } while (--open > 0);
    learnt[0] = literals[at] ^ 1;

    const visited: number[] = [];
    const kept: Literal[] = [learnt[0]];
    for (let index = 1; index < learnt.length; index++) {
      const literal = learnt[index];
      if (this.follows(literal >> 1, 0, visited)) continue;
      kept.push(literal);
      if (levels[literal >> 1] <= levels[kept[1] >> 1]) continue;
      kept[kept.length - 1] = kept[1];
      kept[1] = literal;
    }
    for (const variable of visited) marks[variable] = 0;
    for (const variable of met) marks[variable] = 0;
    trail.queue.bump(met);
    return kept;
  }

  /** The assumption `failed`, which is false, and the assumptions that made it so. */
  core(failed: Literal): Literal[] {
    const { marks } = this;
    const { levels, reasons, literals, clauses } = this.trail;
    const { arena } = clauses;
    const core = [failed];
    if (levels[failed >> 1] === 0) return core;
    marks[failed >> 1] = SEEN;
    for (let at = this.trail.length - 1, open = 1; open > 0; at--) {
      const variable = literals[at] >> 1;
      if (marks[variable] === 0) continue;
      const clause = reasons[variable];
      if (clause === NO_CLAUSE) core.push(literals[at]);
      for (let index = clause + HEADER, end = index + arena[clause]; index < end; index++) {
        const cause = arena[index] >> 1;
        if (marks[cause] !== 0 || levels[cause] === 0) continue;
        marks[cause] = SEEN;
        open++;
      }
      marks[variable] = 0;
      open--;
    }
    return core;
  }

  /** Whether the other literals of the clause being learnt force this variable. */
  private follows(variable: number, depth: number, visited: number[]): boolean {
    const { marks } = this;
    const { levels, reasons, clauses } = this.trail;
    const { arena } = clauses;
    const clause = reasons[variable];
    if (clause === NO_CLAUSE || depth > MAX_MINIMISE_DEPTH) return false;
    for (let index = clause + HEADER, end = index + arena[clause]; index < end; index++) {
      const cause = arena[index] >> 1;
      if (cause === variable || levels[cause] === 0) continue;
      if (marks[cause] === 0) {
        marks[cause] = this.follows(cause, depth + 1, visited) ? IMPLIED : NEEDED;
        visited.push(cause);
      }
      if (marks[cause] === NEEDED) return false;
    }
    return true;
  }
}
