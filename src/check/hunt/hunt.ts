// The search for runs that need a large heap, where breadth-first order drowns in the small ones. It expands
// unusual states first, and starts from large first heaps too. It sees few of the states, so it never proves.
import { type Path, Product } from '../../automata/product.js';
import { PromiseSets } from '../../automata/promises.js';
import type { Budget } from '../../support/budget.js';
import { take } from '../../support/iterate.js';
import { seededRandom } from '../../support/random.js';
import { Scheduler } from '../../support/scheduler.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import { readerFor } from '../../trace/model-run.js';
import { type Goal, goalOf, type Plan, plansFor } from '../explicit/goals.js';
import { giveLasso, pathToGoal } from '../explicit/paths.js';
import { StateSpace } from '../explicit/space.js';
import { limitReached } from '../limits.js';
import type { Reductions } from '../reduction/view.js';
import { type Start, smallStarts, startsFrom } from '../starts/starts.js';
import type { Verdicts } from '../verdicts.js';
import { largeMemories } from './large-memories.js';
import { Frontier } from './novelty.js';

const SMALL_STARTS = 50;
const SMALL_CELLS = 3;
/** Of the first states that `init` makes of a large memory. */
const STARTS_PER_MEMORY = 8;
/** The states that are expanded from one large memory, for each of its cells. */
const STATES_PER_CELL = 100;
/** The states that are expanded from the small starts, between two large memories. */
const STATES_BETWEEN = 50;
const FIRST_CHECK = 50;
const MOST_STATES = 2_000_000;

class Hunt {
  private readonly space: StateSpace;
  private readonly starts = new Map<number, Start>();
  private readonly random = seededRandom(1);
  private goals: readonly Goal[];
  private lettersSeen = 0;
  /** The states found and the turns spent on first heaps. Cycles are looked for whenever this has grown by half. */
  private work = 0;
  private checkpoint = FIRST_CHECK;

  constructor(
    private readonly verdicts: Verdicts,
    { goals, view, fair }: Plan,
    promises: PromiseSets,
    private readonly budget: Budget,
  ) {
    this.goals = goals;
    const keepsEdges = goals.some(({ automaton }) => automaton);
    this.space = new StateSpace(verdicts.model, view, fair, promises, keepsEdges, budget);
  }

  *run(): Task<void> {
    const { space, budget } = this;
    const { model } = this.verdicts;
    try {
      const small = this.frontierOf(yield* smallStarts(model, SMALL_STARTS, SMALL_CELLS, budget));
      for (const memory of model.requires ? largeMemories(model, model.requires, budget) : []) {
        if (this.isOver()) break;
        if (memory) {
          const starts = take(startsFrom(model, memory, budget), STARTS_PER_MEMORY);
          yield* this.dive(this.frontierOf(starts), STATES_PER_CELL * (memory.heap.size + 1));
          yield* this.dive(small, STATES_BETWEEN);
        }
        if (++this.work >= this.checkpoint) yield* this.checkRuns();
        if (budget.due()) yield;
      }
      yield* this.dive(small, MOST_STATES);
      yield* this.checkRuns();
    } catch (error) {
      limitReached(error);
    } finally {
      space.release();
    }
  }

  private isOver(): boolean {
    this.goals = this.goals.filter(({ property }) => this.verdicts.isOpen(property));
    return this.goals.length === 0 || this.space.size >= MOST_STATES;
  }

  private frontierOf(starts: readonly Start[]): Frontier<number> {
    const frontier = new Frontier<number>(this.random);
    for (const start of starts) {
      const root = this.space.addRoot(start.state);
      if (root === undefined) continue;
      this.starts.set(root, start);
      frontier.add(root, this.space.sketchOf(root));
    }
    return frontier;
  }

  private *dive(frontier: Frontier<number>, states: number): Task<void> {
    const { space, budget } = this;
    for (let left = states; left > 0 && frontier.size > 0 && !this.isOver(); left--) {
      const known = space.size;
      space.expandNow(frontier.take() as number);
      // The first of two states that are alike is the newer, so no successor is always the first.
      const count = space.size - known;
      const first = this.random(count);
      for (let index = 0; index < count; index++) {
        const state = known + ((first + index) % count);
        frontier.add(state, space.sketchOf(state));
      }
      if (space.letters.length > this.lettersSeen) yield* this.checkStates();
      this.work += count;
      if (this.work >= this.checkpoint) yield* this.checkRuns();
      if (budget.due()) yield;
    }
  }

  private *checkStates(): Task<void> {
    const from = this.lettersSeen;
    this.lettersSeen = this.space.letters.length;
    for (const goal of this.goals) yield* this.report(goal, pathToGoal(this.space, goal, from));
  }

  private *checkRuns(): Task<void> {
    this.checkpoint = 1.5 * this.work;
    for (const goal of this.goals) {
      if (!goal.automaton || !this.verdicts.isOpen(goal.property)) continue;
      const product = new Product(this.space, goal.automaton, this.budget);
      try {
        yield* this.report(goal, yield* product.findPath());
      } finally {
        product.release();
      }
    }
  }

  /** A lasso that another search has given meanwhile is kept, as it is likely to be shorter. */
  private *report({ property }: Goal, path: Path | undefined): Task<void> {
    const { verdicts } = this;
    if (!path || !verdicts.isOpen(property)) return;
    let isOwn = false;
    const give = (lasso: Lasso): void => {
      isOwn ||= verdicts.isOpen(property);
      if (isOwn) verdicts.settle(property, { kind: 'found', lasso }, 'explicit');
    };
    const reader = readerFor(verdicts.model, property, this.budget);
    yield* giveLasso(this.space, this.starts.get(path.root) as Start, path, reader, give, verdicts.improvements);
  }
}

/** Hunts for the runs of the open properties. Nothing is set up before its first turn. */
export function* hunt(verdicts: Verdicts, reductions: Reductions, budget: Budget): Task<void> {
  const promises = new PromiseSets();
  const goals = verdicts.open.map((property) => goalOf(verdicts.model, property, promises, budget));
  const hunts = plansFor(verdicts.model, goals, reductions).map((plan) => new Hunt(verdicts, plan, promises, budget));
  const scheduler = new Scheduler<void>(budget);
  for (const each of hunts) scheduler.add({ task: each.run(), share: 1 });
  try {
    while (!scheduler.isEmpty) {
      scheduler.turn();
      yield;
    }
  } finally {
    scheduler.stop();
  }
}
