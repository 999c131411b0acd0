import { negate } from '../../solver/solver.js';
import type { Wire } from './circuit.js';
import type { Letter, Theory, TheoryClause } from './letters.js';
import { isSubset, type State, type System } from './system.js';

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

  constructor(
    readonly system: System,
    private readonly theory?: Theory,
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

  /** The letter of a step, or undefined if the theory rules it out. Its objections then join `clauses`. */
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
    const letter = new Set(this.names.filter((_, at) => holds(wires[at])));
    const conflicts = this.theory?.conflicts((name) => letter.has(name)) ?? [];
    for (const clause of conflicts) this.addLemma(clause, holds);
    if (conflicts.length > 0) return undefined;
    this.letters.set(key, letter);
    return letter;
  }

  private addLemma(clause: TheoryClause, holds: (wire: Wire) => boolean): void {
    const wires = clause.map(({ name, positive }) => {
      const wire = this.system.propositions.get(name);
      if (wire === undefined) throw new Error(`the theory did not declare its proposition ${name}`);
      return positive ? wire : negate(wire);
    });
    if (wires.some(holds)) throw new Error('the theory objects with a clause that the letter satisfies');
    this.clauses.push(wires);
  }
}
