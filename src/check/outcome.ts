import type { Property } from '../program/model.js';
import type { Outcome } from '../trace/outcome.js';

export interface PropertyOutcome {
  readonly property: Property;
  /** About the formula of a witness, and about the negated formula of a property. */
  readonly outcome: Outcome;
  /** `static` is an argument from the code alone. */
  readonly engine?: 'explicit' | 'shape' | 'static';
}
