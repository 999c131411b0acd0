// A trace as one image: the states one below another, with a bar along the loop.
import { layoutOf, textWidth } from '../heap/layout.js';
import type { Addressing } from '../heap/pointers.js';
import { HEAP_STYLE, heapSvg } from '../heap/svg.js';
import type { JsonTrace } from '../json-types.js';
import { escapeControls, escaped } from '../quote.js';
import { closingLines } from '../steps.js';
import { captionedStates } from './captions.js';

const CAPTION_HEIGHT = 44;
const MIN_WIDTH = 420;

export function svg(trace: JsonTrace, addressing: Addressing): string {
  const { loop, grows, unfinished, settledAt } = trace;
  const captioned = captionedStates(trace);
  const states = captioned.map(({ state }) => state);
  const layout = layoutOf(states, addressing, settledAt ?? loop);
  const closing = unfinished ? [] : closingLines(trace);
  const texts = [...captioned.flatMap(({ caption }) => caption), ...closing];
  const widest = texts.reduce((most, text) => Math.max(most, textWidth(escapeControls(text))), MIN_WIDTH);
  const width = Math.ceil(32 + Math.max(widest, layout.width));
  const heapHeight = layout.tops.length > 0 ? layout.height : 0;
  const pitch = CAPTION_HEIGHT + heapHeight;
  const panels = captioned.map(({ state, caption }, index) => {
    const [title, values] = caption.map(escaped);
    const heap = heapHeight > 0 ? heapSvg(layout, index, state, states[index - 1]) : '';
    return `<g transform="translate(16 ${index * pitch})"><path d="M0 0H${width}" stroke="#d3d9e4"/><text class="name" x="8" y="18">${title}</text><text x="8" y="36">${values}</text><g transform="translate(0 ${CAPTION_HEIGHT})">${heap}</g></g>`;
  });
  const end = states.length * pitch;
  const bottom = end + 18 * closing.length + 8;
  const bar = `<path d="M8 ${loop * pitch}V${bottom}" stroke="#1f5fd0" stroke-width="6"${grows ? ' stroke-dasharray="12 4"' : ''}/>`;
  const words = closing.map(
    (text, line) => `<text class="variable" x="24" y="${end + 18 * (line + 1)}">${escaped(text)}</text>`,
  );
  const size = `width="${width}" height="${bottom + 8}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" class="heap" ${size}><style>${HEAP_STYLE}</style><rect ${size} fill="#fff"/>\n${panels.join('\n')}\n${unfinished ? '' : bar}${words.join('')}</svg>`;
}
