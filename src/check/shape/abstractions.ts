// Builds the graphs of one model, and finds on the way which of its fields lead backwards.
import type { PromiseSets } from '../../automata/promises.js';
import type { Model } from '../../program/model.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { View } from '../reduction/view.js';
import { ShapeGraph } from './graph.js';
import { Domain } from './heap/fold.js';
import { type Level, orientationsFor, precisionFor } from './levels.js';
import { TooShared } from './region/automaton.js';

/** No choice of backward fields made the heap fold. The graph is the unfinished one of the likeliest choice. */
export class NotFolded extends GaveUp {
  constructor(
    message: string,
    readonly graph: ShapeGraph,
  ) {
    super(message);
  }
}

export class Abstractions {
  /** The graph that was begun last, and why the likeliest one before it did not fold. */
  latest?: { readonly graph: ShapeGraph; readonly failure?: NotFolded };
  private orientations?: readonly ReadonlySet<string>[];

  constructor(
    private readonly model: Model,
    private readonly budget: Budget,
  ) {}

  /** The graph is of no use if `wanted` has become false. */
  *graphFor(view: View, level: Level, promises: PromiseSets, wanted: () => boolean): Task<ShapeGraph> {
    const { model, budget } = this;
    if (model.usesOffsets) throw new GaveUp('proofs for heaps without bound do not cover malloc or offsets');
    this.orientations ??= orientationsFor(model);
    let failure: NotFolded | undefined;
    for (const backward of this.orientations) {
      const domain = new Domain(model, precisionFor(model, view, level, backward), budget);
      const graph = new ShapeGraph(domain, view, promises, level.mostShapes);
      this.latest = { graph, failure };
      try {
        yield* graph.build(wanted);
        if (wanted()) this.orientations = [backward];
        return graph;
      } catch (error) {
        if (!(error instanceof TooShared)) throw error;
        failure ??= new NotFolded(error.message, graph);
      }
    }
    this.orientations = this.orientations.slice(0, 1);
    throw failure;
  }
}
