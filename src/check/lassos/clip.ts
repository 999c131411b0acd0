// Drops the middle of long chains. The result is no state of the model, but a step from it is likely to be one.
import type { Address, Cell } from '../../logic/value.js';
import type { Model } from '../../program/model.js';
import { type Chain, chainsOf, GRAINS } from '../../program/run/chains.js';
import type { Configuration } from '../../program/run/configuration.js';

/** The first block to drop and the first to keep after it. Those two must hang on to the ones before them alike. */
function middleOf({ blocks, exits }: Chain, heap: Configuration['heap'], length: number): [number, number] | undefined {
  const joints = blocks.map(({ cells: [head] }, index) => {
    const [before] = blocks[index - 1]?.cells ?? [];
    const forward = [...(heap.get(before) ?? [])].flatMap(([field, value]) => (value === head ? field : []));
    const own = [...(heap.get(head) as Cell)].map(([field, value]) => (value === before ? `<${field}` : field));
    return `${forward.sort()} ${own.sort()}`;
  });
  const keepsExits = (from: number, to: number): boolean => {
    const held = blocks
      .toSpliced(from, to - from)
      .flatMap(({ cells }) => cells.flatMap((at) => [...(heap.get(at) as Cell).values()]));
    return exits.every((exit) => held.includes(exit));
  };
  const last = blocks.length - ((length + 1) >> 1);
  for (let from = length >> 1; from < last; from++)
    for (let to = last; to > from; to--) if (joints[from] === joints[to] && keepsExits(from, to)) return [from, to];
  return undefined;
}

function withoutMiddles(
  window: readonly Configuration[],
  chains: readonly Chain[],
  length: number,
): readonly Configuration[] {
  const long = chains.filter(({ blocks }) => blocks.length > length);
  if (long.length === 0) return window;
  const heaps = window.map(({ heap }) => new Map(heap));
  for (const chain of long) {
    const { blocks } = chain;
    const [from, to] = middleOf(chain, window[0].heap, length) ?? [];
    if (from === undefined || to === undefined) continue;
    const headAt = (index: number): Address => blocks[index].cells[0];
    for (const heap of heaps) {
      const redirect = (at: Address, old: Address, now: Address): unknown =>
        heap.set(
          at,
          new Map([...(heap.get(at) as Cell)].map(([field, value]) => [field, value === old ? now : value])),
        );
      for (const location of blocks[from - 1].cells) redirect(location, headAt(from), headAt(to));
      redirect(headAt(to), headAt(to - 1), headAt(from - 1));
      for (const { cells } of blocks.slice(from, to)) for (const location of cells) heap.delete(location);
    }
  }
  return window.map((state, index) => ({ ...state, heap: heaps[index] }));
}

/** The states with each chain cut down to about `length` blocks, which is at least 2. */
export function clipped(model: Model, full: readonly Configuration[], length: number): readonly Configuration[] {
  let window = full;
  for (const grain of GRAINS) {
    const chains = chainsOf(model, window, grain);
    window = withoutMiddles(window, chains, length);
    // A large block may have chains inside it.
    if (chains.every(({ blocks }) => blocks.every(({ cells }) => cells.length <= length + 2))) break;
  }
  return window;
}
