// `replay`: checks a lasso with the trusted base, and with no engine.
import { negated } from '../logic/problem.js';
import type { Claim, ReplayResult } from '../report/json-types.js';
import { type Budget, reasonFor } from '../support/budget.js';
import { refuse, type Source } from '../support/source.js';
import type { Lasso, Rejection } from '../trace/lasso.js';
import { readerFor } from '../trace/model-run.js';
import { replayFormula } from '../trace/replay-formula.js';
import { replayModel } from '../trace/replay-model.js';
import { languageOf, readLastProblem } from './input.js';
import { modelOf, selectProperties } from './model.js';

async function rejectionOf(source: Source, claim: Claim, lasso: Lasso, budget: Budget): Promise<Rejection | undefined> {
  const { command, property: name = '' } = claim;
  if (command !== 'check') {
    if ((await languageOf(source)) === 'model')
      refuse(undefined, `the trace is of a formula, and ${source.name} is a model`);
    const problem = await readLastProblem(source, command);
    return replayFormula(command === 'sat' ? problem : negated(problem), lasso, budget);
  }
  const model = modelOf(source, claim);
  const property = model.extras.find((extra) => extra.name === name) ?? selectProperties(model, [name])[0];
  const result = replayModel(lasso, readerFor(model, property, budget));
  return 'message' in result ? result : undefined;
}

export async function replayLasso(source: Source, claim: Claim, lasso: Lasso, budget: Budget): Promise<ReplayResult> {
  try {
    const rejection = await rejectionOf(source, claim, lasso, budget);
    if (!rejection) return { verdict: 'valid' };
    return {
      verdict: 'invalid',
      reason: rejection.message,
      ...(rejection.state !== undefined && { state: rejection.state }),
    };
  } catch (error) {
    return { verdict: 'unknown', reason: reasonFor(error) };
  }
}
