import type { Formula, Formulas } from '../../../logic/formula.js';
import { atomsOf, isSkeleton, subformulas } from '../../../logic/traverse.js';
import { finish, type Task } from '../../../support/task.js';
import { equation } from '../formulas/rewrite.js';
import type { Demand, Letters } from '../letters/letters.js';
import type { SymbolicState } from '../letters/symbolic-state.js';
import type { Component } from './component.js';
import { FIRST, nameOf } from './succession.js';

const MOST_CONFLICTS_AT_ONCE = 16;

const POSITIVE = 1;
const NEGATIVE = 2;
const BOTH = POSITIVE | NEGATIVE;

export type Valuation = (name: string) => boolean;

interface Claim extends Demand {
  readonly name: string;
}

export type Clause = readonly { readonly name: string; readonly positive: boolean }[];

/** The signs with which each leaf occurs. Every temporal operator is monotone. */
export function signsOf(root: Formula): Map<Formula, number> {
  const signs = new Map([[root, POSITIVE]]);
  for (const formula of subformulas(root, isSkeleton).reverse()) {
    if (!isSkeleton(formula)) continue;
    const sign = signs.get(formula) ?? 0;
    for (const [index, operand] of formula.operands.entries()) {
      const flips = sign !== BOTH && (formula.kind === 'not' || (formula.kind === 'implies' && index === 0));
      signs.set(operand, (signs.get(operand) ?? 0) | (formula.kind === 'iff' ? BOTH : flips ? BOTH - sign : sign));
    }
  }
  return signs;
}

/** A component as a theory for the temporal search: it gives the clauses that a valuation of its tests breaks. */
export class ComponentTheory {
  /** For each test, what to ask of a letter in which it is false, and true. A test need not be met against its sign. */
  private readonly claims: { readonly name: string; readonly when: readonly (Claim | undefined)[] }[];
  private readonly possible = new Set<string>();
  private readonly symbolicStates = new Map<string, SymbolicState>();

  constructor(
    readonly component: Component,
    signs: ReadonlyMap<Formula, number>,
    private readonly formulas: Formulas,
  ) {
    const tests = new Map(component.tests.map((test) => [test, signs.get(test) ?? BOTH]));
    for (const atom of component.tests.flatMap(atomsOf)) if (atom.kind === 'proposition') tests.set(atom, BOTH);
    for (const { later, earlier } of component.links) tests.set(earlier, BOTH).set(later, BOTH);
    this.claims = [...tests].map(([formula, sign]) => {
      const name = nameOf(formula);
      const claim = (positive: boolean): Claim | undefined =>
        sign & (positive ? POSITIVE : NEGATIVE) ? { formula, positive, name } : undefined;
      return { name, when: [claim(false), claim(true)] };
    });
  }

  get names(): string[] {
    return [...this.claims.map(({ name }) => name), ...(this.component.firstLetters ? [FIRST] : [])];
  }

  /** Whether it is one test that can be true or false at will in every state. */
  *isFree(): Task<boolean> {
    if (this.claims.length !== 1 || !this.component.realisable) return false;
    const valuations = this.component.firstLetters
      ? [(name: string) => name === FIRST, (name: string) => name !== FIRST]
      : [];
    for (const now of [() => false, () => true, ...valuations]) {
      if ((yield* this.conflicts(now)).length > 0) return false;
    }
    return true;
  }

  *conflicts(now: Valuation): Task<Clause[]> {
    const key = this.keyOf(now);
    if (this.possible.has(key)) return [];
    const letters = this.lettersAt(now);
    const excuse = letters === this.component.firstLetters ? [{ name: FIRST, positive: false }] : [];
    const clauses: Clause[] = [];
    let claims = this.claimsAt(now);
    while (clauses.length < MOST_CONFLICTS_AT_ONCE) {
      const answer = yield* letters.meet(claims);
      if (answer.possible) break;
      clauses.push([...answer.conflict.map(({ name, positive }) => ({ name, positive: !positive })), ...excuse]);
      const dropped = answer.conflict.at(-1);
      if (!dropped) break;
      claims = claims.filter((claim) => claim !== dropped);
    }
    if (clauses.length === 0) this.possible.add(key);
    return clauses;
  }

  /** Variables keep their values where they can, which keeps the concrete loop short. */
  symbolicState(now: Valuation): SymbolicState {
    const { formulas } = this;
    const key = this.keyOf(now);
    const known = this.symbolicStates.get(key);
    if (known) return known;
    let preferences = [...this.component.ranges]
      .filter(([, { low, high }]) => low < high)
      .map(([name, { high }]): Demand => {
        const formula = equation(formulas, formulas.variable(name, high - 1), formulas.variable(name, high));
        return { formula, positive: true };
      });
    for (;;) {
      const answer = finish(this.lettersAt(now).meet([...this.claimsAt(now), ...preferences]));
      if (answer.possible) {
        const symbolicState = answer.symbolicState();
        this.symbolicStates.set(key, symbolicState);
        return symbolicState;
      }
      const dropped = answer.conflict.findLast((demand) => preferences.includes(demand));
      if (!dropped) throw new Error('a letter of the lasso does not exist');
      preferences = preferences.filter((preference) => preference !== dropped);
    }
  }

  private lettersAt(now: Valuation): Letters {
    const { letters, firstLetters } = this.component;
    return firstLetters && now(FIRST) ? firstLetters : letters;
  }

  private claimsAt(now: Valuation): Claim[] {
    return this.claims.flatMap(({ name, when }) => when[+now(name)] ?? []);
  }

  private keyOf(now: Valuation): string {
    let key = this.component.firstLetters && now(FIRST) ? '^' : '';
    for (const { name } of this.claims) key += now(name) ? '1' : '0';
    return key;
  }
}
