// The summaries of all the procedures of a model.
import { PromiseSets } from '../../../automata/promises.js';
import type { Model } from '../../../program/model.js';
import { type Budget, reasonFor } from '../../../support/budget.js';
import type { Task } from '../../../support/task.js';
import { limitReached } from '../../limits.js';
import { viewOf } from '../../reduction/view.js';
import { Abstractions, NotFolded } from '../abstractions.js';
import { HopeFailed } from '../edges.js';
import { explainSharing } from '../explain.js';
import { type Level, levelsFor } from '../levels.js';
import { withUnseen } from '../unseen.js';
import { type Callee, calleesOf, entriesIn } from './entries.js';
import { type Behaviour, LoneCall } from './summarise.js';

export interface ProcedureSummary {
  readonly procedure: string;
  /** Present for a process that uses `self`, whose procedures are its own. */
  readonly process?: string;
  readonly parameters: readonly string[];
  readonly globals: readonly string[];
  /** A summary, that no run makes a call, or why neither could be found. */
  readonly found: Behaviour | 'never called' | { readonly reason: string };
}

/** Finer abstractions are tried while a summary has a fault or may not end, which may well be true. */
const MOST_LEVELS = 4;

function doubtsIn(found: ProcedureSummary['found'] | undefined): number {
  if (found === 'never called') return 0;
  if (!found || 'reason' in found) return Number.POSITIVE_INFINITY;
  return found.faults.length + Number(!found.rankings) + Number(!found.complete);
}

class Summariser {
  readonly found = new Map<Callee, ProcedureSummary['found']>();
  readonly callees: ReturnType<typeof calleesOf>;
  readonly calls: ReadonlyMap<Callee, LoneCall>;
  private readonly abstractions: Abstractions;

  constructor(
    private readonly model: Model,
    budget: Budget,
  ) {
    this.callees = calleesOf(model);
    this.calls = new Map([...new Set(this.callees.values())].map((callee) => [callee, new LoneCall(model, callee)]));
    this.abstractions = new Abstractions(model, budget);
  }

  get doubtful(): Callee[] {
    return [...this.calls.keys()].filter((callee) => doubtsIn(this.found.get(callee)) > 0);
  }

  note(callee: Callee, found: ProcedureSummary['found']): void {
    if (!this.found.has(callee) || doubtsIn(found) < doubtsIn(this.found.get(callee))) this.found.set(callee, found);
  }

  *attempt(level: Level, hopeful = true): Task<void> {
    const { model } = this;
    // Other processes may run just before a call, so its step is not joined to the one before.
    const reductions = { partialOrder: model.processes.length === 1, symmetry: false, deadVariables: true };
    try {
      const unseen = withUnseen(model, viewOf(model, [], reductions, true));
      // A footprint shows the first values of a procedure's globals, even of those that it never reads.
      const used = new Set([...this.calls.keys()].flatMap(({ body }) => body.globals));
      const dead = unseen.dead.map((lists) => lists.map((list) => list.filter((each) => !used.has(each))));
      const view = { ...unseen, dead };
      const graph = yield* this.abstractions.graphFor(view, level, new PromiseSets(), () => true, hopeful);
      const entries = yield* entriesIn(graph, this.callees);
      for (const callee of this.doubtful) {
        const [call, own] = [this.calls.get(callee) as LoneCall, entries.get(callee)];
        try {
          this.note(callee, own ? yield* call.summarise(own, graph.domain, level) : 'never called');
        } catch (error) {
          this.note(callee, { reason: limitReached(error) });
        }
      }
    } catch (error) {
      if (hopeful && error instanceof HopeFailed) return yield* this.attempt(level, false);
      const reason = error instanceof NotFolded ? explainSharing(error).text : limitReached(error);
      for (const callee of this.doubtful) this.note(callee, { reason });
    }
  }
}

/** When the budget runs out, it keeps the summaries that it has. */
export function* inferSummaries(model: Model, budget: Budget): Task<ProcedureSummary[]> {
  const summariser = new Summariser(model, budget);
  try {
    for (const level of levelsFor(model, []).slice(0, MOST_LEVELS))
      if (summariser.doubtful.length > 0) yield* summariser.attempt(level);
  } catch (error) {
    const reason = reasonFor(error);
    for (const callee of summariser.doubtful) summariser.note(callee, { reason });
  }
  const called = [...summariser.calls.keys()].map((callee) => ({
    procedure: callee.body.procedure,
    process: callee.process?.name,
    parameters: callee.inputs.map(({ name }) => name),
    globals: callee.body.globals.map(({ name }) => name),
    found: summariser.found.get(callee) as ProcedureSummary['found'],
  }));
  return model.procedures.flatMap(({ name, parameters }): ProcedureSummary[] => {
    const own = called.filter(({ procedure }) => procedure === name);
    return own.length > 0 ? own : [{ procedure: name, parameters, globals: [], found: 'never called' }];
  });
}
