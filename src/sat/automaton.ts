// The paper's construction, in full: the Büchi automaton of a formula over symbolic letters.

import { Buchi, type Move } from '../automata/buchi.js';
import { type Arc, cyclicComponents } from '../automata/components.js';
import { negationForm } from '../automata/negation-form.js';
import { PromiseSets } from '../automata/promises.js';
import type { Formula, Term } from '../logic/formula.js';
import type { FormulaProblem } from '../logic/problem.js';
import { subformulas, subterms } from '../logic/traverse.js';
import { type Budget, GaveUp } from '../support/budget.js';
import { refuse } from '../support/source.js';
import type { Task } from '../support/task.js';
import { counted } from '../support/words.js';
import { letterTest } from './alphabet/letters/possible.js';

export interface SymbolicAutomaton {
  readonly atoms: readonly Formula[];
  /** One acceptance set for each of these untils. */
  readonly untils: readonly Formula[];
  /** State 0 is the first. */
  readonly states: readonly {
    readonly obligations: readonly Formula[];
    readonly memory: readonly Formula[];
    /** An edge reads every letter in which its guard's atoms and negated atoms hold. */
    readonly edges: readonly {
      readonly guard: readonly Formula[];
      readonly target: number;
      readonly sets: readonly number[];
    }[];
  }[];
  readonly isEmpty: boolean;
}

const MAX_LINKS = 12;
const MAX_ATOMS = 200;
const EDGES_PER_STATE = 50;

/** The automaton passes a limit. */
export class TooLarge extends GaveUp {
  /** `remedy` says how to get within it. */
  constructor(
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

/** What ties a letter to the next: whatever it says of primed terms, the next says of the same terms with a prime less. */
function links({ formulas, formula, data }: FormulaProblem): Formula[] {
  const terms = subterms(formula);
  const shifted = new Map<Term, Term>();
  for (const term of terms) {
    for (let primes = term.kind === 'variable' ? term.primes : 0; term.kind === 'variable' && primes > 0; primes--) {
      shifted.set(formulas.variable(term.name, primes), formulas.variable(term.name, primes - 1));
    }
  }
  const addresses = terms.filter((term) => term.kind === 'constant' && typeof term.value === 'string');
  const constants = [...[null, ...data].map((value) => formulas.constant(value)), ...addresses];
  const pairs: [Formula, Formula][] = [];
  const primed = [...shifted.keys()];
  for (const [index, term] of primed.entries()) {
    for (const other of [...primed.slice(0, index), ...constants]) {
      pairs.push([formulas.equal(term, other), formulas.equal(shifted.get(term) as Term, shifted.get(other) ?? other)]);
    }
    if (pairs.length > MAX_LINKS) break;
  }
  for (const part of subformulas(formula)) {
    for (
      let primes = part.kind === 'proposition' ? part.primes : 0;
      part.kind === 'proposition' && primes > 0;
      primes--
    ) {
      const [now, next] = [primes, primes - 1].map((each) =>
        formulas.atom({ kind: 'proposition', name: part.name, primes: each }),
      );
      pairs.push([now, next]);
    }
  }
  if (pairs.length > MAX_LINKS) {
    throw new TooLarge(
      `more than ${MAX_LINKS} equalities tie one letter to the next`,
      'show a part of the formula with fewer primes, literals and data values',
    );
  }
  return pairs.map(([now, next]) => formulas.apply('iff', [now, formulas.apply('next', [next])]));
}

/** Throws `TooLarge`, or another `GaveUp` if the budget runs out. */
export function* symbolicAutomaton(
  problem: FormulaProblem,
  maxStates: number,
  budget: Budget,
): Task<SymbolicAutomaton> {
  const { formulas } = problem;
  const use = subformulas(problem.formula).find(({ kind }) => kind === 'predicate');
  if (use)
    refuse(
      problem.places.get(use),
      'the letters of an automaton cannot use a predicate',
      'write a proposition in its place',
    );
  const ties = links(problem);
  const agreement = formulas.apply('release', [formulas.false, formulas.and(ties)]);
  const promises = new PromiseSets();
  const buchi = new Buchi(
    formulas,
    ties.length > 0 ? formulas.and([problem.formula, agreement]) : problem.formula,
    promises,
    budget,
    { split: true },
  );
  const normalAgreement = negationForm(formulas, agreement, { split: true }).root;
  const { atoms } = buchi;
  if (atoms.length > MAX_ATOMS) {
    throw new TooLarge(`the formula has more than ${MAX_ATOMS} atoms`, 'show a part of the formula with fewer atoms');
  }
  const isPossible = letterTest(problem, atoms, budget);
  const numbers = new Map([[0, 0]]);
  const moves: (Move & Arc)[][] = [];
  let edgeCount = 0;
  for (const state of numbers.keys()) {
    const possible = buchi
      .moves(state, () => undefined)
      .filter(({ guard }) =>
        isPossible(
          guard.map((literal) => ({
            formula: literal.kind === 'not' ? literal.operands[0] : literal,
            positive: literal.kind !== 'not',
          })),
        ),
      );
    for (const { target } of possible) if (!numbers.has(target)) numbers.set(target, numbers.size);
    edgeCount += possible.length;
    if (numbers.size > maxStates)
      throw new TooLarge(`it has more than ${counted(maxStates, 'state')}`, 'raise --max-states');
    if (edgeCount > EDGES_PER_STATE * maxStates)
      throw new TooLarge(
        `it has more than ${counted(EDGES_PER_STATE * maxStates, 'edge')}`,
        `raise --max-states, which allows ${EDGES_PER_STATE} edges for each state`,
      );
    moves.push(
      possible.map((move) => ({ ...move, from: numbers.get(state) as number, to: numbers.get(move.target) as number })),
    );
    if (budget.due()) yield;
  }
  const waiting = new Set(moves.flat().flatMap(({ putOff }) => promises.members(putOff)));
  const untils = buchi.untils.filter(({ id }) => waiting.has(id));
  const states = [...numbers.keys()].map((state, index) => ({
    // That letters agree is asked in every state, so it is not shown.
    obligations:
      index === 0 ? [problem.formula] : buchi.states[state].obligations.filter((part) => part !== normalAgreement),
    memory: buchi.states[state].memory,
    edges: moves[index].map(({ guard, to, putOff }) => ({
      guard,
      target: to,
      sets: untils.flatMap(({ id }, set) => (promises.members(putOff).includes(id) ? [] : set)),
    })),
  }));
  const accepts = cyclicComponents(moves.flat()).some(
    (cycle) => cycle.map(({ putOff }) => putOff).reduce((a, b) => promises.meet(a, b)) === PromiseSets.NONE,
  );
  return { atoms, untils, states, isEmpty: !accepts };
}
