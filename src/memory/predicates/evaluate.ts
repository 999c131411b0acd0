// The meaning of predicates on a concrete heap. This is part of the trusted base.
import type { Formula } from '../../logic/formula.js';
import type { Address } from '../../logic/value.js';
import type { Scene } from '../scene.js';
import { Cells } from './cells.js';
import { type Match, type Setting, Solver } from './solver.js';
import { type Domain, domainOf } from './unknowns.js';

/** Called for each piece of work. It throws to stop. */
type Step = () => void;

interface Search {
  readonly whole: boolean;
  readonly suffices?: (match: Match) => boolean;
  readonly mark?: Setting['mark'];
}

function matchesOf(
  formula: Formula,
  scene: Scene,
  step: Step,
  { whole, suffices, mark }: Search,
): [readonly Match[], Cells] {
  const cells = new Cells();
  const part = cells.partOf(scene.heap);
  let known: Domain | undefined;
  const domain = (): Domain => {
    known ??= domainOf(formula, scene, cells);
    return known;
  };
  const solver = new Solver({ world: scene.world, cells, domain, step, mark });
  return [solver.answer({ formula, bound: scene.bound, part, whole }, suffices), cells];
}

export function useHolds(use: Formula, scene: Scene, step: Step): boolean {
  return matchesOf(use, scene, step, { whole: true, suffices: () => true })[0].length > 0;
}

/** The parts of the heap on which a tight use holds, or the smallest on which an upward one does. */
export function footprintsOfUse(use: Formula, scene: Scene, step: Step): Set<Address>[] {
  const [matches, cells] = matchesOf(use, scene, step, { whole: false });
  return matches.map((match) => new Set(cells.heapOf(match.cells).keys()));
}

/**
 * Whether a formula holds in such a way that each cell has, of `fields`, just those named by the `|->` and `ls` that
 * describe it, and all of them if none does. Only what must be true describes: nothing under `!`, `-*` or `forall`.
 */
export function holdsWithJustItsFields(formula: Formula, scene: Scene, fields: readonly string[], step: Step): boolean {
  const width = fields.length + 1;
  const shifts = new Map([...scene.heap.keys()].map((place, index) => [place, BigInt(index * width)]));
  // A cell's lowest bit says that it is described, and the others with which fields.
  const bitsOf = (named: Iterable<string>): bigint =>
    [...named].reduce((bits, field) => bits | (1n << BigInt(fields.indexOf(field) + 1)), 1n);
  const all = bitsOf(fields);
  const mark = (place: Address, named: readonly string[]): bigint =>
    shifts.has(place) ? bitsOf(named) << (shifts.get(place) as bigint) : 0n;
  const suffices = ({ marks }: Match): boolean =>
    [...scene.heap].every(
      ([place, cell]) => ((marks >> (shifts.get(place) as bigint)) & all || all) === bitsOf(cell.keys()),
    );
  return matchesOf(formula, scene, step, { whole: true, suffices, mark })[0].some(suffices);
}
