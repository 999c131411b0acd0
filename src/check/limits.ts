import { GaveUp, OutOfBudget } from '../support/budget.js';

/** Why one method gave up, which leaves the others free to go on. Any other error is thrown again. */
export function limitReached(error: unknown): string {
  if (error instanceof GaveUp && !(error instanceof OutOfBudget)) return error.message;
  throw error;
}
