import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { Board } from '../board.js';

export function* shapeProof(board: Board, budget: Budget): Task<void> {
  for (const property of board.open) board.note(property, 'shape', 'no proof for heaps without bound');
  if (budget.due()) yield;
}
