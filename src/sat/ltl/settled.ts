// Some signals can change only one way, so every run ends in a stretch where they have settled. All
// promises must be kept with the same settled values, and that is a single question for a solver.

import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { negate, Solver } from '../solver/solver.js';
import { Frame } from './frame.js';
import type { Knowledge } from './knowledge.js';

const CONFLICTS_PER_SIGNAL = 100;
/** The most circuit variables that all frames together may hold. */
const MAX_SIZE = 300_000;

/** The circuit variables that change only finitely often in any run. */
function* settlingVariables(knowledge: Knowledge, budget: Budget): Task<Set<number>> {
  const solver = new Solver();
  const [before, after] = [new Frame(knowledge, solver), new Frame(knowledge, solver)];
  after.follow(before);
  const settling = new Set<number>();
  for (const [variable, parts] of knowledge.system.circuit.gates.entries()) {
    if (parts) {
      if (parts.every((part) => settling.has(part >> 1))) settling.add(variable);
      continue;
    }
    const [was, is] = [before.copy.literal(2 * variable), after.copy.literal(2 * variable)];
    const changes = [
      [was, negate(is)],
      [negate(was), is],
    ];
    if (changes.some((change) => solver.solve(change, CONFLICTS_PER_SIGNAL) === false)) {
      settling.add(variable);
      // From here on the two frames stand for steps so late that it has settled.
      for (const change of changes) solver.addClause(change);
    }
    if (budget.due()) yield;
  }
  return settling;
}

/** Undefined if the promises cannot all be kept once everything has settled. Otherwise nothing is proved. */
export function* refuteSettled(knowledge: Knowledge, budget: Budget): Task<undefined | 'exhausted'> {
  const { circuit, obligations } = knowledge.system;
  const promises = [...obligations.keys()].filter((index) => obligations[index].kind === 'promise');
  if (promises.length * circuit.gates.length > MAX_SIZE) return 'exhausted';
  const settling = yield* settlingVariables(knowledge, budget);
  const solver = new Solver();
  const first = new Frame(knowledge, solver);
  // What a late step raises for good, the step before it raised too.
  const lasting = [...obligations.keys()].filter((index) => settling.has(obligations[index].raised >> 1));
  for (const promise of promises) {
    const frame = new Frame(knowledge, solver, { original: first.copy, variables: settling });
    solver.addClause([negate(frame.raised[promise])]);
    for (const index of lasting) solver.addClause([negate(frame.raised[index]), frame.met[index]]);
    if (budget.due()) yield;
  }
  return (yield* solver.search([], budget)) ? 'exhausted' : undefined;
}
