// Runs the monitor along a search, and keeps its transitions. A worker thread has only the kept ones,
// so that all threads number the monitor's states alike.
import { type Address, address, isAddress, type Value } from '../../logic/value.js';
import type { CallEvent, Configuration } from '../../program/run/configuration.js';
import type { Budget } from '../../support/budget.js';
import type { Specification } from '../../trace/calls/specification.js';
import { Monitor, type Transition } from './monitor.js';

/** A state of the monitor, and the real addresses that it calls @1, @2… */
export interface Tracked {
  readonly state: number;
  readonly held: readonly Address[];
}

export type Learnt = readonly (readonly [key: string, transition: Transition])[];

/** Thrown in a worker thread for a transition that it has not been sent. It is not an `Error`, which would be slow to make. */
export class UnknownTransition {}

/** Gives each address its place in `held`, which it extends. */
function named(values: readonly Value[], held: Address[]): Value[] {
  return values.map((value) => (isAddress(value) ? address(held.indexOf(value) + 1 || held.push(value)) : value));
}

export class Tracker {
  /** The transitions that this thread has worked out, in order. */
  readonly learnt: [string, Transition][] = [];
  private readonly transitions = new Map<string, Transition>();
  private monitor?: Monitor;

  constructor(
    private readonly specification: Specification,
    processes: number,
    budget: Budget,
  ) {
    this.monitor = new Monitor(specification, processes, budget);
  }

  /** From the first call of this on, only transitions that were learnt elsewhere are taken. */
  adopt(learnt: Learnt): void {
    this.monitor = undefined;
    for (const [key, transition] of learnt) this.transitions.set(key, transition);
  }

  /** Before the calls of `init`. */
  start(first: Configuration): Tracked {
    const held: Address[] = [];
    const { target, kept } = (this.monitor as Monitor).start(named(this.specification.start(first), held));
    return { state: target, held: kept.map((place) => held[place]) };
  }

  step({ state, held: before }: Tracked, event: CallEvent): Tracked {
    const held = [...before];
    const values = named(event.values, held);
    let key = `${state} ${event.process} ${event.kind} ${event.procedure}`;
    for (const value of values) key += ` ${value}`;
    const { target, kept } =
      this.transitions.get(key) ?? this.learn(key, (monitor) => monitor.step(state, { ...event, values }));
    return { state: target, held: kept.map((place) => held[place]) };
  }

  /** The state after process `moved[i]` has become process i. */
  permuted(state: number, moved: Int32Array): number {
    let key = `${state}`;
    for (let place = 0; place < moved.length; place++) key += `,${moved[place]}`;
    const known = this.transitions.get(key);
    return (known ?? this.learn(key, (monitor) => ({ target: monitor.permuted(state, moved), kept: [] }))).target;
  }

  private learn(key: string, compute: (monitor: Monitor) => Transition): Transition {
    if (!this.monitor) throw new UnknownTransition();
    const transition = compute(this.monitor);
    this.transitions.set(key, transition);
    this.learnt.push([key, transition]);
    return transition;
  }
}
