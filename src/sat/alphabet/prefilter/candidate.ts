import type { Formula } from '../../../logic/formula.js';
import { FALSE, type Literal, TRUE } from '../../solver/solver.js';
import { type Cases, certain, isAddressAt, type Space, type View } from '../encoding/view.js';
import { listResolution, spareBound } from '../formulas/syntax.js';
import { type Count, unknownCount, ZERO } from '../symbolic/counts.js';
import type { Partition } from '../symbolic/equalities.js';
import { keyOf, type Point } from '../symbolic/values.js';
import type { Detour, Piece } from './segments.js';

/** A state with all its equalities and pointers chosen. Only the lengths of its segments are open. */
export interface Candidate {
  readonly partition: Partition;
  readonly pieces: readonly Piece[];
  readonly detour?: Detour;
}

/** Nearly all of this view is constant, so a formula is far cheaper to encode on it than on an unknown heap. */
export function candidateView(space: Space, whole: Formula, { partition, pieces, detour }: Candidate): View {
  const { circuit, layout } = space;
  const bit = (): Literal => circuit.fresh();
  const cells = new Map<string, { fields: ReadonlyMap<string, Point>; gap: Count }>();
  const add = (place: Point, fields: Piece['fields'], isSegment: boolean): void => {
    const stretches = isSegment && fields[0][0] === layout.listField && layout.direct.size === 0;
    const gap = stretches ? unknownCount(listResolution(whole), bit) : ZERO;
    if (isAddressAt(space, place) === TRUE)
      cells.set(keyOf(partition.resolve(place)), { fields: new Map(fields), gap });
  };
  for (const piece of pieces) {
    const { kind, source, fields } = piece;
    if (piece === detour?.piece) {
      add(source, [[fields[0][0], detour.through]], true);
      add(detour.through, fields, true);
    } else if (kind === 'pointsTo' || partition.same(source, fields[0][1]) === FALSE) {
      add(source, fields, kind !== 'pointsTo');
    }
  }
  const bySlot = layout.slots.map((slot) => cells.get(keyOf(partition.resolve(slot))));
  const column = (field: string): Cases[] =>
    bySlot.map((cell) => {
      const value = cell?.fields.get(field);
      return value ? certain(value) : [];
    });
  const gaps = bySlot.map((cell) => cell?.gap ?? ZERO);
  return {
    cells: bySlot.map((cell) => (cell ? TRUE : FALSE)),
    unnamed: gaps,
    spare: unknownCount(spareBound(whole), bit),
    contents: { fields: new Map(layout.fields.map((field) => [field, column(field)])), gaps },
  };
}
