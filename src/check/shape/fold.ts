// Brings a shape to its normal form, and says how the lengths of its segments come from earlier ones.
import { type Address, isAddress } from '../../logic/value.js';
import type { Model } from '../../program/model.js';
import { canonicalForm } from '../../program/run/canonical.js';
import { type Chain, chainsOf, contract, dataKey } from '../../program/run/chains.js';
import { GaveUp } from '../../support/budget.js';
import { type Contents, concatenate, justOne } from './contents.js';
import { current, type Segment, type Shape, unfold } from './state.js';

/** How much is told apart. More of each makes a finer abstraction. */
export interface Precision {
  /** A run of fewer cells is not folded, and a segment's least length is known up to here. */
  readonly length: number;
  /** This many cells at the start of a chain are not folded. */
  readonly front: number;
  /** Lengths below this are exact. */
  readonly counted: number;
  readonly garbage: number;
  /** Whether a segment knows which data may stand next to which. */
  readonly ordered: boolean;
  /** Whether shapes that differ only in the data of their segments are joined into one. */
  readonly joined: boolean;
}

/** What an edge does to the lengths of segments, which are numbered in each state. */
export interface Transfer {
  /** Each new length is the sum of these old ones and a constant. */
  readonly lengths: readonly { readonly sources: readonly number[]; readonly constant: number }[];
  /** The edge is taken only where these old lengths are exactly, or at least, so much. */
  readonly exact: readonly (readonly [source: number, length: number])[];
  readonly least: readonly (readonly [source: number, length: number])[];
}

export interface Folded {
  readonly shape: Shape;
  /** Shapes that are equal up to renaming and to the data of their segments have the same key, and number those alike. */
  readonly key: string;
  readonly transfer: Transfer;
}

const MAX_CELLS = 60;

/** The addresses that are literal, or that some state of the window reaches. */
function reachable(model: Model, { window }: Shape): Set<Address> {
  const reached = new Set<Address>(model.literals);
  for (const { store } of window) for (const value of store.values()) if (isAddress(value)) reached.add(value);
  for (const location of reached) {
    for (const { heap } of window)
      for (const value of heap.get(location)?.values() ?? []) if (isAddress(value)) reached.add(value);
  }
  return reached;
}

/** The cases of a segment that is too short to be counted: exactly its least length, or more. */
function sharpen(shape: Shape, head: Address, segment: Segment): Shape[] {
  const longer = { ...shape, segments: new Map(shape.segments).set(head, { ...segment, least: segment.least + 1 }) };
  let exact = [{ shape, head }];
  for (let left = segment.least; left > 0; left--) {
    exact = exact.flatMap(({ shape: before, head: first }) =>
      unfold(before, first, left > 1 ? 'some' : 'none').map((after) => ({
        shape: after,
        head: current(after).heap.get(first)?.get(segment.link) as Address,
      })),
    );
  }
  return [longer, ...exact.map((each) => each.shape)];
}

function merged(
  model: Model,
  shape: Shape,
  { cells, link }: Chain,
  precision: Precision,
): { segment: Segment; length: Transfer['lengths'][number] } {
  const pieces: Contents[] = [];
  const sources: number[] = [];
  let [least, constant] = [0, 0];
  for (const location of cells) {
    const part = shape.segments.get(location);
    const cell = new Map(current(shape).heap.get(location)).set(link, null);
    pieces.push(part?.contents ?? justOne(dataKey(model, cell, link), cell, precision.ordered));
    least += part?.least ?? 1;
    constant += part ? -part.taken : 1;
    if (part) sources.push(part.source);
  }
  return {
    segment: {
      link,
      contents: pieces.reduce(concatenate),
      least: Math.min(least, precision.length),
      source: 0,
      taken: 0,
    },
    length: { sources, constant },
  };
}

function* foldChains(
  model: Model,
  shape: Shape,
  chains: readonly Chain[],
  reached: ReadonlySet<Address>,
  precision: Precision,
): Generator<Folded, void> {
  const folded = chains.flatMap((chain): Chain | [] => {
    const firstSegment = chain.cells.findIndex((cell) => shape.segments.has(cell));
    const cells = chain.cells.slice(firstSegment < 0 ? precision.front : Math.min(firstSegment, precision.front));
    return firstSegment >= 0 || cells.length >= precision.length ? { ...chain, cells } : [];
  });
  const parts = new Map(folded.map((chain) => [chain.cells[0], merged(model, shape, chain, precision)]));
  const lost = shape.window.map(({ heap }) => [...heap.keys()].filter((location) => !reached.has(location)));
  const window = contract(shape.window, folded).map((state, index) => {
    const heap =
      lost[index].length > 0 ? new Map([...state.heap].filter(([location]) => reached.has(location))) : state.heap;
    const freed =
      state.freed.size > 0 ? new Map([...state.freed].filter(([location]) => reached.has(location))) : state.freed;
    return { ...state, heap, freed, step: undefined };
  });
  const { key, order } = canonicalForm(model, window);
  if (order.length > MAX_CELLS * precision.length) throw new GaveUp('the heap does not fold into a few list segments');
  const segments = new Map<Address, Segment>();
  const lengths: Transfer['lengths'][number][] = [];
  let details = '';
  for (const [place, location] of order.entries()) {
    const part = parts.get(location);
    if (!part) continue;
    segments.set(location, { ...part.segment, source: lengths.push(part.length) - 1 });
    details += `\n${place} ${part.segment.least}`;
  }
  const least = [...shape.segments.values()].map((segment) => [segment.source, segment.taken + segment.least] as const);
  const transfer = { lengths, exact: shape.exact, least };
  // A lost segment may be of any greater length.
  const counts = lost.map((cells, index) =>
    cells.reduce((sum, cell) => sum + (shape.segments.get(cell)?.least ?? 1), shape.garbage[index]),
  );
  const open = lost[0].some((cell) => shape.segments.has(cell));
  for (let more = 0; more === 0 || (open && Math.min(...counts) + more <= precision.garbage); more++) {
    const garbage = counts.map((count) => Math.min(count + more, precision.garbage));
    yield { shape: { window, segments, garbage, exact: [] }, key: `${garbage} ${key}${details}`, transfer };
  }
}

/**
 * The normal forms that together cover a shape. Cells that are named or shared are unfolded, each
 * chain is folded into a segment, and what nothing reaches is dropped.
 */
export function* fold(model: Model, whole: Shape, precision: Precision): Generator<Folded, void> {
  const pending = [whole];
  for (let shape = pending.pop(); shape; shape = pending.pop()) {
    const reached = reachable(model, shape);
    const chains = chainsOf(model, shape.window);
    const plain = new Set(chains.flatMap(({ cells }) => cells));
    const segments = [...shape.segments].filter(([head]) => reached.has(head));
    const named = segments.find(([head]) => !plain.has(head));
    const short = segments.find(([, { least }]) => least < precision.counted);
    if (named) pending.push(...unfold(shape, named[0]));
    else if (short) pending.push(...sharpen(shape, ...short));
    else yield* foldChains(model, shape, chains, reached, precision);
  }
}
