import type { Formulas } from '../../logic/formula.js';
import type { Heap, Value } from '../../logic/value.js';

/** What the letters of a problem depend on, besides its formula. */
export interface Context {
  readonly formulas: Formulas;
  readonly data: readonly Value[];
  /** The first heap, if it is given, and whether it stays. */
  readonly heap?: Heap;
  readonly heapStays: boolean;
  /**
   * Where offsets tie the addresses of different states together, the number of addresses among
   * which they may do so. Without it, the letters only approximate such a formula from above.
   */
  readonly anchorCount?: number;
  /** Unnamed cells to describe one by one, in the search among formulas that have no exact encoding. */
  readonly extraSlots?: number;
}
