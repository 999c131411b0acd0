// Terms and lists in a view.
import type { Location, Term } from '../../logic/formula.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { atLeast } from '../symbolic/counts.js';
import { moved } from '../symbolic/values.js';
import type { Walks } from '../symbolic/walks.js';
import { distanceOf, type ListAtom } from '../syntax.js';
import { pointOf } from './layout.js';
import {
  areEqual,
  type Cases,
  certain,
  contentAt,
  guarded,
  isDefined,
  merged,
  type Region,
  type Space,
  slotsAt,
  type View,
} from './view.js';

export function addressIn(space: Space, view: View, { base, offset }: Location): Cases {
  return valueIn(space, view, base).map(({ when, point }) => ({ when, point: moved(point, distanceOf(offset)) }));
}

/** The slots at which the view has the cell of a location, each with its condition. */
function cellsIn(space: Space, view: View, location: Location): { slot: number; when: Literal }[] {
  const { circuit, comparer, layout } = space;
  return addressIn(space, view, location).flatMap(({ when, point }) => {
    const own = layout.slotOf(point);
    return (own === undefined ? [...layout.slots.keys()] : [own]).map((slot) => ({
      slot,
      when: circuit.all([when, comparer.same(point, layout.slots[slot]), view.cells[slot]]),
    }));
  });
}

function hasGap({ circuit, layout }: Space, view: View, field: string, slot: number): Literal {
  return field === layout.listField ? circuit.any(view.contents.gaps[slot]) : FALSE;
}

/** A pointer to an unnamed cell counts as undefined: the layout sees to it that nothing else can equal it. */
export function fieldIn(space: Space, view: View, location: Location, field: string): Cases {
  const cases = cellsIn(space, view, location).flatMap(({ slot, when }) =>
    guarded(space, space.circuit.and(when, negate(hasGap(space, view, field, slot))), contentAt(view, field, slot)),
  );
  return merged(space, cases);
}

export function valueIn(space: Space, view: View, term: Term): Cases {
  return term.kind === 'read' ? fieldIn(space, view, term, term.field) : certain(pointOf(term, space.layout.bases));
}

/** Whether the view has a cell at the location, with this field if one is given. */
export function hasCell(space: Space, view: View, location: Location, field?: string): Literal {
  const { circuit } = space;
  return circuit.any(
    cellsIn(space, view, location).map(({ slot, when }) =>
      circuit.and(when, field === undefined ? TRUE : isDefined(space, contentAt(view, field, slot))),
    ),
  );
}

/** Whether the list leads from one end to the other within the view, and if so through which cells. */
export function listIn(space: Space, walks: Walks, view: View, atom: ListAtom): Region & { arrives: Literal } {
  const { circuit, layout } = space;
  const from = valueIn(space, view, atom.from);
  const to = valueIn(space, view, atom.to);
  const gaps = layout.slots.map((_, slot) => hasGap(space, view, atom.field, slot));
  const successors = view.cells.map((cell, slot) => {
    const isWhole = gaps[slot] === FALSE ? TRUE : atLeast(circuit, view.unnamed[slot], view.contents.gaps[slot]);
    return guarded(space, circuit.and(cell, isWhole), contentAt(view, atom.field, slot));
  });
  const cells = walks.visits({
    starts: slotsAt(space, from),
    stops: slotsAt(space, to),
    step: (source, target) => areEqual(space, successors[source], certain(layout.slots[target])),
  });
  const lastSteps = cells.map((visited, slot) =>
    visited === FALSE ? FALSE : circuit.and(visited, areEqual(space, successors[slot], to)),
  );
  return {
    arrives: circuit.any([areEqual(space, from, to), ...lastSteps]),
    cells,
    stretches: cells.map((visited, slot) => circuit.and(visited, gaps[slot])),
  };
}
