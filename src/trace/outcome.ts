import type { Snapshot } from '../logic/symbolic-heap.js';
import type { Lasso } from './lasso.js';

/** Every engine answers one question: is there a run that satisfies the formula? */
export type Outcome =
  /** The lasso has been replayed by the trusted base. */
  | { readonly kind: 'found'; readonly lasso: Lasso }
  /** `basis` says what the proof rests on: "all 1,629 states", "all lists". */
  | { readonly kind: 'none'; readonly basis: string; readonly states?: number; readonly ranking?: readonly string[] }
  /** `reason` says what was tried, how far, and what stopped it. `shape` is where a proof stopped. */
  | { readonly kind: 'unknown'; readonly reason: string; readonly shape?: Snapshot };
