import type { Invariants } from '../check/shape/invariants.js';
import { printAt, printPredicate } from '../logic/print.js';
import type { Model } from '../program/model.js';
import { positionOf } from '../support/source.js';
import { declarationLines, heapTexts } from './shapes.js';

export interface InvariantJson {
  name: string;
  /** These three are absent at the end of the model. */
  process?: string;
  label?: string;
  line?: number;
  disjuncts: string[];
  /** A property that holds. */
  formula: string;
}

export interface InvariantsJson {
  /** The declarations that the formulas need, and that the model lacks. */
  predicates: string[];
  invariants: InvariantJson[];
}

function propertyText(where: string, disjuncts: readonly string[], lineBreak: string): string {
  if (disjuncts.length === 0) return `G !${where}`;
  const indent = lineBreak === ' ' ? '' : '   ';
  return `G (${where} ->${lineBreak}${indent}${disjuncts.map((text) => `(${text})`).join(`${lineBreak}|| `)})`;
}

export const whereOf = ({ process, label }: Pick<InvariantJson, 'process' | 'label'>): string =>
  process ? printAt(process, label as string) : 'done';

export const placeOf = ({ process, line }: InvariantJson): string =>
  process ? `${process}, at the loop on line ${line}` : 'When every process has ended';

export function invariantsJson(model: Model, { invariants, predicates }: Invariants): InvariantsJson {
  const taken = new Set(model.properties.map(({ name }) => name));
  const properties = invariants.map(({ loop, disjuncts: heaps }) => {
    let name = loop ? `${loop.process.name.replace('[', '_').replace(']', '')}_at_${loop.label}` : 'at_the_end';
    while (taken.has(name)) name += '_';
    taken.add(name);
    const place = loop && { process: loop.process.name, label: loop.label, line: positionOf(loop.span).line };
    const disjuncts = heapTexts(heaps, model);
    return { name, ...place, disjuncts, formula: propertyText(whereOf(place ?? {}), disjuncts, ' ') };
  });
  return { predicates: predicates.map(printPredicate), invariants: properties };
}

/** Declarations that can be pasted into the model. */
export function invariantsText({ predicates, invariants }: InvariantsJson): string {
  const declaration = (invariant: InvariantJson): string => {
    const { name, disjuncts } = invariant;
    return `// ${placeOf(invariant)}\nproperty ${name}: ${propertyText(whereOf(invariant), disjuncts, '\n  ')};`;
  };
  const preamble = predicates.length > 0 ? [predicates.flatMap(declarationLines).join('\n')] : [];
  return [...preamble, ...invariants.map(declaration)].join('\n\n');
}
