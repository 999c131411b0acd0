// A saved trace in the formats of other tools.
import type { JsonState, JsonValue, SavedTrace } from './json-types.js';
import { HEAP_STYLE, heapSvg, sizeOf } from './page/heap-svg.js';
import { type Addressing, addressesOf, isPointer, layoutOf, reachableIn } from './page/layout.js';
import { escaped, quoted } from './quote.js';

/** ITF has no null, so it is a string like the addresses. */
const itfValue = (value: JsonValue): unknown =>
  typeof value === 'number' ? { '#bigint': `${value}` } : (value ?? 'null');

const itfRecord = (record: Record<string, JsonValue>): object =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, itfValue(value)]));

/** The names of a trace's own variables have `::`, which no name of the user has. */
function itf({ trace, property, command }: SavedTrace): string {
  const states = trace.states.map(({ store, heap, flags, step }, index) => ({
    '#meta': { index },
    ...itfRecord(store),
    'ltlmem::heap': { '#map': Object.entries(heap).map(([address, cell]) => [address, itfRecord(cell)]) },
    ...(flags && {
      'ltlmem::flags': { '#set': flags },
      'ltlmem::step': itfRecord({ process: step?.process ?? '', line: step?.line ?? 0 }),
    }),
  }));
  const description = `Created by ltlmem ${command}${property ? ` for ${property}` : ''}${trace.grows ? '; the loop adds cells on every turn' : ''}`;
  const vars = Object.keys(states[0]).filter((name) => name !== '#meta');
  return JSON.stringify({
    '#meta': { format: 'ITF', description },
    vars,
    states,
    loop: trace.unfinished ? undefined : trace.loop,
  });
}

function caption({ step, flags = [], fault, store }: JsonState, index: number): string[] {
  const title = [
    `state ${index}${step ? `: ${step.process}, line ${step.line}` : ''}`,
    ...flags.map((flag) => (flag === 'err' ? `fault: ${fault}` : flag)),
  ];
  const values = Object.entries(store).flatMap(([name, value]) => (isPointer(value) ? [] : `${name} = ${value}`));
  return [title.join(' · '), values.join(', ')];
}

function dot({ trace: { states, loop, unfinished } }: SavedTrace, addressing: Addressing): string {
  const lines = ['digraph trace {', '  compound=true; rankdir=LR;', '  node [shape=box, fontname=monospace];'];
  // Graphviz stacks the clusters from the bottom up.
  for (const [index, state] of [...states.entries()].reverse()) {
    const node = (name: string): string => quoted(`${index} ${name}`);
    const reachable = reachableIn(state, addressing);
    const inLoop = index >= loop && !unfinished;
    lines.push(
      `  subgraph cluster_${index} {`,
      `    label=${quoted(caption(state, index).join('\n'))}; color=${inLoop ? 'blue' : 'gray'};`,
      `    s${index} [shape=point];`,
    );
    for (const address of addressesOf(state)) {
      const fields = Object.entries(state.heap[address] ?? {});
      const label = [
        address,
        ...fields.flatMap(([field, value]) => (isPointer(value) ? [] : `${field}: ${value}`)),
      ].join('\n');
      const style = !state.heap[address]
        ? ', style=dashed, color=red'
        : reachable.has(address)
          ? ''
          : ', style=dotted, fontcolor=gray';
      lines.push(`    ${node(address)} [label=${quoted(label)}${style}];`);
      for (const [field, value] of fields)
        if (isPointer(value)) lines.push(`    ${node(address)} -> ${node(value)} [label=${quoted(field)}];`);
    }
    for (const [name, value] of Object.entries(state.store)) {
      if (isPointer(value))
        lines.push(
          `    ${node(name)} [label=${quoted(name)}, shape=plaintext];`,
          `    ${node(name)} -> ${node(value)};`,
        );
    }
    lines.push('  }');
  }
  for (const index of states.keys()) {
    const next = index + 1 < states.length ? index + 1 : unfinished ? undefined : loop;
    const clusters = next === index ? '' : `ltail=cluster_${index}, lhead=cluster_${next}, `;
    if (next !== undefined)
      lines.push(
        `  s${index} -> s${next} [${clusters}constraint=false, penwidth=2${next <= index ? ', color=blue' : ''}];`,
      );
  }
  return [...lines, '}'].join('\n');
}

const CAPTION_HEIGHT = 44;

/** The states one below another, with a bar along the loop. */
function svg({ trace: { states, loop, grows, unfinished } }: SavedTrace, addressing: Addressing): string {
  const layout = layoutOf(states, addressing);
  const captions = states.map(caption);
  const hasHeap = layout.positions.some(({ size }) => size > 0);
  const width =
    24 +
    captions.flat().reduce((most, line) => Math.max(most, 16 + 7.3 * line.length), Math.max(420, sizeOf(layout).width));
  const pitch = CAPTION_HEIGHT + (hasHeap ? sizeOf(layout).height : 0);
  const frames = states.map((state, index) => {
    const [title, values] = captions[index].map(escaped);
    const heap = hasHeap
      ? `<g transform="translate(0 ${CAPTION_HEIGHT})">${heapSvg(layout, index, state, states[index - 1])}</g>`
      : '';
    return `<g transform="translate(16 ${index * pitch})"><path d="M0 0H${width}" stroke="#d3d9e4"/><text class="name" x="8" y="18">${title}</text><text x="8" y="36">${values}</text>${heap}</g>`;
  });
  const end = states.length * pitch;
  const bar = `<path d="M8 ${loop * pitch}V${end + 24}" stroke="#1f5fd0" stroke-width="6"/><text class="tag" x="24" y="${end + 20}">back to state ${loop}${grows ? ', with more cells on every turn' : ''}</text>`;
  const size = `width="${Math.ceil(width)}" height="${end + 32}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" class="heap" ${size}><style>${HEAP_STYLE}</style><rect ${size} fill="#fff"/>\n${frames.join('\n')}\n${unfinished ? '' : bar}</svg>`;
}

export const TRACE_WRITERS = { json: (saved: SavedTrace): string => JSON.stringify(saved), itf, dot, svg };
