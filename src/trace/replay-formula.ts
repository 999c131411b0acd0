import type { FormulaProblem } from '../logic/problem.js';
import { isAddress, type Store, sameHeap, type Value } from '../logic/value.js';
import { holds } from '../memory/truth.js';
import type { Budget } from '../support/budget.js';
import type { Lasso, LassoState, Rejection } from './lasso.js';
import { satisfies, type Word } from './temporal-truth.js';

/** A lasso that repeats literally, as a word. */
export function formulaWord(problem: FormulaProblem, { states, loop }: Lasso, budget?: Budget): Word {
  const storeAt = (position: number): Store =>
    states[position < states.length ? position : loop + ((position - loop) % (states.length - loop))].store;
  return {
    length: states.length,
    loop,
    holds(formula, position) {
      if (formula.kind === 'proposition') return storeAt(position + formula.primes).get(formula.name) === true;
      const valueIn = (name: string, primes: number): Value => storeAt(position + primes).get(name) ?? null;
      return holds(formula, { heap: states[position].heap, valueOf: valueIn, data: problem.data }, budget);
    },
  };
}

function stateFault(problem: FormulaProblem, state: LassoState, checkHeap: boolean): string | undefined {
  const allowed = (value: Value | undefined): boolean =>
    value === null || isAddress(value) || (value !== undefined && problem.data.includes(value));
  for (const name of problem.variables) {
    if (!allowed(state.store.get(name))) return `${name} has no value that the formula allows`;
  }
  for (const name of problem.propositions) {
    if (typeof state.store.get(name) !== 'boolean') return `${name} is neither true nor false`;
  }
  if (!checkHeap) return undefined;
  for (const [location, cell] of state.heap) {
    for (const [field, value] of cell) {
      if (!allowed(value)) return `${location}.${field} has a value that the formula does not allow`;
    }
  }
  return undefined;
}

/** Checks that a lasso is a model of a formula file. Undefined means that it is. */
export function replayFormula(problem: FormulaProblem, lasso: Lasso, budget?: Budget): Rejection | undefined {
  const { states, loop } = lasso;
  const { memory } = problem;
  if (!(loop >= 0 && loop < states.length)) return { message: 'the loop starts outside the trace' };
  for (const [index, state] of states.entries()) {
    const newHeap = state.heap !== states[index - 1]?.heap;
    const message = stateFault(problem, state, newHeap);
    if (message) return { state: index, message };
    if (problem.constantHeap && newHeap && !sameHeap(state.heap, states[0].heap)) {
      return { state: index, message: 'the heap changes, but it is declared constant' };
    }
  }
  if (memory) {
    const agrees = [...memory.store].every(([name, value]) => states[0].store.get(name) === value);
    if (!agrees || !sameHeap(memory.heap, states[0].heap))
      return { state: 0, message: 'this is not the declared memory' };
  }
  if (satisfies(formulaWord(problem, lasso, budget), problem.formula, budget)) return undefined;
  return { message: 'the formula is false on this lasso' };
}
