import { FALSE, type Literal, negate } from '../../solver/solver.js';
import type { Circuit } from '../symbolic/circuit.js';
import type { Partition } from '../symbolic/equalities.js';
import type { Refiner } from './refiner.js';
import type { View } from './view.js';

const MOST_PREFERENCES_DROPPED = 24;
/** After this many, a heap is taken to need its named cells. */
const MOST_CELLS_DROPPED = 8;

/**
 * Looks briefly for a model with few cells. It prefers none at all, and gives up one preference of each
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
  const preferences = new Set(bits.map(negate));
  preferences.delete(FALSE);
  for (let dropped = 0; dropped <= MOST_PREFERENCES_DROPPED; dropped++) {
    if (dropped === MOST_CELLS_DROPPED) for (const cell of heap.cells) preferences.delete(negate(cell));
    const answer = refiner.attempt([...assumptions, ...preferences]);
    if (answer !== false) return answer;
    const core = new Set(circuit.solver.core);
    const cheapest = [...preferences].findLast((preference) => core.has(preference));
    if (cheapest === undefined) break;
    preferences.delete(cheapest);
  }
  return undefined;
}
