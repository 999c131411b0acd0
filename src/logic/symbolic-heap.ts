// What the shape engine shows of a set of heaps: some comparisons, and a `*` of cells and summarised regions.
import type { Formula, Predicate, Term } from './formula.js';

export interface HeapPart {
  /** A points-to for one cell; an `ls` or the use of a predicate for a region. */
  readonly atom: Formula;
  /** The cells of the part that others may point to, with its root first. Its other terms are its exits. */
  readonly entries: readonly Term[];
}

export interface SymbolicHeap {
  /** All of it. It ends in `* true` if the heap may have cells besides the parts. */
  readonly formula: Formula;
  readonly parts: readonly HeapPart[];
  /** Each variable that equals another term, with the term that the parts use. */
  readonly aliases: readonly (readonly [Term, Term])[];
  /** The variables that hold an address with no cell. */
  readonly dangling: readonly Term[];
}

/** Where a proof stopped: each state there satisfies one of the heaps. */
export interface Snapshot {
  readonly line?: number;
  readonly heaps: readonly SymbolicHeap[];
  /** The predicates that the heaps need, and that the model does not declare. */
  readonly predicates: readonly Predicate[];
}
