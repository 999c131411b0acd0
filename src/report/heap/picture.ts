// What is drawn: a concrete state, or a symbolic heap in the form of one.
import type { JsonState } from '../json-types.js';

/** What a box of a symbolic heap says in place of its address and of the addresses that it holds. */
export interface Caption {
  readonly title: string;
  /** The box stands for a summarised region, and not for one cell. */
  readonly region?: boolean;
  /** By line of the box. */
  readonly values?: Readonly<Record<string, string>>;
}

export interface Picture extends JsonState {
  /** Only a symbolic heap has them. Its boxes are numbered in reading order. */
  readonly captions?: Readonly<Record<string, Caption>>;
}

export const titleOf = ({ captions }: Picture, address: string): string => captions?.[address]?.title ?? address;

export function valueText({ captions, heap }: Picture, address: string, field: string): string {
  return captions?.[address]?.values?.[field] ?? `${heap[address][field]}`;
}
