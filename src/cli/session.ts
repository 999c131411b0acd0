// Runs a task under the command line's budget, with Ctrl-C and a progress line.
import { Budget, type Host, type Progress } from '../support/budget.js';
import { drive, type Task } from '../support/task.js';
import { showStatus } from './io.js';
import { startThreads } from './threads.js';

export interface BudgetOptions {
  readonly timeout?: number;
  readonly maxMemory?: number;
  readonly jobs?: number;
}

const QUIET_SECONDS = 1;

/** With no `--max-memory`, a search stops before the system would stop it. */
function defaultMemory(): number {
  const total = require('node:os').totalmem() as number;
  return Math.floor((0.8 * Math.min(total, process.constrainedMemory?.() || total)) / 2 ** 20);
}

const host: Host = {
  memoryInUse: () => process.memoryUsage.rss(),
  heapIsFull() {
    const { used_heap_size, heap_size_limit } = require('node:v8').getHeapStatistics();
    return used_heap_size > 0.85 * heap_size_limit;
  },
};

export async function runTask<T>(
  options: BudgetOptions,
  start: (budget: Budget) => Task<T> | Promise<Task<T>>,
): Promise<T> {
  const signal = { aborted: false };
  let showing = false;
  let memory = options.maxMemory;
  const interrupt = (): void => {
    signal.aborted = true;
  };
  const onProgress = ({ activity, detail, seconds }: Progress): void => {
    if (seconds < QUIET_SECONDS) return;
    showing = true;
    showStatus(`${seconds.toFixed(0)} s  ${activity}: ${detail}`);
  };
  const budget = new Budget({
    timeout: options.timeout,
    get maxMemory(): number {
      memory ??= defaultMemory();
      return memory;
    },
    signal,
    onProgress,
    host: { ...host, startThreads: (setup) => startThreads(options.jobs, setup) },
  });
  // Only the first Ctrl-C is caught: a second one ends the process.
  process.once('SIGINT', interrupt);
  try {
    return await drive(await start(budget));
  } finally {
    process.off('SIGINT', interrupt);
    if (showing) showStatus('');
  }
}
