// The pointers of a state, as the reports see them.
import type { JsonState, JsonValue } from '../json-types.js';

/** What a model says about blocks: cells less than `spacing` apart belong together, and `anchors` count as reachable. */
export interface Addressing {
  readonly spacing: number;
  readonly anchors: readonly string[];
}

export const isPointer = (value: JsonValue | undefined): value is string =>
  typeof value === 'string' && value.startsWith('@');

/** The addresses in the variables, those that the stacks have saved included. */
function rootsOf({ store, stacks = {} }: JsonState): string[] {
  return [...Object.values(store).filter(isPointer), ...Object.values(stacks).flatMap(({ holds }) => holds)];
}

export function reachableIn(state: JsonState, addressing: Addressing): Set<string> {
  const { spacing, anchors } = addressing;
  const reached = new Set([...rootsOf(state), ...anchors]);
  const cells = spacing > 1 ? Object.keys(state.heap) : [];
  for (const address of reached) {
    const start = Number(address.slice(1));
    for (const cell of cells)
      if (Number(cell.slice(1)) > start && Number(cell.slice(1)) < start + spacing / 2) reached.add(cell);
    for (const value of Object.values(state.heap[address] ?? {})) if (isPointer(value)) reached.add(value);
  }
  return reached;
}

/** The addresses that a state allocates or holds, those in variables first. */
export function addressesOf(state: JsonState): Set<string> {
  const { heap } = state;
  const held = Object.values(heap).flatMap((cell) => Object.values(cell).filter(isPointer));
  return new Set([...rootsOf(state), ...Object.keys(heap), ...held]);
}
