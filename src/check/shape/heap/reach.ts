import { type Address, isAddress, type Value } from '../../../logic/value.js';
import type { Configuration } from '../../../program/run/configuration.js';
import { entriesIn, regionAt, rootOf, type Shape } from './shape.js';

export interface Reach {
  /** A region whose root is among them is reached in all its cells. */
  readonly reached: ReadonlySet<Address>;
  /** An entry by which only a part of its region is reached. Where there is none, `reached` tells all. */
  readonly partial?: Address;
}

/** What the variables of some states, and some more addresses, reach through the heaps of those states. */
export function reachOf(shape: Shape, states: readonly Configuration[], more: readonly Address[] = []): Reach {
  const reached = new Set<Address>(more);
  const add = (value: Value): unknown => isAddress(value) && reached.add(value);
  for (const { store } of states) for (const value of store.values()) add(value);
  for (const location of reached) {
    for (const { heap } of states) for (const value of heap.get(location)?.values() ?? []) add(value);
    const region = regionAt(shape, location);
    if (!region) continue;
    const bits = region.language.roots[0].reach[region.args.indexOf(location)];
    for (const [port, value] of region.args.entries()) if (bits & (1 << port)) add(value);
  }
  const rest = shape.regions.filter((region) => !reached.has(rootOf(region)));
  return { reached, partial: rest.flatMap(entriesIn).find((entry) => reached.has(entry)) };
}
