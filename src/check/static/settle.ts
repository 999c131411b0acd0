// Verdicts that rest on what the code can do at all, for models that have too many states to visit.
import type { Property } from '../../program/model.js';
import { Future } from '../../program/static/future.js';
import type { Budget } from '../../support/budget.js';
import { seededRandom } from '../../support/random.js';
import type { Task } from '../../support/task.js';
import { readerFor, soughtFormula } from '../../trace/model-run.js';
import { isSettledBy } from '../../trace/prefix-truth.js';
import { randomStep } from '../../trace/random-run.js';
import { lassoAfter, unfinishedLasso } from '../lassos/build.js';
import { limitReached } from '../limits.js';
import { type Start, smallStarts } from '../starts/starts.js';
import type { Verdicts } from '../verdicts.js';

/** The random runs that are tried for each property: how many, of how many steps. */
const TRIALS = [
  { runs: 20, steps: 12 },
  { runs: 20, steps: 50 },
  { runs: 10, steps: 200 },
];
const STARTS_TRIED = 200;
const CELLS_TRIED = 5;

/** Settles each open property whose counterexamples, or whose witnesses, need what the code cannot do. */
export function proveFromCode(verdicts: Verdicts): void {
  const { model, open } = verdicts;
  if (open.length === 0) return;
  const future = new Future(model);
  for (const property of open) {
    const ruledOut = model.formulas.not(soughtFormula(model, property));
    if (isSettledBy({ length: 0, holds: () => false }, ruledOut, (atom) => future.valueOf(atom)))
      verdicts.settle(property, { kind: 'none', basis: 'the control flow of the code' }, 'static');
  }
}

function* findRun(verdicts: Verdicts, property: Property, starts: readonly Start[], budget: Budget): Task<void> {
  const reader = readerFor(verdicts.model, property, budget);
  const random = seededRandom(1);
  for (const { runs, steps } of TRIALS) {
    for (let trial = 0; trial < runs && verdicts.isOpen(property); trial++) {
      const first = starts[trial % 2 === 0 ? (trial / 2) % starts.length : random(starts.length)];
      const run = [first.state];
      while (run.length <= steps) {
        run.push(randomStep(run, reader, random));
        if (budget.due()) yield;
      }
      if (!reader.factsThatSettle(run)?.length) continue;
      const lasso = (yield* lassoAfter(first, run, reader, 'quick')) ?? unfinishedLasso(first, run, reader);
      if (verdicts.isOpen(property)) verdicts.settle(property, { kind: 'found', lasso }, 'explicit');
    }
  }
}

/**
 * Looks for a run after which the code can no longer do what a property needs, such as come to an end.
 * Every run has a fair way on, and any of them will do, so no loop has to be found.
 */
export function* findSettlingRuns(verdicts: Verdicts, budget: Budget): Task<void> {
  try {
    const starts = yield* smallStarts(verdicts.model, STARTS_TRIED, CELLS_TRIED, budget);
    for (const property of starts.length > 0 ? verdicts.open : []) yield* findRun(verdicts, property, starts, budget);
  } catch (error) {
    limitReached(error);
  }
}
