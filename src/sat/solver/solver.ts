import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { counted } from '../../support/words.js';
import { Analysis } from './analysis.js';
import { GIVEN, NO_CLAUSE } from './clauses.js';
import { grown, type Literal, TRUE } from './literal.js';
import { Trail } from './trail.js';

export { FALSE, type Literal, negate, TRUE } from './literal.js';

const CONFLICTS_PER_SLICE = 100;
const FIRST_FORGETTING = 2000;
const FORGETTING_STEP = 300;
const MIN_CONFLICTS_PER_RESTART = 50;

/**
 * An incremental CDCL solver. Clauses may be added between calls, and a call under assumptions
 * keeps the work on those that it shares, as a prefix, with the call before.
 */
export class Solver {
  /** After an unsatisfiable call: assumptions that conflict. Empty only if the clauses do by themselves. */
  core: readonly Literal[] = [];
  conflicts = 0;
  private readonly trail = new Trail();
  private readonly analysis = new Analysis(this.trail);
  private variables = 1;
  private consistent = true;
  /** By variable: 1 or -1 for a preferred value, or 0 to repeat the last one. */
  private preferences = new Int8Array(0);
  private model = new Int8Array(0);
  /** The assumptions of the last call. That at index i is decided at level i + 1. */
  private readonly assumed: Literal[] = [];
  private assumedCount = 0;
  /** By literal: the number of the last call of `addClause` that had it. */
  private lastAdded = new Float64Array(0);
  private additions = 0;
  private recentGlue = 0;
  private usualGlue = 0;
  private forgettings = 0;
  private nextForgetting = FIRST_FORGETTING;
  private nextCompaction = 0;
  /** Dropped guards that clauses may still mention, and those whose variables are free again. */
  private readonly droppedGuards: Literal[] = [];
  private readonly spareGuards: Literal[] = [];

  constructor() {
    this.resize(32);
    this.trail.assign(TRUE, NO_CLAUSE);
  }

  /** The positive literal of a new variable. Later variables are decided first, and false at first. */
  newVariable(): Literal {
    const variable = this.variables++;
    if (variable === this.preferences.length) this.resize(2 * variable);
    this.trail.lastSigns[variable] = 1;
    this.trail.queue.open(variable);
    return 2 * variable;
  }

  /** A literal that switches clauses on when it is assumed. Clauses may hold only its negation. */
  newGuard(): Literal {
    const guard = this.spareGuards.pop() ?? this.newVariable();
    this.trail.reopen(guard);
    this.prefer(guard ^ 1);
    return guard;
  }

  /** Removes the clauses of a guard, which must not be used again. */
  dropGuard(guard: Literal): void {
    this.addClause([guard ^ 1]);
    this.droppedGuards.push(guard);
  }

  /** Makes every decision on this literal's variable try the literal first. */
  prefer(literal: Literal): void {
    this.preferences[literal >> 1] = literal & 1 ? -1 : 1;
  }

  addClause(literals: readonly Literal[]): void {
    const { trail, lastAdded } = this;
    const { values, levels } = trail;
    const clause: Literal[] = [];
    const stamp = ++this.additions;
    for (const literal of literals) {
      const isFact = values[literal] !== 0 && levels[literal >> 1] === 0;
      if (lastAdded[literal ^ 1] === stamp || (isFact && values[literal] > 0)) return;
      if (!isFact && lastAdded[literal] !== stamp) clause.push(literal);
      lastAdded[literal] = stamp;
    }
    if (clause.length === 0) {
      this.consistent = false;
    } else if (clause.length === 1) {
      trail.backtrack(0);
      trail.assign(clause[0], NO_CLAUSE);
      if (trail.propagate() !== NO_CLAUSE) this.consistent = false;
    } else {
      if (trail.level > 0) this.freeWatches(clause);
      trail.clauses.add(clause, GIVEN);
    }
  }

  /** Whether the clauses and assumptions have a model, or undefined if `conflictLimit` conflicts do not tell. */
  solve(assumptions: readonly Literal[] = [], conflictLimit = Number.POSITIVE_INFINITY): boolean | undefined {
    const { trail } = this;
    this.assume(assumptions);
    const lastConflict = this.conflicts + conflictLimit;
    let nextRestart = this.conflicts + MIN_CONFLICTS_PER_RESTART;
    this.tidy();
    while (this.consistent) {
      const conflict = trail.propagate();
      if (conflict !== NO_CLAUSE) {
        this.resolve(conflict);
      } else if (this.conflicts >= lastConflict) {
        return undefined;
      } else if (this.conflicts >= nextRestart && this.recentGlue > 1.1 * this.usualGlue) {
        nextRestart = this.conflicts + MIN_CONFLICTS_PER_RESTART;
        trail.backtrack(assumptions.length);
        this.tidy();
      } else if (trail.level < assumptions.length) {
        const assumption = assumptions[trail.level];
        if (trail.values[assumption] < 0) {
          this.core = this.analysis.core(assumption);
          return false;
        }
        trail.openLevel();
        if (trail.values[assumption] === 0) trail.assign(assumption, NO_CLAUSE);
      } else if (!this.decide()) {
        this.model.set(trail.values);
        return true;
      }
    }
    this.core = [];
    return false;
  }

  /** `solve` to the end, as a task that gives way and keeps to the budget. */
  *search(assumptions: readonly Literal[], budget: Budget): Task<boolean> {
    for (;;) {
      const answer = this.solve(assumptions, CONFLICTS_PER_SLICE);
      if (budget.due()) yield;
      if (answer !== undefined) return answer;
      budget.report('SAT solver', () => counted(this.conflicts, 'conflict'));
    }
  }

  /** The value of a literal in the last model found. Adding clauses does not disturb it. */
  holds(literal: Literal): boolean {
    return this.model[literal] > 0;
  }

  private resize(variables: number): void {
    this.trail.resize(variables);
    this.analysis.resize(variables);
    this.preferences = grown(this.preferences, variables);
    this.model = grown(this.model, 2 * variables);
    this.lastAdded = grown(this.lastAdded, 2 * variables);
  }

  /** Brings the two literals that were falsified last, if at all, to the front, and backtracks until neither is false. */
  private freeWatches(clause: Literal[]): void {
    const { values, levels } = this.trail;
    const never = this.trail.level + 1;
    const falseSince = (literal: Literal): number => (values[literal] < 0 ? levels[literal >> 1] : never);
    for (let place = 0; place < 2; place++) {
      let best = place;
      for (let index = place + 1; index < clause.length; index++) {
        if (falseSince(clause[index]) > falseSince(clause[best])) best = index;
      }
      [clause[place], clause[best]] = [clause[best], clause[place]];
    }
    this.trail.backtrack(falseSince(clause[1]) - 1);
  }

  private assume(assumptions: readonly Literal[]): void {
    const { assumed } = this;
    const most = Math.min(this.assumedCount, assumptions.length);
    let shared = 0;
    while (shared < most && assumed[shared] === assumptions[shared]) shared++;
    this.trail.backtrack(shared);
    for (let index = shared; index < assumptions.length; index++) assumed[index] = assumptions[index];
    this.assumedCount = assumptions.length;
  }

  private decide(): boolean {
    const { trail } = this;
    const variable = trail.queue.next(trail.values);
    if (variable === 0) return false;
    const preference = this.preferences[variable];
    trail.openLevel();
    trail.assign(2 * variable + (preference === 0 ? trail.lastSigns[variable] : preference < 0 ? 1 : 0), NO_CLAUSE);
    return true;
  }

  /** Learns from a conflict, and jumps back to where the lesson forces a literal. */
  private resolve(conflict: number): void {
    const { trail } = this;
    this.conflicts++;
    if (trail.level === 0) {
      this.consistent = false;
      return;
    }
    const learnt = this.analysis.learn(conflict);
    const levels = new Set<number>();
    for (const literal of learnt) levels.add(trail.levels[literal >> 1]);
    const glue = levels.size;
    this.recentGlue += (glue - this.recentGlue) / Math.min(this.conflicts, 32);
    this.usualGlue += (glue - this.usualGlue) / Math.min(this.conflicts, 8192);
    const isUnit = learnt.length === 1;
    trail.backtrack(isUnit ? 0 : trail.levels[learnt[1] >> 1]);
    trail.assign(learnt[0], isUnit ? NO_CLAUSE : trail.clauses.add(learnt, glue));
  }

  /** Now and then drops stale learnt clauses, and those that new facts make true. */
  private tidy(): void {
    const { trail } = this;
    const hasNewFacts = (trail.starts[0] ?? trail.length) > 0;
    const mustForget = this.conflicts >= this.nextForgetting;
    const maySimplify = hasNewFacts && trail.propagations >= this.nextCompaction;
    if (!this.consistent || !(mustForget || maySimplify)) return;
    trail.backtrack(0);
    if (mustForget) {
      trail.clauses.forget();
      this.nextForgetting = this.conflicts + FIRST_FORGETTING + FORGETTING_STEP * ++this.forgettings;
    }
    trail.clauses.compact(trail.values);
    trail.clearFacts();
    for (const guard of this.droppedGuards.splice(0)) this.spareGuards.push(guard);
    this.nextCompaction = trail.propagations + 4 * trail.clauses.volume;
  }
}
