import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { type Literal, negate } from '../solver/solver.js';
import type { Knowledge } from './knowledge.js';
import type { Step, Stepper } from './stepper.js';
import { isSubset, type State } from './system.js';

/** The distance of a core from which the promise is never kept. */
const NEVER = Number.POSITIVE_INFINITY;
const MAX_FAILED_DROPS = 12;
/** A route may be this many times longer than the distance that is being tried. */
const DETOUR = 3;

interface Lesson {
  readonly core: State;
  readonly distance: number;
}

/**
 * How far states are from keeping one promise: IC3, run backwards from the steps that keep it. A core
 * at distance d says that from any superset of it, the next d + 1 steps of every accepting run put
 * the promise off. That is so wherever the search began, so all calls share the cores.
 */
export class Distances {
  private cores: State[][] = [[]];
  /**
   * Under `guards[d]`, a step keeps the promise or avoids every core at distance d - 1 or more. A
   * state with no such step is at distance d. Each guard implies the next.
   */
  private readonly guards: Literal[];

  constructor(
    private readonly promise: number,
    private readonly knowledge: Knowledge,
    private readonly stepper: Stepper,
    private readonly budget: Budget,
  ) {
    this.guards = [negate(stepper.frame.raised[promise])];
  }

  /** Steps from `start` of which the last keeps the promise, or undefined once `start` is known to be dead. */
  *route(start: State): Task<Step[] | undefined> {
    while (!this.knowledge.isDead(start)) {
      const distance = this.cores.findLastIndex((cores) => cores.some((core) => isSubset(core, start))) + 1;
      if (distance === this.cores.length) {
        yield* this.deepen();
        continue;
      }
      const steps = yield* this.descend(start, distance);
      if (steps) return steps;
    }
    return undefined;
  }

  /** Looks for a route by ever closer states. If there is none, `start` is now known to be at `distance` or more. */
  private *descend(start: State, distance: number): Task<Step[] | undefined> {
    const steps: Step[] = [];
    const distances = [distance];
    while (distances.length > 0) {
      const state = steps.at(-1)?.target ?? start;
      const tried = distances[steps.length];
      const step = this.stepper.step(state, [this.guard(tried)]);
      if (step === 'none') {
        const { distance: shown } = yield* this.learn(state, tried);
        if (steps.length > 0 && shown + 1 < distance && steps.length < DETOUR * distance) {
          distances[steps.length] = shown + 1;
        } else {
          steps.pop();
          distances.pop();
        }
      } else if (step !== 'undecided') {
        steps.push(step);
        if (!step.raised.includes(this.promise)) return steps;
        distances.push(tried - 1);
      }
      if (this.budget.due()) yield;
    }
    return undefined;
  }

  /** After a failed step from `state`, records as small a core at as great a distance as it can. */
  private *learn(state: State, distance: number): Task<Lesson> {
    let lesson = this.lessonOfFailure(state, distance);
    let failures = 0;
    for (const dropped of lesson.core) {
      if (!lesson.core.includes(dropped) || dropped === this.promise) continue;
      const smaller = yield* this.prove(
        lesson.core.filter((index) => index !== dropped),
        lesson.distance,
      );
      if (smaller) lesson = smaller;
      else if (++failures === MAX_FAILED_DROPS) break;
    }
    while (lesson.distance < this.cores.length - 1) {
      const further = yield* this.prove(lesson.core, lesson.distance + 1);
      if (!further) break;
      lesson = further;
    }
    this.record(lesson);
    return lesson;
  }

  /** Tries to show that `core` is at `distance`. By induction on time, it may ignore steps back into the core. */
  private *prove(core: State, distance: number): Task<Lesson | undefined> {
    const { stepper } = this;
    const { solver } = stepper;
    const induction = solver.newGuard();
    stepper.forbid([this.promise, ...core], induction);
    const guards = distance === NEVER ? [induction] : [this.guard(distance), induction];
    const escapes = yield* solver.search(stepper.assumptions(core, guards), this.budget);
    const lesson = escapes ? undefined : this.lessonOfFailure(core, distance);
    solver.dropGuard(induction);
    return lesson;
  }

  private lessonOfFailure(state: State, distance: number): Lesson {
    const isBounded = distance !== NEVER && this.stepper.solver.core.includes(this.guard(distance));
    return { core: this.stepper.core(state), distance: isBounded ? distance : NEVER };
  }

  private record({ core, distance }: Lesson): void {
    for (let nearer = 0; nearer <= distance && nearer < this.cores.length; nearer++) {
      this.cores[nearer] = this.cores[nearer].filter((other) => !isSubset(core, other));
    }
    if (distance === NEVER) {
      this.knowledge.addDead(core);
    } else {
      this.cores[distance].push(core);
      this.stepper.forbid([this.promise, ...core], this.guard(distance + 1));
    }
  }

  /**
   * Adds a distance, and moves every core outwards that can be. If that empties a distance, then from
   * the cores beyond it every step puts the promise off and leads to one of them again: they are dead.
   */
  private *deepen(): Task<void> {
    const { stepper, cores } = this;
    cores.push([]);
    for (let distance = 0; distance < cores.length - 1; distance++) {
      for (const core of [...cores[distance]]) {
        if (!cores[distance].includes(core)) continue;
        const assumptions = stepper.assumptions(core, [this.guard(distance + 1)]);
        if (!(yield* stepper.solver.search(assumptions, this.budget))) {
          this.record(this.lessonOfFailure(core, distance + 1));
        }
      }
      if (cores[distance].length > 0) continue;
      for (const core of cores.splice(distance + 1).flat()) this.knowledge.addDead(core);
      return;
    }
  }

  private guard(distance: number): Literal {
    const { guards } = this;
    const { solver } = this.stepper;
    while (guards.length <= distance) {
      const guard = solver.newVariable();
      solver.prefer(negate(guard));
      if (guards.length > 1) solver.addClause([negate(guards[guards.length - 1]), guard]);
      guards.push(guard);
    }
    return guards[distance];
  }
}
