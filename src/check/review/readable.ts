// Among runs of about the same length, finds one that changes process less often.
import type { Property } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import { type RunReader, readerFor } from '../../trace/model-run.js';
import { settlingIndex } from '../../trace/prefix-truth.js';
import { replayModel } from '../../trace/replay-model.js';
import { satisfies } from '../../trace/temporal-truth.js';
import { runWithFewSwitches } from '../explicit/few-switches.js';
import { lassoAfter, lassoOf, unfinishedLasso } from '../lassos/build.js';
import { reordered, switchesIn } from '../lassos/reorder.js';
import { type Start, smallStarts } from '../starts/starts.js';
import type { Verdicts } from '../verdicts.js';

/** How much longer than the shortest one a run may be. */
const SLACK = 1.15;
/**
 * A small search counts lengths exactly. A large one merges local steps, so each process may take a few at
 * its last turn that the run could do without.
 */
const SMALL = { partialOrder: false, visits: 20_000, spareSteps: 0 };
const LARGE = { partialOrder: true, visits: 600_000, spareSteps: 6 };
const MOST_STARTS = 1000;
/** Nobody reads a longer run step by step. */
const MOST_STEPS = 2000;

interface Prefix {
  readonly first: Start;
  readonly run: readonly Configuration[];
}

/** Offers runs that settle the formula, each with fewer switches than the last. With `requires` they keep the first heap. */
function* improvePrefix(
  property: Property,
  given: Prefix,
  reader: RunReader,
  offer: (better: Prefix) => Task<void>,
): Task<void> {
  const { model, budget, formula, width } = reader;
  const others = model.requires ? [] : yield* smallStarts(model, MOST_STARTS, 0, budget, property.calls);
  let switches = switchesIn(given.run);
  function* consider(found: Prefix): Task<void> {
    if (switchesIn(found.run) >= switches) return;
    switches = switchesIn(found.run);
    yield* offer(found);
  }
  /** Returns whether the search came to an end. */
  function* search({ partialOrder, visits, spareSteps }: typeof SMALL): Task<boolean> {
    const limits = { switches: switches - 1, length: Math.ceil(SLACK * (given.run.length - 1)) + spareSteps, visits };
    const found = yield* runWithFewSwitches(property, [given.first, ...others], limits, partialOrder, reader);
    if (typeof found === 'object') yield* consider(found);
    return found !== 'gave up';
  }
  if (yield* search(SMALL)) return;
  const settles = (run: readonly Configuration[]): boolean =>
    settlingIndex(reader.word(run, run.length, 0), formula) !== undefined;
  if (width === 1)
    yield* consider({ first: given.first, run: yield* reordered(given.run, [given.run.length - 1], settles, reader) });
  yield* search(LARGE);
}

function* withLoop(
  first: Start,
  run: readonly Configuration[],
  { loop, grows = false }: Lasso,
  reader: RunReader,
): Task<Lasso | undefined> {
  const end = run.length - 1;
  const isLasso = (other: readonly Configuration[]): boolean =>
    (grows ? reader.growsForEver(other, loop, end) : reader.keyAt(other, loop) === reader.keyAt(other, end)) &&
    !reader.starved(other, loop, end) &&
    satisfies(reader.word(other, end, loop), reader.formula, reader.budget);
  const better = yield* reordered(run, [loop, end], isLasso, reader);
  return switchesIn(better) < switchesIn(run) ? lassoOf(first, better, { start: loop, end, grows }, reader) : undefined;
}

export function* reduceSwitches(verdicts: Verdicts, property: Property, lasso: Lasso, budget: Budget): Task<void> {
  const { settledAt, states, forever, unfinished, origin } = lasso;
  const steps = settledAt ?? states.length;
  if (forever || steps > MOST_STEPS || switchesIn(states.slice(0, steps + 1)) === 0) return;
  const reader = readerFor(verdicts.model, property, budget);
  // Only the part that settles the formula is needed, and the rest may be long.
  const shown =
    settledAt === undefined ? lasso : { ...lasso, states: states.slice(0, steps + 1), loop: 0, unfinished: true };
  const replayed = replayModel(shown, reader);
  if ('message' in replayed) return;
  const [first, run] = [{ state: replayed.run[0], origin }, replayed.run.slice(0, steps + 1)];
  const give = (better: Lasso | undefined): void =>
    better && verdicts.settle(property, { kind: 'found', lasso: better }, 'explicit');
  function* offer(found: Prefix): Task<void> {
    const quick = yield* lassoAfter(found.first, found.run, reader, 'quick');
    if (quick || unfinished) give(quick ?? unfinishedLasso(found.first, found.run, reader));
    else give(yield* lassoAfter(found.first, found.run, reader, 'thorough'));
  }
  if (settledAt !== undefined) yield* improvePrefix(property, { first, run }, reader, offer);
  else if (reader.width === 1) give(yield* withLoop(first, run, lasso, reader));
}
