// Shows symbolic heaps side by side, each above its formula.
import { layoutOf } from '../heap/layout.js';
import { heapSvg } from '../heap/svg.js';
import type { PageShapes } from './data.js';
import { byId, element } from './dom.js';
import { showLine } from './player.js';

function figure({ text, picture }: PageShapes['heaps'][number]): HTMLElement {
  const layout = layoutOf([picture], { spacing: 1, anchors: Object.keys(picture.heap) }, 0);
  const [width, height] = [Math.max(layout.width, 160), Math.max(layout.height, 40)];
  const frame = element('div', '');
  const drawing = layout.tops.length > 0 || !text.endsWith('true') ? heapSvg(layout, 0, picture, undefined) : '';
  // Only our own markup goes in, which escapes every name.
  frame.innerHTML = `<svg class="heap" role="img" aria-label="A symbolic heap" width="${width}" height="${height}">${drawing}</svg>`;
  return element('figure', '', frame, element('figcaption', '', element('code', '', text)));
}

export function showShapes({ line, heaps, predicates }: PageShapes): void {
  byId('gallery').replaceChildren(...(heaps.length > 0 ? heaps.map(figure) : ['No run gets here.']));
  byId('predicates').replaceChildren(element('code', '', predicates.join('\n')));
  byId('predicates').hidden = predicates.length === 0;
  showLine(line);
}
