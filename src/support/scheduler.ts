// Shares one thread's time between tasks.
import type { Budget } from './budget.js';
import type { Task } from './task.js';

export interface Runner<T> {
  readonly task: Task<T>;
  /** Its part of the time, relative to the others. With 0 it runs only when no other can. */
  readonly share: number | (() => number);
}

/** The clock counts milliseconds, so a turn that it does not see is still charged this many seconds. */
const LEAST_TURN = 0.0001;

const shareOf = ({ share }: Runner<unknown>): number => (typeof share === 'number' ? share : share());

/** Gives each turn to the task that is furthest behind its share. */
export class Scheduler<T> {
  /** For each task: the seconds that it has had divided by its share, and that share. */
  private readonly accounts = new Map<Runner<T>, { spent: number; share: number }>();
  /** What the task that ran last had spent before that turn, which was the least of all. */
  private clock = 0;

  constructor(private readonly budget: Budget) {}

  get isEmpty(): boolean {
    return this.accounts.size === 0;
  }

  has(runner: Runner<T>): boolean {
    return this.accounts.has(runner);
  }

  /** A task that joins late starts level with the others, and is owed nothing for the past. */
  add(runner: Runner<T>): void {
    this.accounts.set(runner, { spent: this.clock, share: 0 });
  }

  /** Runs one task until it yields or ends. A task that ends is dropped. */
  turn(): IteratorResult<void, T> {
    const { accounts, budget, clock } = this;
    const isAnyEager = [...accounts.keys()].some((runner) => shareOf(runner) > 0);
    for (const [runner, account] of accounts) {
      // The time that a task is ahead by is valued at its present share, so a small one in the past does not hold it back.
      const share = isAnyEager ? shareOf(runner) : 1;
      if (share !== account.share || share === 0)
        account.spent = clock + (share && ((account.spent - clock) * account.share) / share);
      account.share = share;
    }
    const [runner, account] = [...accounts]
      .filter(([, { share }]) => share > 0)
      .reduce((a, b) => (b[1].spent < a[1].spent ? b : a));
    const start = budget.seconds;
    const result = runner.task.next();
    this.clock = account.spent;
    account.spent += Math.max(LEAST_TURN, budget.seconds - start) / account.share;
    if (result.done) accounts.delete(runner);
    return result;
  }

  /** Ends the tasks that are left, so that they release what they hold. */
  stop(result: T): void {
    for (const { task } of this.accounts.keys()) task.return(result);
    this.accounts.clear();
  }
}

/** Gives the tasks turns. It ends with the first result that `settles`, and with undefined if none does. */
export function* race<T, U extends T>(
  runners: readonly Runner<T>[],
  settles: (result: T) => result is U,
  budget: Budget,
): Task<{ readonly result: U } | undefined> {
  const scheduler = new Scheduler<T>(budget);
  for (const runner of runners) scheduler.add(runner);
  while (!scheduler.isEmpty) {
    const turn = scheduler.turn();
    if (!turn.done) yield;
    else if (settles(turn.value)) return { result: turn.value };
  }
  return undefined;
}
