// What the cells of a segment may hold.
import type { Cell } from '../../logic/value.js';

/** Stands before the first cell and after the last. */
export const EDGE = '';

export type Pair = readonly [string, string];

export interface Contents {
  /** The data that a cell may have, by its key. The link in these is null. */
  readonly cells: ReadonlyMap<string, Cell>;
  /** The keys that may stand next to each other, which is enough to say "sorted". If absent, any may. */
  readonly pairs?: readonly Pair[];
}

export function anyRowOf(cells: ReadonlyMap<string, Cell>, ordered: boolean): Contents {
  const keys = [EDGE, ...cells.keys()];
  return {
    cells,
    pairs: ordered ? keys.flatMap((a) => keys.filter((b) => a || b).map((b): Pair => [a, b])) : undefined,
  };
}

export function justOne(key: string, cell: Cell, ordered: boolean): Contents {
  return {
    cells: new Map([[key, cell]]),
    pairs: ordered
      ? [
          [EDGE, key],
          [key, EDGE],
        ]
      : undefined,
  };
}

export function mayFollow({ pairs }: Contents, first: string, second: string): boolean {
  return !pairs || pairs.some(([a, b]) => a === first && b === second);
}

/** The contents with just these pairs, less those that lie on no way from edge to edge; undefined if there is no way. */
export function withPairs({ cells }: Contents, pairs: readonly Pair[]): Contents | undefined {
  const [forward, backward] = [0, 1].map((side) => {
    const reached = new Set([EDGE]);
    for (const key of reached) for (const pair of pairs) if (pair[side] === key) reached.add(pair[1 - side]);
    return reached;
  });
  const useful = pairs.filter(([a, b]) => (a || b) && forward.has(a) && backward.has(b));
  const used = new Map([...cells].filter(([key]) => forward.has(key) && backward.has(key)));
  return used.size > 0 ? { cells: used, pairs: useful } : undefined;
}

/** The cells after (`side` 0) or before (`side` 1) one that holds `key`; undefined if there can be none. */
export function beside(contents: Contents, key: string, side: 0 | 1): Contents | undefined {
  const { pairs } = contents;
  if (!pairs) return contents;
  const cut = pairs.filter((pair) => pair[side] === key).map(([a, b]): Pair => (side === 0 ? [EDGE, b] : [a, EDGE]));
  return withPairs(contents, [...pairs.filter((pair) => pair[side] !== EDGE), ...cut]);
}

const distinct = (pairs: readonly Pair[]): Pair[] => [...new Map(pairs.map((pair) => [pair.join('>'), pair])).values()];

export function concatenate(left: Contents, right: Contents): Contents {
  const cells = new Map([...left.cells, ...right.cells]);
  if (!left.pairs || !right.pairs) return { cells };
  const firsts = right.pairs.filter(([a]) => a === EDGE);
  const joints = left.pairs.flatMap(([a, b]) => (b === EDGE ? firsts.map(([, first]): Pair => [a, first]) : []));
  const pairs = [...left.pairs.filter(([, b]) => b !== EDGE), ...joints, ...right.pairs.filter(([a]) => a !== EDGE)];
  return { cells, pairs: distinct(pairs) };
}

/** Contents that allow all that either does. It is `known` itself if `other` adds nothing. */
export function union(known: Contents, other: Contents): Contents {
  const cells = new Map([...known.cells, ...other.cells]);
  const pairs = known.pairs && other.pairs && distinct([...known.pairs, ...other.pairs]);
  return cells.size === known.cells.size && pairs?.length === known.pairs?.length ? known : { cells, pairs };
}

export function contentsKey({ cells, pairs }: Contents): string {
  return (pairs?.map((pair) => pair.join('>')) ?? [...cells.keys()]).sort().join(' ');
}
