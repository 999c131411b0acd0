// Symbolic heaps: the whole heap of a letter, and the parts and extensions that `*` and `-*` make of it.
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import type { Circuit } from '../symbolic/circuit.js';
import { atLeast, type Count, chooseCount, constantCount, plus, sum, ZERO } from '../symbolic/counts.js';
import type { Forest } from '../symbolic/forest.js';
import { type Comparer, keyOf, type Point } from '../symbolic/values.js';
import type { Layout } from './layout.js';

/** What every part of an encoding works with. */
export interface Space {
  readonly circuit: Circuit;
  readonly comparer: Comparer;
  readonly layout: Layout;
}

/** A value that depends on the model. Cases that hold together agree, and if none holds it is undefined. */
export type Cases = readonly { readonly when: Literal; readonly point: Point }[];

/** What the cells hold, slot by slot. It means something only for the cells that a view has. */
export interface Contents {
  readonly fields: ReadonlyMap<string, readonly Cases[]>;
  /** How many unnamed cells the list field passes before it comes to its value. */
  readonly gaps: readonly Count[];
  /** Which slots lead to which along the list field, where that is not known beforehand. */
  readonly forest?: Forest;
}

/** Slots that are the same address agree in everything. */
export interface View {
  readonly cells: readonly Literal[];
  /** How many of the unnamed cells that follow each slot in the whole heap are in this view. */
  readonly unnamed: readonly Count[];
  readonly spare: Count;
  readonly contents: Contents;
}

/** Some cells of a view: slots, and the whole of the unnamed stretches after slots. */
export interface Region {
  readonly cells: readonly Literal[];
  readonly stretches: readonly Literal[];
}

export function certain(point: Point): Cases {
  return [{ when: TRUE, point }];
}

/** Joins the cases that have the same point, and drops the impossible ones. */
export function merged({ circuit }: Space, cases: Cases): Cases {
  const possible = cases.filter(({ when }) => when !== FALSE);
  if (possible.length < 2) return possible;
  const groups = new Map<string, { point: Point; whens: Literal[] }>();
  for (const { when, point } of possible) {
    const group = groups.get(keyOf(point));
    if (group) group.whens.push(when);
    else groups.set(keyOf(point), { point, whens: [when] });
  }
  return [...groups.values()].map(({ point, whens }) => ({ when: circuit.any(whens), point }));
}

export function guarded({ circuit }: Space, condition: Literal, cases: Cases): Cases {
  if (condition === FALSE) return [];
  return cases.map(({ when, point }) => ({ when: circuit.and(condition, when), point }));
}

export function isDefined({ circuit }: Space, cases: Cases): Literal {
  return circuit.any(cases.map(({ when }) => when));
}

export function areEqual({ circuit, comparer }: Space, left: Cases, right: Cases): Literal {
  const ways: Literal[] = [];
  for (const a of left) {
    for (const b of right) {
      const same = comparer.same(a.point, b.point);
      if (same !== FALSE) ways.push(circuit.and(circuit.and(a.when, b.when), same));
    }
  }
  return ways.length === 1 ? ways[0] : circuit.any(ways);
}

export function isAddressAt({ circuit, comparer }: Space, place: Point): Literal {
  return negate(circuit.any(comparer.constantTests(place)));
}

/** For each slot, whether it is at this address. */
export function slotsAt(space: Space, place: Cases): Literal[] {
  return space.layout.slots.map((slot) => areEqual(space, place, certain(slot)));
}

export function contentAt(view: View, field: string, slot: number): Cases {
  return view.contents.fields.get(field)?.[slot] ?? [];
}

export function emptyView({ layout }: Space): View {
  const none = layout.slots.map(() => ZERO);
  return { cells: none.map(() => FALSE), unnamed: none, spare: ZERO, contents: { fields: new Map(), gaps: none } };
}

/** The heap of one cell if `present` holds, and else the empty one. */
export function oneCell(space: Space, place: Point, fields: ReadonlyMap<string, Cases>, present: Literal): View {
  const empty = emptyView(space);
  const cells = slotsAt(space, guarded(space, present, certain(place)));
  const columns = [...fields].map(([field, value]): [string, Cases[]] => [field, cells.map(() => value)]);
  return { ...empty, cells, contents: { ...empty.contents, fields: new Map(columns) } };
}

/** A view with the cells of `added`, which has no unnamed stretches, laid over it. */
export function overlay(space: Space, view: View, added: View): View {
  const { circuit, layout } = space;
  const column = (field: string): Cases[] =>
    added.cells.map((isNew, slot) =>
      merged(space, [
        ...guarded(space, isNew, contentAt(added, field, slot)),
        ...(view.cells[slot] === FALSE ? [] : guarded(space, negate(isNew), contentAt(view, field, slot))),
      ]),
    );
  return {
    cells: view.cells.map((cell, slot) => circuit.or(cell, added.cells[slot])),
    unnamed: view.unnamed,
    spare: plus(circuit, view.spare, added.spare),
    contents: {
      fields: new Map(layout.fields.map((field) => [field, column(field)])),
      gaps: view.contents.gaps.map((gap, slot) => chooseCount(circuit, added.cells[slot], ZERO, gap)),
    },
  };
}

/** The region must lie in the view. */
export function inside({ circuit }: Space, view: View, region: Region): View {
  const unnamed = view.unnamed.map((count, slot) => chooseCount(circuit, region.stretches[slot], count, ZERO));
  return { cells: region.cells, unnamed, spare: ZERO, contents: view.contents };
}

export function outside({ circuit }: Space, view: View, region: Region): View {
  return {
    ...view,
    cells: view.cells.map((cell, slot) => circuit.and(cell, negate(region.cells[slot]))),
    unnamed: view.unnamed.map((count, slot) => chooseCount(circuit, region.stretches[slot], ZERO, count)),
  };
}

export function hasAtLeast({ circuit, comparer, layout }: Space, view: View, count: number): Literal {
  if (count <= 0) return TRUE;
  if (count === 1) return circuit.any([...view.cells, ...view.unnamed.flat(), ...view.spare]);
  const counts = layout.slots.flatMap((place, slot) => {
    const isRepeat = circuit.any(layout.slots.slice(0, slot).map((earlier) => comparer.same(earlier, place)));
    return [[view.cells[slot]], view.unnamed[slot]].map((own) => chooseCount(circuit, isRepeat, ZERO, own));
  });
  return atLeast(circuit, sum(circuit, [...counts, view.spare]), constantCount(count));
}

/** The view as it is in the last model, in constants. */
export function frozen(circuit: Circuit, view: View): View {
  const bits = (literals: readonly Literal[]): Literal[] => literals.map((bit) => (circuit.holds(bit) ? TRUE : FALSE));
  const value = (cases: Cases): Cases => {
    const chosen = cases.find(({ when }) => circuit.holds(when));
    return chosen ? certain(chosen.point) : [];
  };
  const fields = new Map([...view.contents.fields].map(([field, column]) => [field, column.map(value)]));
  return {
    cells: bits(view.cells),
    unnamed: view.unnamed.map(bits),
    spare: bits(view.spare),
    contents: { fields, gaps: view.contents.gaps.map(bits) },
  };
}
