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
  /** The seconds that each task has had, divided by its share. */
  private readonly spent = new Map<Runner<T>, number>();

  constructor(private readonly budget: Budget) {}

  get isEmpty(): boolean {
    return this.spent.size === 0;
  }

  has(runner: Runner<T>): boolean {
    return this.spent.has(runner);
  }

  /** A task that joins late starts level with the others, and is owed nothing for the past. */
  add(runner: Runner<T>): void {
    this.spent.set(runner, this.isEmpty ? 0 : Math.min(...this.spent.values()));
  }

  /** Runs one task until it yields or ends. A task that ends is dropped. */
  turn(): IteratorResult<void, T> {
    const { spent, budget } = this;
    const eager = [...spent].filter(([runner]) => shareOf(runner) > 0);
    const [runner, before] = (eager.length > 0 ? eager : [...spent]).reduce((a, b) => (b[1] < a[1] ? b : a));
    const start = budget.seconds;
    const result = runner.task.next();
    const after = before + Math.max(LEAST_TURN, budget.seconds - start) / (shareOf(runner) || 1);
    for (const other of spent.keys()) if (other === runner || shareOf(other) === 0) spent.set(other, after);
    if (result.done) spent.delete(runner);
    return result;
  }

  /** Ends the tasks that are left, so that they release what they hold. */
  stop(result: T): void {
    for (const { task } of this.spent.keys()) task.return(result);
    this.spent.clear();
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
