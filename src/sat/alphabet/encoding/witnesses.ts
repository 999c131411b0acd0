// Splits and extensions as functions of a row of bits. Every row gives a real split or extension in
// every model, and in each model every one that matters is given by some row.
import type { Formula } from '../../../logic/formula.js';
import { atomsOf, fieldsOf, locationsOf, readsHeap } from '../../../logic/traverse.js';
import { countingBound } from '../../../memory/counting.js';
import { traitsOf } from '../../../memory/traits.js';
import { FALSE, type Literal, negate } from '../../solver/solver.js';
import { comparedRead, valueTermsOf } from '../formulas/syntax.js';
import { atLeast, type Count, chooseCount, minus, unknownCount } from '../symbolic/counts.js';
import { ELSEWHERE, keyOf, type Point } from '../symbolic/values.js';
import { pointOf } from './layout.js';
import { addressIn } from './reading.js';
import { type Cases, emptyView, guarded, isAddressAt, oneCell, overlay, type Space, type View } from './view.js';

/** Gives the next bit of a row. How many are drawn depends on the formula and the layout only. */
export type Draw = () => Literal;

function distinct(points: readonly Point[]): Point[] {
  return [...new Map(points.map((point) => [keyOf(point), point])).values()];
}

/** How many bits each kind of count has in a view. Freezing a view keeps them. */
function widthOf(counts: readonly Count[]): number {
  return counts.reduce((widest, count) => Math.max(widest, count.length), 0);
}

export function split(space: Space, view: View, draw: Draw): [View, View] {
  const { circuit, comparer, layout } = space;
  // The row may describe either side, so that a small one can always be the one described.
  const swapped = draw();
  const row = (width: number): Literal[] => Array.from({ length: width > 0 ? width + 1 : 0 }, () => draw());
  // A share is "this many" or "all but this many", so that one row fits heaps of different sizes.
  const share = (total: Count, [allBut, ...wanted]: readonly Literal[]): Count => {
    if (total.length === 0) return total;
    const some = chooseCount(circuit, atLeast(circuit, total, wanted), wanted, total).slice(0, total.length);
    return chooseCount(circuit, circuit.xor(allBut, swapped), minus(circuit, total, some), some);
  };
  const width = widthOf(view.unnamed);
  const rows = layout.slots.map(() => [draw(), ...row(width)]);
  // Slots at the same address must be treated alike, so each takes the union of their bits.
  const shared = layout.slots.map((place, slot) =>
    rows[slot].map((_, bit) =>
      circuit.any(
        rows.map((other, at) =>
          other[bit] === FALSE ? FALSE : circuit.and(other[bit], comparer.same(place, layout.slots[at])),
        ),
      ),
    ),
  );
  const goesLeft = shared.map(([bit]) => circuit.xor(bit, swapped));
  const left: View = {
    cells: view.cells.map((cell, slot) => circuit.and(cell, goesLeft[slot])),
    unnamed: view.unnamed.map((count, slot) => share(count, shared[slot].slice(1))),
    spare: share(view.spare, row(view.spare.length)),
    contents: view.contents,
  };
  const right: View = {
    cells: view.cells.map((cell, slot) => circuit.and(cell, negate(goesLeft[slot]))),
    unnamed: view.unnamed.map((count, slot) => minus(circuit, count, left.unnamed[slot])),
    spare: minus(circuit, view.spare, left.spare),
    contents: view.contents,
  };
  return [left, right];
}

/** The values that the wand compares a field with. To it, all others are like one. */
function comparedValues({ layout }: Space, wand: Formula, field: string): Point[] {
  const terms = atomsOf(wand).flatMap((atom) => {
    if (atom.kind === 'pointsTo') return atom.fields.filter(([name]) => name === field).map(([, term]) => term);
    const read = comparedRead(atom);
    return atom.kind === 'equal' && read?.kind === 'read' && read.field === field ? [atom.left, atom.right] : [];
  });
  return distinct(terms.filter((term) => !readsHeap(term)).map((term) => pointOf(term, layout.bases)));
}

function pick(space: Space, candidates: readonly Point[], draw: Draw): Cases {
  const { circuit } = space;
  let undecided = draw();
  const cases = candidates.map((point) => {
    const picked = draw();
    const when = circuit.and(undecided, picked);
    undecided = circuit.and(undecided, negate(picked));
    return { when, point };
  });
  return [...cases, { when: undecided, point: ELSEWHERE }];
}

/** A heap disjoint from the view. If the wand is not flat, only those within the slots are covered. */
export function extension(space: Space, view: View, wand: Formula, draw: Draw): View {
  const { circuit, layout } = space;
  const { flat } = traitsOf(wand);
  const fixed = atomsOf(wand)
    .flatMap(valueTermsOf)
    .filter((term) => !readsHeap(term));
  const anywhere = distinct([...layout.slots, ...fixed.map((term) => pointOf(term, layout.bases))]);
  const named = (): Point[] => locationsOf(wand).map((location) => addressIn(space, view, location)[0].point);
  const candidates = fieldsOf(wand).map((field): [string, Point[]] => [
    field,
    flat ? comparedValues(space, wand, field) : anywhere,
  ]);
  let heap = emptyView(space);
  for (const place of flat ? distinct(named()) : layout.slots) {
    const taken = view.cells[layout.slotOf(place) as number];
    const present = circuit.all([draw(), isAddressAt(space, place), negate(taken)]);
    const fields = candidates.map(([field, points]): [string, Cases] => [
      field,
      guarded(space, present, pick(space, points, draw)),
    ]);
    heap = overlay(space, heap, oneCell(space, place, new Map(fields), present));
  }
  return { ...heap, spare: unknownCount(Math.max(...wand.operands.map(countingBound)), draw) };
}
