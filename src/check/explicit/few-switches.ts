// Searches again for a run that settles a formula, with as few changes of process as there can be.
import { Buchi } from '../../automata/buchi.js';
import type { PathLimits } from '../../automata/few-switches.js';
import { Product } from '../../automata/product.js';
import { PromiseSets } from '../../automata/promises.js';
import type { Property } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import type { Task } from '../../support/task.js';
import type { RunReader } from '../../trace/model-run.js';
import { ALL_REDUCTIONS } from '../reduction/view.js';
import type { Start } from '../starts/starts.js';
import { Concretiser } from './concretise.js';
import { planFor } from './goals.js';
import { StateSpace } from './space.js';

/** Sorting the processes would hide the switches, so symmetry only fixes the order in which they start. */
export function* runWithFewSwitches(
  property: Property,
  starts: readonly Start[],
  limits: PathLimits,
  partialOrder: boolean,
  reader: RunReader,
): Task<{ first: Start; run: Configuration[] } | 'none' | 'gave up'> {
  const { model, formula, budget } = reader;
  const promises = new PromiseSets();
  const automaton = new Buchi(model.formulas, formula, promises, budget, { delayPrimes: true });
  const { view } = planFor(model, [{ property, automaton }], { ...ALL_REDUCTIONS, partialOrder });
  const twins = new Set(view.symmetric.flatMap((group) => group.slice(1).map(({ index }) => index)));
  // A process that never runs need not take its first local step.
  const local = view.local.map((states) => states.with(0, false));
  const space = new StateSpace(model, { ...view, local, symmetric: [] }, [], promises, true, budget);
  const byRoot = new Map(starts.map((start) => [space.addRoot(start.state), start]));
  space.lookahead = Number.POSITIVE_INFINITY;
  const product = new Product(space, automaton, budget);
  try {
    const path = yield* product.settleWithFewSwitches(limits, twins);
    if (typeof path === 'string') return path;
    const first = byRoot.get(path.root) as Start;
    const concretiser = new Concretiser(space, reader, first.state);
    for (const { source, index, target } of path.stem) concretiser.follow(source, target, space.moveAt(source, index));
    return { first, run: concretiser.run };
  } finally {
    product.release();
    space.release();
  }
}
