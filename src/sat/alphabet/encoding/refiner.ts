import { finish, type Task } from '../../../support/task.js';
import { counted } from '../../../support/words.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { Circuit } from '../symbolic/circuit.js';
import type { Partition } from '../symbolic/equalities.js';
import { type Choice, Encoder } from './encoder.js';
import { frozen } from './view.js';

const ROUNDS_OF_ATTEMPT = 24;
const CONFLICTS_OF_ATTEMPT = 200;

/**
 * Solves an encoding whose choices are defined only as far as models need. A choice that a model
 * takes to be possible gets a witness of fresh variables. For one that it takes to be impossible, a
 * witness is sought in that very model by a solver of its own, and if there is one, the encoding
 * learns that this witness makes the choice possible. All that is learnt is true of every heap.
 */
export class Refiner {
  private readonly witnesses = new Map<Literal, Literal>();
  private readonly instances = new Map<string, Literal>();

  /** `partition` gives the equalities of the last model, or else adds clauses that exclude it. */
  constructor(
    private readonly encoder: Encoder,
    private readonly partition: () => Partition | undefined,
  ) {}

  /** The equalities of a model in which the assumptions really hold, if there is one. */
  *solve(assumptions: readonly Literal[]): Task<Partition | undefined> {
    const { circuit } = this.encoder.space;
    while (yield* circuit.solver.search(assumptions, circuit.budget)) {
      const partition = this.confirm(assumptions);
      if (partition) return partition;
      circuit.budget.report('search for a state', () => counted(circuit.solver.conflicts, 'conflict'));
    }
    return undefined;
  }

  /** Like `solve`, with little effort. `false` if the solver has a core, and undefined if it cannot tell. */
  attempt(assumptions: readonly Literal[]): Partition | false | undefined {
    const { solver, budget } = this.encoder.space.circuit;
    for (let round = 0; round < ROUNDS_OF_ATTEMPT; round++) {
      budget.check();
      const answer = solver.solve(assumptions, CONFLICTS_OF_ATTEMPT);
      if (!answer) return answer;
      const partition = this.confirm(assumptions);
      if (partition) return partition;
    }
    return undefined;
  }

  /** The equalities of the last model, unless something is wrong with it. Then it is excluded. */
  private confirm(assumptions: readonly Literal[]): Partition | undefined {
    const partition = this.partition();
    return partition && !this.encoder.walks.refine() && !this.refine(assumptions, partition) ? partition : undefined;
  }

  /** Whether the values of these literals rested on a placeholder with a wrong value, which is now mended. */
  private refine(literals: readonly Literal[], partition: Partition): boolean {
    const { circuit } = this.encoder.space;
    const placeholders = circuit.placeholdersBehind(literals);
    const possible = placeholders.filter((placeholder) => circuit.holds(placeholder));
    const unwitnessed = possible.filter((placeholder) => !this.witnesses.has(placeholder));
    for (const placeholder of unwitnessed) {
      const witnessed = this.encoder.witnessed(this.choiceOf(placeholder), () => circuit.fresh());
      this.witnesses.set(placeholder, witnessed);
      circuit.require(negate(placeholder), witnessed);
    }
    if (unwitnessed.length > 0) return true;
    const witnessed = possible.map((placeholder) => this.witnesses.get(placeholder) as Literal);
    if (witnessed.length > 0 && this.refine(witnessed, partition)) return true;
    return placeholders.some((placeholder) => !circuit.holds(placeholder) && this.contradict(placeholder, partition));
  }

  private choiceOf(placeholder: Literal): Choice {
    return this.encoder.choices.get(placeholder) as Choice;
  }

  private contradict(placeholder: Literal, partition: Partition): boolean {
    const choice = this.choiceOf(placeholder);
    const row = this.findWitness(choice, partition);
    if (!row) return false;
    const key = `${placeholder} ${row.join('')}`;
    const known = this.instances.get(key);
    if (known !== undefined) {
      if (this.refine([known], partition)) return true;
      throw new Error('a witness holds in a state but not in its encoding');
    }
    let next = 0;
    const instance = this.encoder.witnessed(choice, () => row[next++]);
    this.instances.set(key, instance);
    this.encoder.space.circuit.require(negate(instance), placeholder);
    return true;
  }

  private findWitness(choice: Choice, partition: Partition): Literal[] | undefined {
    const { space, formulas, proposition } = this.encoder;
    const outer = space.circuit;
    const circuit = new Circuit(outer.budget);
    const encoder = new Encoder({ circuit, comparer: partition, layout: space.layout }, formulas, (atom) =>
      outer.holds(proposition(atom)) ? TRUE : FALSE,
    );
    const row: Literal[] = [];
    const witnessed = encoder.witnessed({ ...choice, view: frozen(outer, choice.view) }, () => {
      row.push(circuit.fresh());
      return row[row.length - 1];
    });
    const refiner = new Refiner(encoder, () => partition);
    if (!finish(refiner.solve([witnessed]))) return undefined;
    // A row with few bits set says little about this model, and so works in many others.
    let preferences = row.map(negate);
    while (!finish(refiner.solve([witnessed, ...preferences]))) {
      const dropped = preferences.find((preference) => circuit.solver.core.includes(preference));
      preferences = preferences.filter((preference) => preference !== dropped);
    }
    return row.map((bit) => (circuit.holds(bit) ? TRUE : FALSE));
  }
}
