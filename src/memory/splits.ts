// The ways to split a heap that a formula can tell apart.
import type { Formula } from '../logic/formula.js';
import { subformulas } from '../logic/traverse.js';
import type { Address } from '../logic/value.js';
import { chainOf, instancesOf, placesOf, type Scene } from './scene.js';
import { traitsOf } from './traits.js';

const isQuantifier = (formula: Formula): boolean => formula.kind === 'exists' || formula.kind === 'forall';

const leafCache = new WeakMap<Formula, Formula[]>();

/** The atoms and quantifiers that stand under no quantifier. */
function leavesOf(root: Formula): Formula[] {
  let leaves = leafCache.get(root);
  if (!leaves) {
    const parts = subformulas(root, (formula) => !isQuantifier(formula));
    leaves = parts.filter((formula) => formula.operands.length === 0 || isQuantifier(formula));
    leafCache.set(root, leaves);
  }
  return leaves;
}

/** The sets of cells that some atom needs whole. */
function* supportsOf(formula: Formula, scene: Scene): Generator<Iterable<Address>> {
  for (const leaf of leavesOf(formula)) {
    if (leaf.kind === 'exists' || leaf.kind === 'forall') {
      for (const instance of instancesOf(leaf.name, scene)) yield* supportsOf(leaf.operands[0], instance);
    }
    for (const place of placesOf(leaf, scene)) yield [place];
    if (leaf.kind === 'ls' || leaf.kind === 'reach') yield chainOf(leaf, scene) ?? [];
  }
}

/**
 * Groups the cells that the same atoms need. In a part of the heap that lacks one cell of a group,
 * those atoms are all false and the rest of the group can only be counted.
 */
export function interchangeableCells(formulas: readonly Formula[], scene: Scene): Address[][] {
  const places = [...scene.heap.keys()];
  if (formulas.some((formula) => traitsOf(formula).roams || traitsOf(formula).unfolds))
    return places.map((place) => [place]);
  const signatures = new Map<Address, string>();
  let count = 0;
  for (const formula of formulas) {
    for (const support of supportsOf(formula, scene)) {
      count++;
      for (const place of support) signatures.set(place, `${signatures.get(place) ?? ''} ${count}`);
    }
  }
  const groups = new Map<string | undefined, Address[]>();
  for (const place of places) {
    const group = groups.get(signatures.get(place));
    if (group) group.push(place);
    else groups.set(signatures.get(place), [place]);
  }
  return [...groups.values()];
}

/** How many of `size` interchangeable cells to give to one side, where the sides count up to `own` and `other`. */
export function sharesOf(size: number, own: number, other: number): number[] {
  const shares: number[] = [];
  for (let share = 0; share <= size; share++) {
    if (share <= Math.max(1, own) || size - share <= Math.max(1, other)) shares.push(share);
  }
  return shares;
}

/** Every way to pick one item from each list. */
export function* combinations<T>(lists: readonly (readonly T[])[]): Generator<T[]> {
  if (lists.some((list) => list.length === 0)) return;
  const picks = lists.map(() => 0);
  for (;;) {
    yield picks.map((pick, index) => lists[index][pick]);
    let index = 0;
    while (index < lists.length && ++picks[index] === lists[index].length) picks[index++] = 0;
    if (index === lists.length) return;
  }
}
