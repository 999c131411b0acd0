import type { Model, Property } from '../../program/model.js';
import type { Task } from '../../support/task.js';
import type { Outcome } from '../../trace/outcome.js';

/** Runs the engines, for a short while, on questions that the user did not ask. */
export type SideCheck = (model: Model, properties: readonly Property[]) => Task<Outcome[]>;

/** The model with every process weakly fair at least, or with none fair. */
export function withFairness(model: Model, fair: boolean): Model {
  const processes = model.processes.map((process) => ({
    ...process,
    fair,
    stronglyFair: fair && process.stronglyFair,
  }));
  return { ...model, processes };
}
