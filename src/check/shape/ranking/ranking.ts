// Rules out cycles that no real run can follow for ever, because some regions along them only get smaller.
//
// A ranking picks some regions in each state and counts their cells of some kind. If no cycle can raise that
// count, each state has an offset such that the count less the offset never rises. An arc along which it falls
// is then taken only finitely often, and can be removed.
import { type Arc, arcsBy, cyclicComponents } from '../../../automata/components.js';
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { Task } from '../../../support/task.js';
import type { Domain } from '../heap/fold.js';
import type { Move } from '../heap/moves.js';
import type { Shape } from '../heap/shape.js';
import { candidates } from './candidates.js';
import { counterOf, type Flow, type Measure } from './measures.js';

export interface RankedArc extends Arc {
  readonly moves: readonly Move[];
}

/** For each node, the counters that are added up. */
type Choice = Map<number, Set<number>>;

type Flows = ReadonlyMap<RankedArc, readonly Flow[]>;

/** Adds each counter that flows into a chosen one, since the sum could otherwise rise without bound. */
function close(choice: Choice, entering: ReadonlyMap<number, readonly RankedArc[]>, flows: Flows): void {
  const pending = [...choice].flatMap(([node, counters]) => [...counters].map((counter) => [node, counter]));
  for (let top = pending.pop(); top; top = pending.pop()) {
    for (const arc of entering.get(top[0]) ?? []) {
      const chosen = choice.get(arc.from) as Set<number>;
      for (const { from, to } of flows.get(arc) as Flow[])
        for (const counter of to.includes(top[1]) ? from : [])
          if (chosen.size < chosen.add(counter).size) pending.push([arc.from, counter]);
    }
  }
}

/** The most that the sum of a closed choice can rise along an arc. */
function rise(arc: RankedArc, choice: Choice, flows: Flows): number {
  const [before, after] = [choice.get(arc.from), choice.get(arc.to)] as Set<number>[];
  let change = 0;
  for (const { from, to, least } of flows.get(arc) as Flow[]) {
    if (to.some((counter) => after.has(counter))) change += from.length === 0 ? 1 : 0;
    else if (from.length > 0 && from.every((counter) => before.has(counter))) change -= least;
  }
  return change;
}

/** The most that the sum can have risen on the way to each node (Bellman and Ford); undefined if a cycle raises it. */
function offsets(
  leaving: ReadonlyMap<number, readonly RankedArc[]>,
  rises: ReadonlyMap<RankedArc, number>,
  budget: Budget,
): Map<number, number> | undefined {
  const heights = new Map([...leaving.keys()].map((node) => [node, 0]));
  const raisedBy = new Map<number, RankedArc>();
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
function* rank<A extends RankedArc>(
  arcs: readonly A[],
  shapeOf: (node: number) => Shape,
  domain: Domain,
): Task<{ left: A[]; words: string } | undefined> {
  const { budget } = domain;
  const [leaving, entering] = [arcsBy(arcs, 'from'), arcsBy(arcs, 'to')];
  const tried = new Set<string>();
  const flowsBy = new Map<Measure, Flows>();
  for (const { words, measure, pick } of candidates(arcs, shapeOf, domain)) {
    if (budget.due()) yield;
    const flows = cached(flowsBy, measure, () => new Map(arcs.map((arc) => [arc, arc.moves.flatMap(measure.flows)])));
    const choice: Choice = new Map();
    for (const node of leaving.keys()) choice.set(node, new Set(pick(shapeOf(node), node).map(counterOf)));
    const count = (): number => [...choice.values()].reduce((sum, counters) => sum + counters.size, 0);
    const picked = count();
    close(choice, entering, flows);
    const rises = new Map(arcs.map((arc) => [arc, rise(arc, choice, flows)]));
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
 * The components that no ranking breaks up, and the rankings that broke up the others, outermost first.
 * `harmful` gives the arcs of a component on which a run that matters could stay, which may be all or none.
 */
export function* unrankedComponents<A extends RankedArc>(
  arcs: readonly A[],
  harmful: (component: readonly A[]) => readonly A[],
  shapeOf: (node: number) => Shape,
  domain: Domain,
  stopAtFirst: boolean,
): Task<{ components: A[][]; rankings: string[] }> {
  const components: A[][] = [];
  const rankings = new Set<string>();
  const pending = cyclicComponents(arcs);
  for (const component of pending) {
    let left = harmful(component);
    if (left.length === component.length) {
      const ranked = yield* rank(component, shapeOf, domain);
      if (ranked) rankings.add(ranked.words);
      else if (components.push(component) > 0 && stopAtFirst) break;
      left = ranked?.left ?? [];
    }
    for (const inner of cyclicComponents(left)) pending.push(inner);
  }
  return { components, rankings: [...rankings] };
}
