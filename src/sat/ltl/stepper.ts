import { type Literal, negate, Solver, TRUE } from '../solver/solver.js';
import type { Wire } from './circuit.js';
import { Frame } from './frame.js';
import type { Knowledge } from './knowledge.js';
import type { Letter } from './letters.js';
import type { State, System } from './system.js';

export interface Step {
  readonly letter: Letter;
  /** All that the step hands on. */
  readonly raised: State;
  /** The same, without the obligations that every step meets anyway. */
  readonly target: State;
}

const CONFLICTS_PER_CALL = 200;

/** Finds steps from given states, with a solver that holds one frame. */
export class Stepper {
  readonly solver = new Solver();
  readonly frame: Frame;
  private readonly system: System;
  /** By circuit variable: 1 for an input that raises an obligation. */
  private readonly raises: Uint8Array;
  /** By circuit variable: the number of the last step that needed its value. */
  private readonly needed: Float64Array;
  private readonly bans: readonly Wire[];
  private steps = 0;

  constructor(knowledge: Knowledge) {
    this.system = knowledge.system;
    const { circuit, obligations } = this.system;
    this.frame = new Frame(knowledge, this.solver);
    this.frame.preferFewObligations();
    this.needed = new Float64Array(circuit.gates.length);
    this.raises = new Uint8Array(circuit.gates.length);
    for (const { kind, raised } of obligations) if (kind !== 'ban') this.raises[raised >> 1] = 1;
    this.bans = obligations.filter(({ kind }) => kind === 'ban').map(({ raised }) => raised);
  }

  /** The assumptions for a step from `state` under `guards`. */
  assumptions(state: State, guards: readonly Literal[]): Literal[] {
    this.frame.catchUp();
    const assumptions = [...guards];
    for (const index of state) assumptions.push(this.frame.met[index]);
    return assumptions;
  }

  /** A step from `state` under `guards`. If it is `undecided`, progress was made and the caller should ask again. */
  step(state: State, guards: readonly Literal[]): Step | 'none' | 'undecided' {
    const answer = this.solver.solve(this.assumptions(state, guards), CONFLICTS_PER_CALL);
    if (answer === false) return 'none';
    const letter = answer && this.frame.letter();
    if (!letter) return 'undecided';
    const raised = this.neededObligations(state);
    return { letter, raised, target: raised.filter((index) => this.frame.met[index] !== TRUE) };
  }

  /** After a failed call: the part of `state` that is to blame. */
  core(state: State): State {
    const blamed = new Set(this.solver.core);
    return state.filter((index) => blamed.delete(this.frame.met[index]));
  }

  /** While `guard` is assumed, rules out the steps that raise all of `obligations`. */
  forbid(obligations: State, guard: Literal): void {
    this.solver.addClause([negate(guard), ...obligations.map((index) => negate(this.frame.raised[index]))]);
  }

  /**
   * The obligations that the model raises and really needs. It follows the circuit down from what
   * must be true, through one true side of each disjunction, and collects the inputs that it meets.
   */
  private neededObligations(state: State): State {
    const { circuit, obligations, invariants } = this.system;
    const { needed, frame } = this;
    const stamp = ++this.steps;
    const open: Wire[] = [...invariants];
    const choices: (readonly Wire[])[] = [];
    for (const index of state) open.push(obligations[index].met);
    for (const ban of this.bans) if (!frame.holds(ban)) open.push(negate(ban));
    // Choices come last, when most is known about what is needed anyway.
    while (open.length > 0 || choices.length > 0) {
      const wire = open.pop() ?? this.cheapestSide(choices.pop() ?? []);
      if (needed[wire >> 1] === stamp) continue;
      needed[wire >> 1] = stamp;
      const parts = circuit.gates[wire >> 1];
      if (parts && wire & 1) choices.push(parts);
      else if (parts) for (const part of parts) open.push(part);
    }
    const handedOn: number[] = [];
    for (let index = 0; index < obligations.length; index++) {
      if (!this.solver.holds(frame.raised[index])) continue;
      const { kind, raised } = obligations[index];
      if (kind === 'ban' || needed[raised >> 1] === stamp) handedOn.push(index);
    }
    return handedOn;
  }

  /** For a gate that is false: the negation of a false part, if possible one that needs nothing new. */
  private cheapestSide(parts: readonly Wire[]): Wire {
    let side = -1;
    for (const part of parts) {
      if (this.frame.holds(part)) continue;
      const variable = part >> 1;
      const isFree = !this.system.circuit.gates[variable] && this.raises[variable] === 0;
      if (isFree || this.needed[variable] === this.steps) return negate(part);
      if (side < 0) side = negate(part);
    }
    return side;
  }
}
