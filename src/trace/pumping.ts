// The check that a loop which adds cells can go on for ever.
//
// Say that the turn ends in the shape in which it began, but with a word w of blocks inserted into a chain,
// and that this chain has a zone of n repeats of w that the turn never looks at or names. Only the zone's first
// and last heads are pointed to from outside, so the turn does the same with any more repeats between them, and
// adds one more. So it can be repeated, and if the formula cannot tell n repeats from more, every turn reads the same.
import type { Formula } from '../logic/formula.js';
import { blockThreshold, lengthThreshold, readDepth } from '../logic/threshold.js';
import type { Address } from '../logic/value.js';
import type { Model } from '../program/model.js';
import { addressesNear, type Chain, GRAINS, type Grain, outlineOf } from '../program/run/chains.js';
import { type Configuration, reachableCells } from '../program/run/configuration.js';

/** How many repeats a zone needs in a plain list, and in any other chain. Infinity if no number is known to do. */
export interface Repeats {
  readonly inList: number;
  readonly inChain: number;
}

export function repeatsNeeded(formulas: readonly Formula[]): Repeats {
  const most = (threshold: typeof lengthThreshold, least: number): number =>
    formulas.reduce((known, formula) => Math.max(known, threshold(formula, readDepth(formula))), least);
  // A chain can be entered from both ends, so a zone's first head must not be its last.
  return { inList: most(lengthThreshold, 1), inChain: most(blockThreshold, 2) };
}

const wordOf = ({ blocks }: Chain): string[] => blocks.map(({ letter }) => letter);

const same = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((x, i) => x === b[i]);

function hasZone(before: Chain, after: Chain, isIdle: (cell: Address) => boolean, repeats: Repeats): boolean {
  const [word, longer] = [wordOf(before), wordOf(after)];
  const period = longer.length - word.length;
  const length = period * (before.list ? repeats.inList : repeats.inChain);
  for (let start = 0; period > 0 && start + length <= word.length; start++) {
    const zone = before.blocks.slice(start, start + length);
    const piece = word.slice(start, start + period);
    const moved = after.blocks.findIndex(({ cells }) => cells[0] === zone[0].cells[0]);
    const stays = zone.every(({ cells, letter }, i) => {
      const later = after.blocks[moved + i];
      return letter === piece[i % period] && letter === later?.letter && same(cells, later.cells);
    });
    if (!stays) continue;
    // If pumping at the zone's old and new places agrees once, it agrees any number of times.
    const pumped = word.toSpliced(start, 0, ...piece);
    if (
      same(pumped, longer) &&
      same(pumped.toSpliced(start, 0, ...piece), longer.toSpliced(moved, 0, ...piece)) &&
      zone.every(({ cells }) => cells.every(isIdle))
    )
      return true;
  }
  return false;
}

/**
 * The cells that more copies of would change a step's `leak`, which compares the numbers of unreachable cells.
 * That takes a step which both loses cells and regains some, by way of a literal address.
 */
function weighedByLeak(model: Model, turn: readonly Configuration[]): Address[] {
  if (model.literals.length === 0) return [];
  const live = turn.map((state) => new Set(reachableCells(model, state)));
  return turn.slice(1).flatMap(({ leaked }, index) => {
    const [from, to] = leaked ? [live[index + 1], live[index]] : [live[index], live[index + 1]];
    return [...from].filter((location) => !to.has(location));
  });
}

/**
 * `turn` is one turn of the loop and the `width` states that start the next. `touched` gives the addresses
 * that any process looks at in any of them, or undefined if it cannot list them.
 */
export function pumps(
  model: Model,
  turn: readonly Configuration[],
  width: number,
  touched: () => ReadonlySet<Address> | undefined,
  repeats: Repeats,
): boolean {
  if (model.usesOffsets) return false;
  const used = new Set([...addressesNear(model, turn, 0), ...weighedByLeak(model, turn)]);
  const isIdle = (cell: Address): boolean => !used.has(cell) && touched()?.has(cell) === false;
  const pumpsIn = (grain: Grain): boolean => {
    const [before, after] = [turn.slice(0, width), turn.slice(-width)].map((each) => outlineOf(model, each, grain));
    if (before.key !== after.key) return false;
    const pairs = before.chains.map((chain, index) => [chain, after.chains[index]]);
    const changed = pairs.filter(([chain, later]) => !same(wordOf(chain), wordOf(later)));
    return changed.length > 0 && changed.every(([chain, later]) => hasZone(chain, later, isIdle, repeats));
  };
  return GRAINS.some(pumpsIn);
}
