import type { Picture } from '../heap/picture.js';
import type { Addressing } from '../heap/pointers.js';
import type { JsonTrace } from '../json-types.js';

export interface TruthRow {
  readonly text: string;
  readonly depth: number;
  /** A 0 or 1 for each state. */
  readonly bits: string;
}

/** Symbolic heaps, one of which holds at a line. */
export interface PageShapes {
  readonly line?: number;
  readonly heaps: readonly { readonly text: string; readonly picture: Picture }[];
  /** The lines that declare their predicates. */
  readonly predicates: readonly string[];
}

export interface PageEntry {
  readonly name: string;
  readonly verdict: string;
  readonly formula: string;
  readonly grounds: string;
  readonly problem: string;
  readonly trace?: JsonTrace;
  readonly shapes?: PageShapes;
  /** The state at which the page opens. */
  readonly focus: number;
  readonly truths: readonly TruthRow[];
}

/** What a page holds, as JSON. */
export interface PageData {
  readonly title: string;
  /** The lines of a model. */
  readonly source?: readonly string[];
  readonly addressing: Addressing;
  readonly entries: readonly PageEntry[];
  readonly warnings: readonly string[];
}
