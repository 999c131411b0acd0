// Builds the graphs of one model, and finds on the way which of its fields lead backwards.
import type { PromiseSets } from '../../automata/promises.js';
import type { Model } from '../../program/model.js';
import { allCode, instructionsOf, recurses } from '../../program/traverse.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { View } from '../reduction/view.js';
import { type Extension, ShapeGraph } from './graph.js';
import { Domain, type Precision } from './heap/fold.js';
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

type Guess = Pick<Precision, 'backward' | 'forgetful'>;

function guessesFor(model: Model): Guess[] {
  const code = allCode(model);
  const mayDangle = model.literals.length === 0 && instructionsOf(code).some(({ kind }) => kind === 'free');
  // A recursion leaves a dangling pointer behind in each frame's cell. Other code seldom leaves many.
  const forgetful = mayDangle && recurses(model);
  const [first, ...others] = orientationsFor(model).map((backward) => ({ backward, forgetful }));
  return [first, ...(mayDangle && !forgetful ? [{ ...first, forgetful: true }] : []), ...others];
}

export class Abstractions {
  /** The graph that was begun last, and why the likeliest one before it did not fold. */
  latest?: { readonly graph: ShapeGraph; readonly failure?: NotFolded };
  private guesses?: readonly Guess[];

  constructor(
    readonly model: Model,
    private readonly budget: Budget,
    private readonly extension?: Extension,
  ) {}

  /** The graph is of no use if `wanted` has become false. With `hopeful`, it may throw `HopeFailed`. */
  *graphFor(view: View, level: Level, promises: PromiseSets, wanted: () => boolean, hopeful = false): Task<ShapeGraph> {
    const { model, budget } = this;
    if (model.usesOffsets) throw new GaveUp('proofs for heaps without bound do not cover malloc or offsets');
    this.guesses ??= guessesFor(model);
    // Junk may be all that keeps a cell reachable, which matters only if a formula sees that and a cell is lost.
    const mayForget = hopeful && (view.leakFree || !view.seesRoots);
    let failure: NotFolded | undefined;
    for (const guess of this.guesses) {
      const forgetful = (guess.forgetful && mayForget) || view.overwritten !== undefined;
      const precision = precisionFor(model, view, level, guess.backward, forgetful);
      const graph = new ShapeGraph(
        new Domain(model, precision, budget),
        view,
        promises,
        level.mostShapes,
        this.extension,
      );
      this.latest = { graph, failure };
      try {
        yield* graph.build(wanted);
        if (wanted()) this.guesses = [guess];
        return graph;
      } catch (error) {
        if (!(error instanceof TooShared)) throw error;
        failure ??= new NotFolded(error.message, graph);
      }
    }
    this.guesses = this.guesses.slice(0, 1);
    throw failure;
  }
}
