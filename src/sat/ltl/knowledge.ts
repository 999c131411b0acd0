import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { negate } from '../solver/solver.js';
import type { Wire } from './circuit.js';
import type { Letter, Theory, TheoryClause } from './letters.js';
import { isSubset, type State, type System } from './system.js';

/** A theory gets this many time slices in a row, so that timing changes nothing unless a letter is hard. */
const FIRST_SLICES = 10;

/** What the methods that work on one system have found out. Each imports what the others add. */
export class Knowledge {
  /** Clauses that some accepting run, if there is one, satisfies at every step. */
  readonly clauses: (readonly Wire[])[];
  /** By their first obligation. The empty core is under undefined. */
  private readonly deadCores = new Map<number | undefined, State[]>();
  /** The possible letters met so far, by their packed values. */
  private readonly letters = new Map<string, Letter>();
  private readonly names: readonly string[];
  private readonly wires: readonly Wire[];
  /** The question that the theory has not yet answered. It takes one at a time. */
  private question: Task<void> | undefined;

  constructor(
    readonly system: System,
    private readonly theory: Theory | undefined,
    private readonly budget: Budget,
  ) {
    this.clauses = [...system.hints];
    this.names = [...system.propositions.keys()];
    this.wires = [...system.propositions.values()];
  }

  /** Records that no accepting run starts from any superset of `core`. */
  addDead(core: State): void {
    const alike = this.deadCores.get(core[0]);
    if (alike) alike.push(core);
    else this.deadCores.set(core[0], [core]);
    this.clauses.push(core.map((index) => negate(this.system.obligations[index].raised)));
  }

  isDead(state: State): boolean {
    return [undefined, ...state].some((first) => this.deadCores.get(first)?.some((core) => isSubset(core, state)));
  }

  /**
   * The letter of a step. It is undefined if the theory rules it out, whose objections then join
   * `clauses`, or if the theory needs more time: the caller should give way and ask again.
   */
  letter(holds: (wire: Wire) => boolean): Letter | undefined {
    const { wires } = this;
    let key = '';
    for (let start = 0; start < wires.length; start += 16) {
      let bits = 0;
      for (let at = Math.min(start + 16, wires.length) - 1; at >= start; at--) bits = 2 * bits + +holds(wires[at]);
      key += String.fromCharCode(bits);
    }
    const known = this.letters.get(key);
    if (known) return known;
    const slices = this.question ? 1 : FIRST_SLICES;
    this.question ??= this.judge(key, new Set(this.names.filter((_, at) => holds(wires[at]))));
    for (let slice = 0; this.question && slice < slices; slice++) {
      if (this.question.next().done) this.question = undefined;
    }
    if (this.question) this.budget.endSlice();
    return this.letters.get(key);
  }

  private *judge(key: string, letter: Letter): Task<void> {
    const conflicts = this.theory ? yield* this.theory.conflicts((name) => letter.has(name)) : [];
    for (const clause of conflicts) this.addLemma(clause, letter);
    if (conflicts.length === 0) this.letters.set(key, letter);
  }

  private addLemma(clause: TheoryClause, letter: Letter): void {
    const wires = clause.map(({ name, positive }) => {
      const wire = this.system.propositions.get(name);
      if (wire === undefined) throw new Error(`the theory did not declare its proposition ${name}`);
      if (letter.has(name) === positive) throw new Error('the theory objects with a clause that the letter satisfies');
      return positive ? wire : negate(wire);
    });
    this.clauses.push(wires);
  }
}
