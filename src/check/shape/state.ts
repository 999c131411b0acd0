// An abstract state is a plain configuration in which some cells stand for list segments, so the
// interpreter can run on it for as long as it looks at none of those.
import { type Address, address, type Cell, type Value } from '../../logic/value.js';
import type { Configuration } from '../../program/run/configuration.js';
import { beside, type Contents, EDGE, mayFollow, union } from './contents.js';

/** One or more cells that nothing else points into. In the heap it is one cell with just its link. */
export interface Segment {
  readonly link: string;
  readonly contents: Contents;
  /** It has at least this many cells. */
  readonly least: number;
  /** Along an edge: which of the source's segments it is the rest of, and how many cells were taken off that. */
  readonly source: number;
  readonly taken: number;
}

export interface Shape {
  /** The state, after the earlier ones that primes look back on. They share their segments. */
  readonly window: readonly Configuration[];
  readonly segments: ReadonlyMap<Address, Segment>;
  /** For each state of the window, the unreachable cells that were dropped, up to the bound. */
  readonly garbage: readonly number[];
  /** Along an edge: the source's segments that turned out to have just this many cells. */
  readonly exact: readonly (readonly [source: number, length: number])[];
}

export const current = ({ window }: Shape): Configuration => window[window.length - 1];

export function withCurrent(shape: Shape, state: Configuration): Shape {
  return { ...shape, window: shape.window.with(-1, state) };
}

/** A shape that covers two which differ only in the data of their segments; undefined if `known` does already. */
export function widened(known: Shape, other: Shape): Shape | undefined {
  const others = [...other.segments.values()];
  let segments: Map<Address, Segment> | undefined;
  for (const [head, segment] of known.segments) {
    const contents = union(segment.contents, others[segment.source].contents);
    if (contents !== segment.contents)
      segments = new Map(segments ?? known.segments).set(head, { ...segment, contents });
  }
  return segments && { ...known, segments };
}

/** A piece of a list: one cell with its data, or a segment. */
export type Piece = Cell | Segment;

const isSegment = (piece: Piece): piece is Segment => 'link' in piece;

/** Puts a row of pieces in the place of a segment, and gives their addresses. */
function replaceSegment(shape: Shape, head: Address, pieces: readonly Piece[]): { shape: Shape; addresses: Address[] } {
  const { link } = shape.segments.get(head) as Segment;
  const { fresh, heap } = current(shape);
  const addresses = pieces.map((_, index) => (index === 0 ? head : address(fresh + index - 1)));
  const end = heap.get(head)?.get(link) as Value;
  const segments = new Map(shape.segments);
  segments.delete(head);
  const cells = pieces.map((piece, index): [Address, Cell] => {
    if (isSegment(piece)) segments.set(addresses[index], piece);
    return [addresses[index], new Map(isSegment(piece) ? [] : piece).set(link, addresses[index + 1] ?? end)];
  });
  const window = shape.window.map((state) => ({
    ...state,
    heap: new Map([...state.heap, ...cells]),
    fresh: fresh + pieces.length - 1,
  }));
  return { shape: { ...shape, window, segments }, addresses };
}

/** Each case of a segment's first cell: what it holds, and whether it is the only one. */
export function unfold(shape: Shape, head: Address, rest: 'any' | 'none' | 'some' = 'any'): Shape[] {
  const segment = shape.segments.get(head) as Segment;
  const { least, source, taken } = segment;
  const cases: Shape[] = [];
  for (const [key, data] of segment.contents.cells) {
    if (!mayFollow(segment.contents, EDGE, key)) continue;
    if (least === 1 && rest !== 'some' && mayFollow(segment.contents, key, EDGE)) {
      cases.push({ ...replaceSegment(shape, head, [data]).shape, exact: [...shape.exact, [source, taken + 1]] });
    }
    const contents = rest === 'none' ? undefined : beside(segment.contents, key, 0);
    if (contents)
      cases.push(
        replaceSegment(shape, head, [data, { ...segment, contents, least: Math.max(1, least - 1), taken: taken + 1 }])
          .shape,
      );
  }
  return cases;
}

/**
 * Each case of some cells in a row, anywhere in a segment, that hold the data with these keys. An
 * `EDGE` among them puts the row at that end. The lengths of the parts are not tracked.
 */
export function pickCells(shape: Shape, head: Address, row: readonly string[]): { shape: Shape; cell: Address }[] {
  const segment = shape.segments.get(head) as Segment;
  const cells = row.filter((key) => key !== EDGE).map((key) => segment.contents.cells.get(key) as Cell);
  const [befores, afters] = ([1, 0] as const).map((side): (Contents | undefined)[] => {
    const key = row[side === 1 ? 0 : row.length - 1];
    if (key === EDGE) return [undefined];
    const contents = beside(segment.contents, key, side);
    const mayEnd = side === 1 ? mayFollow(segment.contents, EDGE, key) : mayFollow(segment.contents, key, EDGE);
    return [...(mayEnd ? [undefined] : []), ...(contents ? [contents] : [])];
  });
  return befores.flatMap((before) =>
    afters.flatMap((after) => {
      if (!before && !after && segment.least > cells.length) return [];
      const least = before && after ? 1 : Math.max(1, segment.least - cells.length);
      const part = (contents: Contents | undefined): Segment[] => (contents ? [{ ...segment, contents, least }] : []);
      const split = replaceSegment(shape, head, [...part(before), ...cells, ...part(after)]);
      return { shape: split.shape, cell: split.addresses[before ? 1 : 0] };
    }),
  );
}
