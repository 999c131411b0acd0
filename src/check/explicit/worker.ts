// What a worker thread does: it builds the same machine as the search, and expands the states that it is sent.
import { PromiseSets } from '../../automata/promises.js';
import type { Model } from '../../program/model.js';
import { readModel } from '../../program/read/read-model.js';
import { Budget } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import type { Learnt } from '../calls/tracker.js';
import type { Reductions } from '../reduction/view.js';
import { appendExpansion } from './expansion.js';
import { goalOf, type Plan, planFor } from './goals.js';
import { Machine } from './machine.js';

export interface Setup extends Pick<Model, 'source' | 'options'> {
  /** Places among the model's properties and then its extras. */
  readonly properties: readonly number[];
  readonly reductions: Reductions;
}

/** The states numbered from `first`, each at its start in `words`. */
export interface Order {
  readonly first: number;
  readonly words: Int32Array;
  readonly starts: Int32Array;
  readonly growthLimit: number;
  /** The transitions of the monitor of calls that this thread has not been sent yet. */
  readonly learnt: Learnt;
}

/** With no expansions, the search must do this order itself, and send no more. */
export interface Reply {
  readonly expansions?: Int32Array;
  readonly reached: readonly Uint8Array[];
}

export function setupFor(model: Model, { goals, reductions }: Plan): Setup {
  const all = [...model.properties, ...model.extras];
  return {
    source: model.source,
    options: model.options,
    reductions,
    properties: goals.map(({ property }) => all.indexOf(property)),
  };
}

export function serve({ source, options, properties, reductions }: Setup): (order: Order) => Reply {
  const [model, budget, promises] = [readModel(source, options), new Budget(), new PromiseSets()];
  const all = [...model.properties, ...model.extras];
  const goals = properties.map((index) => goalOf(model, all[index], promises, budget));
  const machine = new Machine(model, planFor(model, goals, reductions).view, budget);
  const out = new IntList();
  return ({ first, words, starts, growthLimit, learnt }) => {
    const { reached } = machine;
    machine.growthLimit = growthLimit;
    machine.tracker?.adopt(learnt);
    out.length = 0;
    try {
      for (let index = 0; index < starts.length; index++)
        appendExpansion(machine, first + index, words, starts[index], out);
    } catch {
      // The search meets the same error when it does the order itself, and can report it.
      return { reached };
    }
    return { reached, expansions: machine.isPortable ? out.items.slice(0, out.length) : undefined };
  };
}
