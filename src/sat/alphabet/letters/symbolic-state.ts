// A letter, read off a model of its encoding.
import type { Formula } from '../../../logic/formula.js';
import type { Value } from '../../../logic/value.js';
import { pointOf } from '../encoding/layout.js';
import { contentAt, type Space, type View } from '../encoding/view.js';
import type { Variable } from '../formulas/syntax.js';
import { countIn } from '../symbolic/counts.js';
import type { Partition } from '../symbolic/equalities.js';
import { keyOf, type Point } from '../symbolic/values.js';

/** A constant, or an address in a block that may lie anywhere far from the constants and the other blocks. */
export type SymbolicValue = Value | { readonly block: number; readonly offset: number };

export interface SymbolicCell {
  readonly place: SymbolicValue;
  readonly fields: ReadonlyMap<string, SymbolicValue>;
  /** The list field passes this many more cells before it comes to its value. */
  readonly gap: number;
}

/** A symbolic memory state: it fixes a concrete one up to the placing of its blocks. */
export interface SymbolicState {
  readonly values: ReadonlyMap<Variable, SymbolicValue>;
  readonly truePropositions: readonly Formula[];
  /** None if the heap is fixed. */
  readonly cells: readonly SymbolicCell[];
  readonly listField?: string;
  readonly spare: number;
  /** The greatest offset of a value in its block. */
  readonly extent: number;
  /** Offsets can make a value a constant that the formula does not name. */
  readonly constants: readonly Value[];
}

/** The number of cells. */
export function sizeOf({ cells, spare }: SymbolicState): number {
  return cells.reduce((sum, { gap }) => sum + 1 + gap, spare);
}

export function readState(
  space: Space,
  partition: Partition,
  variables: readonly Variable[],
  heap: View | undefined,
): Omit<SymbolicState, 'truePropositions'> {
  const { circuit, layout } = space;
  const { bases } = layout;
  const lowest = new Map<number, number>();
  for (let base = 0; base < bases.count; base++) {
    const position = partition.resolve({ base, offset: 0 });
    lowest.set(position.base, Math.min(position.offset, lowest.get(position.base) ?? 0));
  }
  let extent = 0;
  const constants: Value[] = [];
  const symbolic = (point: Point): SymbolicValue => {
    const position = partition.resolve(point);
    if (bases.isConstant(position.base)) {
      constants.push(bases.valueAt(position));
      return bases.valueAt(position);
    }
    const offset = position.offset - (lowest.get(position.base) ?? 0);
    extent = Math.max(extent, offset);
    return { block: position.base, offset };
  };
  const cells = new Map<string, SymbolicCell>();
  for (const [slot, place] of layout.slots.entries()) {
    if (!heap || !circuit.holds(heap.cells[slot])) continue;
    const fields = new Map<string, SymbolicValue>();
    for (const field of layout.fields) {
      const content = contentAt(heap, field, slot).find(({ when }) => circuit.holds(when));
      if (content) fields.set(field, symbolic(content.point));
    }
    const gap = countIn(circuit, heap.contents.gaps[slot]);
    cells.set(keyOf(partition.resolve(place)), { place: symbolic(place), fields, gap });
  }
  const values = new Map(variables.map((variable) => [variable, symbolic(pointOf(variable, bases))]));
  const spare = heap ? countIn(circuit, heap.spare) : 0;
  return { values, cells: [...cells.values()], listField: layout.listField, spare, extent, constants };
}
