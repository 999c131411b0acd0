// The symbolic heaps that hold at each loop head and at the end of a model.
import { PromiseSets } from '../../automata/promises.js';
import type { Formula } from '../../logic/formula.js';
import type { Model, Process } from '../../program/model.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import type { Span } from '../../support/source.js';
import type { Task } from '../../support/task.js';
import { NO_REDUCTIONS, viewOf } from '../reduction/view.js';
import { Abstractions, NotFolded } from './abstractions.js';
import { Describer, formulaOf, type SymbolicHeap } from './describe.js';
import { explainSharing } from './explain.js';
import type { ShapeGraph } from './graph.js';
import { current, type Shape, widened } from './heap/shape.js';
import { COARSEST } from './levels.js';

export interface Invariant {
  /** Absent at the end. */
  readonly loop?: { readonly process: Process; readonly label: string; readonly span: Span };
  /** Every state there satisfies one of them. None: no run gets there. */
  readonly disjuncts: readonly Formula[];
}

/** Few disjuncts that together are surely true of all the shapes. */
function* summarise(shapes: readonly Shape[], { domain, truth }: ShapeGraph): Task<Formula[]> {
  const { model, budget } = domain;
  const describer = new Describer(domain);
  const joined = new Map<string, Shape>();
  for (const { shape, key } of shapes.flatMap((each) => describer.compact(each))) {
    const known = joined.get(key);
    joined.set(key, known ? (widened(known, shape, domain.automaton.languages) ?? known) : shape);
  }
  const heaps = new Map<Formula, SymbolicHeap>();
  for (const shape of joined.values()) {
    const heap = describer.symbolicHeap(shape);
    heaps.set(formulaOf(model, heap), heap);
  }
  const covers = new Map<Formula, Shape[]>();
  function* coverOf(formula: Formula): Task<Shape[]> {
    if (budget.due()) yield;
    if (!covers.has(formula))
      covers.set(
        formula,
        shapes.filter((shape) => truth.of(formula, shape, { hasty: true })),
      );
    return covers.get(formula) as Shape[];
  }
  const general = new Map<Formula, Shape[]>();
  const counts = new Map<Shape, number>();
  for (const first of [...heaps.values()].sort((a, b) => b.details.length - a.details.length)) {
    if ((yield* coverOf(formulaOf(model, first))).every((shape) => counts.has(shape))) continue;
    // A detail goes if the heap without it takes in another state that occurs.
    let heap = first;
    for (const detail of first.details) {
      const weaker = { ...heap, details: heap.details.filter((other) => other !== detail) };
      if ((yield* coverOf(formulaOf(model, weaker))).length > (yield* coverOf(formulaOf(model, heap))).length)
        heap = weaker;
    }
    const covered = yield* coverOf(formulaOf(model, heap));
    general.set(formulaOf(model, heap), covered);
    for (const shape of covered) counts.set(shape, (counts.get(shape) ?? 0) + 1);
  }
  if (counts.size < shapes.length) return [model.formulas.true];
  for (const [formula, covered] of [...general].sort(([, a], [, b]) => a.length - b.length)) {
    if (covered.some((shape) => counts.get(shape) === 1)) continue;
    general.delete(formula);
    for (const shape of covered) counts.set(shape, (counts.get(shape) as number) - 1);
  }
  return [...general.keys()];
}

function* coarsestGraph(model: Model, budget: Budget): Task<ShapeGraph> {
  // Asking for `emp` makes the shapes tell whether there is garbage.
  const view = viewOf(model, [model.formulas.atom({ kind: 'emp' })], NO_REDUCTIONS, true);
  try {
    return yield* new Abstractions(model, budget).graphFor(view, COARSEST, new PromiseSets(), () => true);
  } catch (error) {
    throw error instanceof NotFolded ? new GaveUp(explainSharing(error.message, error.graph).text) : error;
  }
}

/** Throws `GaveUp` for a model outside the shape engine's reach. */
export function* inferInvariants(model: Model, budget: Budget): Task<Invariant[]> {
  const graph = yield* coarsestGraph(model, budget);
  const shapes = graph.nodes.filter(({ inside }) => !inside).map(({ shape }) => shape);
  const invariants: Invariant[] = [];
  for (const process of model.processes) {
    const heads = process.states.filter(({ loopHead, atomic, edges }) => loopHead && !atomic && edges.length > 0);
    // A loop in a procedure that is called twice is two control states with one label.
    for (const [label, span] of new Map(heads.map((head) => [head.labels[0], head.span as Span]))) {
      if (label === undefined) continue;
      const there = shapes.filter((shape) =>
        process.states[current(shape).control[process.index]].labels.includes(label),
      );
      invariants.push({
        loop: { process, label, span },
        disjuncts: yield* summarise(there, graph),
      });
    }
  }
  const done = model.formulas.atom({ kind: 'flag', flag: 'done' });
  const ended = shapes.filter((shape) => graph.truth.of(done, shape));
  return [...invariants, { disjuncts: yield* summarise(ended, graph) }];
}
