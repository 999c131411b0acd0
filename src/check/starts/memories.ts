// Every memory state of one size that satisfies a `requires`, up to renaming.
import type { Formula } from '../../logic/formula.js';
import { type Address, address } from '../../logic/value.js';
import { traitsOf } from '../../memory/traits.js';
import type { Model, Type } from '../../program/model.js';
import { holdsPointer } from '../../program/values.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { subsets } from '../../support/iterate.js';
import { blankDraft, draftsOf } from './drafts.js';
import { type Draft, Filling, type Memories, type Room } from './filling.js';
import { requiredData } from './required-data.js';
import { outlinesOfSize } from './unfold.js';

/** With `requires` and offsets, the first heap lies at the addresses from 1 to this one. */
export const REQUIRED_ADDRESSES = 48;

/** The ways to place addresses in a row. All gaps wider than the largest offset are alike. */
function* rows(count: number, widestGap: number, from: number): Generator<Address[], void> {
  if (from > REQUIRED_ADDRESSES)
    throw new GaveUp(`with offsets, a first heap must lie within ${REQUIRED_ADDRESSES} addresses`);
  if (count <= 1) yield count === 1 ? [address(from)] : [];
  else
    for (let gap = 1; gap <= widestGap; gap++)
      for (const rest of rows(count - 1, widestGap, from + gap)) yield [address(from), ...rest];
}

export function* memoriesOfSize(model: Model, requires: Formula, cells: number, budget: Budget): Memories {
  const { unfolds } = traitsOf(requires);
  const fill = (draft: Draft, room: Room): Memories =>
    new Filling(model, requires, cells, draft, room, budget).memories();
  /** The cells that a draft lacks may lie at literal addresses. */
  function* complete(draft: Draft): Memories {
    const unused = model.literals.filter((location) => !draft.heap.has(location));
    const addresses = [...draft.heap.keys(), ...unused];
    for (let size = 0; size <= Math.min(cells - draft.heap.size, unused.length); size++) {
      for (const allocated of subsets(unused, size))
        yield* fill(draft, { addresses, allocated, laidOut: false, contents: [] });
    }
  }
  if (!model.usesOffsets) {
    if (!unfolds) return yield* complete(blankDraft(model, false));
    for (const outline of outlinesOfSize(model, requires, cells)) {
      yield undefined;
      for (const draft of outline ? draftsOf(model, outline) : []) yield* complete(draft);
    }
    return;
  }
  const { values } = requiredData(model, requires);
  // Offsets see which addresses are near each other, so those are chosen first.
  const pointers = (types: Iterable<Type>): number => [...types].filter(holdsPointer).length;
  const holes =
    pointers(model.variables.filter(({ free }) => free).map(({ type }) => type)) +
    cells * pointers(model.fields.values());
  // Two offsets can meet from opposite sides, and the first address leaves room for a negative one.
  for (let dangling = 0; dangling <= holes; dangling++) {
    for (const row of rows(cells + dangling, 2 * model.largestOffset + 1, 1 + model.largestOffset)) {
      for (const allocated of subsets(row, cells)) {
        yield undefined;
        yield* fill(blankDraft(model, unfolds), { addresses: row, allocated, laidOut: true, contents: values });
      }
    }
  }
}
