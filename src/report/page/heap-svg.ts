// One state's heap as boxes and arrows. The page and the SVG file both draw with this.
import type { JsonState } from '../json-types.js';
import { escaped } from '../quote.js';
import { type GridPosition, isPointer, type Layout, reachableIn } from './layout.js';

const WIDTH = 92;
const LINE = 20;
const TAG = 16;
const GAP = 44;
const MARGIN = 16;
const MAX_TAGS = 4;

/** The colours are the page's variables, with those of a light page as the default. */
export const HEAP_STYLE = `
.heap text { font: 12px ui-monospace, Menlo, Consolas, monospace; fill: var(--ink, #1c2330); }
.heap .box { fill: var(--card, #fff); stroke: var(--ink, #1c2330); stroke-width: 1.2; }
.heap .head { fill: var(--shade, #e9edf4); }
.heap .name { font-weight: 600; }
.heap .tag { fill: var(--accent, #1f5fd0); font-weight: 600; }
.heap .mark { fill: var(--changed, #ffe28a); }
.heap .arrow { fill: none; stroke: var(--ink, #1c2330); stroke-width: 1.3; }
.heap .tip { fill: var(--ink, #1c2330); }
.heap .changed .arrow { stroke: var(--changed-line, #c07700); stroke-width: 2.6; }
.heap .changed .tip { fill: var(--changed-line, #c07700); }
.heap .dangling .arrow, .heap .dangling .box { stroke: var(--bad, #c62838); stroke-dasharray: 5 4; }
.heap .dangling .box { fill: none; }
.heap .dangling .tip, .heap .dangling text { fill: var(--bad, #c62838); }
.heap .garbage { opacity: 0.45; }
.heap .garbage .box { stroke-dasharray: 2 3; }`;

const heightOf = (fields: number): number => LINE * (1 + Math.max(1, fields));
const tagRoom = ({ tags }: Layout): number => TAG * Math.min(tags, MAX_TAGS) + 12;
const rowHeight = (layout: Layout): number => tagRoom(layout) + heightOf(layout.fields) + 22;

export function sizeOf(layout: Layout): { width: number; height: number } {
  return { width: 2 * MARGIN + layout.columns * (WIDTH + GAP), height: MARGIN + layout.rows * rowHeight(layout) };
}

interface Point {
  readonly x: number;
  readonly y: number;
}

function corner({ row, column }: GridPosition, layout: Layout): Point {
  return { x: MARGIN + GAP / 2 + column * (WIDTH + GAP), y: MARGIN / 2 + tagRoom(layout) + row * rowHeight(layout) };
}

const short = (text: string, length: number): string =>
  escaped(text.length > length ? `${text.slice(0, length - 1)}…` : text);

/** From a field at height `y` of one box to the head of another. */
function arrow(from: Point, y: number, to: Point, bottom: number): string {
  const across = to.x - from.x;
  const leavesLeft = across < 0;
  const start = { x: from.x + (leavesLeft ? 0 : WIDTH), y };
  const out = leavesLeft ? -1 : 1;
  // It comes in from the side that faces its source; in one column, from the right.
  const entersLeft = across > 0;
  const end = { x: to.x + (entersLeft ? 0 : WIDTH), y: to.y + (entersLeft ? 7 : 14) };
  const back = entersLeft ? -1 : 1;
  const reach = across === 0 ? 30 : 22;
  const [exit, entry] = [start.x + out * reach, end.x + back * (reach + 4)];
  let path = `C${exit} ${y} ${entry} ${end.y} ${end.x + back * 6} ${end.y}`;
  if (Math.abs(across) > WIDTH + GAP) {
    // A far cell is reached along the lane under this row, so as not to cross the boxes between.
    const lane = bottom + (leavesLeft ? 15 : 8);
    const [first, last] = [start.x + out * 30, end.x + back * 40];
    path = `C${start.x + out * 16} ${y} ${start.x + out * 8} ${lane} ${first} ${lane} H${last} C${end.x + back * 14} ${lane} ${end.x + back * 30} ${end.y} ${end.x + back * 6} ${end.y}`;
  }
  const tip = `M${end.x} ${end.y} l${back * 8} -4 v8 z`;
  return `<path class="arrow" d="M${start.x} ${y} ${path}"/><path class="tip" d="${tip}"/>`;
}

function tags(names: readonly string[], changed: (name: string) => boolean, { x, y }: Point): string {
  const shown =
    names.length > MAX_TAGS ? [...names.slice(0, MAX_TAGS - 1), `${names.length - MAX_TAGS + 1} more`] : names;
  const lines = shown.map((name, index) => {
    const [base, width] = [y - 14 - TAG * index, Math.min(name.length, 17) * 7.3 + 6];
    const mark = changed(name)
      ? `<rect class="mark" x="${x + (WIDTH - width) / 2}" y="${base - 12}" width="${width}" height="${TAG}" rx="3"/>`
      : '';
    return `${mark}<text class="tag" x="${x + WIDTH / 2}" y="${base}" text-anchor="middle">${short(name, 17)}</text>`;
  });
  return shown.length > 0 ? `${lines.join('')}<path class="tag" d="M${x + WIDTH / 2} ${y - 1} l-5 -8 h10 z"/>` : '';
}

/** The contents of an SVG element of class `heap`. What differs from `before` is highlighted. */
export function heapSvg(layout: Layout, index: number, state: JsonState, before: JsonState | undefined): string {
  const positions = layout.positions[index];
  const reachable = reachableIn(state, layout.addressing);
  const [boxes, arrows]: string[][] = [[], []];
  for (const [address, position] of positions) {
    const { x, y } = corner(position, layout);
    const cell = state.heap[address];
    const old = before?.heap[address];
    const fields = Object.entries(cell ?? {});
    const kind = !cell ? 'dangling' : reachable.has(address) ? 'live' : 'garbage';
    const height = heightOf(cell ? fields.length : 1);
    const isNew = before !== undefined && !cell !== !old;
    const band = (top: number, style: string): string =>
      `<rect class="${style}" x="${x + 1}" y="${top + 1}" width="${WIDTH - 2}" height="${LINE - 2}" rx="3"/>`;
    let parts = `<rect class="box" x="${x}" y="${y}" width="${WIDTH}" height="${height}" rx="4"/>`;
    if (cell || isNew) parts += band(y, isNew ? 'mark' : 'head');
    parts += `<text class="name" x="${x + 6}" y="${y + 14}">${short(address, 11)}</text>`;
    if (!cell) parts += `<text x="${x + 6}" y="${y + LINE + 14}">no cell</text>`;
    for (const [line, [field, value]] of fields.entries()) {
      const top = y + LINE * (line + 1);
      const changed = before !== undefined && (!old || old[field] !== value);
      const shown = String(value);
      parts += `${changed ? band(top, 'mark') : ''}<text x="${x + 6}" y="${top + 14}">${short(field, Math.max(3, 10 - shown.length))}</text>`;
      parts += `<text x="${x + WIDTH - 6}" y="${top + 14}" text-anchor="end">${short(shown, 7)}</text>`;
      if (!isPointer(value)) continue;
      const style = [kind === 'garbage' ? 'garbage' : '', changed ? 'changed' : '', state.heap[value] ? '' : 'dangling']
        .join(' ')
        .trim();
      const path = arrow(
        { x, y },
        top + LINE / 2,
        corner(positions.get(value) as GridPosition, layout),
        y + heightOf(layout.fields),
      );
      arrows.push(`<g class="${style}">${path}</g>`);
    }
    const holders = Object.keys(state.store).filter((name) => state.store[name] === address);
    const title = `<title>${escaped([address, ...fields.map(([field, value]) => `${field}: ${value}`)].join('\n'))}</title>`;
    boxes.push(`<g class="cell ${kind}" data-address="${escaped(address)}">${title}${parts}</g>`);
    boxes.push(tags(holders, (name) => before !== undefined && before.store[name] !== address, { x, y }));
  }
  return positions.size === 0
    ? `<text x="${MARGIN}" y="${2 * MARGIN}">The heap is empty.</text>`
    : arrows.join('') + boxes.join('');
}
