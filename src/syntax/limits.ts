import { refuse, type Span } from '../support/source.js';
import { grouped } from '../support/words.js';

export const MAX_INPUT_BYTES = 16 * 2 ** 20;

/** Of brackets, and of Boolean and temporal operators. No pass recurses over these. */
export const MAX_NESTING = 50_000;

/** Of statements, with those of the procedures that they call. */
export const MAX_STATEMENT_NESTING = 300;

/** Of expressions, terms, and what stands under `*`, `-*` or a quantifier. Passes recurse over these. */
export const MAX_INNER_NESTING = 1_000;

/** Leaves room above for fresh addresses among the integers that a double holds exactly. */
export const MAX_ADDRESS = 10 ** 12;

export const MAX_PRIMES = 1_000;

export function refuseNesting(span: Span, what: string, limit = MAX_NESTING): never {
  return refuse(span, `${what} nest more than ${grouped(limit)} deep`);
}
