// What calls give when they are made one at a time.
import { type Address, isAddress, type Value } from '../../logic/value.js';
import { callSites } from '../../program/calls.js';
import type { CallProperty, Expression, Model, Structure } from '../../program/model.js';
import { canonicalForm, observableReuse } from '../../program/run/canonical.js';
import type { Configuration } from '../../program/run/configuration.js';
import { evaluate, Fault } from '../../program/run/evaluate.js';
import { follow, repeatOf } from '../../program/run/interpreter.js';
import { type Budget, GaveUp } from '../../support/budget.js';

/** Every address that a state depends on stands in it, so that renaming them gives a state that behaves alike. */
export type SequentialState = readonly Value[];

export interface Invocation {
  readonly process: number;
  readonly procedure: string;
  readonly arguments: readonly Value[];
}

export interface Effect {
  readonly state: SequentialState;
  readonly result?: Value;
}

export interface Specification {
  /** The state before any call, in a run with this first state. */
  start(first: Configuration): SequentialState;
  /** Each way in which a call can end. There is none if it would wait, fault or go on for ever. */
  apply(state: SequentialState, call: Invocation): readonly Effect[];
  /** Whether what a procedure returns is compared. */
  hasResult(procedure: string): boolean;
}

/** The state is the items: from left to right, or of a set in a fixed order. */
function structureSpecification({ operations, empty }: Structure): Specification {
  const effect = (items: SequentialState, { procedure, arguments: [item] }: Invocation): Effect => {
    const has = items.includes(item);
    switch (operations.get(procedure)) {
      case 'pushLeft':
        return { state: [item, ...items] };
      case 'pushRight':
        return { state: [...items, item] };
      case 'popLeft':
        return { state: items.slice(1), result: items.length > 0 ? items[0] : empty };
      case 'popRight':
        return { state: items.slice(0, -1), result: items.length > 0 ? items[items.length - 1] : empty };
      case 'add':
        return { state: has ? items : [...items, item].sort(), result: !has };
      case 'remove':
        return { state: items.filter((other) => other !== item), result: has };
      default:
        return { state: items, result: has };
    }
  };
  return {
    start: () => [],
    apply: (items, call) => [effect(items, call)],
    hasResult: (procedure) => !operations.get(procedure)?.startsWith('push'),
  };
}

/** A call that passes through more states than this on its own is taken to have no end of them. */
const MOST_STATES = 200_000;
const MOST_NEW_CELLS = 2000;

/** A memory of the procedures' own, with the addresses that it shares with the first state. */
interface Copy {
  readonly memory: Configuration;
  readonly shared: readonly Address[];
}

/**
 * The procedures themselves, run on a copy of the first state. A state is the number of such a copy, and
 * then the first state's addresses: those are the only ones that mean the same in the copy and in the run.
 */
class ProcedureSpecification implements Specification {
  private readonly copies: Copy[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly endings = new Map<string, { copy: number; result?: Value }[]>();

  constructor(
    private readonly model: Model,
    private readonly calls: CallProperty,
    private readonly keyOf: (state: Configuration) => string,
    private readonly budget: Budget,
  ) {}

  start(first: Configuration): SequentialState {
    const { model } = this;
    const shared = this.calls.passesPointers
      ? [...new Set([...model.literals, ...canonicalForm(model, [first]).order])]
      : [];
    return [this.numberOf({ memory: first, shared }), ...shared];
  }

  apply([number, ...names]: SequentialState, call: Invocation): Effect[] {
    const translate = <T extends Value | undefined>(
      value: T,
      from: readonly Value[],
      to: readonly Value[],
    ): T | Value => {
      if (!isAddress(value)) return value;
      if (from.includes(value)) return to[from.indexOf(value)];
      throw new GaveUp(
        `${call.procedure} takes or returns a cell that the first state does not have, so it cannot be compared with itself; compare it with a stack, queue, set or deque`,
      );
    };
    const copy = this.copies[number as number];
    const values = call.arguments.map((value) => translate(value, names, copy.shared));
    const key = `${number} ${call.process} ${call.procedure} ${values.map(String)}`;
    const endings = this.endings.get(key) ?? this.runAlone(copy, { ...call, arguments: values });
    this.endings.set(key, endings);
    return endings.map(({ copy: next, result }) => ({
      state: [next, ...names],
      result: translate(result, copy.shared, names),
    }));
  }

  hasResult(): boolean {
    return true;
  }

  /** The memory as if variables held the shared addresses, so that renaming and allocation tell those apart. */
  private holding({ memory, shared }: Copy): Configuration {
    return {
      ...memory,
      store: new Map([...memory.store, ...shared.map((location, i) => [`${i}`, location] as const)]),
    };
  }

  private numberOf({ memory, shared }: Copy): number {
    const store = new Map(memory.store);
    for (const { name, owner, initial } of this.model.variables) if (owner !== undefined) store.set(name, initial);
    const copy = { memory: { ...repeatOf(memory), store }, shared };
    const key = this.keyOf(this.holding(copy));
    if (!this.numbers.has(key)) this.numbers.set(key, this.copies.push(copy) - 1);
    return this.numbers.get(key) as number;
  }

  private runAlone({ memory, shared }: Copy, call: Invocation): { copy: number; result?: Value }[] {
    const { model, budget } = this;
    const process = model.processes[call.process];
    const sites = callSites(process, this.calls);
    const entry = [...sites.edges].find(({ mark }) => mark?.kind === 'call' && mark.procedure === call.procedure);
    if (entry?.mark?.kind !== 'call') throw new Error(`${process.name} never calls ${call.procedure}`);
    const given = entry.mark.parameters.map(({ name }, index) => [name, call.arguments[index]] as const);
    const queue = [
      { at: entry.target, state: { ...memory, store: new Map([...memory.store, ...given]) } as Configuration },
    ];
    const endings = new Map<string, { copy: number; result?: Value }>();
    const seen = new Set<string>();
    for (let count = 0, head = queue.pop(); head; head = queue.pop()) {
      const { at, state } = head;
      budget.tick();
      if (++count > MOST_STATES || state.heap.size > memory.heap.size + MOST_NEW_CELLS)
        throw new GaveUp(`${call.procedure} has too many states when it runs alone`);
      const held = this.holding({ memory: state, shared });
      if (process.states[at].loopHead && seen.size === seen.add(`${at} ${this.keyOf(held)}`).size) continue;
      for (const edge of process.states[at].edges) {
        // The call itself was not put on the stack, so what is there lies inside it.
        if (edge.mark?.kind === 'return' && sites.edges.has(edge) && !state.stacks) {
          const ending = resultOf(edge.mark.value as Expression | undefined, state);
          if (!ending) continue;
          const copy = this.numberOf({ memory: state, shared });
          endings.set(`${copy} ${ending.result}`, { copy, ...ending });
          continue;
        }
        for (const next of follow(edge, state, { model, budget, mayReuse: observableReuse(model, [held]) }))
          if (!(next instanceof Fault)) queue.push({ at: edge.target, state: next });
      }
    }
    return [...endings.values()];
  }
}

/** Undefined for a fault. The return edge is not taken, since what it writes is the caller's. */
function resultOf(value: Expression | undefined, state: Configuration): { result?: Value } | undefined {
  try {
    return { result: value && evaluate(value, state) };
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

/** `keyOf` is equal for two states only if they are equal up to renaming, as far as the code can tell. */
export function specificationOf(
  model: Model,
  calls: CallProperty,
  keyOf: (state: Configuration) => string,
  budget: Budget,
): Specification {
  return calls.structure
    ? structureSpecification(calls.structure)
    : new ProcedureSpecification(model, calls, keyOf, budget);
}
