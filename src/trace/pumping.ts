// The check that a loop which adds cells can go on for ever.
//
// Say that the turn ends in the shape in which it began, but with a word w inserted into a chain, and
// that this chain has a zone of n repeats of w that the turn never looks at, names or shares. Then the
// turn does the same with any more repeats in the zone, and adds one more. So it can be repeated, and
// if the formula cannot tell n repeats from more, every turn reads the same.
import type { Formula } from '../logic/formula.js';
import { lengthThreshold, readDepth } from '../logic/threshold.js';
import type { Address, Cell } from '../logic/value.js';
import type { Model } from '../program/model.js';
import { canonicalForm } from '../program/run/canonical.js';
import { type Chain, chainsOf, contract, dataKey } from '../program/run/chains.js';
import type { Configuration } from '../program/run/configuration.js';

export interface Outline {
  /** The states up to renaming and to what their chains hold. */
  readonly key: string;
  /** In an order that renaming keeps, each with the data of its cells. */
  readonly chains: readonly (Chain & { readonly word: readonly string[] })[];
}

export function outlineOf(model: Model, window: readonly Configuration[]): Outline {
  const found = chainsOf(model, window);
  const { key, order } = canonicalForm(model, contract(window, found));
  const rank = ({ cells }: Chain): number => order.indexOf(cells[0]);
  const chains = found
    .sort((a, b) => rank(a) - rank(b))
    .map((chain) => ({
      ...chain,
      word: chain.cells.map((cell) => dataKey(model, window[0].heap.get(cell) as Cell, chain.link)),
    }));
  return { key: `${key}\n${chains.map(rank)}`, chains };
}

/** How many repeats a zone needs for these formulas. */
export function repeatsNeeded(formulas: readonly Formula[]): number {
  return formulas.reduce((most, formula) => Math.max(most, lengthThreshold(formula, readDepth(formula))), 1);
}

const same = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((x, i) => x === b[i]);

function hasZone(
  before: Outline['chains'][number],
  after: Outline['chains'][number],
  idle: ReadonlySet<Address>,
  repeats: number,
): boolean {
  const period = after.word.length - before.word.length;
  const length = period * repeats;
  for (let start = 0; start + length <= before.word.length; start++) {
    const zone = before.cells.slice(start, start + length);
    const moved = after.cells.indexOf(zone[0]);
    if (moved < 0 || !zone.every((cell, i) => idle.has(cell) && after.cells[moved + i] === cell)) continue;
    const piece = before.word.slice(start, start + period);
    if (!zone.every((_, i) => before.word[start + i] === piece[i % period])) continue;
    // If pumping at the zone's old and new places agrees once, it agrees any number of times.
    const pumped = before.word.toSpliced(start, 0, ...piece);
    if (
      same(pumped, after.word) &&
      same(pumped.toSpliced(start, 0, ...piece), after.word.toSpliced(moved, 0, ...piece))
    )
      return true;
  }
  return false;
}

/**
 * `turn` is one turn of the loop and the `width` states that start the next. `touched` has the
 * addresses that any process looks at in any of them.
 */
export function pumps(
  model: Model,
  turn: readonly Configuration[],
  width: number,
  touched: ReadonlySet<Address>,
  repeats: number,
): boolean {
  if (model.usesOffsets) return false;
  const [before, after] = [outlineOf(model, turn.slice(0, width)), outlineOf(model, turn.slice(-width))];
  if (before.key !== after.key) return false;
  const idle = new Set(chainsOf(model, turn).flatMap(({ cells }) => cells.filter((cell) => !touched.has(cell))));
  let grows = false;
  for (const [index, chain] of before.chains.entries()) {
    const later = after.chains[index];
    if (same(chain.word, later.word)) continue;
    if (later.word.length <= chain.word.length || !hasZone(chain, later, idle, repeats)) return false;
    grows = true;
  }
  return grows;
}
