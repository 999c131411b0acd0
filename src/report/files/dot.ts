// A trace for Graphviz, with a cluster for each state.
import { type Addressing, addressesOf, isPointer, reachableIn } from '../heap/pointers.js';
import type { JsonState, JsonTrace } from '../json-types.js';
import { quoted } from '../quote.js';
import { closingLines } from '../steps.js';
import { captionedStates } from './captions.js';

function heapLines(state: JsonState, index: number, addressing: Addressing): string[] {
  const node = (name: string): string => quoted(`${index} ${name}`);
  const reachable = reachableIn(state, addressing);
  const lines: string[] = [];
  for (const address of addressesOf(state)) {
    const fields = Object.entries(state.heap[address] ?? {});
    const label = [address, ...fields.flatMap(([field, value]) => (isPointer(value) ? [] : `${field}: ${value}`))];
    const garbage = reachable.has(address) ? '' : ', style=dotted, fontcolor=gray';
    const style = state.heap[address] ? garbage : ', style=dashed, color=red';
    lines.push(`${node(address)} [label=${quoted(label.join('\n'))}${style}];`);
    for (const [field, value] of fields)
      if (isPointer(value)) lines.push(`${node(address)} -> ${node(value)} [label=${quoted(field)}];`);
  }
  for (const [name, value] of Object.entries(state.store)) {
    if (isPointer(value))
      lines.push(`${node(name)} [label=${quoted(name)}, shape=plaintext];`, `${node(name)} -> ${node(value)};`);
  }
  return lines;
}

export function dot(trace: JsonTrace, addressing: Addressing): string {
  const { loop, unfinished, grows } = trace;
  const states = captionedStates(trace);
  // Graphviz stacks the clusters from the bottom up.
  const clusters = [...states.entries()]
    .reverse()
    .flatMap(([index, { state, caption }]) => [
      `  subgraph cluster_${index} {`,
      `    label=${quoted(caption.join('\n'))}; color=${index >= loop && !unfinished ? 'blue' : 'gray'};`,
      `    s${index} [shape=point];`,
      ...heapLines(state, index, addressing).map((line) => `    ${line}`),
      '  }',
    ]);
  const edge = (from: number, to: number, style = ''): string =>
    `  s${from} -> s${to} [${from === to ? '' : `ltail=cluster_${from}, lhead=cluster_${to}, `}constraint=false, penwidth=2${style}];`;
  const label = quoted(closingLines(trace).join('\n'));
  const back = `, color=blue, fontcolor=blue, ${grows ? 'style=dashed, ' : ''}xlabel=${label}`;
  return [
    'digraph trace {',
    '  compound=true; rankdir=LR;',
    '  node [shape=box, fontname=monospace];',
    ...clusters,
    ...states.slice(1).map((_, index) => edge(index, index + 1)),
    ...(unfinished ? [] : [edge(states.length - 1, loop, back)]),
    '}',
  ].join('\n');
}
