// `check`: from a model to a report.
import { checkProperties, type Strategy } from '../engines/check.js';
import type { Model, Property } from '../program/model.js';
import type { CheckReport, PropertyReport } from '../report/reports.js';
import type { Budget } from '../support/budget.js';
import { refuse } from '../support/source.js';
import type { Task } from '../support/task.js';
import { didYouMean } from '../syntax/suggest.js';
import { classifyProperty } from './classify.js';

/** All of the model's properties, unless some are named or extra formulas are given. */
export function selectProperties(model: Model, names: readonly string[]): Property[] {
  if (names.length === 0 && model.extras.length === 0) return [...model.properties];
  const known = model.properties.map(({ name }) => name);
  const named = [...new Set(names)].map(
    (name) =>
      model.properties[known.indexOf(name)] ??
      refuse(undefined, `the model has no property ${name}`, didYouMean(name, known) ?? `it has ${known.join(', ')}`),
  );
  return [...named, ...model.extras];
}

export function* checkModel(
  model: Model,
  names: readonly string[],
  strategy: Strategy,
  budget: Budget,
): Task<CheckReport> {
  const { outcomes, warnings } = yield* checkProperties(model, selectProperties(model, names), strategy, budget);
  const results = outcomes.map((result): PropertyReport => {
    const { property, outcome } = result;
    const holds = (outcome.kind === 'found') === (property.kind === 'witness');
    const verdict = outcome.kind === 'unknown' ? 'unknown' : holds ? 'holds' : 'violated';
    return { ...result, verdict, classification: classifyProperty(model, property) };
  });
  return { model, results, warnings: [...model.warnings, ...warnings] };
}
