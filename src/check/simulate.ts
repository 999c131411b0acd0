import type { Model } from '../program/model.js';
import { type Budget, GaveUp } from '../support/budget.js';
import { seededRandom } from '../support/random.js';
import type { Task } from '../support/task.js';
import type { LassoState } from '../trace/lasso.js';
import { RunReader } from '../trace/model-run.js';
import { randomStep } from '../trace/random-run.js';
import { type Start, startsOf } from './starts/starts.js';

/** A first state is picked among this many, and among heaps of up to this size if there are any. */
const STARTS_CONSIDERED = 500;
const CELLS_CONSIDERED = 4;

/** A random run of at most `steps` steps. It stops at a state that repeats for ever. */
export function* simulate(model: Model, seed: number, steps: number, budget: Budget): Task<LassoState[]> {
  const starts: Start[] = [];
  for (const event of startsOf(model, budget)) {
    if (event.kind === 'start' && starts.push(event.start) >= STARTS_CONSIDERED) break;
    if (event.kind === 'covered' && event.cells >= CELLS_CONSIDERED && starts.length > 0) break;
    if (budget.due()) yield;
  }
  if (starts.length === 0) throw new GaveUp('the model has no first state');
  const random = seededRandom(seed);
  const reader = new RunReader(model, model.formulas.true, budget);
  const run = [starts[random(starts.length)].state];
  while (run.length <= steps) {
    const next = randomStep(run, reader, random);
    if (!next.step) break;
    run.push(next);
    if (budget.due()) yield;
  }
  return run.map((state) => reader.shown(state));
}
