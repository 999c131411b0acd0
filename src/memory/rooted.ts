// Whether a use of a predicate looks only at cells that its arguments reach. Its quantifiers range over all
// values, so it need not: `tree(_)` is true of a tree that nothing points to.
import type { Formula, Predicate, Term } from '../logic/formula.js';
import { termOccurrences } from '../logic/traverse.js';

/** The bound names whose values are known to be reached from the arguments, or to be no addresses. */
type Reached = ReadonlySet<string>;

/** What is reached wherever a formula holds. Undefined if it may look at a cell that is not. */
type Outcome = Reached | undefined;

/** An integer is no address, and a field's value is reached if its cell is. */
function isReached(term: Term, reached: Reached): boolean {
  if (term.kind === 'bound') return reached.has(term.name);
  return term.kind === 'read' ? isReached(term.base, reached) : term.kind !== 'blank';
}

function withTerms(reached: Reached, terms: readonly Term[]): Reached {
  return new Set([...reached, ...terms.flatMap((term) => (term.kind === 'bound' ? term.name : []))]);
}

const common = (a: Outcome, b: Outcome): Outcome => a && b && new Set([...a].filter((name) => b.has(name)));

class Analysis {
  /** For a predicate and its reached parameters: the outcome that is assumed of its uses, until its body says less. */
  private readonly calls = new Map<string, { predicate: Predicate; given: Reached; outcome: Outcome }>();

  /** What is assumed in the end holds, by induction on the unfoldings. */
  isRooted(use: Formula & { kind: 'predicate' }): boolean {
    const { predicate, args } = use;
    const given = new Set(predicate.parameters.filter((_, index) => args[index].kind !== 'blank'));
    this.call(predicate, given);
    for (let changed = true; changed; ) {
      changed = false;
      for (const call of this.calls.values()) {
        const outcome = common(call.outcome, this.outcomeOf(call.predicate.body, call.given));
        changed ||= outcome?.size !== call.outcome?.size;
        call.outcome = outcome;
      }
    }
    return this.call(predicate, given) !== undefined;
  }

  private call(predicate: Predicate, given: Reached): Outcome {
    const key = `${predicate.name} ${predicate.parameters.filter((name) => given.has(name))}`;
    if (!this.calls.has(key)) this.calls.set(key, { predicate, given, outcome: new Set(predicate.parameters) });
    return this.calls.get(key)?.outcome;
  }

  private outcomeOf(formula: Formula, reached: Reached): Outcome {
    const { operands } = formula;
    if (operands.length === 0) return this.outcomeOfAtom(formula, reached);
    if (formula.kind === 'and' || formula.kind === 'star') return this.outcomeOfAll(operands, reached);
    if (formula.kind === 'or') return operands.map((operand) => this.outcomeOf(operand, reached)).reduce(common);
    if (!('name' in formula))
      return operands.every((operand) => this.outcomeOf(operand, reached)) ? reached : undefined;
    const without = (names: Reached): string[] => [...names].filter((name) => name !== formula.name);
    const inner = this.outcomeOf(operands[0], new Set(without(reached)));
    return inner && (formula.kind === 'some' ? new Set([...reached, ...without(inner)]) : reached);
  }

  /** One operand may show what another needs, in any order. */
  private outcomeOfAll(operands: readonly Formula[], given: Reached): Outcome {
    const shown = new Set<Formula>();
    for (let reached = given; ; ) {
      const before = reached.size;
      for (const operand of operands) {
        const outcome = this.outcomeOf(operand, reached);
        if (outcome) shown.add(operand);
        reached = outcome ?? reached;
      }
      if (reached.size === before) return operands.every((operand) => shown.has(operand)) ? reached : undefined;
    }
  }

  private outcomeOfAtom(atom: Formula, reached: Reached): Outcome {
    const bases = [atom, ...termOccurrences(atom)].flatMap((part) =>
      'base' in part ? part.base : 'from' in part ? part.from : [],
    );
    if (!bases.every((base) => isReached(base, reached))) return undefined;
    switch (atom.kind) {
      case 'equal':
        return isReached(atom.left, reached) || isReached(atom.right, reached)
          ? withTerms(reached, [atom.left, atom.right])
          : reached;
      case 'pointsTo':
        return withTerms(
          reached,
          atom.fields.map(([, term]) => term),
        );
      case 'ls':
      case 'reach':
        return withTerms(reached, [atom.to]);
      case 'predicate': {
        const { predicate, args } = atom;
        const outcome = this.call(
          predicate,
          new Set(predicate.parameters.filter((_, index) => isReached(args[index], reached))),
        );
        return (
          outcome &&
          withTerms(
            reached,
            args.filter((_, index) => outcome.has(predicate.parameters[index])),
          )
        );
      }
      default:
        return reached;
    }
  }
}

/** Every argument but `_` counts as reached. */
export function isRooted(use: Formula & { kind: 'predicate' }): boolean {
  return new Analysis().isRooted(use);
}
