// The code that names regions in the order in which a fixed walk from the variables meets them, so that
// heaps which are equal up to renaming pack to the same words. On the way it sorts interchangeable
// processes, and counts what the walk did not meet as garbage.
import type { Process } from '../../program/model.js';
import { ALLOCATED, FLAG, FLAGS, GARBAGE, isTagged, type Layout, REGIONS, TAG } from './layout.js';
import { keptWords } from './packing.js';

const visit = (pointer: string): string =>
  `x = ${pointer}; if (x > 0 && name[x] === 0) { name[x] = count; order[count++] = x; }`;

function walk({ model, heapAt, regionSize, cellSize, partSize, heapFrames, fieldAt }: Layout): string {
  const follow = Array.from({ length: heapFrames }, (_, frame) =>
    [...model.fields].map(([field, type]) => {
      const word = `m[c + ${frame * partSize + (fieldAt.get(field) as number)}]`;
      if (isTagged(type)) return visit(`(${word} & 3) === ${TAG.pointer} ? ${word} >> 2 : 0`);
      return type.kind === 'pointer' ? visit(`${word} - 1`) : '';
    }),
  );
  return `for (; done < count; done++) {
  const start = ${heapAt} + order[done] * ${regionSize};
  for (let c = start; c < start + ${regionSize}; c += ${cellSize}) { ${follow.flat().join(' ')} }
}`;
}

/**
 * An insertion sort of the processes' words. Pointers count by the names that the walk from the
 * globals gave them. Processes that tie may still differ, which costs states and nothing else.
 */
function sort(group: readonly Process[], { controlAt, stackAt }: Layout): string {
  const [{ index: first, locals }] = group;
  // Of a stack's two words, only the first is compared.
  const compared = 1 + locals.length + (first in stackAt ? 1 : 0);
  const size = compared + (first in stackAt ? 1 : 0);
  const key = (base: string, offset: number): string =>
    locals[offset - 1]?.type.kind === 'pointer'
      ? `(m[${base} + ${offset}] === 0 ? -1 : name[m[${base} + ${offset}]])`
      : `m[${base} + ${offset}]`;
  const difference = Array.from(
    { length: compared },
    (_, offset) => `${key(`b - ${size}`, offset)} - ${key('b', offset)}`,
  ).join(' || ');
  return `for (let i = 1; i < ${group.length}; i++) {
  for (let j = i, b = ${controlAt[first]} + i * ${size}; j > 0 && (${difference}) > 0; j--, b -= ${size}) {
    for (let k = b; k < b + ${size}; k++) { x = m[k]; m[k] = m[k - ${size}]; m[k - ${size}] = x; }
    x = permutation[${first} + j]; permutation[${first} + j] = permutation[${first - 1} + j]; permutation[${first - 1} + j] = x;
  }
}`;
}

/**
 * `rename(name, order, permutation, mayLeak)` fills `name` (old to new) and `order` (new to old), reorders
 * `permutation` as it does the processes, and returns the number of regions that are kept.
 */
export function compileRename(layout: Layout): string {
  const { view, heapAt, regionSize, cellSize, partSize, frameSize, heapFrames, literals, variableAt } = layout;
  const sorted = new Set(view.symmetric.flat().flatMap(({ locals }) => locals.map(({ index }) => variableAt[index])));
  for (const { index } of view.symmetric.flat()) if (index in layout.stackAt) sorted.add(layout.stackAt[index] + 1);
  const { pointers, lists } = keptWords(layout);
  const roots = (late: boolean): string =>
    [...pointers, ...lists]
      .filter((at) => sorted.has(at) === late)
      .map((at) =>
        lists.includes(at)
          ? `for (const region of heap.stacks.regionsOf(m[${at}])) { ${visit('region')} }`
          : visit(`m[${at}]`),
      )
      .join('\n');
  const lose = Array.from({ length: heapFrames }, (_, frame) => {
    const garbage = `m[${frame * frameSize + GARBAGE}]`;
    return `if (m[c + ${frame * partSize}] >= ${ALLOCATED}) { if (${garbage} < ${view.garbageBound}) ${garbage}++; if (mayLeak) m[${FLAGS}] |= ${FLAG.leak}; }`;
  });
  return `function (name, order, permutation, mayLeak) {
const regions = m[${REGIONS}];
let count = ${literals.length + 1}, done = 1, x = 0;
for (let r = count; r < regions; r++) name[r] = 0;
${roots(false)}
${walk(layout)}
${view.symmetric.map((group) => sort(group, layout)).join('\n')}
${sorted.size > 0 ? `${roots(true)}\n${walk(layout)}` : ''}
if (count < regions) for (let r = 1; r < regions; r++) if (name[r] === 0) {
  for (let c = ${heapAt} + r * ${regionSize}; c < ${heapAt} + (r + 1) * ${regionSize}; c += ${cellSize}) { ${lose.join(' ')} }
}
return count;
}`;
}
