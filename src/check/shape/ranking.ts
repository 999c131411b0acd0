// Rules out cycles that no real run can follow for ever, because some lists along them only get shorter.
//
// A ranking picks some segments in each state and adds their lengths. If no cycle can raise that sum,
// each state has an offset such that the sum less the offset never rises. An arc along which it falls is
// then taken only finitely often, and can be removed.
import { type Arc, arcsBy, cyclicComponents } from '../../automata/components.js';
import { type Address, isAddress, type Value } from '../../logic/value.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { Transfer } from './fold.js';
import { current, type Shape } from './state.js';

export interface LengthArc extends Arc {
  readonly transfer: Transfer;
}

/** For each node, the numbers of the segments that count. */
type Choice = Map<number, Set<number>>;

interface Candidate {
  readonly words: string;
  readonly pick: (shape: Shape, node: number) => Iterable<number>;
}

const MAX_SEEDS = 24;

/** The segments that a variable reaches before it meets a value. */
function segmentsFrom(shape: Shape, variable: string, stop?: Value): number[] {
  const { store, heap } = current(shape);
  const reached = new Set<Address>([store.get(variable)].filter(isAddress));
  for (const location of reached) {
    if (location !== stop)
      for (const value of heap.get(location)?.values() ?? []) if (isAddress(value)) reached.add(value);
  }
  return [...reached].flatMap((location) => shape.segments.get(location)?.source ?? []);
}

function* candidates(arcs: readonly LengthArc[], shapeOf: (node: number) => Shape): Generator<Candidate, void> {
  const shortening = arcs.flatMap(({ from, transfer }) =>
    transfer.lengths
      .flatMap(({ sources, constant }) => (constant < 0 ? sources : []))
      .concat(transfer.exact.map(([source]) => source))
      .map((source) => ({ from, source })),
  );
  const stores = [...new Set(arcs.map(({ from }) => from))].map((node) => current(shapeOf(node)).store);
  const pointers = [...stores[0].keys()].filter((name) => stores.some((store) => isAddress(store.get(name))));
  for (const name of pointers)
    yield { words: `the cells that ${name} reaches`, pick: (shape) => segmentsFrom(shape, name) };
  yield { words: 'all cells', pick: (shape) => [...shape.segments.values()].map(({ source }) => source) };
  for (const name of pointers) {
    for (const end of pointers.filter((other) => other !== name)) {
      yield {
        words: `the cells from ${name} to ${end}`,
        pick: (shape) => segmentsFrom(shape, name, current(shape).store.get(end)),
      };
    }
  }
  const stride = Math.ceil(shortening.length / MAX_SEEDS);
  for (const { from, source } of shortening.filter((_, index) => index % stride === 0)) {
    yield { words: 'the length of a segment that is walked', pick: (_, node) => (node === from ? [source] : []) };
  }
}

/** Adds each segment that flows into a chosen one, since the sum could otherwise rise without bound. */
function close(choice: Choice, entering: ReadonlyMap<number, readonly LengthArc[]>): void {
  const pending = [...choice].flatMap(([node, segments]) => [...segments].map((segment) => [node, segment]));
  for (let top = pending.pop(); top; top = pending.pop()) {
    for (const { from, transfer } of entering.get(top[0]) ?? []) {
      const chosen = choice.get(from) as Set<number>;
      for (const source of transfer.lengths[top[1]].sources)
        if (chosen.size < chosen.add(source).size) pending.push([from, source]);
    }
  }
}

/** The most that the sum can rise along an arc. */
function rise({ from, to, transfer }: LengthArc, choice: Choice): number {
  const leaving = new Set(choice.get(from));
  let change = 0;
  for (const segment of choice.get(to) as Set<number>) {
    change += transfer.lengths[segment].constant;
    for (const source of transfer.lengths[segment].sources) leaving.delete(source);
  }
  for (const [source, length] of [...transfer.exact, ...transfer.least]) if (leaving.delete(source)) change -= length;
  return change;
}

/** The most that the sum can have risen on the way to each node (Bellman and Ford); undefined if a cycle raises it. */
function offsets(
  leaving: ReadonlyMap<number, readonly LengthArc[]>,
  rises: ReadonlyMap<LengthArc, number>,
  budget: Budget,
): Map<number, number> | undefined {
  const heights = new Map([...leaving.keys()].map((node) => [node, 0]));
  const raisedBy = new Map<number, LengthArc>();
  const queue = new Set(leaving.keys());
  let raised = 0;
  for (const node of queue) {
    queue.delete(node);
    budget.tick();
    for (const arc of leaving.get(node) ?? []) {
      const height = (heights.get(node) as number) + (rises.get(arc) as number);
      if (height <= (heights.get(arc.to) as number)) continue;
      heights.set(arc.to, height);
      raisedBy.set(arc.to, arc);
      queue.add(arc.to);
      // The arcs that last raised each node form a cycle only if that cycle raises the sum.
      if (++raised % heights.size === 0 && cyclicComponents([...raisedBy.values()]).length > 0) return undefined;
    }
  }
  return heights;
}

/** The arcs of a component that are left by the first ranking that removes any. */
function* rank<A extends LengthArc>(
  arcs: readonly A[],
  shapeOf: (node: number) => Shape,
  budget: Budget,
): Task<{ left: A[]; words: string } | undefined> {
  const [leaving, entering] = [arcsBy(arcs, 'from'), arcsBy(arcs, 'to')];
  const tried = new Set<string>();
  for (const { words, pick } of candidates(arcs, shapeOf)) {
    if (budget.due()) yield;
    const choice: Choice = new Map([...leaving.keys()].map((node) => [node, new Set(pick(shapeOf(node), node))]));
    const count = (): number => [...choice.values()].reduce((sum, segments) => sum + segments.size, 0);
    const picked = count();
    close(choice, entering);
    const rises = new Map(arcs.map((arc) => [arc, rise(arc, choice)]));
    if (tried.size === tried.add(`${[...rises.values()]}`).size) continue;
    const heights = offsets(leaving, rises, budget);
    if (!heights) continue;
    const left = arcs.filter(
      (arc) => (heights.get(arc.from) as number) + (rises.get(arc) as number) === heights.get(arc.to),
    );
    if (left.length < arcs.length)
      return { left, words: count() > picked ? `${words}, and the cells that join them` : words };
  }
  return undefined;
}

/**
 * The components that are `harmful` and that no ranking breaks up, and the rankings that broke up the
 * others, outermost first.
 */
export function* unrankedComponents<A extends LengthArc>(
  arcs: readonly A[],
  harmful: (component: readonly A[]) => boolean,
  shapeOf: (node: number) => Shape,
  budget: Budget,
  stopAtFirst: boolean,
): Task<{ components: A[][]; rankings: string[] }> {
  const components: A[][] = [];
  const rankings = new Set<string>();
  const pending = cyclicComponents(arcs);
  for (const component of pending) {
    if (!harmful(component)) continue;
    const ranked = yield* rank(component, shapeOf, budget);
    if (ranked) {
      rankings.add(ranked.words);
      for (const inner of cyclicComponents(ranked.left)) pending.push(inner);
    } else if (components.push(component) > 0 && stopAtFirst) break;
  }
  return { components, rankings: [...rankings] };
}
