import { FALSE, type Literal, negate, type Solver, TRUE } from '../solver/solver.js';

/** A literal of a circuit, as opposed to one of a solver. It is negated in the same way. */
export type Wire = number;

/** An and-inverter graph whose gates have any number of inputs. Equal gates are shared. */
export class Circuit {
  /** By variable: the wires that a gate conjoins, or undefined for an input. Variable 0 is the constant. */
  readonly gates: (readonly Wire[] | undefined)[] = [undefined];
  private readonly known = new Map<string, Wire>();

  input(): Wire {
    return 2 * (this.gates.push(undefined) - 1);
  }

  and(wires: readonly Wire[]): Wire {
    const parts: Wire[] = [];
    let previous = TRUE;
    for (const wire of wires.toSorted((a, b) => a - b)) {
      if (wire === negate(previous)) return FALSE;
      if (wire !== previous) parts.push(wire);
      previous = wire;
    }
    if (parts.length < 2) return previous;
    const key = parts.join();
    let gate = this.known.get(key);
    if (gate === undefined) {
      gate = 2 * (this.gates.push(parts) - 1);
      this.known.set(key, gate);
    }
    return gate;
  }

  or(wires: readonly Wire[]): Wire {
    return negate(this.and(wires.map(negate)));
  }
}

/** Variables that a new copy has in common with an earlier one. The parts of a gate among them are among them too. */
export interface Shared {
  readonly original: CircuitCopy;
  readonly variables: ReadonlySet<number>;
}

/** A copy of a circuit in a solver. */
export class CircuitCopy {
  private readonly literals: Int32Array;

  /** `facts` are made true. `inputs` lists all inputs of the circuit; the solver decides the last of them first. */
  constructor(circuit: Circuit, solver: Solver, inputs: readonly Wire[], facts: readonly Wire[], shared?: Shared) {
    const { gates } = circuit;
    this.literals = new Int32Array(gates.length).fill(-1);
    this.literals[0] = TRUE;
    if (shared) for (const variable of shared.variables) this.literals[variable] = shared.original.literals[variable];
    for (const fact of facts) {
      if (this.literals[fact >> 1] < 0) this.literals[fact >> 1] = fact & 1;
      else solver.addClause([this.literal(fact)]);
    }
    const allocate = (variable: number): void => {
      if (this.literals[variable] < 0) this.literals[variable] = solver.newVariable();
    };
    for (let variable = 1; variable < gates.length; variable++) if (gates[variable]) allocate(variable);
    for (const input of inputs) allocate(input >> 1);
    for (let variable = gates.length - 1; variable > 0; variable--) {
      const parts = gates[variable];
      if (!parts || shared?.variables.has(variable)) continue;
      const gate = this.literals[variable];
      const somePartFails = [gate];
      for (const part of parts) {
        const literal = this.literal(part);
        if (gate !== FALSE) solver.addClause([negate(gate), literal]);
        somePartFails.push(negate(literal));
      }
      solver.addClause(somePartFails);
    }
  }

  literal(wire: Wire): Literal {
    return this.literals[wire >> 1] ^ (wire & 1);
  }
}
