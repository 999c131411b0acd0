// What is done once the engines have stopped. It changes no verdict: it warns of hollow ones, and makes runs easier to read.
import type { Property } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import { limitReached } from '../limits.js';
import type { Verdicts } from '../verdicts.js';
import { reduceSwitches } from './readable.js';
import type { SideCheck } from './side-check.js';
import { reviewStarvation } from './starvation.js';
import { reviewPremises } from './vacuity.js';

export function* review(verdicts: Verdicts, check: SideCheck, budget: Budget): Task<void> {
  const results = (): ReturnType<Verdicts['results']> => verdicts.results(undefined);
  function* forEachLasso(improve: (property: Property, lasso: Lasso) => Task<void>): Task<void> {
    for (const { property, outcome } of results()) {
      try {
        if (outcome.kind === 'found') yield* improve(property, outcome.lasso);
      } catch (error) {
        limitReached(error);
      }
    }
  }
  const proved = results().filter(
    ({ property, outcome }) => outcome.kind === 'none' && property.kind === 'property' && !property.calls,
  );
  yield* reviewPremises(
    verdicts,
    proved.map(({ property }) => property),
    check,
  );
  yield* forEachLasso((property, lasso) => reviewStarvation(verdicts, property, lasso, check, budget));
  yield* forEachLasso((property, lasso) => reduceSwitches(verdicts, property, lasso, budget));
}
