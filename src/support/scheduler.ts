import type { Budget } from './budget.js';
import type { Task } from './task.js';

export interface Runner<T> {
  readonly task: Task<T>;
  /** Its part of the time, relative to the others. */
  readonly share: number;
}

/** Gives the tasks turns. It ends with the first result that `settles`, and with undefined if none does. */
export function* race<T, U extends T>(
  runners: readonly Runner<T>[],
  settles: (result: T) => result is U,
  budget: Budget,
): Task<{ readonly result: U } | undefined> {
  const running = new Set(runners.map((runner) => ({ ...runner, spent: 0 })));
  while (running.size > 0) {
    const runner = [...running].reduce((least, other) => (other.spent < least.spent ? other : least));
    const start = budget.seconds;
    const turn = runner.task.next();
    runner.spent += (budget.seconds - start) / runner.share;
    if (!turn.done) yield;
    else if (settles(turn.value)) return { result: turn.value };
    else running.delete(runner);
  }
  return undefined;
}
