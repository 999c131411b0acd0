// Terms and lists in a view.
import type { Location, Term } from '../../../logic/formula.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { distanceOf, type ListAtom } from '../formulas/syntax.js';
import { atLeast } from '../symbolic/counts.js';
import type { Forest, Path } from '../symbolic/forest.js';
import { moved } from '../symbolic/values.js';
import type { Walks } from '../symbolic/walks.js';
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

/** The path between two values along edges that are mostly known. It ignores which cells the view has. */
function walkedPath(space: Space, walks: Walks, view: View, field: string, from: Cases, to: Cases): Path {
  const { circuit, layout } = space;
  const leadsTo = (slot: number, target: Cases): Literal => areEqual(space, contentAt(view, field, slot), target);
  const visits = walks.visits({
    starts: slotsAt(space, from),
    stops: slotsAt(space, to),
    step: (source, target) => leadsTo(source, certain(layout.slots[target])),
  });
  const lastSteps = visits.map((visited, slot) =>
    visited === FALSE ? FALSE : circuit.and(visited, leadsTo(slot, to)),
  );
  return { arrives: circuit.any([areEqual(space, from, to), ...lastSteps]), visits };
}

/** In an unknown heap each end of a list has one case, which is a slot. */
function forestPath({ circuit, layout }: Space, forest: Forest, [from]: Cases, [to]: Cases): Path {
  if (!from || !to) return { arrives: FALSE, visits: layout.slots.map(() => FALSE) };
  const { arrives, visits } = forest.path(layout.slotOf(from.point) as number, layout.slotOf(to.point) as number);
  return { arrives: circuit.all([from.when, to.when, arrives]), visits };
}

/** Whether the list leads from one end to the other within the view, and if so through which cells. */
export function listIn(space: Space, walks: Walks, view: View, atom: ListAtom): Region & { arrives: Literal } {
  const { circuit, layout } = space;
  const { forest } = view.contents;
  const from = valueIn(space, view, atom.from);
  const to = valueIn(space, view, atom.to);
  const { arrives, visits } =
    forest && atom.field === layout.listField
      ? forestPath(space, forest, from, to)
      : walkedPath(space, walks, view, atom.field, from, to);
  const stretches = visits.map((visited, slot) => circuit.and(visited, hasGap(space, view, atom.field, slot)));
  const present = visits.flatMap((visited, slot) => [
    circuit.or(negate(visited), view.cells[slot]),
    stretches[slot] === FALSE || view.unnamed[slot] === view.contents.gaps[slot]
      ? TRUE
      : circuit.or(negate(stretches[slot]), atLeast(circuit, view.unnamed[slot], view.contents.gaps[slot])),
  ]);
  return { arrives: circuit.all([arrives, ...present]), cells: visits, stretches };
}
