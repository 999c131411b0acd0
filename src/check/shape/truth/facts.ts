// What the syntax of a formula says about how it can be judged in a shape.
import type { Formula, Formulas, Term } from '../../../logic/formula.js';
import { lengthThreshold, readDepth } from '../../../logic/threshold.js';
import { fieldsOf, primeDepth, subformulas, subterms } from '../../../logic/traverse.js';

export interface Facts {
  readonly primes: number;
  readonly quantifies: boolean;
  /** It may look at what a field holds, as a quantifier does for its range. */
  readonly follows: boolean;
  /** It uses a predicate. */
  readonly inductive: boolean;
  /** It has no quantifier, and cannot tell `threshold` cells that it does not name from more. */
  readonly counts: boolean;
  readonly threshold: number;
  /** It sees only the cells that its terms read, which are at most `depth` pointers from its names. */
  readonly local: boolean;
  readonly depth: number;
  /** The terms at whose values it looks for a cell, inner ones first. */
  readonly bases: readonly Term[];
  /** Its variables, and the quantified names in it. */
  readonly names: readonly Term[];
  /** Its flags and labels. */
  readonly controls: readonly Formula[];
  /** The fields along which it follows lists. */
  readonly walked: readonly string[];
}

const LOCAL: ReadonlySet<Formula['kind']> = new Set([
  ...(['true', 'false', 'equal', 'less', 'alloc', 'has', 'flag', 'at'] as const),
  ...(['not', 'and', 'or', 'implies', 'iff'] as const),
]);

export function factsOf(formula: Formula): Facts {
  const [parts, terms] = [subformulas(formula), subterms(formula)];
  const threshold = lengthThreshold(formula, 0);
  const bases = [...terms, ...parts].flatMap((part) => ('base' in part ? part.base : []));
  const quantifies = parts.some(({ kind }) => kind === 'exists' || kind === 'forall');
  return {
    primes: primeDepth(formula),
    quantifies,
    follows: quantifies || fieldsOf(formula).length > 0 || parts.some(({ kind }) => kind === 'predicate'),
    inductive: parts.some(({ kind }) => kind === 'predicate'),
    counts: threshold < Number.POSITIVE_INFINITY && !quantifies,
    threshold,
    local: parts.every(({ kind }) => LOCAL.has(kind)),
    depth: readDepth(formula),
    bases: [...new Set(bases)].sort((a, b) => a.id - b.id),
    names: terms.filter(({ kind }) => kind === 'variable' || kind === 'bound'),
    controls: parts.filter(({ kind }) => kind === 'flag' || kind === 'at'),
    walked: [...new Set(parts.flatMap((part) => (part.kind === 'ls' || part.kind === 'reach' ? part.field : [])))],
  };
}

/** `(exists v. A) * B` is `exists v. A * B`, since a quantifier's range does not depend on the split. */
export function hoistExists(formulas: Formulas, formula: Formula): Formula {
  if (formula.kind !== 'star' && formula.kind !== 'and' && formula.kind !== 'or') return formula;
  const operands = formula.operands.map((operand) => hoistExists(formulas, operand));
  for (const [index, operand] of operands.entries()) {
    if (operand.kind !== 'exists') continue;
    // With no reachable cell an `exists` is false, so it does not come out of an `||`.
    if (formula.kind === 'or') return formula;
    const isFreeIn = (other: Formula): boolean =>
      other !== operand &&
      subterms(other).some((term) => term.kind === 'bound' && term.name === operand.name) &&
      !(other.kind === 'exists' && other.name === operand.name);
    if (operands.some(isFreeIn)) continue;
    const body = formulas.apply(formula.kind, operands.with(index, operand.operands[0]));
    return formulas.quantify('exists', operand.name, body);
  }
  return formula;
}
