import type { Model, Property } from '../program/model.js';
import { readModel } from '../program/read/read-model.js';
import type { Claim } from '../report/json-types.js';
import { refuse, type Source } from '../support/source.js';
import { sourceOf } from '../syntax/decode.js';
import { didYouMean } from '../syntax/suggest.js';

function formulaSource(text: string): Source {
  return sourceOf('<formula>', text);
}

export function modelOf(
  source: Source,
  { constants = {}, formulas = [] }: { constants?: Claim['constants']; formulas?: readonly string[] },
): Model {
  return readModel(source, { constants: new Map(Object.entries(constants)), extras: formulas.map(formulaSource) });
}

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
