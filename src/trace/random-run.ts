import type { Configuration } from '../program/run/configuration.js';
import { repeatOf, stepsOf } from '../program/run/interpreter.js';
import { take } from '../support/iterate.js';
import type { RunReader } from './model-run.js';

/** A step is picked among this many of a process's first ones, as there may be no end to them. */
const STEPS_CONSIDERED = 64;

/** A random process that can step takes a random step. */
export function randomStep(
  run: readonly Configuration[],
  reader: RunReader,
  random: (limit: number) => number,
): Configuration {
  const state = run[run.length - 1];
  const environment = reader.environmentAfter(run);
  for (const waiting = [...reader.model.processes]; waiting.length > 0; ) {
    const [process] = waiting.splice(random(waiting.length), 1);
    const steps = take(stepsOf(process, state, environment), STEPS_CONSIDERED);
    if (steps.length > 0) return steps[random(steps.length)];
  }
  return repeatOf(state);
}
