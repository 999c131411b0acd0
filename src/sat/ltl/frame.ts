import { type Literal, negate, type Solver } from '../solver/solver.js';
import { CircuitCopy, type Shared, type Wire } from './circuit.js';
import type { Knowledge } from './knowledge.js';
import type { Letter } from './letters.js';

/** A time frame, as in bounded model checking: one step of a system, as variables and clauses of a solver. */
export class Frame {
  /** By obligation. */
  readonly raised: readonly Literal[];
  readonly met: readonly Literal[];
  readonly copy: CircuitCopy;
  private imported = 0;

  constructor(
    private readonly knowledge: Knowledge,
    private readonly solver: Solver,
    shared?: Shared,
  ) {
    const { circuit, propositions, obligations, invariants } = knowledge.system;
    const choices = obligations.map(({ kind, raised, met }) => (kind === 'ban' ? met : raised));
    this.copy = new CircuitCopy(circuit, solver, [...propositions.values(), ...choices], invariants, shared);
    this.raised = obligations.map(({ raised }) => this.copy.literal(raised));
    this.met = obligations.map(({ met }) => this.copy.literal(met));
  }

  /** The value of a wire in the solver's last model. */
  readonly holds = (wire: Wire): boolean => this.solver.holds(this.copy.literal(wire));

  /** Makes this step meet what `previous` raises. */
  follow(previous: Frame): void {
    for (const [index, met] of this.met.entries()) this.solver.addClause([negate(previous.raised[index]), met]);
  }

  /** Makes the solver lean towards steps that hand few obligations on. */
  preferFewObligations(): void {
    for (const [index, { kind }] of this.knowledge.system.obligations.entries()) {
      this.solver.prefer(negate(this.raised[index]));
      if (kind === 'ban') this.solver.prefer(negate(this.met[index]));
    }
  }

  /** Adds the clauses that have become known since the last call. */
  catchUp(): void {
    const { clauses } = this.knowledge;
    for (; this.imported < clauses.length; this.imported++) {
      this.solver.addClause(clauses[this.imported].map((wire) => this.copy.literal(wire)));
    }
  }

  /** The letter in the solver's last model, or undefined if the theory has not accepted it. */
  letter(): Letter | undefined {
    return this.knowledge.letter(this.holds);
  }
}
