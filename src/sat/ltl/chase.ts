import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { Distances } from './distances.js';
import type { Knowledge } from './knowledge.js';
import type { Answer, LetterLasso } from './letters.js';
import { type Step, Stepper } from './stepper.js';
import { isSubset, type State } from './system.js';

/** A run this long is a forced walk, which the tableau takes in linear time where the chase needs quadratic. */
const MAX_PATH = 3000;

/** A place on the path. */
interface Visit {
  readonly state: State;
  /** The promises that the step into it put off, oldest first, each with the first of the steps in a row that did. */
  readonly waiting: ReadonlyMap<number, number>;
}

/** A run under construction. Step i leads from visit i to visit i + 1. */
class Path {
  readonly steps: Step[] = [];
  readonly visits: Visit[];

  constructor(private readonly knowledge: Knowledge) {
    this.visits = [{ state: knowledge.system.initial, waiting: new Map() }];
  }

  /** Takes a step. If it can lead back to an earlier visit, with every promise kept since, returns that lasso. */
  extend(step: Step): LetterLasso | undefined {
    const { steps, visits } = this;
    const { obligations } = this.knowledge.system;
    const before = visits[steps.length].waiting;
    const ages = step.raised
      .filter((index) => obligations[index].kind === 'promise')
      .map((promise): [number, number] => [promise, before.get(promise) ?? steps.length])
      .sort((a, b) => a[1] - b[1]);
    steps.push(step);
    visits.push({ state: step.target, waiting: new Map(ages) });
    for (let loop = (ages[0]?.[1] ?? steps.length) - 1; loop >= 0; loop--) {
      if (isSubset(step.target, visits[loop].state)) return { letters: steps.map(({ letter }) => letter), loop };
    }
    return undefined;
  }

  /** Backs out of the dead states at the end. */
  retreat(): void {
    const { steps, visits } = this;
    while (visits.length > 0 && this.knowledge.isDead(visits[visits.length - 1].state)) {
      visits.pop();
      steps.pop();
    }
  }
}

/**
 * Builds one run, always heading for the promise that has waited longest. Each round makes the run
 * longer or proves its last state dead. As states are finitely many, it closes a loop or dies at the root.
 */
export function* chasePromises(knowledge: Knowledge, budget: Budget): Task<Answer> {
  const stepper = new Stepper(knowledge);
  const path = new Path(knowledge);
  const distances: Distances[] = [];
  for (let visit = path.visits.at(-1); visit; visit = path.visits.at(-1)) {
    if (path.steps.length > MAX_PATH) return 'exhausted';
    const [promise] = visit.waiting.keys();
    let route: Step[] | undefined;
    if (promise === undefined) {
      const step = stepper.step(visit.state, []);
      if (step === 'none') knowledge.addDead(stepper.core(visit.state));
      else if (step !== 'undecided') route = [step];
    } else {
      distances[promise] ??= new Distances(promise, knowledge, stepper, budget);
      route = yield* distances[promise].route(visit.state);
    }
    for (const step of route ?? []) {
      const lasso = path.extend(step);
      if (lasso) return lasso;
    }
    if (!route) path.retreat();
    if (budget.due()) yield;
  }
  return undefined;
}
