// `check`: from a model to a report.
import { checkProperties, type Strategy } from '../check/check.js';
import { classifierFor } from '../program/classify.js';
import type { Model } from '../program/model.js';
import type { CheckReport, PropertyReport } from '../report/reports.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';
import { selectProperties } from './model.js';

export function* checkModel(
  model: Model,
  names: readonly string[],
  strategy: Strategy,
  budget: Budget,
): Task<CheckReport> {
  const { outcomes, warnings } = yield* checkProperties(model, selectProperties(model, names), strategy, budget);
  const classify = classifierFor(model);
  const results = outcomes.map((result): PropertyReport => {
    const { property, outcome } = result;
    const holds = (outcome.kind === 'found') === (property.kind === 'witness');
    const verdict = outcome.kind === 'unknown' ? 'unknown' : holds ? 'holds' : 'violated';
    return { ...result, verdict, classification: classify(property.formula) };
  });
  return { model, results, warnings: [...model.warnings, ...warnings] };
}
