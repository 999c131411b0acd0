// A formula with no temporal operator asks for one letter, in which x, x', x''… are unrelated.

import type { Formula, Formulas, Term } from '../logic/formula.js';
import type { FormulaProblem } from '../logic/problem.js';
import { subformulas } from '../logic/traverse.js';
import type { Address, Cell, MemoryState, Value } from '../logic/value.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';
import { AddressSupply, Placer } from './alphabet/concrete/placement.js';
import type { Context } from './alphabet/context.js';
import { substitute } from './alphabet/formulas/rewrite.js';
import { constantsFor, offsetsOf } from './alphabet/formulas/syntax.js';
import { Letters } from './alphabet/letters/letters.js';

function conjunctsOf(formula: Formula): Formula[] {
  return subformulas(formula, ({ kind }) => kind === 'and').filter(({ kind }) => kind !== 'and');
}

/** Writes one name for the terms that the outermost `&&` equates, so that equal formulas look equal. */
function withAliasesMerged(formulas: Formulas, formula: Formula): Formula {
  const isPlain = (term: Term): boolean => term.kind === 'variable' || term.kind === 'constant';
  const parents = new Map<Term, Term>();
  const leader = (term: Term): Term => {
    let root = term;
    for (let parent = parents.get(root); parent; parent = parents.get(root)) root = parent;
    if (root !== term) parents.set(term, root);
    return root;
  };
  const equations: Formula[] = [];
  for (const part of conjunctsOf(formula)) {
    if (part.kind !== 'equal' || !isPlain(part.left) || !isPlain(part.right)) continue;
    const [a, b] = [leader(part.left), leader(part.right)];
    if (a === b || (a.kind === 'constant' && b.kind === 'constant')) continue;
    const [alias, kept] = b.kind === 'constant' || (a.kind !== 'constant' && b.id < a.id) ? [a, b] : [b, a];
    parents.set(alias, kept);
    equations.push(part);
  }
  return formulas.and([...equations, substitute(formulas, formula, leader)]);
}

/** A model as a function of time: the heap stays, and the store at time n has the values of n primes. */
export type Timeline = (time: number) => MemoryState;

export function* solveOneState(
  formula: Formula,
  problem: FormulaProblem,
  { formulas, data, heap, extraSlots }: Context,
  budget: Budget,
): Task<Timeline | undefined> {
  const whole = withAliasesMerged(formulas, formula);
  const constants = constantsFor(whole, data, heap);
  const letters = new Letters([whole], { formulas, constants, heap, extraSlots }, budget);
  const answer = yield* letters.meet(conjunctsOf(whole).map((conjunct) => ({ formula: conjunct, positive: true })));
  if (!answer.possible) return undefined;
  const symbolicState = answer.symbolicState();
  const supply = new AddressSupply(
    [...constants, ...symbolicState.constants],
    symbolicState.extent + Math.max(0, ...offsetsOf(whole)),
  );
  const cells = new Map<Address, Cell>();
  const values = new Map<Term, Value>(new Placer(supply, budget).place(symbolicState, () => undefined, cells));
  const truths = new Set(symbolicState.truePropositions);
  return (primes) => {
    const store = new Map<string, Value>();
    for (const name of problem.variables) store.set(name, values.get(formulas.variable(name, primes)) ?? null);
    for (const name of problem.propositions)
      store.set(name, truths.has(formulas.atom({ kind: 'proposition', name, primes })));
    return { store, heap: heap ?? cells };
  };
}
