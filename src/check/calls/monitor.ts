// A deterministic automaton that reads starts and ends of calls, and dies when no order explains them.
//
// Its state is the pending calls, and every way in which the history can be ordered so far: a state of
// the specification, with the results of those pending calls that the order already has. A start adds
// the orders in which that call has taken effect, and an end keeps those that give its result.
import { type Address, address, indexOf, isAddress, type Value } from '../../logic/value.js';
import type { CallEvent } from '../../program/run/configuration.js';
import type { Budget } from '../../support/budget.js';
import type { SequentialState, Specification } from '../../trace/calls/specification.js';

/** The state in which no order is left. It stays. */
export const DEAD = 0;

/** A state calls the addresses that it holds @1, @2… */
export interface Transition {
  readonly target: number;
  /** For each address of the target, its place among those of the source and then the new ones of the event. */
  readonly kept: readonly number[];
}

interface Order {
  readonly state: SequentialState;
  /** For each process whose pending call has taken effect: its result, if it has one. */
  readonly results: readonly (readonly Value[] | undefined)[];
}

interface State {
  readonly pending: readonly (Pick<CallEvent, 'procedure' | 'values'> | undefined)[];
  readonly orders: readonly Order[];
}

const keyOf = ({ state, results }: Order): string => JSON.stringify([state, results]);

export class Monitor {
  private readonly states: State[] = [{ pending: [], orders: [] }];
  private readonly ids = new Map<string, number>();

  /** `init` makes its calls in the place after the last process. */
  constructor(
    private readonly specification: Specification,
    private readonly processes: number,
    private readonly budget: Budget,
  ) {}

  start(state: SequentialState): Transition {
    const none = Array.from({ length: this.processes + 1 }, () => undefined);
    return this.renamed({ pending: none, orders: [{ state, results: none }] });
  }

  step(source: number, { kind, process, procedure, values }: CallEvent): Transition {
    if (source === DEAD) return { target: DEAD, kept: [] };
    const { pending, orders } = this.states[source];
    const place = process < 0 ? this.processes : process;
    if (kind === 'call')
      return this.renamed(this.closure({ pending: pending.with(place, { procedure, values }), orders }));
    const result = this.specification.hasResult(procedure) ? values[0] : undefined;
    return this.renamed({
      pending: pending.with(place, undefined),
      orders: orders
        .filter(({ results }) => results[place] !== undefined && results[place][0] === result)
        .map(({ state, results }) => ({ state, results: results.with(place, undefined) })),
    });
  }

  /** The same state after process `moved[i]` has become process i. */
  permuted(source: number, moved: ArrayLike<number>): number {
    const { pending, orders } = this.states[source];
    const move = <T>(items: readonly T[]): T[] => items.map((_, place) => items[moved[place] ?? place]);
    return this.idOf({
      pending: move(pending),
      orders: orders.map(({ state, results }) => ({ state, results: move(results) })),
    });
  }

  /** Adds the orders in which more of the pending calls have taken effect. */
  private closure({ pending, orders }: State): State {
    const all = new Map(orders.map((order) => [keyOf(order), order]));
    for (const { state, results } of all.values()) {
      this.budget.tick();
      for (const [process, call] of pending.entries()) {
        if (!call || results[process]) continue;
        const invocation = { process, procedure: call.procedure, arguments: call.values };
        for (const { state: next, result } of this.specification.apply(state, invocation)) {
          const order = { state: next, results: results.with(process, result === undefined ? [] : [result]) };
          all.set(keyOf(order), order);
        }
      }
    }
    return { pending, orders: [...all.values()] };
  }

  /** Forgets the addresses that the state no longer has, and closes up the others. */
  private renamed(state: State): Transition {
    if (state.orders.length === 0) return { target: DEAD, kept: [] };
    const mapped = (change: (location: Address) => Address): State => {
      const each = (values: readonly Value[]): Value[] =>
        values.map((value) => (isAddress(value) ? change(value) : value));
      return {
        pending: state.pending.map((call) => call && { procedure: call.procedure, values: each(call.values) }),
        orders: state.orders.map((order) => ({
          state: each(order.state),
          results: order.results.map((result) => result && each(result)),
        })),
      };
    };
    const used = new Set<number>();
    const same = mapped((location) => {
      used.add(indexOf(location) - 1);
      return location;
    });
    const kept = [...used].sort((a, b) => a - b);
    const target = this.idOf(
      used.size === 0 ? same : mapped((location) => address(1 + kept.indexOf(indexOf(location) - 1))),
    );
    return { target, kept };
  }

  private idOf({ pending, orders }: State): number {
    if (orders.length === 0) return DEAD;
    const distinct = new Map(orders.map((order) => [keyOf(order), order]));
    const key = `${JSON.stringify(pending)}${[...distinct.keys()].sort()}`;
    if (!this.ids.has(key)) this.ids.set(key, this.states.push({ pending, orders: [...distinct.values()] }) - 1);
    return this.ids.get(key) as number;
  }
}
