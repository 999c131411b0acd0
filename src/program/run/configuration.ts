import type { Flag, Formula } from '../../logic/formula.js';
import { type Address, isAddress, type MemoryState, type Store, sameMemory, type Value } from '../../logic/value.js';
import { holds, type World } from '../../memory/truth.js';
import type { Budget } from '../../support/budget.js';
import type { Span } from '../../support/source.js';
import type { Decision, Model } from '../model.js';
import { type Stacks, savedAddresses, stacksKey } from '../stack.js';

/** The start of a call with its arguments, or its end with its result if it has one. */
export interface CallEvent {
  readonly kind: 'call' | 'return';
  /** -1 for `init`. */
  readonly process: number;
  readonly procedure: string;
  readonly values: readonly Value[];
}

/** A state of a model, in full and with real addresses. */
export interface Configuration extends MemoryState {
  /** The control state of each process. */
  readonly control: readonly number[];
  /** Absent if all are empty. */
  readonly stacks?: Stacks;
  /** The fault in words, if `err` holds. */
  readonly fault?: string;
  /** `new` and `leak`. */
  readonly allocated: boolean;
  readonly leaked: boolean;
  /** For each cell of a block but its first: where the block starts. */
  readonly blockStart: ReadonlyMap<Address, Address>;
  /** The addresses that allocation may reuse, with the line that freed each. One that dangles from the start has none. */
  readonly freed: ReadonlyMap<Address, number | undefined>;
  /** The next fresh address. */
  readonly fresh: number;
  /** If present, it collects each address at which code looks for a cell. */
  readonly touched?: Set<Address>;
  /** The calls that the last step, or `init`, started and ended, of those that the environment follows. */
  readonly events?: readonly CallEvent[];
  /** What led here. A first state and the repeats of a final state have none. */
  readonly step?: { readonly process: number; readonly span: Span; readonly decisions: readonly Decision[] };
}

/** The addresses in the variables, those of every frame included. */
export function rootsOf({ store, stacks }: Pick<Configuration, 'store' | 'stacks'>): Address[] {
  const roots = [...store.values()].filter(isAddress);
  return stacks ? roots.concat(savedAddresses(stacks)) : roots;
}

/** The addresses that a memory state allocates or holds. */
export function addressesIn(state: MemoryState & Pick<Configuration, 'stacks'>): Set<Address> {
  const { heap } = state;
  const found = new Set<Address>(rootsOf(state));
  for (const [location, cell] of heap) {
    found.add(location);
    for (const value of cell.values()) if (isAddress(value)) found.add(value);
  }
  return found;
}

/** Whether two states have the very same variables, stacks and heap. */
export function sameContents(a: Configuration, b: Configuration): boolean {
  return sameMemory(a, b) && stacksKey(a.stacks) === stacksKey(b.stacks);
}

/** A store as a trace shows it. */
export function withoutTemporaries({ variables }: Model, store: Store): Store {
  if (!variables.some(({ temporary }) => temporary)) return store;
  return new Map(variables.flatMap(({ name, temporary }) => (temporary ? [] : [[name, store.get(name) ?? null]])));
}

type Shape = Pick<Configuration, 'store' | 'stacks' | 'heap' | 'blockStart'>;

export function reachableCells(model: Model, state: Shape): Address[] {
  const { heap, blockStart } = state;
  const members = new Map<Address, Address[]>();
  for (const [member, start] of blockStart) {
    if (!members.has(start)) members.set(start, []);
    members.get(start)?.push(member);
  }
  const held = new Set<Address>([...model.anchors, ...rootsOf(state)]);
  for (const location of held) {
    for (const member of members.get(location) ?? []) held.add(member);
    for (const value of heap.get(location)?.values() ?? []) if (isAddress(value)) held.add(value);
  }
  return [...held].filter((location) => heap.has(location));
}

export function garbageCount(model: Model, state: Shape): number {
  return state.heap.size - reachableCells(model, state).length;
}

type Window = readonly (Shape & Pick<Configuration, 'control'>)[];

/** The first state of a window, with its `flags`. The states after it give the values of primed variables. */
export function worldOf(model: Model, window: Window, flags: readonly Flag[]): World {
  const [state] = window;
  return {
    heap: state.heap,
    fields: model.fields,
    valueOf: (name: string, primes: number): Value => window[primes].store.get(name) ?? null,
    reachable: () => reachableCells(model, state),
    flag: (flag) => flags.includes(flag),
    at: (process, label) => model.processes[process].states[state.control[process]].labels.includes(label),
  };
}

/** The truth of a state formula in `window[0]`. */
export function holdsIn(
  model: Model,
  formula: Formula,
  window: Window,
  flags: readonly Flag[],
  budget?: Budget,
): boolean {
  return holds(formula, worldOf(model, window, flags), budget);
}
