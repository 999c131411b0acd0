// A dangling address that no variable holds can be forgotten. Otherwise a heap with any number of them, such as a
// tree whose left subtrees have been freed, would not fold. What is left in its place may stand for any address,
// since allocation may return it. So an abstraction that forgets is void if a step ever reads such a field.
import { type Address, type Cell, isAddress, type Value } from '../../../logic/value.js';
import { reachOf } from './reach.js';
import { regionAt, rootOf, type Shape } from './shape.js';

/** No model has this value. */
export const JUNK = 0.5;

export function withJunk(shape: Shape, named: ReadonlySet<Address>): Shape {
  const { window, regions } = shape;
  if (window.every(({ freed }) => freed.size === 0)) return shape;
  const dangles = (value: Value): boolean =>
    isAddress(value) && !named.has(value) && !window.some(({ heap }) => heap.has(value)) && !regionAt(shape, value);
  const forget = (cell: Cell): Cell =>
    [...cell.values()].some(dangles)
      ? new Map([...cell].map(([field, value]) => [field, dangles(value) ? JUNK : value]))
      : cell;
  return {
    ...shape,
    window: window.map((state) => ({
      ...state,
      heap: new Map([...state.heap].map(([at, cell]) => [at, forget(cell)])),
    })),
    regions: regions.map((region) => ({
      ...region,
      args: region.args.map((value) => (dangles(value) ? JUNK : value)),
    })),
  };
}

/** Whether pointers from these addresses may lead to junk in one state of the window. With none given, any may. */
export function leadsToJunk(shape: Shape, index: number, from?: readonly Address[]): boolean {
  const state = shape.window[index];
  const reach = from && reachOf(shape, [{ ...state, store: new Map() }], from);
  const isReached = (location: Address): boolean =>
    !reach || reach.partial !== undefined || reach.reached.has(location);
  const hasJunk = (values: Cell): boolean => [...values.values()].includes(JUNK);
  return (
    [...state.heap].some(([location, cell]) => hasJunk(cell) && isReached(location)) ||
    shape.regions.some(
      (region) => isReached(rootOf(region)) && region.language.rules.some(({ label }) => hasJunk(label.values)),
    )
  );
}
