import type { Budget } from '../../../support/budget.js';
import { FALSE, type Literal, negate, Solver, TRUE } from '../../solver/solver.js';

/** Two literals below this make one exact number. */
const PAIR_BASE = 2 ** 26;

/** Shared gates over a solver. Constants fold, so a circuit over constants adds nothing to it. */
export class Circuit {
  readonly solver = new Solver();
  private readonly gates = new Map<number | string, Literal>();
  /** The placeholders, with no inputs, and the conjunctions that depend on one. */
  private readonly dependents = new Map<Literal, readonly Literal[]>();

  constructor(readonly budget: Budget) {}

  /** A variable that is false unless something needs it, which keeps models small. */
  fresh(): Literal {
    this.budget.tick();
    const literal = this.solver.newVariable();
    this.solver.prefer(negate(literal));
    return literal;
  }

  /** A variable that stands for something which the clauses do not yet define. */
  placeholder(): Literal {
    const literal = this.solver.newVariable();
    this.dependents.set(literal, []);
    return literal;
  }

  require(...clause: Literal[]): void {
    this.budget.tick();
    this.solver.addClause(clause);
  }

  holds(literal: Literal): boolean {
    return this.solver.holds(literal);
  }

  and(a: Literal, b: Literal): Literal {
    if (a > b) return this.and(b, a);
    if (a === TRUE || a === b) return b;
    if (a === FALSE || a === negate(b)) return FALSE;
    const key = b < PAIR_BASE ? a * PAIR_BASE + b : `${a},${b}`;
    return this.gates.get(key) ?? this.define(key, [a, b]);
  }

  or(a: Literal, b: Literal): Literal {
    return negate(this.and(negate(a), negate(b)));
  }

  all(literals: readonly Literal[]): Literal {
    const distinct = new Set<Literal>();
    for (const literal of literals) {
      if (literal === FALSE || distinct.has(negate(literal))) return FALSE;
      if (literal !== TRUE) distinct.add(literal);
    }
    const inputs = [...distinct].sort((a, b) => a - b);
    if (inputs.length <= 2) return this.and(inputs[0] ?? TRUE, inputs[1] ?? TRUE);
    const key = inputs.join();
    return this.gates.get(key) ?? this.define(key, inputs);
  }

  any(literals: readonly Literal[]): Literal {
    return negate(this.all(literals.map(negate)));
  }

  choose(condition: Literal, then: Literal, otherwise: Literal): Literal {
    return then === otherwise ? then : this.or(this.and(condition, then), this.and(negate(condition), otherwise));
  }

  xor(a: Literal, b: Literal): Literal {
    return this.choose(a, negate(b), b);
  }

  /** The placeholders, as they stand in the last model, on which the values of these literals rest. */
  placeholdersBehind(literals: readonly Literal[]): Literal[] {
    const found: Literal[] = [];
    const gates = new Set(literals.map((literal) => literal & ~1));
    for (const gate of gates) {
      const inputs = this.dependents.get(gate);
      if (!inputs) continue;
      if (inputs.length === 0) found.push(gate);
      else if (this.holds(gate)) for (const input of inputs) gates.add(input & ~1);
      else {
        const reasons = inputs.filter((input) => !this.holds(input)).map((input) => input & ~1);
        if (reasons.every((reason) => this.dependents.has(reason) && !gates.has(reason))) gates.add(reasons[0]);
      }
    }
    return found;
  }

  private define(key: number | string, inputs: readonly Literal[]): Literal {
    this.budget.tick();
    const gate = this.solver.newVariable();
    for (const input of inputs) this.solver.addClause([negate(gate), input]);
    this.solver.addClause([gate, ...inputs.map(negate)]);
    this.gates.set(key, gate);
    if (this.dependents.size > 0 && inputs.some((input) => this.dependents.has(input & ~1))) {
      this.dependents.set(gate, inputs);
    }
    return gate;
  }
}
