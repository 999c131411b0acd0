// What the commands find, before it is put into any one format.

import type { PropertyOutcome } from '../check/outcome.js';
import type { Classification } from '../logic/classify.js';
import type { FormulaProblem, Located } from '../logic/problem.js';
import type { Model, Property } from '../program/model.js';
import type { Diagnostic } from '../support/source.js';
import type { Outcome } from '../trace/outcome.js';

export interface FormulaReport {
  readonly problem: FormulaProblem;
  readonly verdict: 'sat' | 'unsat' | 'valid' | 'invalid' | 'unknown';
  readonly outcome: Outcome;
  readonly classification: Classification;
  /** Conjuncts that conflict. They are `minimal` if none of them can be left out. */
  readonly core?: { readonly conjuncts: readonly Located[]; readonly minimal: boolean };
}

export interface PropertyReport extends PropertyOutcome {
  readonly verdict: 'holds' | 'violated' | 'unknown';
  readonly classification: Classification;
}

export interface CheckReport {
  readonly model: Model;
  readonly results: readonly PropertyReport[];
  readonly warnings: readonly Diagnostic[];
}

export interface ClassifyReport {
  /** For a model, that of all its properties together. */
  readonly classification: Classification;
  readonly results?: readonly { readonly property: Property; readonly classification: Classification }[];
  readonly warnings: readonly Diagnostic[];
}
