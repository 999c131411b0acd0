import type { MemoryState } from '../../logic/value.js';
import type { CallProperty, Model } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import { firstStates, startingFrom } from '../../program/run/interpreter.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { mostCells } from './heap-bound.js';
import { memoriesOfSize } from './memories.js';
import { requiredData } from './required-data.js';

/** An `init` that has built a heap of this many cells may well go on to larger ones without end. */
const LARGE = 20;

/** A first state, with the memory in which `init` started if that is one of many. */
export interface Start {
  readonly state: Configuration;
  readonly origin?: MemoryState;
}

export type StartEvent =
  | { readonly kind: 'start'; readonly start: Start }
  /** Every first heap of `requires` with this many cells has been given. */
  | { readonly kind: 'covered'; readonly cells: number }
  /** Nothing yet, but the caller may want to yield. */
  | { readonly kind: 'working' };

/** The first states that `init` makes of a memory of `requires`, or of the model's own. */
export function* startsFrom(
  model: Model,
  origin: MemoryState | undefined,
  budget: Budget,
  calls?: CallProperty,
): Generator<Start, void> {
  const start = startingFrom(model, origin);
  for (const state of firstStates(start, { model, budget, calls })) yield { state, origin: origin && start };
}

/** Every first state of a model, up to renaming, with the smallest heaps first. Each has the `calls` of `init`. */
export function* startsOf(model: Model, budget: Budget, calls?: CallProperty): Generator<StartEvent, void> {
  function* from(origin?: MemoryState): Generator<StartEvent, void> {
    for (const start of startsFrom(model, origin, budget, calls)) yield { kind: 'start', start };
  }
  const { requires } = model;
  if (!requires) return yield* from();
  const bound = mostCells(requires);
  for (let cells = 0; cells <= bound; cells++) {
    for (const origin of memoriesOfSize(model, requires, cells, budget)) {
      if (origin) yield* from(origin);
      else yield { kind: 'working' };
    }
    yield { kind: 'covered', cells };
  }
  if (!requiredData(model, requires).complete)
    throw new GaveUp('the integers that requires allows in next are not all tried');
  if (model.usesOffsets && (model.literals.length > 0 || model.largestBlock > 1)) {
    throw new GaveUp(
      'with requires, the places of the first cells among literal addresses and blocks are not all tried',
    );
  }
}

/** The first few first states: at most `count`, from heaps of up to `cells` cells if there are any that small. */
export function* smallStarts(
  model: Model,
  count: number,
  cells: number,
  budget: Budget,
  calls?: CallProperty,
): Task<Start[]> {
  const starts: Start[] = [];
  for (const event of startsOf(model, budget, calls)) {
    if (event.kind === 'start' && (starts.push(event.start) >= count || event.start.state.heap.size > LARGE)) break;
    if (event.kind === 'covered' && event.cells >= cells && starts.length > 0) break;
    if (budget.due()) yield;
  }
  return starts;
}
