// From a path among packed states to a lasso.
import type { Path } from '../../automata/product.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import type { RunReader } from '../../trace/model-run.js';
import { lassoAfter, lassoOf, loopByTurns, unfinishedLasso } from '../lassos/build.js';
import type { Start } from '../starts/starts.js';
import { Concretiser } from './concretise.js';
import type { Goal } from './goals.js';
import { TRUTH } from './machine.js';
import type { StateSpace } from './space.js';

const MAX_TURNS = 200;

/** The path to a state that settles an invariant, if one of the letters from `from` on shows such a state. */
export function pathToGoal(space: StateSpace, goal: Goal, from: number): Path | undefined {
  const state = goal.automaton ? undefined : space.stateWith(goal.atom, goal.value ? TRUTH.true : TRUTH.false, from);
  if (state === undefined) return undefined;
  const states = space.pathTo(state);
  return { root: states[0], stem: states.slice(1).map((target, i) => ({ source: states[i], target, index: -1 })) };
}

/**
 * Gives the lasso of a path; false if its cycle does not close. If no loop comes quickly after a path that settles the
 * formula, the unfinished run is given, so that no verdict waits for one, and the search goes on among the `improvements`.
 */
export function* giveLasso(
  space: StateSpace,
  first: Start,
  { stem, cycle }: Path,
  reader: RunReader,
  give: (lasso: Lasso) => void,
  improvements: Task<void>[],
): Task<boolean> {
  const concretiser = new Concretiser(space, reader, first.state);
  const { run } = concretiser;
  const follow = (edges: Path['stem']): boolean => {
    for (const { source, index, target } of edges)
      concretiser.follow(source, target, index < 0 ? undefined : space.moveAt(source, index));
    return true;
  };
  follow(stem);
  if (cycle) {
    const loop = yield* loopByTurns(run, () => follow(cycle), MAX_TURNS, reader);
    if (loop) give(lassoOf(first, run, loop, reader));
    return loop !== undefined;
  }
  const lasso = yield* lassoAfter(first, run, reader, 'quick');
  give(lasso ?? unfinishedLasso(first, run, reader));
  function* later(): Task<void> {
    const finished = yield* lassoAfter(first, run, reader, 'thorough');
    if (finished) give(finished);
  }
  if (!lasso) improvements.push(later());
  return true;
}
