// Whether a history is linearisable, by trying every order of its calls.
import type { Value } from '../../logic/value.js';
import type { Configuration } from '../../program/run/configuration.js';
import type { Budget } from '../../support/budget.js';
import type { Invocation, SequentialState, Specification } from './specification.js';

/** When a call starts or ends: the state that the step leads to, and how many starts and ends came before. */
interface Moment {
  readonly state: number;
  readonly time: number;
}

export interface TimedCall extends Invocation {
  readonly start: Moment;
  end?: Moment;
  result?: Value;
}

/** The calls of a run, in the order of their starts. */
export function callsOf(run: readonly Configuration[]): TimedCall[] {
  const calls: TimedCall[] = [];
  const pending = new Map<number, TimedCall>();
  let time = 0;
  for (const [state, { events = [] }] of run.entries()) {
    for (const { kind, process, procedure, values } of events) {
      const moment = { state, time: time++ };
      if (kind === 'return') Object.assign(pending.get(process) as TimedCall, { end: moment, result: values[0] });
      else pending.set(process, calls[calls.push({ process, procedure, arguments: values, start: moment }) - 1]);
    }
  }
  return calls;
}

/** The history as it was just after a call ended. */
export function upTo(calls: readonly TimedCall[], last: TimedCall): TimedCall[] {
  const now = last.end?.time ?? Number.POSITIVE_INFINITY;
  return calls
    .filter(({ start }) => start.time <= now)
    .map((call) => (call.end && call.end.time > now ? { ...call, end: undefined, result: undefined } : call));
}

/**
 * Goes through the orders that have every ended call and some of the pending ones, that respect "ended
 * before the other started", and that the specification can give. The result of `open` is not compared,
 * and each order yields what it is there.
 */
function* orders(
  calls: readonly TimedCall[],
  specification: Specification,
  first: SequentialState,
  budget: Budget,
  open?: TimedCall,
): Generator<Value | undefined, void> {
  const lanes = [...new Set(calls.map(({ process }) => process))].map((process) =>
    calls.filter((call) => call.process === process),
  );
  // A process's calls keep their order, so what has been placed is a count for each lane.
  const stack: { placed: number[]; state: SequentialState; given?: Value }[] = [
    { placed: lanes.map(() => 0), state: first },
  ];
  const seen = new Set<string>();
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { placed, state, given } = top;
    budget.tick();
    if (seen.size === seen.add(`${placed} ${state.map(String)} ${given}`).size) continue;
    const heads = lanes.map((lane, index) => lane.at(placed[index]));
    const firstEnd = Math.min(...heads.map((call) => call?.end?.time ?? Number.POSITIVE_INFINITY));
    if (firstEnd === Number.POSITIVE_INFINITY) yield given;
    for (const [lane, call] of heads.entries()) {
      if (!call || call.start.time > firstEnd) continue;
      const isCompared = call.end && call !== open && specification.hasResult(call.procedure);
      for (const { state: next, result } of specification.apply(state, call)) {
        if (isCompared && result !== call.result) continue;
        stack.push({ placed: placed.with(lane, placed[lane] + 1), state: next, given: call === open ? result : given });
      }
    }
  }
}

export interface Unexplained {
  readonly call: TimedCall;
  /** The results that it could have had. */
  readonly possible: (Value | undefined)[];
}

/** The first call whose end leaves the history without an order. No later one can bring an order back. */
export function firstUnexplained(
  calls: readonly TimedCall[],
  specification: Specification,
  first: SequentialState,
  budget: Budget,
): Unexplained | undefined {
  const ended = calls.filter(({ end }) => end).sort((a, b) => (a.end as Moment).time - (b.end as Moment).time);
  let [low, high] = [0, ended.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (orders(upTo(calls, ended[middle]), specification, first, budget).next().done) high = middle;
    else low = middle + 1;
  }
  const call = ended.at(low);
  return call && { call, possible: [...new Set(orders(upTo(calls, call), specification, first, budget, call))].sort() };
}
