// Expands states on other threads while this one stores their successors. Expansions are stored in the
// order of their states, so the search numbers states just as it does alone, and finds the same lassos.
import type { Thread } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import type { WordTable } from '../../support/word-table.js';
import { appendExpansion } from './expansion.js';
import type { Machine } from './machine.js';
import type { Order, Reply } from './worker.js';

const CHUNK = 1024;
const ORDERS_PER_THREAD = 3;
const MAX_CHUNKS = 16;

interface Chunk {
  readonly first: number;
  readonly end: number;
  readonly thread?: Thread;
  expansions?: Int32Array;
}

export class Pipeline {
  private readonly chunks: Chunk[] = [];
  private readonly out = new IntList();
  private readonly transitionsSent = new Map<Thread, number>();
  private sending = true;

  constructor(
    private readonly threads: readonly Thread[],
    private readonly machine: Machine,
    private readonly table: WordTable,
  ) {}

  /** The expansions of the states from `cursor` up to some end; or undefined, after a little work, if they are not ready. */
  next(cursor: number): { expansions: Int32Array; end: number } | undefined {
    const { chunks, table } = this;
    const issued = (): number => chunks.at(-1)?.end ?? cursor;
    this.sending &&= this.machine.isPortable;
    for (const thread of this.sending ? this.threads : []) {
      // A narrow frontier is done here, sooner than it could be sent.
      while (
        table.size - issued() >= 2 * CHUNK &&
        chunks.filter((chunk) => chunk.thread === thread).length < ORDERS_PER_THREAD
      ) {
        this.send(thread, issued());
      }
    }
    const [head] = chunks;
    if (head?.thread && !head.expansions) head.expansions = this.collect(head, head.thread);
    if (head?.expansions) return { expansions: head.expansions, end: (chunks.shift() as Chunk).end };
    const first = issued();
    const end = Math.min(table.size, first + CHUNK / 4);
    if (first < end && chunks.length < MAX_CHUNKS) chunks.push({ first, end, expansions: this.expandHere(first, end) });
    return undefined;
  }

  stop(): void {
    for (const thread of this.threads) thread.stop();
  }

  private send(thread: Thread, first: number): void {
    const { table } = this;
    const [page, from] = [table.pageOf(first), table.startOf(first)];
    let end = first;
    while (end < first + CHUNK && table.pageOf(end) === page) end++;
    const words = page.slice(from, table.pageOf(end) === page ? table.startOf(end) : undefined);
    const starts = new Int32Array(end - first);
    for (let state = first; state < end; state++) starts[state - first] = table.startOf(state) - from;
    const { growthLimit, tracker } = this.machine;
    const learnt = tracker?.learnt.slice(this.transitionsSent.get(thread)) ?? [];
    this.transitionsSent.set(thread, tracker?.learnt.length ?? 0);
    thread.send({ first, words, starts, growthLimit, learnt } satisfies Order);
    this.chunks.push({ first, end, thread });
  }

  private collect({ first, end }: Chunk, thread: Thread): Int32Array | undefined {
    const reply = thread.receive() as Reply | undefined;
    for (const [process, states] of reply?.reached.entries() ?? []) {
      for (let control = 0; control < states.length; control++)
        this.machine.reached[process][control] |= states[control];
    }
    if (reply?.expansions || (!reply && !thread.failed())) return reply?.expansions;
    this.sending = false;
    return this.expandHere(first, end);
  }

  private expandHere(first: number, end: number): Int32Array {
    const { out, table } = this;
    out.length = 0;
    for (let state = first; state < end; state++)
      appendExpansion(this.machine, state, table.pageOf(state), table.startOf(state), out);
    return out.items.slice(0, out.length);
  }
}
