import { type Classification, classifyModel } from '../logic/classify.js';
import type { Formula } from '../logic/formula.js';
import type { Edge, Model } from './model.js';
import { recursiveCalls } from './recursive-calls.js';
import { allCode, assertedIn, changesHeap, edgesOf, expressionsOf } from './traverse.js';

function usesOffset(edge: Edge): boolean {
  const offsets = [...expressionsOf(edge), ...edge.instructions].flatMap(
    (part) => ('offset' in part && part.offset) || [],
  );
  return (
    edge.instructions.some(({ kind }) => kind === 'malloc') ||
    offsets.some((offset) => offset.kind !== 'constant' || offset.value !== 0)
  );
}

function usesOtherField(edge: Edge): boolean {
  const read = expressionsOf(edge).flatMap((part) => (part.kind === 'slot' ? part.field : []));
  const made = edge.instructions.flatMap((instruction) =>
    instruction.kind === 'new' ? instruction.fields.map(([name]) => name) : [],
  );
  return [...read, ...made].some((field) => field !== 'next');
}

/** Classifies formulas about a model. The program counts too, and is read once for all of them. */
export function classifierFor(model: Model): (formula: Formula) => Classification {
  const edges = edgesOf(allCode(model));
  const program = {
    places: model.places,
    requires: model.requires,
    heapChange: edgesOf(model.processes).find((edge) => edge.instructions.some(changesHeap))?.span,
    programOffset: edges.find(usesOffset)?.span,
    programField: edges.find(usesOtherField)?.span,
    asserted: assertedIn(allCode(model)),
    recursiveCalls: model.processes.flatMap((process) => recursiveCalls(process).at(-1)?.push.span ?? []),
  };
  return (formula) => classifyModel({ ...program, formula });
}
