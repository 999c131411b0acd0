// The declarations of predicates, in formula files and in models.
import type { Formula, Formulas, Predicate } from '../logic/formula.js';
import { predicatesOf, subformulas, termOccurrences } from '../logic/traverse.js';
import { refuse, type Span } from '../support/source.js';
import type { Scope } from './resolve-atom.js';
import { resolveFormula } from './resolve-formula.js';
import { isConstantName, TermResolver } from './resolve-term.js';
import type { Definition } from './tree.js';

/** The names of the parameters. It refuses a heading that uses could not be told by. */
export function parametersOf({ name, parameters }: Definition<'define' | 'predicate'>): string[] {
  if (parameters.length > 0 && (name.text === 'next' || name.text === 'size'))
    refuse(name, `${name.text}(…) is built in, and cannot be declared`);
  const names = parameters.map(({ text }) => text);
  for (const [index, token] of parameters.entries()) {
    const { text } = token;
    if (isConstantName(text) || text === '_' || text === 'emp') refuse(token, `${text} is a reserved word`);
    if (names.indexOf(text) < index) refuse(token, `${text} is declared twice`);
  }
  return names;
}

/** The predicates, with bodies still to be resolved, so that any formula can use them. */
export function declarePredicates(
  definitions: readonly Definition<'predicate'>[],
  formulas: Formulas,
): Map<string, Predicate> {
  const predicates = new Map<string, Predicate>();
  for (const definition of definitions) {
    const name = definition.name.text;
    if (predicates.has(name)) refuse(definition.name, `the predicate ${name} is declared twice`);
    predicates.set(name, { name, parameters: parametersOf(definition), body: formulas.false });
  }
  return predicates;
}

/** What a part of a body must not have, in words. A `define` can bring in any of these. */
function foreignPart(part: Formula): string | undefined {
  if (part.temporal) return 'a temporal operator';
  if (part.kind === 'flag') return part.flag;
  if (part.kind === 'at') return 'at(…)';
  if (part.kind === 'exists' || part.kind === 'forall') return 'a quantifier over the reachable cells';
  const variable = part.kind === 'proposition' ? part : termOccurrences(part).find(({ kind }) => kind === 'variable');
  return variable && 'name' in variable ? `the variable ${variable.name}` : undefined;
}

/** The operands in which more truth can make the whole less true. */
function negativeOperands({ kind, operands }: Formula): readonly Formula[] {
  if (kind === 'not' || kind === 'iff') return operands;
  return kind === 'implies' || kind === 'wand' ? operands.slice(0, 1) : [];
}

/** A least fixpoint exists only if no use that leads back to the predicate stands in a negative place. */
function requirePositive(predicate: Predicate, spanOf: (part: Formula) => Span): void {
  for (const part of subformulas(predicate.body)) {
    if (!predicatesOf(negativeOperands(part)).includes(predicate)) continue;
    const where = { not: 'under !', iff: 'under <-> or xor', implies: 'left of ->' }[part.kind as string];
    refuse(
      spanOf(part),
      `${predicate.name} depends on itself ${where ?? 'left of -*'}, so it has no least fixpoint`,
      'a recursive use must stand where it can only make the body more true',
    );
  }
}

/** Gives the predicates of a scope their bodies. */
export function resolvePredicates(
  definitions: readonly Definition<'predicate'>[],
  scope: Scope,
  places: Map<Formula, Span>,
): void {
  const checks = definitions.map(({ name, formula }) => {
    const predicate = scope.predicates.get(name.text) as Predicate;
    const terms = new TermResolver(scope);
    terms.inPredicate = true;
    for (const parameter of predicate.parameters) terms.bind(parameter);
    const own = new Map<Formula, Span>();
    predicate.body = resolveFormula(formula, scope, own, terms);
    const spanOf = (part: Formula): Span => own.get(part) ?? formula.span;
    for (const part of subformulas(predicate.body)) {
      const foreign = foreignPart(part);
      if (foreign)
        refuse(spanOf(part), `a predicate cannot use ${foreign}`, 'its body sees only its parameters and constants');
      if (!places.has(part)) places.set(part, spanOf(part));
    }
    return () => requirePositive(predicate, spanOf);
  });
  for (const check of checks) check();
}
