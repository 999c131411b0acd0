// A concrete lasso for a lasso of letters.
import type { FormulaProblem } from '../../../logic/problem.js';
import { type Address, type Cell, type MemoryState, sameEntries, sameHeap, type Value } from '../../../logic/value.js';
import { type Budget, GaveUp } from '../../../support/budget.js';
import type { Abstraction } from '../temporal/abstraction.js';
import { AddressSupply, Placer } from './placement.js';

const MOST_EXTRA_STATES = 500_000;

export interface Loop<T> {
  readonly states: readonly T[];
  readonly loop: number;
}

/** Drops the states of the prefix that only repeat the end of the loop. */
export function rolledUp({ states, loop }: Loop<MemoryState>): Loop<MemoryState> {
  const same = (a: MemoryState, b: MemoryState): boolean => sameEntries(a.store, b.store) && sameHeap(a.heap, b.heap);
  let cut = 0;
  while (cut < loop && same(states[loop - 1 - cut], states[states.length - 1 - cut])) cut++;
  return { states: states.slice(0, states.length - cut), loop: loop - cut };
}

/**
 * Each state takes over the values that primes have fixed, and places the rest of its letter. The
 * links make the two agree. Addresses come from a finite pool, so after some turns of the loop of
 * letters the fixed values repeat, and with them the states.
 */
export function realise(
  { parts, context }: Abstraction,
  word: Loop<ReadonlySet<string>>,
  { variables, propositions }: FormulaProblem,
  budget: Budget,
): Loop<MemoryState> {
  const symbolicStates = new Map(
    [...new Set(word.states)].map((letter) => [
      letter,
      parts.map((part) => part.symbolicState((name) => letter.has(name))),
    ]),
  );
  const all = [...new Set([...symbolicStates.values()].flat())];
  const extent = all.reduce((most, symbolicState) => Math.max(most, symbolicState.extent), 0);
  const farthest = parts.reduce((most, { component }) => Math.max(most, ...component.offsets), 0);
  const constants = [...parts.map(({ component }) => component), ...all].flatMap((source) => source.constants);
  const supply = new AddressSupply([...constants, ...(context.heap?.keys() ?? [])], extent + farthest);
  const placers = parts.map(() => new Placer(supply, budget));
  const empty: MemoryState['heap'] = new Map();
  /** The values of each variable from the current state on, as far as they are fixed. */
  const futures = new Map(variables.map((name): [string, Value[]] => [name, []]));
  const turns = new Map<string, number>();
  const states: MemoryState[] = [];
  for (let at = 0; ; at = at + 1 < word.states.length ? at + 1 : word.loop) {
    budget.tick();
    const isGiven = context.heap !== undefined && (context.heapStays || states.length === 0);
    if (at === word.loop && (context.heapStays || !isGiven)) {
      const key = JSON.stringify([...futures.values()]);
      const loop = turns.get(key);
      if (loop !== undefined) return rolledUp({ states, loop });
      turns.set(key, states.length);
    }
    if (states.length > word.states.length + MOST_EXTRA_STATES) {
      throw new GaveUp(`a model exists, but the one found has more than ${MOST_EXTRA_STATES} states`);
    }
    const letter = word.states[at];
    const cells = new Map<Address, Cell>();
    for (const [index, symbolicState] of (symbolicStates.get(letter) ?? []).entries()) {
      const values = placers[index].place(symbolicState, ({ name, primes }) => futures.get(name)?.[primes], cells);
      for (const [{ name, primes }, value] of values) (futures.get(name) as Value[])[primes] = value;
    }
    const store = new Map<string, Value>();
    for (const [name, future] of futures) store.set(name, future.shift() ?? null);
    for (const name of propositions) store.set(name, letter.has(name));
    states.push({ store, heap: isGiven && context.heap ? context.heap : cells.size > 0 ? cells : empty });
  }
}
