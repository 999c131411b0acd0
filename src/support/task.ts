/**
 * Long work is a generator that yields whenever `Budget.due` says so. That is how engines are
 * interleaved on one thread, and how a signal gets its turn in the event loop.
 */
export type Task<T> = Generator<void, T, void>;

/** Runs a task to its end without giving way. */
export function finish<T>(task: Task<T>): T {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}

const BREATH_MS = 80;

/** Runs a task to its end, and lets the event loop turn several times a second. */
export async function drive<T>(task: Task<T>): Promise<T> {
  let breath = Date.now() + BREATH_MS;
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (Date.now() < breath) continue;
    await new Promise((resolve) => setTimeout(resolve, 0));
    breath = Date.now() + BREATH_MS;
  }
}
