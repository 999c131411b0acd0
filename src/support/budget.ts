/** Why work stopped short of an answer. It becomes the reason of an `unknown`. */
export class GaveUp extends Error {}

/** The time or memory of the whole command is spent, or the user interrupted it. */
export class OutOfBudget extends GaveUp {}

export interface Progress {
  /** What is being done, such as "explicit search". */
  readonly activity: string;
  /** How far it is, such as "1,200,000 states". */
  readonly detail: string;
  readonly seconds: number;
}

/** Another thread, which answers each message in turn. */
export interface Thread {
  send(message: unknown): void;
  /** The next answer, if it has come. */
  receive(): unknown;
  failed(): boolean;
  stop(): void;
}

/** What the platform can add to an engine. A browser gives none of it. */
export interface Host {
  /** The bytes that the process holds. */
  readonly memoryInUse?: () => number;
  /** Whether the JavaScript heap is so full that the runtime is about to abort. */
  readonly heapIsFull?: () => boolean;
  /** As many threads for the explicit search as the user allows, perhaps none. */
  readonly startThreads?: (setup: unknown) => Thread[];
}

export interface Limits {
  /** Seconds. */
  readonly timeout?: number;
  /** Megabytes. */
  readonly maxMemory?: number;
  readonly signal?: { readonly aborted: boolean };
  readonly onProgress?: (progress: Progress) => void;
  readonly host?: Host;
}

const SLICE_MS = 20;
const PROBE_MS = 50;
const PROGRESS_MS = 200;
const TICKS_PER_CHECK = 256;
const MEGABYTE = 2 ** 20;

/** The time and memory that one command may spend. */
export class Budget {
  private readonly start = Date.now();
  private sliceEnd = this.start + SLICE_MS;
  private nextProbe = this.start + 4 * PROBE_MS;
  private nextProgress = this.start + PROGRESS_MS;
  private ticks = 0;
  private reserved = 0;

  constructor(readonly limits: Limits = {}) {}

  get seconds(): number {
    return (Date.now() - this.start) / 1000;
  }

  /** Throws `OutOfBudget` once the budget is spent. */
  check(): void {
    const { timeout, signal, host } = this.limits;
    const now = Date.now();
    if (signal?.aborted) throw new OutOfBudget('interrupted');
    if (timeout !== undefined && now - this.start >= timeout * 1000) {
      throw new OutOfBudget(`the time limit of ${timeout} s ran out`);
    }
    if (now < this.nextProbe) return;
    this.requireMemory(0);
    if (host?.heapIsFull?.()) throw new OutOfBudget('the JavaScript heap is full');
    this.nextProbe = now + PROBE_MS;
  }

  /** A `check` that is cheap enough for inner loops. */
  tick(): void {
    if (++this.ticks < TICKS_PER_CHECK) return;
    this.ticks = 0;
    this.check();
  }

  /** Checks the budget, and says whether the running task has had its time slice and should yield. */
  due(): boolean {
    this.check();
    const now = Date.now();
    if (now < this.sliceEnd) return false;
    this.sliceEnd = now + SLICE_MS;
    return true;
  }

  /** Makes the next `due` true. */
  endSlice(): void {
    this.sliceEnd = 0;
  }

  /** Announces a large allocation (a release, if negative), and refuses one that would pass the limit. */
  reserve(bytes: number): void {
    if (bytes >= MEGABYTE) this.requireMemory(bytes);
    this.reserved += bytes;
  }

  /** Tells the user how far the work is. `detail` is only called when a report is due. */
  report(activity: string, detail: () => string): void {
    const { onProgress } = this.limits;
    if (!onProgress || Date.now() < this.nextProgress) return;
    this.nextProgress = Date.now() + PROGRESS_MS;
    onProgress({ activity, detail: detail(), seconds: this.seconds });
  }

  private requireMemory(more: number): void {
    const { maxMemory, host } = this.limits;
    if (maxMemory === undefined) return;
    if ((host?.memoryInUse?.() ?? this.reserved) + more > maxMemory * MEGABYTE) {
      throw new OutOfBudget(`the memory limit of ${maxMemory} MB ran out`);
    }
  }
}

/** The reason for an `unknown` that `error` stands for. Any other error is a bug, and is thrown again. */
export function reasonFor(error: unknown): string {
  if (error instanceof GaveUp) return error.message;
  if (error instanceof RangeError && /call stack/.test(error.message)) return 'the problem nests too deeply';
  if (error instanceof RangeError && /allocation failed|maximum size|Invalid (typed )?array/i.test(error.message)) {
    return 'memory ran out';
  }
  throw error;
}
