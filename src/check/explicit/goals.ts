// Sorts properties into the few explorations that can serve them.
import { Buchi } from '../../automata/buchi.js';
import type { PromiseSets } from '../../automata/promises.js';
import type { Formula } from '../../logic/formula.js';
import { primeDepth } from '../../logic/traverse.js';
import type { Model, Process, Property } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import { fairProcesses, soughtFormula } from '../../trace/model-run.js';
import { countsSteps, invariantOf } from '../reduction/counts-steps.js';
import { type Reductions, type View, viewOf } from '../reduction/view.js';
import { premiseOf } from '../verdicts.js';

/** A property is settled by finding a state in which an atom has a value, or a run that an automaton accepts. */
export type Goal = { readonly property: Property } & (
  | { readonly atom: Formula; readonly value: boolean; readonly automaton?: undefined }
  | { readonly automaton: Buchi }
);

export interface Plan {
  readonly goals: readonly Goal[];
  readonly reductions: Reductions;
  readonly view: View;
  /** The processes that a cycle must be fair to. */
  readonly fair: readonly Process[];
}

export function goalOf(model: Model, property: Property, promises: PromiseSets, budget: Budget): Goal {
  const atom = invariantOf(property);
  if (atom) return { property, atom, value: property.kind === 'witness' };
  return {
    property,
    automaton: new Buchi(model.formulas, soughtFormula(model, property), promises, budget, { delayPrimes: true }),
  };
}

export function planFor(model: Model, goals: readonly Goal[], allowed: Reductions): Plan {
  const atoms = goals.flatMap((goal) =>
    [...(goal.automaton ? goal.automaton.atoms : [goal.atom]), premiseOf(goal.property) ?? []].flat(),
  );
  const reductions = {
    ...allowed,
    partialOrder: allowed.partialOrder && !goals.some(({ property }) => countsSteps(property)),
  };
  const { calls } = goals[0].property;
  const fairnessMatters = !calls && goals.some(({ automaton }) => automaton && !automaton.alwaysSettles);
  const view = viewOf(model, [...new Set(atoms)], reductions, fairnessMatters, calls);
  return { goals, reductions, view, fair: fairProcesses(model, calls) };
}

/** The reductions that a view really makes. */
function signature({ depth, local, symmetric }: View): string {
  return `${depth} ${local.map((states) => states.map(Number).join(''))} ${symmetric.map((group) => group.map(({ index }) => index).join(' '))}`;
}

/**
 * Properties share an exploration, except where one would take a reduction from others: those with
 * primes, those that count steps and those that need fairness each go apart if that changes the view.
 * A property of calls has one to itself.
 */
export function plansFor(model: Model, goals: readonly Goal[], allowed: Reductions): Plan[] {
  const kindOf = (goal: Goal): number => {
    if (primeDepth(goal.property.formula) > 0) return 3;
    return countsSteps(goal.property) ? 2 : goal.automaton ? 1 : 0;
  };
  const plans: Plan[] = [];
  for (const kind of [0, 1, 2, 3]) {
    const own = goals.filter((goal) => !goal.property.calls && kindOf(goal) === kind);
    if (own.length === 0) continue;
    const before = plans.at(-1);
    const joint = before && planFor(model, [...before.goals, ...own], allowed);
    if (joint && signature(joint.view) === signature(before.view)) plans[plans.length - 1] = joint;
    else plans.push(planFor(model, own, allowed));
  }
  return [...plans, ...goals.filter(({ property }) => property.calls).map((goal) => planFor(model, [goal], allowed))];
}
