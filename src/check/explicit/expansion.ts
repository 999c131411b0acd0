// The list that expanding states makes, and that storing their successors reads. It is plain words, so another thread can make it.
import type { IntList } from '../../support/int-list.js';
import { UnknownTransition } from '../calls/tracker.js';
import type { Machine } from './machine.js';

/** An expansion is the state, where it ends, its cells or its stack's depth if that is more, whether it was cut off, each atom's value, and then its successors. */
export const [STATE, END, CELLS, CUT_OFF, LETTER] = [0, 1, 2, 3, 4];

/** In place of "cut off": a worker thread lacks a transition of the monitor, and leaves the state to the search. */
export const SKIPPED = 2;

export function appendExpansion(machine: Machine, state: number, words: Int32Array, at: number, out: IntList): void {
  const { letter } = machine;
  const head = out.length;
  out.length += LETTER + letter.length;
  out.reserve(out.length);
  let isSkipped = false;
  try {
    machine.expand(words, at, out);
  } catch (error) {
    if (!(error instanceof UnknownTransition)) throw error;
    isSkipped = true;
    out.length = head + LETTER + letter.length;
  }
  const { items } = out;
  items[head + STATE] = state;
  items[head + END] = out.length;
  items[head + CELLS] = Math.max(machine.cells, machine.depth);
  items[head + CUT_OFF] = isSkipped ? SKIPPED : machine.cutOff ? 1 : 0;
  for (let atom = 0; atom < letter.length; atom++) items[head + LETTER + atom] = letter[atom];
}
