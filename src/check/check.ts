// Picks the engines for a model, and shares the time between them.
import type { Model, Property } from '../program/model.js';
import { Budget, reasonFor } from '../support/budget.js';
import { type Runner, Scheduler } from '../support/scheduler.js';
import type { Diagnostic } from '../support/source.js';
import type { Task } from '../support/task.js';
import { proveForAllLists } from './calls/progress.js';
import { explicitSearches } from './explicit/search.js';
import { hunt } from './hunt/hunt.js';
import { growingSearch } from './lassos/growing.js';
import { limitReached } from './limits.js';
import type { PropertyOutcome } from './outcome.js';
import type { Reductions } from './reduction/view.js';
import { review } from './review/review.js';
import type { SideCheck } from './review/side-check.js';
import { shapeProof } from './shape/prove.js';
import { mostCells } from './starts/heap-bound.js';
import { mayAllocateForEver, mayRecurseForEver } from './static/finite.js';
import { findSettlingRuns, proveFromCode } from './static/settle.js';
import { type EngineName, LIKELY_PROOFS, Verdicts } from './verdicts.js';

export interface Strategy {
  /** Both engines run unless one is named. */
  readonly engine?: EngineName;
  readonly reductions: Reductions;
}

/** With no timeout, a search that shows every sign of being endless stops after this long. */
const PATIENCE_SECONDS = 20;
/** A heap that has gained this many cells, and is still gaining, is taken to grow for ever. */
const STEADY_GROWTH = 16;
/** Breadth-first order copes with heaps of this many cells. */
const FEW_CELLS = 4;
/** The time that the engines have to themselves, before the hunt starts and what the code alone shows is used. */
const HEAD_START_SECONDS = 1;
/** The first attempt at a proof for all heaps gets this many times as long, so that a slow machine gives the same basis. */
const PROOF_HEAD_STARTS = 4;

function* fromCode(verdicts: Verdicts, mayProve: boolean, budget: Budget): Task<void> {
  if (mayProve) proveFromCode(verdicts);
  if (verdicts.open.length > 0)
    yield* findSettlingRuns(
      verdicts.only(({ calls }) => !calls),
      budget,
    );
}

function* improve({ improvements }: Verdicts): Task<void> {
  for (; improvements.length > 0; improvements.shift()) {
    try {
      yield* improvements[0];
    } catch (error) {
      limitReached(error);
    }
  }
}

/** Runs the engines until nothing is open, and then what improves their lassos. Returns why it gave up, if it did. */
function* runEngines(
  scheduler: Scheduler<void>,
  verdicts: Verdicts,
  giveUp: () => string | undefined,
): Task<string | undefined> {
  let improver: Runner<void> | undefined;
  try {
    while ((!scheduler.isEmpty && verdicts.open.length > 0) || verdicts.improvements.length > 0) {
      if (verdicts.improvements.length > 0 && !(improver && scheduler.has(improver))) {
        improver = { task: improve(verdicts), share: 1 };
        scheduler.add(improver);
      }
      scheduler.turn();
      const reason = giveUp();
      if (reason) return reason;
      yield;
    }
    return undefined;
  } finally {
    scheduler.stop();
  }
}

/** Settles what it can, and returns what stopped it, if something did. */
function* settle(verdicts: Verdicts, { engine, reductions }: Strategy, budget: Budget): Task<string | undefined> {
  const { model, properties } = verdicts;
  const firstCells = model.requires ? mostCells(model.requires) : 0;
  const manyStarts = firstCells === Number.POSITIVE_INFINITY;
  const mayGrow = mayAllocateForEver(model) || mayRecurseForEver(model);
  const scheduler = new Scheduler<void>(budget);
  const add = (task: Task<void>, share: () => number): void => scheduler.add({ task, share });
  // A finite model should not pay for the other engines, so their share rises with the signs that it is not finite.
  const onGrowth = (): number => Math.min(1, (verdicts.growth / STEADY_GROWTH) ** 4 * (1 + budget.seconds) ** 2);
  const looksEndless = (): boolean => manyStarts || (mayGrow && verdicts.growth >= STEADY_GROWTH / 2);
  const giveUp = (): string | undefined => {
    const endless = looksEndless() || engine === 'shape';
    const hopeless = endless && budget.limits.timeout === undefined && budget.seconds > PATIENCE_SECONDS;
    return hopeless
      ? `the search may never end, so it stopped after ${PATIENCE_SECONDS} s (a timeout lets it go on)`
      : undefined;
  };
  const ofStates = verdicts.only(({ calls }) => !calls);
  // Breadth-first order finds the shortest runs, so the hunt waits for it, and takes little from a likely proof.
  const onDrowning = (): number => {
    if (budget.seconds <= HEAD_START_SECONDS) return 0;
    if (firstCells > FEW_CELLS) return ofStates.failedProofs >= LIKELY_PROOFS ? 3 : 0.5;
    return verdicts.growth < FEW_CELLS ? 0 : mayGrow ? 0.5 : 0.1;
  };
  let stop: string | undefined;
  try {
    if (engine !== 'shape') for (const search of explicitSearches(verdicts, reductions, budget)) add(search, () => 1);
    if (engine === 'shape' || (!engine && (model.requires || mayGrow))) {
      const onHope = (): number =>
        ofStates.failedProofs === 0 ? 4 : ofStates.failedProofs < LIKELY_PROOFS ? 1.5 : 0.7;
      const onNeed = (): number => (model.requires ? 1 : onGrowth());
      add(shapeProof(ofStates, reductions, budget), () => onHope() * onNeed());
      for (const property of properties)
        if (property.calls) add(proveForAllLists(verdicts, property, reductions, budget), onNeed);
    }
    if (engine !== 'shape' && mayGrow) add(growingSearch(verdicts, budget), onGrowth);
    if (engine !== 'shape') add(hunt(ofStates, reductions, budget), onDrowning);
    // The code alone tells less than a search, which counts states and finds loops, so it waits for those.
    const delay = (): number => HEAD_START_SECONDS * (!engine && ofStates.failedProofs === 0 ? PROOF_HEAD_STARTS : 1);
    const onDelay = (): number => (looksEndless() && budget.seconds > delay() ? 2 : 0);
    if (engine !== 'shape') add(fromCode(verdicts, !engine, budget), onDelay);
    stop = yield* runEngines(scheduler, verdicts, giveUp);
  } catch (error) {
    stop = reasonFor(error);
  }
  if (!engine && stop) proveFromCode(verdicts);
  return stop;
}

/** A side check may take as long as the check has so far, or this long if that is more. */
const SIDE_CHECK_SECONDS = 1;

function sideCheck(strategy: Strategy, budget: Budget): SideCheck {
  return function* (model, properties) {
    const { host, signal, maxMemory } = budget.limits;
    const timeout = Math.max(SIDE_CHECK_SECONDS, budget.seconds);
    // Other threads read the model from its text, and so would not see these questions.
    const own = new Budget({ timeout, signal, maxMemory, host: { ...host, startThreads: undefined } });
    const verdicts = new Verdicts(model, properties);
    for (const _ of settle(verdicts, strategy, own)) {
      if (verdicts.open.length === 0) break;
      budget.check();
      yield;
    }
    return verdicts.results(undefined).map(({ outcome }) => outcome);
  };
}

export function* checkProperties(
  model: Model,
  properties: readonly Property[],
  strategy: Strategy,
  budget: Budget,
): Task<{ outcomes: PropertyOutcome[]; warnings: Diagnostic[] }> {
  const verdicts = new Verdicts(model, properties);
  const stop = yield* settle(verdicts, strategy, budget);
  try {
    budget.check();
    yield* review(verdicts, sideCheck(strategy, budget), budget);
  } catch (error) {
    reasonFor(error);
  }
  return { outcomes: verdicts.results(stop), warnings: verdicts.warnings };
}
