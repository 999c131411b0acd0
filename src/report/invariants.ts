import type { Invariant } from '../check/shape/invariants.js';
import { printAt, printFormula } from '../logic/print.js';
import type { Model } from '../program/model.js';
import { positionOf } from '../support/source.js';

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

function propertyText(where: string, disjuncts: readonly string[], lineBreak: string): string {
  if (disjuncts.length === 0) return `G !${where}`;
  const indent = lineBreak === ' ' ? '' : '   ';
  return `G (${where} ->${lineBreak}${indent}${disjuncts.map((text) => `(${text})`).join(`${lineBreak}|| `)})`;
}

const whereOf = ({ process, label }: Pick<InvariantJson, 'process' | 'label'>): string =>
  process ? printAt(process, label as string) : 'done';

export function invariantsJson(model: Model, invariants: readonly Invariant[]): InvariantJson[] {
  const processes = model.processes.map(({ name }) => name);
  const taken = new Set(model.properties.map(({ name }) => name));
  return invariants.map(({ loop, disjuncts: formulas }) => {
    let name = loop ? `${loop.process.name.replace('[', '_').replace(']', '')}_at_${loop.label}` : 'at_the_end';
    while (taken.has(name)) name += '_';
    taken.add(name);
    const place = loop && { process: loop.process.name, label: loop.label, line: positionOf(loop.span).line };
    const disjuncts = formulas.map((formula) => printFormula(formula, processes));
    return { name, ...place, disjuncts, formula: propertyText(whereOf(place ?? {}), disjuncts, ' ') };
  });
}

/** Declarations that can be pasted into the model. */
export function invariantsText(invariants: readonly InvariantJson[]): string {
  const declaration = (invariant: InvariantJson): string => {
    const { name, process, line, disjuncts } = invariant;
    const comment = process ? `${process}, at the loop on line ${line}` : 'When every process has ended';
    return `// ${comment}\nproperty ${name}: ${propertyText(whereOf(invariant), disjuncts, '\n  ')};`;
  };
  return invariants.map(declaration).join('\n\n');
}
