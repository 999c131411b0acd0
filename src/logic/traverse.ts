// Formulas nest tens of thousands deep, so passes loop over these lists and do not recurse.
import type { Formula, Location, Predicate, Term } from './formula.js';

/** Each distinct subformula once, operands first. It stops below those for which `enter` is false. */
export function subformulas(root: Formula, enter: (formula: Formula) => boolean = () => true): Formula[] {
  const seen = new Set<Formula>([root]);
  for (const formula of seen) {
    if (enter(formula)) for (const operand of formula.operands) seen.add(operand);
  }
  return [...seen].sort((a, b) => a.id - b.id);
}

/** Whether the operator is Boolean or temporal, as opposed to an atom, `*`, `-*` or a quantifier. */
export function isSkeleton(formula: Formula): boolean {
  const { kind } = formula;
  return formula.temporal || kind === 'not' || kind === 'and' || kind === 'or' || kind === 'implies' || kind === 'iff';
}

/** The terms that stand directly in an atom. Other formulas have none. */
export function termsOf(formula: Formula): Term[] {
  switch (formula.kind) {
    case 'equal':
    case 'less':
      return [formula.left, formula.right];
    case 'alloc':
    case 'has':
      return [formula.base, formula.offset];
    case 'pointsTo':
      return [formula.base, formula.offset, ...formula.fields.map(([, term]) => term)];
    case 'ls':
    case 'reach':
      return [formula.from, formula.to];
    case 'predicate':
      return [...formula.args];
    default:
      return [];
  }
}

/** The terms that stand directly in a term. */
export function partsOfTerm(term: Term): readonly Term[] {
  if (term.kind === 'read') return [term.base, term.offset];
  if (term.kind === 'element') return [...term.elements, term.index];
  return 'left' in term ? [term.left, term.right] : [];
}

/** The terms of an atom and their parts, as often as they are written. */
export function termOccurrences(atom: Formula): Term[] {
  const terms = termsOf(atom);
  for (const term of terms) terms.push(...partsOfTerm(term));
  return terms;
}

export function atomsOf(formula: Formula): Formula[] {
  return subformulas(formula).filter((part) => part.operands.length === 0);
}

/** The predicates that some formulas use, and those that their bodies do. No other pass here looks into a body. */
export function predicatesOf(roots: readonly Formula[]): Predicate[] {
  const usedIn = (root: Formula): Predicate[] =>
    subformulas(root).flatMap((part) => (part.kind === 'predicate' ? part.predicate : []));
  const found = new Set(roots.flatMap(usedIn));
  for (const { body } of found) for (const predicate of usedIn(body)) found.add(predicate);
  return [...found];
}

/** The formulas, and the bodies of all the predicates that they need. */
export function withBodies(roots: readonly Formula[]): Formula[] {
  return [...roots, ...predicatesOf(roots).map(({ body }) => body)];
}

/** The places at which a formula looks for a cell, not counting lists. */
export function locationsOf(formula: Formula): Location[] {
  return [...atomsOf(formula), ...subterms(formula)].filter((part) => 'base' in part);
}

export function fieldsOf(formula: Formula): string[] {
  const fields = [...atomsOf(formula), ...subterms(formula)].flatMap((part) =>
    part.kind === 'pointsTo' ? part.fields.map(([field]) => field) : 'field' in part ? [part.field] : [],
  );
  return [...new Set(fields)];
}

/** Each distinct term in a formula once, parts first. */
export function subterms(root: Formula): Term[] {
  const seen = new Set<Term>(subformulas(root).flatMap(termsOf));
  for (const term of seen) for (const part of partsOfTerm(term)) seen.add(part);
  return [...seen].sort((a, b) => a.id - b.id);
}

/** How many states ahead the terms and propositions of a formula look. */
export function primeDepth(root: Formula): number {
  let depth = 0;
  for (const term of subterms(root)) if (term.kind === 'variable') depth = Math.max(depth, term.primes);
  for (const formula of subformulas(root)) if (formula.kind === 'proposition') depth = Math.max(depth, formula.primes);
  return depth;
}

export function readsHeap(term: Term): boolean {
  return term.kind === 'read' || partsOfTerm(term).some(readsHeap);
}
