import { checkModel } from '../../src/api/check.js';
import { ALL_REDUCTIONS } from '../../src/check/reduction/view.js';
import { readModel } from '../../src/program/read/read-model.js';
import { Budget } from '../../src/support/budget.js';
import { finish } from '../../src/support/task.js';

export const modelOf = (text, options = {}) => readModel({ name: 'test.ptr', text }, options);

/** A budget that runs out after so many checks, which unlike a timeout is the same on every machine. */
export function countedBudget(checks) {
  let left = checks;
  return new Budget({
    timeout: 1e6,
    signal: {
      get aborted() {
        return --left < 0;
      },
    },
  });
}

export function checkText(text, { engine, reductions = ALL_REDUCTIONS, budget = new Budget(), names = [] } = {}) {
  return finish(checkModel(modelOf(text), names, { engine, reductions }, budget));
}

export function verdicts(text, options = {}) {
  return Object.fromEntries(checkText(text, options).results.map(({ property, verdict }) => [property.name, verdict]));
}

export function resultOf(text, name, options = {}) {
  return checkText(text, { ...options, names: [name] }).results[0];
}

/** FUZZ=20 runs twenty times as many cases, from a new seed. */
export function runs(count, seed) {
  const scale = Number(process.env.FUZZ ?? 0);
  return scale ? { numRuns: count * scale } : { numRuns: count, seed };
}
