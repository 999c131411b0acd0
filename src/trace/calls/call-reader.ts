// What the atoms of `linearizable`, `lock_free` and `wait_free` mean along a run.
import { callSites, isCovered } from '../../program/calls.js';
import type { CallAtom, CallProperty, Model, Process, Type } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import { allCode, edgesOf } from '../../program/traverse.js';
import type { Budget } from '../../support/budget.js';
import type { Call, History } from '../lasso.js';
import { callsOf, firstUnexplained, type TimedCall, type Unexplained, upTo } from './orders.js';
import { type Specification, specificationOf } from './specification.js';

/** What this needs of a reader of runs. */
interface Runs {
  readonly model: Model;
  readonly budget: Budget;
  keyAt(run: readonly Configuration[], index: number): string;
  canStep(process: Process, state: Configuration): boolean;
}

function enumsOf(model: Model, procedure: string): Call['enums'] {
  const namesOf = (type: Type | undefined): readonly string[] | undefined =>
    type?.kind === 'range' ? type.enumeration?.values : undefined;
  const marks = edgesOf(allCode(model)).flatMap(({ mark }) => (mark?.procedure === procedure ? mark : []));
  const parameters = marks.find((mark) => mark.kind === 'call')?.parameters ?? [];
  const results = marks.flatMap((mark) => (mark.kind === 'return' && mark.type ? [namesOf(mark.type)] : []));
  return {
    arguments: parameters.map(({ type }) => namesOf(type)),
    result: results.every((names) => names === results[0]) ? results[0] : undefined,
  };
}

export class CallReader {
  readonly specification: Specification;

  constructor(
    readonly property: CallProperty,
    private readonly runs: Runs,
  ) {
    this.specification = specificationOf(runs.model, property, (state) => runs.keyAt([state], 0), runs.budget);
  }

  /** The truth of atoms at the places of a run. Those about steps look at the state after. */
  along(run: readonly Configuration[]): (atom: CallAtom, index: number) => boolean {
    let explainedUntil: number | undefined;
    return (atom, index) => {
      if (atom.kind === 'waits') return this.waiting(run[index]).length > 0;
      if (atom.kind === 'explained') {
        explainedUntil ??= this.unexplained(run, callsOf(run))?.call.end?.state ?? run.length;
        return index < explainedUntil;
      }
      const { step, events = [] } = run.at(index + 1) ?? {};
      if (!step || (atom.process ?? step.process) !== step.process) return false;
      if (atom.kind === 'ends') return events.some(({ kind }) => kind === 'return');
      return this.isInside(this.runs.model.processes[step.process], run[index]);
    };
  }

  /** Of a violation: a run up to the state that settles it, or else with the state that closes its loop. */
  historyOf(run: readonly Configuration[], loop?: number): History {
    const shown = (call: TimedCall): Call => ({
      process: this.runs.model.processes[call.process]?.name ?? 'init',
      procedure: call.procedure,
      arguments: call.arguments,
      start: call.start.state,
      end: call.end?.state,
      result: call.result,
      enums: enumsOf(this.runs.model, call.procedure),
    });
    const calls = callsOf(loop === undefined ? run : run.slice(0, -1));
    const wrong = this.property.kind === 'linearizable' ? this.unexplained(run, calls) : undefined;
    if (wrong) {
      const unexplained = { call: calls.indexOf(wrong.call), possible: wrong.possible };
      return { calls: upTo(calls, wrong.call).map(shown), unexplained };
    }
    const waiting = this.waiting(run[run.length - 1]).map(({ index }) => index);
    const isStuck = ({ process, start, end }: TimedCall): boolean =>
      !end &&
      (loop === undefined
        ? waiting.includes(process)
        : start.state <= loop && run.slice(loop + 1).some(({ step }) => step?.process === process));
    const stuck = [...calls.keys()].filter((index) => isStuck(calls[index]));
    return { calls: calls.map(shown), stuck: { calls: stuck, reason: loop === undefined ? 'waits' : 'spins' } };
  }

  private unexplained([first]: readonly Configuration[], calls: readonly TimedCall[]): Unexplained | undefined {
    return firstUnexplained(calls, this.specification, this.specification.start(first), this.runs.budget);
  }

  private isInside(process: Process, { control, stacks }: Configuration): boolean {
    const sites = callSites(process, this.property);
    return sites.inside[control[process.index]] || isCovered(stacks?.get(process.index), sites);
  }

  /** After a fault nothing steps, but nothing waits either. */
  private waiting(state: Configuration): Process[] {
    const { runs } = this;
    if (state.fault !== undefined) return [];
    return runs.model.processes.filter((process) => this.isInside(process, state) && !runs.canStep(process, state));
  }
}
