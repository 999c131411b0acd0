// The grid in pixels. Each column and row is as large as any state needs, so nothing is clipped and nothing moves.
import type { JsonState } from '../json-types.js';
import { type Picture, titleOf, valueText } from './picture.js';
import { type Placement, placementsOf } from './placement.js';
import { type Addressing, isPointer } from './pointers.js';
import { linesOf, type Route, routesOf } from './routes.js';

export const LINE = 17;
export const LABEL = 14;
export const PADDING = 5;
/** Between a box and its first label, for the mark that points at it. */
export const LABEL_GAP = 7;
const TRACK = 6;
const PORT = 10;
/** Between a box and the nearest track: beside it, and above it where there is an arrowhead. */
const CLEARANCE = { beside: 9, above: 13 };
const MARGIN = 6;

export const NO_CELL = 'no cell';

/** In the 12px monospace font of the drawings. East Asian characters take two places. */
export const textWidth = (text: string): number => 7.3 * text.replace(/[\u1100-\u11ff\u2e80-\uffff]/g, '..').length;

export interface Layout {
  readonly addressing: Addressing;
  readonly placements: readonly Placement[];
  /** `half` is half the width of a column's boxes, and `reach` of its boxes and labels. */
  readonly columns: readonly { readonly middle: number; readonly half: number; readonly reach: number }[];
  /** The top of each row's boxes. */
  readonly tops: readonly number[];
  readonly width: number;
  readonly height: number;
}

/** The variables that hold each address. */
export function holdersIn({ store }: JsonState): Map<string, string[]> {
  const holders = new Map<string, string[]>();
  for (const [name, value] of Object.entries(store))
    if (isPointer(value)) holders.set(value, [...(holders.get(value) ?? []), name]);
  return holders;
}

/** `focus` is the state that most deserves a good layout. */
export function layoutOf(states: readonly Picture[], addressing: Addressing, focus: number): Layout {
  const placements = placementsOf(states, addressing, focus);
  const [boxWidth, labelWidth, leftTracks, rightTracks, upperTracks, rowHeight]: number[][] = [[], [], [], [], [], []];
  const need = (sizes: number[], index: number, size: number): void => {
    sizes[index] = Math.max(sizes[index] ?? 0, size);
  };
  for (const [index, state] of states.entries()) {
    const holders = holdersIn(state);
    for (const [address, { row, column }] of placements[index]) {
      const cell = state.heap[address];
      const lines = cell ? Object.keys(cell).map((field) => `${field} ${valueText(state, address, field)}`) : [NO_CELL];
      for (const text of [titleOf(state, address), ...lines]) need(boxWidth, column, textWidth(text) + 2 * PADDING);
      const names = holders.get(address) ?? [];
      for (const name of names) need(labelWidth, column, textWidth(name));
      const labels = names.length > 0 ? LABEL_GAP + LABEL * names.length : 0;
      need(rowHeight, row, LINE * (1 + linesOf(state, address)) + labels);
    }
    for (const { straight, from, to, side, verticalTrack, horizontalTrack, ports } of routesOf(
      state,
      placements[index],
    )) {
      if (straight) continue;
      need(side < 0 ? leftTracks : rightTracks, from.column, verticalTrack + 1);
      need(upperTracks, to.row, horizontalTrack + 1);
      need(boxWidth, to.column, PORT * (ports + 1));
    }
  }
  const channel = (tracks: number | undefined): number => CLEARANCE.beside + TRACK * Math.max(0.6, (tracks ?? 0) - 0.4);
  let [width, height] = [MARGIN, 0];
  const columns = Array.from(boxWidth, (box = 0, column) => {
    const half = Math.ceil(box / 2);
    const reach = Math.max(half, Math.ceil((labelWidth[column] ?? 0) / 2));
    const middle = Math.round(width + channel(leftTracks[column]) + reach);
    width = middle + reach + channel(rightTracks[column]);
    return { middle, half, reach };
  });
  const tops = Array.from(rowHeight, (size = 0, row) => {
    const top = height + CLEARANCE.above + TRACK * (upperTracks[row] ?? 0);
    height = top + size;
    return top;
  });
  return { addressing, placements, columns, tops, width: Math.ceil(width + MARGIN), height: height + MARGIN };
}

export type Point = readonly [x: number, y: number];

/** The corners of an arrow, from its field to its tip. */
export function pathOf(route: Route, { columns, tops }: Layout): Point[] {
  const { from, to, side, line, port, ports } = route;
  const [source, target] = [columns[from.column], columns[to.column]];
  const y = tops[from.row] + LINE * (line + 1.5);
  const start: Point = [source.middle + side * source.half, y];
  if (route.straight) return [start, [target.middle - side * target.half, y]];
  const trackX = source.middle + side * (source.reach + CLEARANCE.beside + TRACK * route.verticalTrack);
  const trackY = tops[to.row] - CLEARANCE.above - TRACK * route.horizontalTrack;
  const portX = Math.round(target.middle - target.half + (2 * target.half * (port + 1)) / (ports + 1));
  return [start, [trackX, y], [trackX, trackY], [portX, trackY], [portX, tops[to.row]]];
}
