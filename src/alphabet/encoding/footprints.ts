// Most operands of `*` say which cells they need, so that no split has to be guessed for them.
import type { Formula, Location } from '../../logic/formula.js';
import { traitsOf } from '../../memory/traits.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { isListAtom, valueTermsOf } from '../syntax.js';
import type { Encoder } from './encoder.js';
import { addressIn, fieldIn, hasCell, listIn, valueIn } from './reading.js';
import { areEqual, inside, type Region, type Space, slotsAt, type View } from './view.js';

/** With more alternatives than this, guessing the split is cheaper. */
const MOST_FOOTPRINTS = 12;

/** A formula holds on a part of a view exactly if the part matches one of its footprints. */
export interface Footprint extends Region {
  readonly holds: Literal;
  /** Whether the part may have more cells than the region. */
  readonly open: boolean;
  /** Equations and disequations that follow from `holds`. */
  readonly guards: readonly Literal[];
}

export function nothing({ layout }: Space, open: boolean, holds: Literal = TRUE): Footprint {
  const none = layout.slots.map(() => FALSE);
  return { holds, open, cells: none, stretches: none, guards: [] };
}

function join({ circuit }: Space, a: Footprint, b: Footprint, disjoint: boolean): Footprint {
  // A stretch is claimed only with its slot, so slots alone decide whether regions overlap.
  const apart = disjoint ? a.cells.map((cell, slot) => negate(circuit.and(cell, b.cells[slot]))) : [];
  return {
    holds: circuit.all([a.holds, b.holds, ...apart]),
    open: a.open || b.open,
    cells: a.cells.map((cell, slot) => circuit.or(cell, b.cells[slot])),
    stretches: a.stretches.map((stretch, slot) => circuit.or(stretch, b.stretches[slot])),
    guards: [...new Set([...a.guards, ...b.guards])],
  };
}

/** Each footprint of the first list joined with each of the second, unless those are too many. */
export function product(
  space: Space,
  first: readonly Footprint[] | undefined,
  second: readonly Footprint[] | undefined,
  disjoint: boolean,
): Footprint[] | undefined {
  if (!first || !second || first.length * second.length > MOST_FOOTPRINTS) return undefined;
  return first.flatMap((a) => second.map((b) => join(space, a, b, disjoint))).filter(({ holds }) => holds !== FALSE);
}

/** Alternatives that an equation tells apart become one. */
function alternatives({ circuit }: Space, footprints: readonly Footprint[]): Footprint[] | undefined {
  const result: Footprint[] = [];
  for (const b of footprints) {
    const guardOf = (a: Footprint): Literal | undefined =>
      a.open === b.open ? a.guards.find((guard) => b.guards.includes(negate(guard))) : undefined;
    const index = result.findIndex((a) => guardOf(a) !== undefined);
    if (index < 0) {
      if (result.push(b) > MOST_FOOTPRINTS) return undefined;
      continue;
    }
    const a = result[index];
    const guard = guardOf(a) as Literal;
    result[index] = {
      holds: circuit.or(a.holds, b.holds),
      open: a.open,
      cells: a.cells.map((cell, slot) => circuit.choose(guard, cell, b.cells[slot])),
      stretches: a.stretches.map((stretch, slot) => circuit.choose(guard, stretch, b.stretches[slot])),
      guards: a.guards.filter((shared) => b.guards.includes(shared)),
    };
  }
  return result;
}

function isEquation(formula: Formula): boolean {
  return traitsOf(formula).pure && (formula.kind === 'not' ? formula.operands[0] : formula).kind === 'equal';
}

/** The cells that an atom and its terms read. */
function atomFootprint(encoder: Encoder, atom: Formula, view: View): Footprint {
  const { space } = encoder;
  const { circuit, comparer } = space;
  const reads: Location[] = valueTermsOf(atom).filter((term) => term.kind === 'read');
  const cellAt = (location: Location): Footprint => ({
    ...nothing(space, false),
    cells: slotsAt(space, addressIn(space, view, location)),
  });
  const withReads = (own: Footprint): Footprint =>
    reads.reduce((footprint, read) => join(space, footprint, cellAt(read), false), own);
  if (isListAtom(atom)) {
    const { arrives, cells, stretches } = listIn(space, encoder.walks, view, atom);
    const list: Footprint = { holds: arrives, cells, stretches, open: atom.kind === 'reach', guards: [] };
    return list.open ? withReads(list) : keepReadsWithin(list);
  }
  if (atom.kind !== 'pointsTo') {
    return withReads({
      ...('base' in atom ? cellAt(atom) : nothing(space, true)),
      ...openWhen(encoder.truth(atom, view)),
    });
  }
  const fields = atom.fields.map(([field, term]) =>
    areEqual(space, fieldIn(space, view, atom, field), valueIn(space, view, term)),
  );
  const places = reads.length > 0 ? [] : addressIn(space, view, atom);
  return keepReadsWithin({
    ...cellAt(atom),
    holds: circuit.all([hasCell(space, view, atom), ...fields]),
    guards: places.flatMap(({ point }) => comparer.constantTests(point).map(negate)),
  });

  function keepReadsWithin(own: Footprint): Footprint {
    const within = reads.flatMap((read) =>
      cellAt(read).cells.map((cell, slot) => circuit.or(negate(cell), own.cells[slot])),
    );
    return { ...own, holds: circuit.all([own.holds, ...within]) };
  }
}

function openWhen(holds: Literal): Pick<Footprint, 'holds' | 'open'> {
  return { holds, open: true };
}

/** The footprints of a formula, if it is tight or upward and they are few. */
export function findFootprints(encoder: Encoder, formula: Formula, view: View): Footprint[] | undefined {
  const { space } = encoder;
  const { pure, tight, upward } = traitsOf(formula);
  const { operands } = formula;
  if (!tight && !upward) return undefined;
  if (pure) return [nothing(space, !tight, encoder.truth(formula, view))];
  const combined = (disjoint: boolean): Footprint[] | undefined =>
    operands.reduce<Footprint[] | undefined>(
      (sofar, operand) => sofar && product(space, sofar, encoder.footprints(operand, view), disjoint),
      [nothing(space, false)],
    );
  switch (formula.kind) {
    case 'emp':
      return [nothing(space, false)];
    case 'star':
      return combined(true);
    case 'or': {
      const lists = operands.map((operand) => encoder.footprints(operand, view));
      return lists.every((list) => list !== undefined) ? alternatives(space, lists.flat()) : undefined;
    }
    case 'and': {
      const leader = operands.find((operand) => traitsOf(operand).tight);
      if (!leader) return combined(false);
      const guards = operands.filter(isEquation).map((equation) => encoder.truth(equation, view));
      return encoder.footprints(leader, view)?.map((footprint) => {
        const part = inside(space, view, footprint);
        const others = operands.filter((operand) => operand !== leader).map((operand) => encoder.truth(operand, part));
        const holds = space.circuit.all([footprint.holds, ...others]);
        return { ...footprint, holds, guards: [...guards, ...footprint.guards] };
      });
    }
    default:
      return [atomFootprint(encoder, formula, view)];
  }
}
