// LTL with past to a generalised Büchi automaton with acceptance on edges, built on demand.
import { type Formula, type Formulas, PAST_OPERATORS } from '../logic/formula.js';
import { subformulas } from '../logic/traverse.js';
import type { Budget } from '../support/budget.js';
import { type NegationForm, negationForm, type Reading } from './negation-form.js';
import type { PromiseSets } from './promises.js';

/** Whether an atom may have this truth value in a letter; undefined to leave it to the move's guard. */
export type Letter = (atom: Formula, value: boolean) => boolean | undefined;

export interface Move {
  readonly target: number;
  /** The untils that still wait, as a set of formula ids. */
  readonly putOff: number;
  /** The atoms and negated atoms that the letter left open, and that must hold. */
  readonly guard: readonly Formula[];
}

export interface AutomatonState {
  /** What must hold from here on. */
  readonly obligations: readonly Formula[];
  /** What held one state ago, of the formulas that past operators ask about. */
  readonly memory: readonly Formula[];
}

/** One way to satisfy a formula now: a sorted set of demands, each a formula's id and a role. */
type Way = readonly number[];
const [NEXT, PUT_OFF, REMEMBER, GUARD, ROLES] = [0, 1, 2, 3, 4];
const ALWAYS: readonly Way[] = [[]];
const NEVER: readonly Way[] = [];

function includes(large: Way, small: Way): boolean {
  let at = 0;
  for (const demand of small) {
    while (large[at] < demand) at++;
    if (large[at] !== demand) return false;
  }
  return true;
}

export class Buchi {
  readonly states: AutomatonState[] = [];
  private readonly form: NegationForm;
  private readonly ids = new Map<string, number>();
  private readonly byId = new Map<number, Formula>();
  private readonly withPast = new Set<Formula>();
  /** The formulas that are remembered, each for its negation too. */
  private readonly tracked = new Set<Formula>();

  /** The automaton starts in state 0. */
  constructor(
    formulas: Formulas,
    formula: Formula,
    readonly promises: PromiseSets,
    private readonly budget: Budget,
    reading: Reading,
  ) {
    this.form = negationForm(formulas, formula, reading);
    for (const part of [...this.form.negations.keys()].sort((a, b) => a.id - b.id)) {
      this.byId.set(part.id, part);
      if (PAST_OPERATORS.has(part.kind) || part.operands.some((operand) => this.withPast.has(operand)))
        this.withPast.add(part);
    }
    for (const part of subformulas(this.form.root, (inner) => this.withPast.has(inner))) {
      if (!PAST_OPERATORS.has(part.kind)) continue;
      const asked = part.operands.length === 1 ? part.operands[0] : part;
      if (!this.tracked.has(this.negation(asked))) this.tracked.add(asked);
    }
    this.stateOf(this.form.root.kind === 'true' ? [] : [this.form.root], []);
  }

  get atoms(): readonly Formula[] {
    return this.form.atoms;
  }

  /** The formulas whose ids are the promises that a move can put off. */
  get untils(): Formula[] {
    return [...this.byId.values()].filter((part) => part.kind === 'until');
  }

  /** Whether every accepted word reaches a settled state, so that fairness cannot matter. */
  get alwaysSettles(): boolean {
    return this.tracked.size === 0 && !subformulas(this.form.root).some((part) => part.kind === 'release');
  }

  /** From a settled state every word is accepted. */
  isSettled(state: number): boolean {
    return this.states[state].obligations.length === 0;
  }

  moves(state: number, letter: Letter): Move[] {
    const { obligations, memory } = this.states[state];
    const ways = this.expansion(new Set(memory), letter);
    const own = obligations.reduce((all, obligation) => this.both(all, ways(obligation)), ALWAYS);
    const looksBack = (way: Way): boolean => this.inRole(way, NEXT).some((formula) => this.withPast.has(formula));
    let remembering: readonly Way[] = own.filter(looksBack);
    for (const formula of remembering.length > 0 ? this.tracked : []) {
      const [yes, no] = [formula, this.negation(formula)].map((side) =>
        this.both(ways(side), [[side.id * ROLES + REMEMBER]]),
      );
      remembering = this.both(remembering, [...yes, ...no]);
    }
    return [...own.filter((way) => !looksBack(way)), ...remembering].map((way) => ({
      target: this.stateOf(this.inRole(way, NEXT), this.inRole(way, REMEMBER)),
      putOff: this.promises.of(this.inRole(way, PUT_OFF).map((formula) => formula.id)),
      guard: this.inRole(way, GUARD),
    }));
  }

  private negation(formula: Formula): Formula {
    return this.form.negations.get(formula) as Formula;
  }

  private inRole(way: Way, role: number): Formula[] {
    return way
      .filter((demand) => demand % ROLES === role)
      .map((demand) => this.byId.get((demand - role) / ROLES) as Formula);
  }

  private stateOf(obligations: readonly Formula[], memory: readonly Formula[]): number {
    const key = `${obligations.map(({ id }) => id)} ${memory.map(({ id }) => id)}`;
    if (!this.ids.has(key)) this.ids.set(key, this.states.push({ obligations, memory }) - 1);
    return this.ids.get(key) as number;
  }

  /** A way that demands all that another does, and more, accepts no word that the other does not. */
  private leanest(ways: readonly Way[]): readonly Way[] {
    const kept: Way[] = [];
    for (const way of ways.toSorted((a, b) => a.length - b.length)) {
      this.budget.tick();
      if (!kept.some((other) => includes(way, other))) kept.push(way);
    }
    return kept;
  }

  private both(left: readonly Way[], right: readonly Way[]): readonly Way[] {
    const ways: Way[] = [];
    for (const a of left) {
      for (const b of right) {
        this.budget.tick();
        const demands = new Set([...a, ...b]);
        const clash = this.inRole(b, GUARD).some((literal) => demands.has(this.negation(literal).id * ROLES + GUARD));
        if (!clash) ways.push([...demands].sort((x, y) => x - y));
      }
    }
    return this.leanest(ways);
  }

  /** The ways to satisfy each formula now, given the memory and the letter. */
  private expansion(memory: ReadonlySet<Formula>, letter: Letter): (formula: Formula) => readonly Way[] {
    const known = new Map<Formula, readonly Way[]>();
    const held = (formula: Formula): readonly Way[] => (memory.has(formula) ? ALWAYS : NEVER);
    // Before the first state nothing is remembered, so `Y` is false there and `Z` is true.
    const notFailed = (formula: Formula): readonly Way[] => (memory.has(this.negation(formula)) ? NEVER : ALWAYS);
    const derive = (formula: Formula): readonly Way[] => {
      const parts = formula.operands.map((operand) => known.get(operand) as readonly Way[]);
      const [left, right] = parts;
      const again = formula.id * ROLES + NEXT;
      if (!formula.temporal && !this.isJunction(formula)) {
        if (formula.kind === 'true' || formula.kind === 'false') return formula.kind === 'true' ? ALWAYS : NEVER;
        const allowed = formula.kind === 'not' ? letter(formula.operands[0], false) : letter(formula, true);
        return allowed === undefined ? [[formula.id * ROLES + GUARD]] : allowed ? ALWAYS : NEVER;
      }
      switch (formula.kind) {
        case 'and':
          return parts.reduce((all, part) => this.both(all, part));
        case 'or':
          return this.leanest(parts.flat());
        case 'until':
          return this.leanest([...right, ...this.both(left, [[again, formula.id * ROLES + PUT_OFF]])]);
        case 'release':
          return this.both(right, this.leanest([...left, [again]]));
        case 'since':
          return this.leanest([...right, ...this.both(left, held(formula))]);
        case 'triggered':
          return this.both(right, this.leanest([...left, ...notFailed(formula)]));
        case 'yesterday':
          return held(formula.operands[0]);
        case 'weakYesterday':
          return notFailed(formula.operands[0]);
        default:
          return [[formula.operands[0].id * ROLES + NEXT]];
      }
    };
    const needsOperands = (formula: Formula): boolean =>
      !known.has(formula) && formula.operands.length > 1 && (formula.temporal || this.isJunction(formula));
    return (root) => {
      for (const part of subformulas(root, needsOperands)) if (!known.has(part)) known.set(part, derive(part));
      return known.get(root) as readonly Way[];
    };
  }

  /** An `&&` or `||` of state formulas that was taken apart, and so is no atom. */
  private isJunction(formula: Formula): boolean {
    return (formula.kind === 'and' || formula.kind === 'or') && this.negation(formula).kind !== 'not';
  }
}
