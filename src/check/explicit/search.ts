// The explicit engine: a breadth-first search that settles invariants as it goes, and stops now and
// then to look for accepting cycles among the states that it has.
import { type Path, Product } from '../../automata/product.js';
import { PromiseSets } from '../../automata/promises.js';
import type { Property } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { counted } from '../../support/words.js';
import type { Lasso } from '../../trace/lasso.js';
import { readerFor } from '../../trace/model-run.js';
import { limitReached } from '../limits.js';
import { NO_REDUCTIONS, type Reductions } from '../reduction/view.js';
import { premiseOf, type Verdicts } from '../verdicts.js';
import { type Goal, goalOf, type Plan, planFor, plansFor } from './goals.js';
import { TRUTH } from './machine.js';
import { giveLasso, pathToGoal } from './paths.js';
import { Roots } from './roots.js';
import { StateSpace } from './space.js';
import { setupFor } from './worker.js';

const FIRST_CHECK = 2000;
/** Above this many states a breadth-first search is slow to close a cycle, so the emptiness check may go deep too. */
const LOOKAHEAD_FROM = 30_000;
/** A smaller search is over before another thread has warmed up. */
const THREADS_FROM = 150_000;
/** Once the heap has gained this many cells, larger first heaps no longer wait for the smaller ones to be finished. */
const GROWTH_SIGN = 8;

class Search {
  private readonly space: StateSpace;
  private readonly roots: Roots;
  private goals: readonly Goal[];
  private lettersSeen = 0;
  private shared = false;
  /** Every state within this many steps of a root has been expanded, and the next level ends at `levelEnd`. */
  private depth = -1;
  private levelEnd = 0;
  private cellsCleared = -1;
  private firstCells?: number;
  /** How far the search had come when each property was last checked. */
  private readonly cleared = new Map<Property, string>();

  /** With `stateLimit` it only looks for shorter lassos, and gives up at that many states. */
  constructor(
    private readonly verdicts: Verdicts,
    private readonly plan: Plan,
    private readonly promises: PromiseSets,
    private readonly budget: Budget,
    private readonly stateLimit?: number,
  ) {
    this.goals = plan.goals;
    this.space = new StateSpace(
      verdicts.model,
      plan.view,
      plan.fair,
      promises,
      plan.goals.some((goal) => goal.automaton),
      budget,
    );
    this.roots = new Roots(verdicts.model, this.space, budget);
  }

  *run(): Task<void> {
    const { space, roots } = this;
    try {
      for (let checkpoint = FIRST_CHECK, checked = 0; this.pending().length > 0; ) {
        const drained = space.cursor === space.size;
        if (drained && !space.hasCutOff) this.cellsCleared = roots.cellsCovered;
        const complete = drained && roots.exhausted && !space.hasCutOff;
        if (complete || space.size >= checkpoint || (drained && space.size > 1.3 * checked)) {
          checked = space.size;
          yield* this.checkRuns(complete);
          if (complete) return this.conclude();
        }
        if (drained || space.size >= checkpoint) {
          if (space.size >= checkpoint) checkpoint = 4 * space.size;
          if (!roots.exhausted && (drained || !this.verdicts.model.requires || this.verdicts.growth >= GROWTH_SIGN))
            yield* roots.addBatch();
          if (space.hasCutOff) space.widen();
        }
        if (space.size > (this.stateLimit ?? space.size)) return;
        yield* this.explore(checkpoint);
        if (this.budget.due()) yield;
      }
    } catch (error) {
      const reason = limitReached(error);
      // A goal whose run was being built is no longer pending, but needs its reason too.
      for (const { property } of this.plan.goals) {
        this.verdicts.note(property, 'explicit', [this.cleared.get(property) ?? [], reason].flat().join('; '));
      }
    } finally {
      space.release();
    }
  }

  private pending(): readonly Goal[] {
    if (this.stateLimit === undefined) this.goals = this.goals.filter(({ property }) => this.verdicts.isOpen(property));
    return this.goals;
  }

  private noteExtent(property: Property): void {
    const extent = this.extent(property);
    this.cleared.set(property, extent);
    this.verdicts.note(property, 'explicit', extent);
  }

  private extent({ kind }: Property): string {
    const nothing = kind === 'witness' ? 'no such run' : 'no violation';
    if (this.cellsCleared >= 0) return `${nothing} up to ${counted(this.cellsCleared, 'cell')}`;
    // Each process may spend a level on a first local step that a real run need not take.
    const steps = this.depth - this.plan.view.local.filter(([first]) => first).length;
    const within =
      steps > 0 && this.roots.exhausted && this.space.isBreadthFirst ? ` within ${counted(steps, 'step')}, or` : '';
    return `${nothing}${within} in the first ${counted(this.space.cursor, 'state')}`;
  }

  private *explore(until: number): Task<void> {
    const { space, budget, verdicts } = this;
    while (space.cursor < space.size && space.size < until) {
      if (space.cursor >= this.levelEnd)
        [this.depth, this.levelEnd] = [this.depth + Number(this.levelEnd > 0), space.size];
      space.advance();
      this.firstCells ??= space.mostCells;
      if (space.letters.length > this.lettersSeen) {
        yield* this.checkStates();
        if (this.pending().length === 0) return;
      }
      if (!budget.due()) continue;
      this.takeStock();
      if (!this.shared && space.size >= THREADS_FROM && space.machine.isPortable) {
        this.shared = true;
        space.share(budget.limits.host?.startThreads?.(setupFor(verdicts.model, this.plan)) ?? []);
      }
      budget.report(
        'explicit search',
        () => `${counted(space.size, 'state')}, ${verdicts.open.length} of ${verdicts.properties.length} open`,
      );
      yield;
      if (this.pending().length === 0 || space.size > (this.stateLimit ?? space.size)) return;
    }
    this.takeStock();
  }

  private takeStock(): void {
    const { space, verdicts } = this;
    if (this.stateLimit !== undefined) return;
    for (const goal of this.pending()) if (!goal.automaton) this.noteExtent(goal.property);
    const gained = space.mostCells - Math.max(this.firstCells ?? 0, this.roots.cellsCovered + 1);
    verdicts.growth = space.hasCutOff
      ? space.machine.growthLimit
      : space.grewAt * 16 > space.size
        ? Math.max(0, gained)
        : 0;
  }

  private *checkStates(): Task<void> {
    const from = this.lettersSeen;
    this.lettersSeen = this.space.letters.length;
    const found: Goal[] = [];
    for (const goal of this.pending()) {
      const path = pathToGoal(this.space, goal, from);
      if (!path) continue;
      yield* this.report(goal, path);
      found.push(goal);
    }
    const { local, delayed } = this.plan.view;
    const mayBeLonger = !this.space.isBreadthFirst || [...local, ...delayed].some((states) => states.includes(true));
    if (found.length === 0 || !mayBeLonger || this.stateLimit !== undefined) return;
    const plan = planFor(this.verdicts.model, found, { ...this.plan.reductions, partialOrder: false });
    this.verdicts.improvements.push(
      new Search(this.verdicts, plan, this.promises, this.budget, 1_000_000 + 4 * this.space.size).run(),
    );
  }

  private *checkRuns(complete: boolean): Task<void> {
    const { space, verdicts } = this;
    for (const goal of this.pending()) {
      if (!goal.automaton || !verdicts.isOpen(goal.property)) continue;
      space.lookahead = !complete && space.size >= LOOKAHEAD_FROM ? space.size >> 3 : 0;
      const product = new Product(space, goal.automaton, this.budget);
      try {
        const path = yield* product.findPath({ widens: true });
        if (path) yield* this.report(goal, path);
        else this.noteExtent(goal.property);
      } finally {
        product.release();
      }
    }
    yield* this.checkStates();
  }

  private *report(goal: Goal, path: Path): Task<void> {
    const { space, verdicts, budget } = this;
    const { property } = goal;
    this.goals = this.goals.filter((other) => other !== goal);
    const reader = readerFor(verdicts.model, property, budget);
    const first = yield* this.roots.startOf(path.root);
    const give = (lasso: Lasso): void => verdicts.settle(property, { kind: 'found', lasso }, 'explicit');
    try {
      if (yield* giveLasso(space, first, path, reader, give, verdicts.improvements)) return;
    } catch (error) {
      // The run may pass a state in which an atom of this property has no known truth. That is no limit for the others.
      if (space.machine.unsettled.size === 0) throw error;
      return verdicts.note(property, 'explicit', limitReached(error));
    }
    if (!Object.values(this.plan.reductions).includes(true))
      throw new Error(`a cycle for ${property.name} does not close`);
    // What the reductions forgot does not repeat along this cycle.
    yield* new Search(verdicts, planFor(verdicts.model, [goal], NO_REDUCTIONS), this.promises, budget).run();
  }

  /** Every state has been seen, so what was not found does not exist. */
  private conclude(): void {
    const { space, verdicts, plan } = this;
    if (this.stateLimit !== undefined) return;
    if (space.size === 0) verdicts.warnOfNoFirstState();
    else verdicts.warnOfDeadCode((process, control) => space.machine.reached[process][control] === 1);
    for (const goal of this.pending()) {
      const { property } = goal;
      const atoms = goal.automaton ? goal.automaton.atoms : [goal.atom];
      const doubt = atoms.map((atom) => space.machine.unsettled.get(plan.view.atoms.indexOf(atom))).find(Boolean);
      if (doubt) {
        verdicts.note(property, 'explicit', doubt);
        continue;
      }
      verdicts.settle(
        property,
        {
          kind: 'none',
          basis: space.size === 1 ? 'the only state' : `all ${counted(space.size, 'state')}`,
          states: space.size,
        },
        'explicit',
      );
      const premise = premiseOf(property);
      const mayHold =
        !premise || (space.stateWith(premise, TRUTH.true) ?? space.stateWith(premise, TRUTH.unsettled)) !== undefined;
      if (!mayHold && space.size > 0) verdicts.warnOfFalsePremise(property);
    }
  }
}

/** The explorations that together serve the open properties. */
export function explicitSearches(verdicts: Verdicts, reductions: Reductions, budget: Budget): Task<void>[] {
  const promises = new PromiseSets();
  const goals = verdicts.open.map((property) => goalOf(verdicts.model, property, promises, budget));
  return plansFor(verdicts.model, goals, reductions).map((plan) => new Search(verdicts, plan, promises, budget).run());
}
