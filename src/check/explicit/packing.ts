// The code that packs the working memory into few words, and the code that unpacks it.
//
// Words of a fixed width come first. The rest is a stream of bits: the number of regions, each pointer
// variable in as many bits as that number needs, the pointers on the stacks, and the cells in the order of their new names.
import type { Type } from '../../program/model.js';
import { Emitter } from './emit.js';
import { ALLOCATED, FLAG, FLAGS, GARBAGE, isTagged, type Layout, LIVE, REGIONS, RESHAPED, TAG } from './layout.js';

/** A word of the working memory that holds a number from `low` to `high`. */
interface Item {
  readonly at: number;
  readonly low: number;
  readonly high: number;
}

const bitsFor = (greatest: number): number => 32 - Math.clz32(greatest);
const widthOf = ({ low, high }: Item): number => bitsFor(high - low);
const maskOf = (width: number): number => (width === 32 ? -1 : 2 ** width - 1);

/** The frames' words that a state keeps: numbers, pointers, and the stacks' lists of regions. */
export function keptWords(layout: Layout): { numbers: Item[]; pointers: number[]; lists: number[] } {
  const { model, view, frames, frameSize, variableAt, controlAt, callsAt, mostHeld, heldAt } = layout;
  const { history } = view;
  const numbers: Item[] = heldAt.map((at) => ({ at: at - 1, low: 0, high: 2 ** 31 - 1 }));
  const pointers: number[] = [];
  const lists: number[] = [];
  for (let frame = 0; frame < frames; frame++) {
    const base = frame * frameSize;
    if (frame === 0 || history.flags.size > 0)
      numbers.push({ at: base + FLAGS, low: 0, high: frame === 0 ? FLAG.stuck - 1 : 2 * FLAG.stuck - 1 });
    if (frame === 0 || history.heap)
      numbers.push({ at: base + GARBAGE, low: 0, high: Math.min(view.garbageBound, 2 ** 31 - 1) });
    for (const { index, states } of frame === 0 || history.flags.size + history.labels.size > 0
      ? model.processes
      : []) {
      numbers.push({ at: base + controlAt[index], low: 0, high: states.length - 1 });
    }
    // A cell of an earlier heap may have been freed since, and come back as the value of a primed variable.
    // So each earlier heap that is still to be read after another step keeps all that its variables reached.
    const keepsRoots = history.quantifies || (history.heap && frame < frames - 1);
    if (frame === 0 || keepsRoots) for (const at of heldAt) lists.push(base + at);
    for (const { index, name, type } of model.variables) {
      const at = base + variableAt[index];
      if (frame > 0 && !history.variables.has(name) && !(keepsRoots && type.kind === 'pointer')) continue;
      if (type.kind === 'pointer') pointers.push(at);
      else numbers.push(type.kind === 'range' ? { at, low: type.low, high: type.high } : { at, low: 0, high: 1 });
    }
  }
  if (view.calls?.kind === 'linearizable') numbers.push({ at: callsAt, low: 0, high: 2 ** 31 - 1 });
  for (let held = 1; held <= mostHeld; held++) pointers.push(callsAt + held);
  return { numbers, pointers, lists };
}

/** Items in groups of at most `limit` bits. */
function grouped(items: readonly Item[], limit: number): Item[][] {
  const groups: Item[][] = [];
  let used = 0;
  for (const item of items) {
    if (groups.length === 0 || used + widthOf(item) > limit) [used] = [0, groups.push([])];
    groups[groups.length - 1].push(item);
    used += widthOf(item);
  }
  return groups;
}

const totalWidth = (group: readonly Item[]): number => group.reduce((sum, item) => sum + widthOf(item), 0);

function joined(group: readonly Item[], base: string): string {
  return group
    .map((item, i) => `(m[${base}${item.at}] - (${item.low})) << ${totalWidth(group.slice(0, i))}`)
    .join(' | ');
}

function split(group: readonly Item[], base: string): string {
  const each = (item: Item, i: number): string =>
    `m[${base}${item.at}] = (v >>> ${totalWidth(group.slice(0, i))} & ${maskOf(widthOf(item))}) + (${item.low});`;
  return group.map(each).join(' ');
}

/** Appends `w` bits, at most 30, to the stream. `bits` has the `n` bits that do not fill a word yet. */
const put = (value: string, w: string | number): string =>
  `v = ${value}; bits |= v << n; n += ${w}; if (n >= 32) { out[o++] = bits; n -= 32; bits = v >> (${w} - n); }`;

/** Takes `w` bits into `v`. `bits` has the `n` bits of the last word that are not taken yet. */
const get = (w: string | number): string =>
  `if (n >= ${w}) { v = bits; bits >>= ${w}; n -= ${w}; } else { x = words[i++]; v = bits | x << n; bits = x >>> (${w} - n) | 0; n += 32 - ${w}; } v &= (1 << ${w}) - 1;`;

/** A stack's list of regions ends with a null. */
const putList = (at: number): string =>
  `for (const region of heap.stacks.regionsOf(m[${at}])) { ${put('name[region]', 'p')} } ${put('0', 'p')}`;

const getList = (at: number): string =>
  `for (m[${at}] = 0; ; m[${at}] = heap.stacks.hold(m[${at}], v)) { ${get('p')} if (v === 0) break; }`;

/** A tagged word has two bits for its form: absent or Boolean, pointer, integer up to 15, or anything else. */
function putTagged(word: string): string {
  return `x = ${word};
if ((x & 3) === ${TAG.pointer}) { ${put('name[x >> 2] << 2 | 1', 'w')} }
else if ((x & 3) === ${TAG.integer} && x >>> 6 === 0) { ${put('x', 6)} }
else if (x >>> 3 === 0) { ${put('x << 2', 5)} }
else { ${put('(x & 65535) << 2 | 3', 18)} ${put('x >>> 16', 16)} }`;
}

function getTagged(word: string): string {
  return `${get(2)}
if (v === 1) { ${get('p')} ${word} = v << 2 | ${TAG.pointer}; }
else if (v === 2) { ${get(4)} ${word} = v << 2 | ${TAG.integer}; }
else if (v === 0) { ${get(3)} ${word} = v; }
else { ${get(16)} ${word} = v; ${get(16)} ${word} |= v << 16; }`;
}

/** The code for each cell's words, in the direction of `write` or of reading. */
function cellCode(layout: Layout, write: boolean): string {
  const { model, partSize, fieldAt, literals, blockCells } = layout;
  const out = new Emitter();
  const fields = [...model.fields].map(([name, type]): [number, Type] => [fieldAt.get(name) as number, type]);
  for (let frame = 0; frame < layout.heapFrames; frame++) {
    const header = `m[c + ${frame * partSize}]`;
    const literalBits = bitsFor(ALLOCATED + blockCells - 1);
    // Only at a literal address does it matter whether a free cell was ever used.
    if (literals.length > 0)
      out.emit(
        `if (r <= ${literals.length}) { ${write ? put(header, literalBits) : `${get(literalBits)} ${header} = v;`} } else`,
      );
    out.emit(write ? `{ ${put(`${header} >> 1`, 1)} }` : `{ ${get(1)} ${header} = v << 1; }`);
    out.emit(`if (${header} >= ${ALLOCATED}) {`);
    if (!write) out.emit(`m[${frame * layout.frameSize + LIVE}]++;`);
    const numbers: Item[] = [];
    for (const [offset, type] of fields) {
      const at = frame * partSize + offset;
      const word = `m[c + ${at}]`;
      if (isTagged(type)) out.emit(write ? putTagged(word) : getTagged(word));
      else if (type.kind !== 'pointer')
        numbers.push({ at, low: 0, high: type.kind === 'range' ? type.high - type.low + 1 : 2 });
      else out.emit(write ? put(`${word} === 0 ? 0 : name[${word} - 1] + 1`, 'p') : `${get('p')} ${word} = v;`);
    }
    for (const group of grouped(numbers, 30)) {
      out.emit(
        write ? put(joined(group, 'c + '), totalWidth(group)) : `${get(totalWidth(group))} ${split(group, 'c + ')}`,
      );
    }
    out.emit(
      write ? '}' : `} else { ${fields.map(([offset]) => `m[c + ${frame * partSize + offset}] = 0;`).join(' ')} }`,
    );
  }
  return `${out}`;
}

/** `pack(out, o, count, name, order)` writes the state from `o` on, and returns where it ends. */
export function compilePack(layout: Layout): string {
  const { heapAt, regionSize, cellSize, blockCells, heapFrames, partSize } = layout;
  const { numbers, pointers, lists } = keptWords(layout);
  const empty = Array.from(
    { length: heapFrames },
    (_, frame) => `m[end - ${cellSize - frame * partSize}] < ${ALLOCATED}`,
  ).join(' && ');
  const extent = `while (end > start + ${cellSize} && ${empty}) end -= ${cellSize}; ${put(`(end - start) / ${cellSize} - 1`, bitsFor(blockCells - 1))}`;
  return `function (out, o, count, name, order) {
${grouped(numbers, 32)
  .map((group) => `out[o++] = ${joined(group, '')};`)
  .join('\n')}
let bits = 0, n = 0, v = 0, x = 0;
const p = 32 - Math.clz32(count), w = p + 2;
${put('count << 5 | p', '(p + 5)')}
${pointers.map((at) => put(`name[m[${at}]]`, 'p')).join('\n')}
${lists.map(putList).join('\n')}
for (let r = 1; r < count; r++) {
  const start = ${heapAt} + order[r] * ${regionSize};
  let end = start + ${regionSize};
  ${blockCells > 1 ? extent : ''}
  for (let c = start; c < end; c += ${cellSize}) {\n${cellCode(layout, true)}\n}
}
if (n > 0) out[o++] = bits;
return o;
}`;
}

/** `unpack(words, i)` fills the working memory from the state that starts at `i`. */
export function compileUnpack(layout: Layout): string {
  const { heapAt, regionSize, cellSize, blockCells, frames, frameSize } = layout;
  const { numbers, pointers, lists } = keptWords(layout);
  const extent = `${get(bitsFor(blockCells - 1))} end = start + (v + 1) * ${cellSize}; for (let c = end; c < start + ${regionSize}; c++) m[c] = 0;`;
  return `function (words, i) {
let bits = 0, n = 0, v = 0, x = 0;
${frames > 1 ? `m.fill(0, ${frameSize}, ${heapAt});` : ''}
${grouped(numbers, 32)
  .map((group) => `v = words[i++]; ${split(group, '')}`)
  .join('\n')}
${get(5)} const p = v;
${get('p')} const count = v;
m[${REGIONS}] = count; m[${LIVE}] = 0; m[${RESHAPED}] = 0;
${pointers.map((at) => `${get('p')} m[${at}] = v;`).join('\n')}
${lists.length > 0 ? 'heap.stacks.forgetLists();' : ''}
${lists.map(getList).join('\n')}
for (let r = 1; r < count; r++) {
  const start = ${heapAt} + r * ${regionSize};
  let end = start + ${regionSize};
  ${blockCells > 1 ? extent : ''}
  for (let c = start; c < end; c += ${cellSize}) {\n${cellCode(layout, false)}\n}
}
}`;
}
