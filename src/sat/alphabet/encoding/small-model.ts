import { FALSE, type Literal, negate } from '../../solver/solver.js';
import type { Circuit } from '../symbolic/circuit.js';
import type { Partition } from '../symbolic/equalities.js';
import type { Refiner } from './refiner.js';
import type { View } from './view.js';

const MOST_WISHES_DROPPED = 24;
/** After this many, a heap is taken to need its named cells. */
const MOST_CELLS_DROPPED = 8;

/**
 * Looks briefly for a model with few cells. It wishes for none at all, and gives up one wish of each
 * conflict, the one that costs fewest cells.
 */
export function smallModel(
  refiner: Refiner,
  circuit: Circuit,
  heap: View,
  assumptions: readonly Literal[],
): Partition | undefined {
  const digits = [heap.spare, ...heap.unnamed].flatMap((count) => count.map((bit, place) => ({ bit, place })));
  const bits = [...digits.sort((a, b) => b.place - a.place).map(({ bit }) => bit), ...heap.cells];
  const wishes = new Set(bits.map(negate));
  wishes.delete(FALSE);
  for (let dropped = 0; dropped <= MOST_WISHES_DROPPED; dropped++) {
    if (dropped === MOST_CELLS_DROPPED) for (const cell of heap.cells) wishes.delete(negate(cell));
    const answer = refiner.attempt([...assumptions, ...wishes]);
    if (answer !== false) return answer;
    const core = new Set(circuit.solver.core);
    const cheapest = [...wishes].findLast((wish) => core.has(wish));
    if (cheapest === undefined) break;
    wishes.delete(cheapest);
  }
  return undefined;
}
