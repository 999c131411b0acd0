// A path through an atomic block that never ends is no step. So whether a process can step, which
// deadlock and fairness ask, depends on whether the loops inside its block end.
import { arcsBy } from '../../automata/components.js';
import type { Task } from '../../support/task.js';
import type { Domain } from './heap/fold.js';
import type { Move } from './heap/moves.js';
import type { Shape } from './heap/shape.js';
import { unrankedComponents } from './ranking/ranking.js';

/** What can happen from the head of a loop, in one case of its shape. */
export interface InnerCase {
  /** Some path surely ends the step. */
  readonly ends: boolean;
  readonly mayFault: boolean;
  /** For each path that comes to a loop's head, the nodes that together cover it there. */
  readonly loops: readonly (readonly { readonly to: number; readonly moves: readonly Move[] }[])[];
}

export interface InnerNode {
  readonly shape: Shape;
  cases?: readonly InnerCase[];
  /** Whether every state of the shape has a path that ends the step, and whether any has a fault ahead. */
  verdict?: { ends: boolean; mayFault: boolean };
}

/** Gives a verdict to each of the `inner` nodes, whose loops lead to no others. */
export function* judgeLoops(nodes: readonly InnerNode[], inner: readonly number[], domain: Domain): Task<void> {
  const casesOf = (node: number): readonly InnerCase[] => nodes[node].cases ?? [];
  const verdictOf = (node: number): NonNullable<InnerNode['verdict']> =>
    nodes[node].verdict as NonNullable<InnerNode['verdict']>;
  const arcsOf = (from: number, cases: readonly InnerCase[]) =>
    cases.flatMap(({ loops }) => loops.flat().map(({ to, moves }) => ({ from, to, moves })));
  const spread = (
    seeds: readonly number[],
    entering: ReadonlyMap<number, readonly { from: number }[]>,
  ): Set<number> => {
    const found = new Set(seeds);
    for (const node of found) for (const { from } of entering.get(node) ?? []) found.add(from);
    return found;
  };
  for (const node of inner)
    nodes[node].verdict = { ends: false, mayFault: casesOf(node).some(({ mayFault }) => mayFault) };
  const entering = arcsBy(
    inner.flatMap((node) => arcsOf(node, casesOf(node))),
    'to',
  );
  for (const node of spread(
    [...entering.keys()].filter((target) => verdictOf(target).mayFault),
    entering,
  ))
    verdictOf(node).mayFault = true;

  // First the nodes that can choose a way out in a bounded number of turns.
  const isSafe = ({ ends, loops }: InnerCase): boolean =>
    ends || loops.some((edges) => edges.every(({ to }) => verdictOf(to).ends));
  const queue = new Set(inner);
  for (const node of queue) {
    queue.delete(node);
    if (verdictOf(node).ends || !casesOf(node).every(isSafe)) continue;
    verdictOf(node).ends = true;
    for (const { from } of entering.get(node) ?? []) queue.add(from);
  }

  // Then those from which no path can get stuck or go on for ever.
  const open = new Map(
    inner.filter((node) => !verdictOf(node).ends).map((node) => [node, casesOf(node).filter((each) => !isSafe(each))]),
  );
  const arcs = [...open].flatMap(([node, cases]) => arcsOf(node, cases));
  const { components } = yield* unrankedComponents(
    arcs,
    (component) => component,
    (node) => nodes[node].shape,
    domain,
    false,
  );
  const stuck = [...open].filter(([, cases]) => cases.some(({ loops }) => loops.length === 0)).map(([node]) => node);
  const doubtful = spread([...stuck, ...components.map(([{ from }]) => from)], arcsBy(arcs, 'to'));
  for (const node of open.keys()) verdictOf(node).ends = !doubtful.has(node);
}
