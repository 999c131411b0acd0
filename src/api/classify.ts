import { classifyFormula } from '../logic/classify.js';
import { classifierFor } from '../program/classify.js';
import type { Claim } from '../report/json-types.js';
import type { ClassifyReport } from '../report/reports.js';
import type { Source } from '../support/source.js';
import { languageOf, readLastProblem } from './input.js';
import { modelOf } from './model.js';

export async function classifySource(source: Source, constants: Claim['constants']): Promise<ClassifyReport> {
  if ((await languageOf(source)) !== 'model') {
    const problem = await readLastProblem(source, 'classify');
    return { classification: classifyFormula(problem), warnings: problem.warnings };
  }
  const model = modelOf(source, { constants });
  const { properties, warnings, formulas } = model;
  const classify = classifierFor(model);
  return {
    classification: classify(formulas.and(properties.map(({ formula }) => formula))),
    results: properties.map((property) => ({ property, classification: classify(property.formula) })),
    warnings,
  };
}
