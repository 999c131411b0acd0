// Heaps of 20 cells in the shapes that a drawing must keep readable.
const CELLS = 20;
const at = (index) => (index >= 0 && index < CELLS ? `@${index + 1}` : null);
const heapOf = (cell) => Object.fromEntries(Array.from({ length: CELLS }, (_, index) => [at(index), cell(index)]));

function searchTree(keys) {
  const heap = heapOf(() => ({ left: null, right: null }));
  for (let index = 1; index < CELLS; index++) {
    for (let node = 0; ; ) {
      const side = keys[index] < keys[node] ? 'left' : 'right';
      heap[at(node)][side] ??= at(index);
      node = heap[at(node)][side].slice(1) - 1;
      if (node === index) break;
    }
  }
  return heap;
}

const ring = (index) => at((index + CELLS) % CELLS);

export const HEAPS = {
  'balanced tree': heapOf((index) => ({ left: at(2 * index + 1), right: at(2 * index + 2) })),
  'search tree': searchTree([9, 4, 15, 1, 7, 18, 11, 0, 2, 3, 12, 8, 19, 6, 5, 14, 13, 10, 17, 16]),
  'tree with parents': heapOf((index) => ({
    left: at(2 * index + 1),
    right: at(2 * index + 2),
    parent: at((index - 1) >> 1),
  })),
  'doubly linked list': heapOf((index) => ({ next: at(index + 1), prev: at(index - 1) })),
  'doubly linked ring': heapOf((index) => ({ next: ring(index + 1), prev: ring(index - 1) })),
  'list of lists': heapOf((index) =>
    index % 5 === 0 ? { next: at(index + 5), items: at(index + 1) } : { next: index % 5 < 4 ? at(index + 1) : null },
  ),
  'list with an owner': heapOf((index) => ({ next: at(index + 1), owner: at(0) })),
  'random graph': heapOf((index) => ({
    a: ring((index * index * 7 + 3 * index + 11) % 23),
    b: ring((index * 13 + 5) % 29),
  })),
};

/** A model that starts with a heap and fails after one step. */
export function modelWith(heap) {
  const cells = Object.entries(heap).map(
    ([address, cell]) =>
      `  ${address}: {${Object.entries(cell)
        .map(([field, value]) => `${field}: ${value}`)
        .join(', ')}};`,
  );
  return `allow leak;
var root, a_long_name_for_a_cursor;
memory { root = @1;\n${cells.join('\n')}\n}
process walker { a_long_name_for_a_cursor := @7; }
property stays: G a_long_name_for_a_cursor = null;`;
}
