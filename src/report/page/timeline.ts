// The states from left to right, with the loop and the truth of each subformula.
import type { JsonTrace } from '../json-types.js';
import type { TruthRow } from './data.js';
import { byId, element } from './dom.js';

const SVG = 'http://www.w3.org/2000/svg';

/** A strip with one unit for each state, filled where `bits` has a 1. */
function strip(bits: string): SVGElement {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('viewBox', `0 0 ${bits.length} 1`);
  svg.setAttribute('preserveAspectRatio', 'none');
  const path = svg.appendChild(document.createElementNS(SVG, 'path'));
  path.setAttribute(
    'd',
    Array.from(bits.matchAll(/1+/g), (run) => `M${run.index} 0h${run[0].length}v1h-${run[0].length}z`).join(''),
  );
  return svg;
}

export function drawTimeline(
  { states, loop, grows, settledAt, unfinished }: JsonTrace,
  truths: readonly TruthRow[],
): void {
  const timeline = byId('timeline');
  timeline.style.setProperty('--count', `${states.length}`);
  timeline.classList.toggle('ruled', states.length <= 120);
  const span = (className: string, from: number, to: number): HTMLElement => {
    const part = element('div', className);
    part.style.left = `${(100 * from) / states.length}%`;
    part.style.width = `${(100 * (to - from)) / states.length}%`;
    return part;
  };
  const name = element('span', 'loop-name', grows ? 'growing loop ↻' : 'loop ↻');
  byId('slider').setAttribute('aria-valuemax', `${states.length - 1}`);
  byId('slider').replaceChildren(
    ...(unfinished ? [] : [span('loop', loop, states.length), name]),
    ...(settledAt === undefined ? [] : [span('settled', settledAt, settledAt + 1)]),
  );
  const rows = truths.map(({ text, depth, bits }) => {
    const label = element('code', 'label', text);
    label.style.paddingLeft = `${Math.min(depth, 12) * 0.8}em`;
    return element('div', 'row', label, element('span', 'value'), element('div', 'strip', strip(bits)));
  });
  byId('truths').replaceChildren(...rows);
}

export function moveCursor(index: number, truths: readonly TruthRow[]): void {
  byId('timeline').style.setProperty('--at', `${index}`);
  byId('slider').setAttribute('aria-valuenow', `${index}`);
  for (const [row, value] of byId('truths').querySelectorAll('.value').entries()) {
    value.textContent = truths[row].bits[index] === '1' ? 'true' : 'false';
    value.className = `value ${value.textContent}`;
  }
}
