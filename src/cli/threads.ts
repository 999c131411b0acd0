// Worker threads for the explicit search. Replies are polled, since the search does not wait on the event loop.
import type { Order, Setup } from '../check/explicit/worker.js';
import type { Thread } from '../support/budget.js';

type Threads = typeof import('node:worker_threads');

/** Past this, the one thread that stores states cannot keep up. */
const MOST_JOBS = 4;

export function startThreads(jobs: number | undefined, setup: unknown): Thread[] {
  const { MessageChannel, receiveMessageOnPort, Worker }: Threads = require('node:worker_threads');
  const count = (jobs ?? Math.min(MOST_JOBS, require('node:os').availableParallelism())) - 1;
  return Array.from({ length: count }, () => {
    const { port1, port2 } = new MessageChannel();
    const worker = new Worker(`${__dirname}/worker.js`, { workerData: { setup, port: port2 }, transferList: [port2] });
    let failed = false;
    worker.on('error', () => {
      failed = true;
    });
    return {
      send: (message) => port1.postMessage(message),
      receive: () => receiveMessageOnPort(port1)?.message,
      failed: () => failed,
      stop: () => void worker.terminate(),
    };
  });
}

/** What bin/worker.js runs. */
export async function work(): Promise<void> {
  const { workerData }: Threads = require('node:worker_threads');
  const port: import('node:worker_threads').MessagePort = workerData.port;
  const answer = (await import('../check/explicit/worker.js')).serve(workerData.setup as Setup);
  port.on('message', (order: Order) => {
    const reply = answer(order);
    port.postMessage(reply, reply.expansions ? [reply.expansions.buffer as ArrayBuffer] : []);
  });
}
