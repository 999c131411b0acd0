// Most operands of `*` say which cells they need, so that no split has to be guessed for them.
import type { Formula, Location } from '../../../logic/formula.js';
import { hasFootprints, inductive, traitsOf } from '../../../memory/traits.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { isListAtom, valueTermsOf } from '../formulas/syntax.js';
import type { Walks } from '../symbolic/walks.js';
import { addressIn, fieldIn, hasCell, listIn, valueIn } from './reading.js';
import { areEqual, inside, type Region, type Space, slotsAt, type View } from './view.js';
import type { Draw } from './witnesses.js';

/** With more alternatives than this, guessing which one holds is cheaper. */
const MOST_FOOTPRINTS = 12;

/** A formula holds on a part of a view exactly if the part matches one of its footprints. */
export interface Footprint extends Region {
  readonly holds: Literal;
  /** Whether the part may have more cells than the region. */
  readonly open: boolean;
  /** Equations and disequations that follow from `holds`. */
  readonly guards: readonly Literal[];
}

/** Gives the truth and the footprints of the operands of a formula. */
export interface OperandEncoder {
  readonly space: Space;
  readonly walks: Walks;
  truth(formula: Formula, view: View): Literal;
  footprints(formula: Formula, view: View): Footprint[] | undefined;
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

/** Both must be open, or neither. */
function select({ circuit }: Space, condition: Literal, a: Footprint, b: Footprint): Footprint {
  return {
    holds: circuit.choose(condition, a.holds, b.holds),
    open: a.open,
    cells: a.cells.map((cell, slot) => circuit.choose(condition, cell, b.cells[slot])),
    stretches: a.stretches.map((stretch, slot) => circuit.choose(condition, stretch, b.stretches[slot])),
    guards: a.guards.filter((shared) => b.guards.includes(shared)),
  };
}

/** Alternatives that an equation tells apart become one. */
function alternatives(space: Space, footprints: readonly Footprint[]): Footprint[] | undefined {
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
    result[index] = { ...select(space, guardOf(a) as Literal, a, b), holds: space.circuit.or(a.holds, b.holds) };
  }
  return result;
}

/** The cells that an atom and its terms read. */
function atomFootprint(encoder: OperandEncoder, atom: Formula, view: View): Footprint {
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
    const own = 'base' in atom ? cellAt(atom) : nothing(space, true);
    return withReads({ ...own, holds: encoder.truth(atom, view), open: true });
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

function isEquation(formula: Formula): boolean {
  return traitsOf(formula).pure && (formula.kind === 'not' ? formula.operands[0] : formula).kind === 'equal';
}

/** The operand of an `&&` that fixes its cells, if one does. */
function leaderOf({ kind, operands }: Formula): Formula | undefined {
  return kind === 'and' ? operands.find((operand) => traitsOf(operand).tight) : undefined;
}

/** A footprint of the leader of an `&&`, on which the other operands hold too. */
function narrowed(encoder: OperandEncoder, conjunction: Formula, view: View, footprint: Footprint): Footprint {
  const leader = leaderOf(conjunction);
  const others = conjunction.operands.filter((operand) => operand !== leader);
  const part = inside(encoder.space, view, footprint);
  return {
    ...footprint,
    holds: encoder.space.circuit.all([footprint.holds, ...others.map((operand) => encoder.truth(operand, part))]),
    guards: [...others.filter(isEquation).map((equation) => encoder.truth(equation, view)), ...footprint.guards],
  };
}

/** The footprints of a formula, if it is tight or upward and they are few. */
export function findFootprints(encoder: OperandEncoder, formula: Formula, view: View): Footprint[] | undefined {
  const { space } = encoder;
  const { pure, tight } = traitsOf(formula);
  const { operands } = formula;
  if (!hasFootprints(formula)) return undefined;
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
      const leader = leaderOf(formula);
      if (!leader) return combined(false);
      return encoder.footprints(leader, view)?.map((footprint) => narrowed(encoder, formula, view, footprint));
    }
    default:
      return [atomFootprint(encoder, formula, view)];
  }
}

const branchCache = new WeakMap<Formula, boolean>();

function branches(root: Formula): boolean {
  return inductive(
    branchCache,
    root,
    (formula, operands) => !traitsOf(formula).pure && (formula.kind === 'or' || operands.includes(true)),
  );
}

/** The one footprint of a tight or upward formula that is left when bits choose an operand of each `||`. */
export function selectFootprint(encoder: OperandEncoder, formula: Formula, view: View, draw: Draw): Footprint {
  const { space } = encoder;
  space.circuit.budget.tick();
  if (!branches(formula))
    return encoder.footprints(formula, view)?.[0] ?? nothing(space, !traitsOf(formula).tight, FALSE);
  const leader = leaderOf(formula);
  if (leader) return narrowed(encoder, formula, view, selectFootprint(encoder, leader, view, draw));
  return formula.operands
    .map((operand) => selectFootprint(encoder, operand, view, draw))
    .reduce((a, b) =>
      formula.kind === 'or' ? select(space, draw(), b, a) : join(space, a, b, formula.kind === 'star'),
    );
}
