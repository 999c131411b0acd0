// A loop in which a process could step and never does is seldom the counterexample that was meant.
import type { Property } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import { readerFor } from '../../trace/model-run.js';
import { replayModel } from '../../trace/replay-model.js';
import type { Verdicts } from '../verdicts.js';
import { type SideCheck, withFairness } from './side-check.js';

/** Shows a lasso that starves no process if there is one, and otherwise warns. */
export function* reviewStarvation(
  verdicts: Verdicts,
  property: Property,
  lasso: Lasso,
  check: SideCheck,
  budget: Budget,
): Task<void> {
  const { model } = verdicts;
  const { name, span, kind, calls } = property;
  const moving = new Set(
    [...lasso.states.slice(lasso.loop + 1).map(({ step }) => step), lasso.loopStep].map((step) => step?.process),
  );
  const idle = model.processes.filter((process) => !process.fair && !moving.has(process.name));
  if (kind === 'witness' || calls || lasso.settledAt !== undefined || idle.length === 0 || !lasso.loopStep) return;
  const reader = readerFor(model, property, budget);
  const replayed = replayModel(lasso, reader);
  const starved = 'run' in replayed && reader.starved(replayed.run, lasso.loop, lasso.states.length, idle);
  if (!starved) return;
  const [outcome] = yield* check(withFairness(model, true), [property]);
  if (outcome.kind === 'found') return verdicts.settle(property, outcome, 'explicit');
  verdicts.warn(
    outcome.kind === 'none'
      ? {
          span,
          message: `${name} is violated only by runs that starve a process, such as ${starved.name}, which is not marked fair`,
          hint: 'it holds if every process is fair',
        }
      : { span, message: `the run that violates ${name} starves ${starved.name}, which is not marked fair` },
  );
}
