// One state's heap as boxes and arrows. The page and the SVG file both draw with this.
import type { JsonState } from '../json-types.js';
import { escaped } from '../quote.js';
import {
  holdersIn,
  LABEL,
  LABEL_GAP,
  type Layout,
  LINE,
  NO_CELL,
  PADDING,
  type Point,
  pathOf,
  textWidth,
} from './layout.js';
import { type Picture, titleOf, valueText } from './picture.js';
import { reachableIn } from './pointers.js';
import { linesOf, routesOf } from './routes.js';

const TIP = 7;
const BEND = 4;
const PILE = [5, 2.5];

/** The colours are the page's variables, with those of a light page as the default. */
export const HEAP_STYLE = `
.heap text { font: 12px ui-monospace, Menlo, Consolas, monospace; fill: var(--ink, #1c2330); }
.heap .box { fill: var(--card, #fff); stroke: var(--ink, #1c2330); stroke-width: 1.2; }
.heap .head { fill: var(--shade, #e9edf4); }
.heap .region .box, .heap .pile { fill: var(--loop, #d6e4ff); stroke: var(--accent, #1f5fd0); }
.heap .name { font-weight: 600; }
.heap .variable { fill: var(--accent, #1f5fd0); font-weight: 600; }
.heap .mark { fill: var(--changed, #ffe28a); }
.heap .arrow { fill: none; stroke: var(--ink, #1c2330); stroke-width: 1.3; }
.heap .tip { fill: var(--ink, #1c2330); }
.heap .changed .arrow { stroke: var(--changed-line, #c07700); stroke-width: 2.6; }
.heap .changed .tip { fill: var(--changed-line, #c07700); }
.heap .dangling .arrow, .heap .dangling .box { stroke: var(--bad, #c62838); stroke-dasharray: 5 4; }
.heap .dangling .box { fill: none; }
.heap .dangling .tip, .heap .dangling text { fill: var(--bad, #c62838); }
.heap .pointer:hover .arrow { stroke: var(--accent, #1f5fd0); stroke-width: 3; }
.heap .garbage { opacity: 0.5; }
.heap .garbage .box { stroke-dasharray: 2 3; }`;

/** The point that is `distance` along the way from one point to another. */
function towards([x, y]: Point, [toX, toY]: Point, distance: number): string {
  return `${x + Math.sign(toX - x) * distance} ${y + Math.sign(toY - y) * distance}`;
}

/** Corners are rounded, which tells a turn from a crossing. */
function arrow(points: readonly Point[]): string {
  const [beforeTip, tip] = points.slice(-2);
  const turns = points.slice(1, -1).map((corner, index) => {
    const [before, after] = [points[index], points[index + 2]];
    return `L${towards(corner, before, BEND)}Q${corner.join(' ')} ${towards(corner, after, BEND)}`;
  });
  const line = `M${points[0].join(' ')}${turns.join('')}L${towards(tip, beforeTip, TIP)}`;
  const back = Math.sign(beforeTip[0] - tip[0]) * TIP;
  const head = back === 0 ? `l-3.5 ${-TIP}h7z` : `l${back} -3.5v7z`;
  return `<path class="arrow" d="${line}"/><path class="tip" d="M${tip.join(' ')}${head}"/>`;
}

function box(address: string, state: Picture, before: JsonState | undefined, [x, y]: Point, width: number): string {
  const [cell, old] = [state.heap[address], before?.heap[address]];
  const band = (line: number, style: string): string =>
    `<rect class="${style}" x="${x + 1}" y="${y + LINE * line + 1}" width="${width - 2}" height="${LINE - 2}" rx="3"/>`;
  const text = (line: number, content: string, attributes = `x="${x + PADDING}"`): string =>
    `<text ${attributes} y="${y + LINE * line + 12.5}">${escaped(content)}</text>`;
  const isRegion = state.captions?.[address]?.region;
  const isNew = before !== undefined && !cell !== !old;
  const fields = Object.entries(cell ?? {}).map(([field, value], index) => {
    const mark = before && old?.[field] !== value ? band(index + 1, 'mark') : '';
    return (
      mark +
      text(index + 1, field) +
      text(index + 1, valueText(state, address, field), `x="${x + width - PADDING}" text-anchor="end"`)
    );
  });
  const height = LINE * (1 + linesOf(state, address));
  const frame = (shift: number, style: string): string =>
    `<rect class="${style}" x="${x + shift}" y="${y + shift}" width="${width}" height="${height}" rx="${isRegion ? 8 : 4}"/>`;
  // A region looks like a pile of cells.
  return [
    ...(isRegion ? PILE.map((shift) => frame(shift, 'pile')) : []),
    frame(0, 'box'),
    !isRegion && (cell || isNew) ? band(0, isNew ? 'mark' : 'head') : '',
    text(0, titleOf(state, address), `class="name" x="${x + PADDING}"`),
    ...(cell ? fields : [text(1, NO_CELL)]),
  ].join('');
}

/** The variables that hold a cell, under the middle of its box. */
function labels(names: readonly string[], isChanged: (name: string) => boolean, [x, y]: Point): string {
  const lines = names.map((name, index) => {
    const [top, width] = [y + LABEL_GAP + LABEL * index, Math.ceil(textWidth(name)) + 4];
    const mark = `<rect class="mark" x="${x - width / 2}" y="${top}" width="${width}" height="${LABEL}" rx="3"/>`;
    return `${isChanged(name) ? mark : ''}<text class="variable" x="${x}" y="${top + 11}" text-anchor="middle">${escaped(name)}</text>`;
  });
  return names.length > 0 ? `<path class="variable" d="M${x} ${y + 1}l-5 6h10z"/>${lines.join('')}` : '';
}

/** The contents of an SVG element of class `heap`. What differs from `before` is highlighted. */
export function heapSvg(layout: Layout, index: number, state: Picture, before: JsonState | undefined): string {
  const placement = layout.placements[index];
  if (placement.size === 0) return '<text x="12" y="24">The heap is empty.</text>';
  const reachable = reachableIn(state, layout.addressing);
  const holders = holdersIn(state);
  const arrows = routesOf(state, placement).map((route) => {
    const { source, field, target } = route;
    const classes = [
      'pointer',
      reachable.has(source) ? [] : 'garbage',
      before && before.heap[source]?.[field] !== target ? 'changed' : [],
      state.heap[target] ? [] : 'dangling',
    ];
    const title = `<title>${escaped(`${titleOf(state, source)}.${field} = ${valueText(state, source, field)}`)}</title>`;
    return `<g class="${classes.flat().join(' ')}">${title}${arrow(pathOf(route, layout))}</g>`;
  });
  const boxes = [...placement].map(([address, { row, column }]) => {
    const [{ middle, half }, top] = [layout.columns[column], layout.tops[row]];
    const kind = !state.heap[address] ? 'dangling' : reachable.has(address) ? 'live' : 'garbage';
    const drawn = box(address, state, before, [middle - half, top], 2 * half);
    const isChanged = (name: string): boolean => before !== undefined && before.store[name] !== address;
    const bottom = top + LINE * (1 + linesOf(state, address));
    return `<g class="${state.captions?.[address]?.region ? 'region' : 'cell'} ${kind}" data-address="${escaped(address)}">${drawn}</g>${labels(holders.get(address) ?? [], isChanged, [middle, bottom])}`;
  });
  return boxes.join('') + arrows.join('');
}
