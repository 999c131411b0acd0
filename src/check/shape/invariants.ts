// The symbolic heaps that hold at each loop head and at the end of a model.
import { PromiseSets } from '../../automata/promises.js';
import type { Predicate } from '../../logic/formula.js';
import type { SymbolicHeap } from '../../logic/symbolic-heap.js';
import type { Model, Process } from '../../program/model.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import type { Span } from '../../support/source.js';
import type { Task } from '../../support/task.js';
import { NO_REDUCTIONS, viewOf } from '../reduction/view.js';
import { Abstractions, NotFolded } from './abstractions.js';
import { Describer } from './describe/describer.js';
import { Summary } from './describe/summary.js';
import { Writer } from './describe/writer.js';
import { explainSharing } from './explain.js';
import type { ShapeGraph } from './graph.js';
import { current, type Shape } from './heap/shape.js';
import { COARSEST } from './levels.js';

export interface Invariant {
  /** Absent at the end. */
  readonly loop?: { readonly process: Process; readonly label: string; readonly span: Span };
  /** Every state there satisfies one of them. None: no run gets there. */
  readonly disjuncts: readonly SymbolicHeap[];
}

export interface Invariants {
  readonly invariants: readonly Invariant[];
  /** The predicates that they need, and that the model does not declare. */
  readonly predicates: readonly Predicate[];
}

function* coarsestGraph(model: Model, budget: Budget): Task<ShapeGraph> {
  // Asking for `emp` makes the shapes tell whether there is garbage.
  const view = viewOf(model, [model.formulas.atom({ kind: 'emp' })], NO_REDUCTIONS, true);
  try {
    return yield* new Abstractions(model, budget).graphFor(view, COARSEST, new PromiseSets(), () => true);
  } catch (error) {
    throw error instanceof NotFolded ? new GaveUp(explainSharing(error).text) : error;
  }
}

/** Throws `GaveUp` for a model outside the shape engine's reach. */
export function* inferInvariants(model: Model, budget: Budget): Task<Invariants> {
  const graph = yield* coarsestGraph(model, budget);
  const shapes = graph.nodes.filter(({ inside }) => !inside).map(({ shape }) => shape);
  const describer = new Describer(graph.domain);
  const writer = Writer.forReader(describer.vocabulary, model);
  function* disjunctsOf(there: readonly Shape[]): Task<SymbolicHeap[]> {
    const sketches = yield* new Summary(there, describer, graph.domain, graph.truth).disjuncts();
    return sketches.map((sketch) => writer.heap(sketch));
  }
  const invariants: Invariant[] = [];
  for (const process of model.processes) {
    const heads = process.states.filter(({ loopHead, atomic, edges }) => loopHead && !atomic && edges.length > 0);
    // A loop in a procedure that is called twice is two control states with one label.
    for (const [label, span] of new Map(heads.map((head) => [head.labels[0], head.span as Span]))) {
      if (label === undefined) continue;
      const there = shapes.filter((shape) =>
        process.states[current(shape).control[process.index]].labels.includes(label),
      );
      invariants.push({ loop: { process, label, span }, disjuncts: yield* disjunctsOf(there) });
    }
  }
  const done = model.formulas.atom({ kind: 'flag', flag: 'done' });
  const ended = shapes.filter((shape) => graph.truth.of(done, shape));
  invariants.push({ disjuncts: yield* disjunctsOf(ended) });
  return { invariants, predicates: writer.predicates };
}
