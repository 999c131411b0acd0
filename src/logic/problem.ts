import type { Diagnostic, Span } from '../support/source.js';
import type { Formula, Formulas } from './formula.js';
import type { MemoryState, Value } from './value.js';

/** A formula with the place where it was written. */
export interface Located {
  readonly formula: Formula;
  readonly span: Span;
}

/** A formula file, with its names resolved. */
export interface FormulaProblem {
  readonly formulas: Formulas;
  readonly formula: Formula;
  readonly constantHeap: boolean;
  /** The whole first heap, and the first values of the variables that it lists. */
  readonly memory?: MemoryState;
  /** The names used as terms, and those used as propositions, in the order of their first use. */
  readonly variables: readonly string[];
  readonly propositions: readonly string[];
  /** The integers and Booleans that a variable or field may hold, besides `null` and addresses. */
  readonly data: readonly Value[];
  /** The operands of the outermost `&&`, however it is bracketed; or the formula alone. */
  readonly conjuncts: readonly Located[];
  /** Where each subformula was first written. */
  readonly places: ReadonlyMap<Formula, Span>;
  readonly warnings: readonly Diagnostic[];
}

/** A formula is valid when its negation has no model. */
export function negated(problem: FormulaProblem): FormulaProblem {
  const formula = problem.formulas.not(problem.formula);
  const span = problem.places.get(problem.formula);
  return { ...problem, formula, conjuncts: span ? [{ formula, span }] : [] };
}
