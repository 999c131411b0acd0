// A spanning forest of a heap, which decides what is drawn next to what.
import type { JsonState } from '../json-types.js';
import type { Picture } from './picture.js';
import { type Addressing, addressesOf, isPointer } from './pointers.js';

export interface TreeNode {
  readonly address: string;
  readonly parent?: TreeNode;
  /** The parent's field that leads here; none from one cell of a block to the next. */
  readonly field?: string;
  readonly children: TreeNode[];
}

/** A field such as `prev` or `parent`: most of its pointers answer a pointer in another field. */
function backField({ heap }: JsonState): string | undefined {
  const counts = new Map<string, { all: number; answered: number }>();
  for (const [address, cell] of Object.entries(heap)) {
    for (const [field, value] of Object.entries(cell)) {
      const count = counts.get(field) ?? { all: 0, answered: 0 };
      counts.set(field, count);
      if (!isPointer(value)) continue;
      count.all++;
      if (Object.entries(heap[value] ?? {}).some(([other, back]) => other !== field && back === address))
        count.answered++;
    }
  }
  const candidates = [...counts].filter(([, { all, answered }]) => 2 * answered > all);
  return candidates.sort(([, a], [, b]) => a.answered - b.answered).at(-1)?.[0];
}

/** Every address of a state, in depth-first order. */
export function spanningForest(state: Picture, { spacing }: Addressing): TreeNode[] {
  const { heap } = state;
  const back = backField(state);
  const leadsOn = (from: string, field: string, to: string): boolean =>
    state.captions ? Number(to.slice(1)) > Number(from.slice(1)) : field !== back;
  const inBlock = (address: string, offset: number): string | undefined => {
    const other = `@${Number(address.slice(1)) + offset}`;
    return spacing > 1 && heap[other] ? other : undefined;
  };
  const linksOf = (address: string): { address: string; field?: string }[] => {
    const following = inBlock(address, 1);
    const pointers = Object.entries(heap[address] ?? {}).flatMap(([field, value]) =>
      isPointer(value) && leadsOn(address, field, value) ? { address: value, field } : [],
    );
    return following ? [{ address: following }, ...pointers] : pointers;
  };
  // An array of pointers into a structure, such as hazard pointers, does not make the structure its subtree.
  const ownLinks = (address: string): ReturnType<typeof linksOf> =>
    linksOf(address).filter(({ field }) => !field || !(inBlock(address, 1) ?? inBlock(address, -1)));
  const all = [...addressesOf(state)];
  const pointedTo = new Set(all.flatMap(ownLinks).map(({ address }) => address));
  const roots = [...all.filter((address) => !pointedTo.has(address)), ...all];
  const nodes = new Map<string, TreeNode>();
  const pending: Omit<TreeNode, 'children'>[] = roots.toReversed().map((address) => ({ address }));
  for (let top = pending.pop(); top; top = pending.pop()) {
    if (nodes.has(top.address)) continue;
    const parent: TreeNode = { ...top, children: [] };
    nodes.set(top.address, parent);
    top.parent?.children.push(parent);
    for (const link of linksOf(top.address).toReversed()) pending.push({ ...link, parent });
  }
  return [...nodes.values()];
}
