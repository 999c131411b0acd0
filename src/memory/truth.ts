// The truth of a state formula in a concrete state. This is part of the trusted base.
import type { Formula } from '../logic/formula.js';
import { isSkeleton, subformulas } from '../logic/traverse.js';
import type { Address, Cell, Heap } from '../logic/value.js';
import { type Budget, GaveUp } from '../support/budget.js';
import { countingBound, seesGarbage } from './counting.js';
import { extensionsOf } from './extensions.js';
import { footprintsOfUse, holdsWithJustItsFields, useHolds } from './predicates/evaluate.js';
import { atomTruth, chainOf, instancesOf, placesOf, type Scene, type World } from './scene.js';
import { combinations, interchangeableCells, sharesOf } from './splits.js';
import { demandOf, hasFootprints, traitsOf } from './traits.js';

export type { World } from './scene.js';

/** With no time limit, this many splits and extensions are tried for one state. */
const MOST_STEPS = 3_000_000;
const MOST_WANDS_KEPT = 50_000;
const DEEPEST_RECURSION = 200;
const NOTHING_BOUND: ReadonlyMap<string, Address> = new Map();

/** A set of cells of the scene's heap. */
type Footprint = ReadonlySet<Address>;

interface Context extends Scene {
  readonly work: { steps: number; readonly budget?: Budget; wands?: Map<string, boolean> };
  truths?: Map<Formula, boolean>;
  footprints?: Map<Formula, Footprint[]>;
}

/** Whether a formula with no temporal operator holds. Throws `GaveUp` where that cannot be settled. */
export function holds(formula: Formula, world: World, budget?: Budget): boolean {
  const context: Context = { world, heap: world.heap, bound: world.bound ?? NOTHING_BOUND, work: { steps: 0, budget } };
  // A model's states stand for each other whatever their unreachable cells hold, and however many there are.
  if (world.fields && seesGarbage(formula) && world.heap.size > (world.reachable?.().length ?? 0))
    throw new GaveUp('a predicate may look at unreachable cells, and what those hold is not kept');
  if (formula.operands.length > 0 && traitsOf(formula).depth > DEEPEST_RECURSION) {
    for (const part of subformulas(formula, isSkeleton)) truth(part, context);
  }
  return truth(formula, context);
}

function step({ work }: Context): void {
  work.budget?.tick();
  if (++work.steps > MOST_STEPS && work.budget?.limits.timeout === undefined) {
    throw new GaveUp('a *, a -* or a predicate has too many ways to split or extend the heap');
  }
}

function on(heap: Heap, context: Context): Context {
  step(context);
  return { world: context.world, heap, bound: context.bound, work: context.work };
}

function only(places: Iterable<Address>, context: Context): Context {
  const heap = new Map<Address, Cell>();
  for (const place of places) heap.set(place, context.heap.get(place) as Cell);
  return on(heap, context);
}

function truth(formula: Formula, context: Context): boolean {
  if (formula.operands.length === 0 && formula.kind !== 'predicate') return atomTruth(formula, context);
  context.truths ??= new Map();
  let result = context.truths.get(formula);
  if (result === undefined) {
    result = compoundTruth(formula, context);
    context.truths.set(formula, result);
  }
  return result;
}

function compoundTruth(formula: Formula, context: Context): boolean {
  const [first, second] = formula.operands;
  switch (formula.kind) {
    case 'not':
      return !truth(first, context);
    case 'and':
      return formula.operands.every((operand) => truth(operand, context));
    case 'or':
      return formula.operands.some((operand) => truth(operand, context));
    case 'implies':
      return !truth(first, context) || truth(second, context);
    case 'iff':
      return truth(first, context) === truth(second, context);
    case 'exists':
    case 'forall': {
      const decisive = formula.kind === 'exists';
      for (const { world, heap, bound } of instancesOf(formula.name, context)) {
        context.work.budget?.tick();
        if (truth(first, { world, heap, bound, work: context.work }) === decisive) return decisive;
      }
      return !decisive;
    }
    case 'star':
      return starTruth(formula, context);
    case 'wand':
      return wandTruth(formula, context);
    case 'predicate':
      return useHolds(formula, context, () => step(context));
    default:
      throw new Error(`${formula.kind} is not an operator of state formulas`);
  }
}

function survivesExtensions(wand: Formula, context: Context): boolean {
  const [premise, goal] = wand.operands;
  for (const added of extensionsOf(wand, context)) {
    if (truth(premise, on(added, context)) && !truth(goal, on(new Map([...context.heap, ...added]), context)))
      return false;
  }
  return true;
}

/** Nested wands come to the same heap in many ways, so their truths are kept. */
function wandTruth(wand: Formula, context: Context): boolean {
  const { heap, bound, work } = context;
  if (heap === context.world.heap) return survivesExtensions(wand, context);
  const cells = Array.from(heap, ([place, cell]) => JSON.stringify([place, ...cell])).sort();
  const key = `${wand.id} ${JSON.stringify([...bound])} ${cells}`;
  work.wands ??= new Map();
  const result = work.wands.get(key) ?? survivesExtensions(wand, context);
  if (work.wands.size < MOST_WANDS_KEPT) work.wands.set(key, result);
  return result;
}

/** Operands with footprints take theirs, and the others share what is left. */
function starTruth({ operands }: Formula, context: Context): boolean {
  const claiming = operands.filter(hasFootprints);
  const sharing = operands.filter((operand) => !hasFootprints(operand) && demandOf(operand) === undefined);
  const isOpen = operands.some((operand) => traitsOf(operand).upward || demandOf(operand) !== undefined);
  const slack = isOpen ? operands.reduce((sum, operand) => sum + (demandOf(operand) ?? 0), 0) : undefined;
  return unions(claiming, true, context).some((claimed) => {
    const count = context.heap.size - claimed.size;
    if (sharing.length === 0) return slack === undefined ? count === 0 : count >= slack;
    const left = [...context.heap.keys()].filter((place) => !claimed.has(place));
    const rest = only(left, context);
    return sharing.length === 1 && slack === undefined ? truth(sharing[0], rest) : canShare(sharing, slack, rest);
  });
}

/** Whether the heap splits among the formulas. With `slack`, that many cells or more are left over. */
function canShare(formulas: readonly Formula[], slack: number | undefined, context: Context): boolean {
  const groups = interchangeableCells(formulas, context);
  const bounds = formulas.map(countingBound);
  const failed = new Set<string>();
  // Each group has its first `sizes[group]` cells left for the formulas from `index` on.
  const share = (index: number, sizes: readonly number[]): boolean => {
    if (sizes.reduce((sum, size) => sum + size, 0) < (slack ?? 0)) return false;
    if (index === formulas.length) return true;
    const key = `${index} ${sizes}`;
    if (failed.has(key)) return false;
    const later = bounds.slice(index + 1).reduce((sum, bound) => sum + Math.max(1, bound), slack ?? 0);
    const takesAll = index === formulas.length - 1 && slack === undefined;
    const options = sizes.map((size) => (takesAll ? [size] : sharesOf(size, bounds[index], later)));
    for (const shares of combinations(options)) {
      const left = sizes.map((size, group) => size - shares[group]);
      const taken = groups.flatMap((cells, group) => cells.slice(left[group], sizes[group]));
      if (truth(formulas[index], only(taken, context)) && share(index + 1, left)) return true;
    }
    failed.add(key);
    return false;
  };
  const sizes = groups.map((group) => group.length);
  return share(0, sizes);
}

/**
 * A tight formula holds on a part of the heap exactly if that part is one of its footprints, and an
 * upward one exactly if the part includes one.
 */
function footprintsOf(formula: Formula, context: Context): Footprint[] {
  context.footprints ??= new Map();
  let footprints = context.footprints.get(formula);
  if (!footprints) {
    footprints = findFootprints(formula, context);
    context.footprints.set(formula, footprints);
  }
  return footprints;
}

function findFootprints(formula: Formula, context: Context): Footprint[] {
  const { operands } = formula;
  if (traitsOf(formula).pure) return truth(formula, context) ? [new Set()] : [];
  switch (formula.kind) {
    case 'or':
      return distinct(operands.flatMap((operand) => footprintsOf(operand, context)));
    case 'star':
      return unions(operands, true, context);
    case 'and': {
      const tight = operands.find((operand) => traitsOf(operand).tight);
      if (!tight) return unions(operands, false, context);
      return footprintsOf(tight, context).filter((footprint) => {
        const part = only(footprint, context);
        return operands.every((operand) => operand === tight || truth(operand, part));
      });
    }
    case 'predicate':
      return footprintsOfUse(formula, context, () => step(context));
    default: {
      // A term that is defined in a part of the heap has the same value in the whole.
      const chain = formula.kind === 'ls' || formula.kind === 'reach' ? chainOf(formula, context) : undefined;
      const cells = new Set([...placesOf(formula, context), ...(chain ?? [])]);
      const allocated = [...cells].every((place) => context.heap.has(place));
      return allocated && atomTruth(formula, only(cells, context)) ? [cells] : [];
    }
  }
}

/** The unions of one footprint of each formula. */
function unions(formulas: readonly Formula[], disjoint: boolean, context: Context): Footprint[] {
  let results: Footprint[] = [new Set()];
  for (const formula of formulas) {
    const larger: Footprint[] = [];
    for (const footprint of footprintsOf(formula, context)) {
      for (const result of results) {
        step(context);
        const union = new Set([...result, ...footprint]);
        if (!disjoint || union.size === result.size + footprint.size) larger.push(union);
      }
    }
    results = distinct(larger);
    if (results.length === 0) break;
  }
  return results;
}

function distinct(footprints: Footprint[]): Footprint[] {
  if (footprints.length < 2) return footprints;
  return [...new Map(footprints.map((footprint) => [[...footprint].sort().join(), footprint])).values()];
}

/** Whether a formula holds, and each cell has just the pointer fields that it describes the cell with. */
export function holdsAsDescribed(
  formula: Formula,
  world: World,
  pointerFields: readonly string[],
  budget?: Budget,
): boolean {
  const context: Context = { world, heap: world.heap, bound: NOTHING_BOUND, work: { steps: 0, budget } };
  return holdsWithJustItsFields(formula, context, pointerFields, () => step(context));
}
