// The view of the whole heap of a letter.
import type { Formula } from '../../../logic/formula.js';
import type { Heap } from '../../../logic/value.js';
import { type Literal, negate } from '../../solver/solver.js';
import { listResolution, spareBound } from '../formulas/syntax.js';
import { unknownCount, ZERO } from '../symbolic/counts.js';
import type { Partition } from '../symbolic/equalities.js';
import { Forest } from '../symbolic/forest.js';
import { keyOf } from '../symbolic/values.js';
import { type Cases, contentAt, emptyView, isAddressAt, merged, type Space, slotsAt, type View } from './view.js';

export function fixedView(space: Space, heap: Heap): View {
  const { circuit, comparer, layout } = space;
  const entries = [...heap].map(([place, cell]) => ({ place: layout.bases.constant(place), cell }));
  const matches = layout.slots.map((slot, index) =>
    // The heap's own addresses are the first slots.
    (index < entries.length ? [entries[index]] : entries).map(({ place, cell }) => ({
      when: comparer.same(slot, place),
      cell,
    })),
  );
  const column = (field: string): Cases[] =>
    matches.map((list) => {
      const holding = list.filter(({ cell }) => cell.has(field));
      return merged(
        space,
        holding.map(({ when, cell }) => ({ when, point: layout.bases.constant(cell.get(field) ?? null) })),
      );
    });
  const empty = emptyView(space);
  return {
    ...empty,
    cells: matches.map((list) => circuit.any(list.map(({ when }) => when))),
    contents: { ...empty.contents, fields: new Map(layout.fields.map((field) => [field, column(field)])) },
  };
}

/** Any heap, as far as the formula can see. Slots at the same address are made to agree by `identify`. */
export function unknownView(space: Space, formula: Formula): View {
  const { circuit, comparer, layout } = space;
  const bit = (): Literal => circuit.fresh();
  const cells = layout.slots.map(bit);
  const column = (field: string): Cases[] =>
    cells.map((_, slot) => [{ when: bit(), point: layout.contentOf(slot, field) }]);
  const fields = new Map(layout.fields.map((field) => [field, column(field)]));
  const links = layout.listField === undefined ? undefined : fields.get(layout.listField);
  const gaps = cells.map(() => (links ? unknownCount(listResolution(formula), bit) : ZERO));
  for (const [slot, cell] of cells.entries()) {
    circuit.require(negate(cell), isAddressAt(space, layout.slots[slot]));
    for (const contents of fields.values()) circuit.require(negate(contents[slot][0].when), cell);
    for (const digit of gaps[slot]) {
      circuit.require(negate(digit), ...(links && !layout.direct.has(slot) ? [links[slot][0].when] : []));
    }
  }
  const forest =
    links &&
    new Forest(
      circuit,
      layout.slots.map((slot) => layout.slots.map((other) => comparer.same(slot, other))),
      links.map((link) => slotsAt(space, link)),
    );
  return { cells, unnamed: gaps, spare: unknownCount(spareBound(formula), bit), contents: { fields, gaps, forest } };
}

function bitsAt({ layout }: Space, view: View, slot: number): Literal[] {
  const present = layout.fields.map((field) => contentAt(view, field, slot)[0].when);
  return [view.cells[slot], ...present, ...view.contents.gaps[slot]];
}

/** Makes two slots of an unknown view agree whenever they are the same address. */
export function identify(space: Space, view: View, first: number, second: number): void {
  const { circuit, comparer, layout } = space;
  const apart = negate(comparer.same(layout.slots[first], layout.slots[second]));
  const others = bitsAt(space, view, second);
  for (const [index, bit] of bitsAt(space, view, first).entries()) {
    circuit.require(apart, negate(bit), others[index]);
    circuit.require(apart, bit, negate(others[index]));
  }
  for (const field of layout.fields) {
    const [{ when, point }] = contentAt(view, field, first);
    circuit.require(apart, negate(when), comparer.same(point, layout.contentOf(second, field)));
  }
}

/** Identifies the slots that are one address in the last model but disagree, and says whether any did. */
export function identifyAliases(space: Space, view: View, partition: Partition): boolean {
  const { circuit, layout } = space;
  const describe = (slot: number): string => {
    const values = layout.fields.map((field) => {
      const [{ when, point }] = contentAt(view, field, slot);
      return circuit.holds(when) ? keyOf(partition.resolve(point)) : '';
    });
    return `${bitsAt(space, view, slot).map((bit) => circuit.holds(bit))} ${values}`;
  };
  const firsts = new Map<string, number>();
  let found = false;
  for (const [slot, place] of layout.slots.entries()) {
    const key = keyOf(partition.resolve(place));
    const first = firsts.get(key);
    if (first === undefined) firsts.set(key, slot);
    else if (describe(first) !== describe(slot)) {
      identify(space, view, first, slot);
      found = true;
    }
  }
  return found;
}
