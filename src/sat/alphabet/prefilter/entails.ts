import type { Formula } from '../../../logic/formula.js';
import type { Budget } from '../../../support/budget.js';

/** A `|->` entails the same with fewer fields, and that its cell is there. */
function saysMore(premise: Formula, goal: Formula): boolean {
  if (premise.kind !== 'pointsTo' || (goal.kind !== 'pointsTo' && goal.kind !== 'alloc')) return false;
  const wanted = goal.kind === 'pointsTo' ? goal.fields : [];
  return (
    premise.base === goal.base &&
    premise.offset === goal.offset &&
    wanted.every(([field, value]) => premise.fields.some(([name, held]) => name === field && held === value))
  );
}

/** Proves that one state formula entails another by their shape alone: `&&`, `||` and `*` are monotone. */
export class ShapeProver {
  private readonly results = new Map<Formula, Map<Formula, boolean>>();

  constructor(private readonly budget: Budget) {}

  /** False says nothing. */
  entails(premise: Formula, goal: Formula): boolean {
    if (premise === goal || premise.kind === 'false' || goal.kind === 'true') return true;
    if (premise.operands.length === 0 && goal.operands.length === 0) return saysMore(premise, goal);
    const known = this.results.get(premise) ?? new Map<Formula, boolean>();
    let result = known.get(goal);
    if (result === undefined) {
      this.budget.tick();
      this.results.set(premise, known);
      result = this.prove(premise, goal);
      known.set(goal, result);
    }
    return result;
  }

  private prove(premise: Formula, goal: Formula): boolean {
    const [mine, theirs] = [premise.operands, goal.operands];
    if (premise.kind === 'or') return mine.every((operand) => this.entails(operand, goal));
    if (goal.kind === 'and') return theirs.every((operand) => this.entails(premise, operand));
    if (premise.kind === 'and' && mine.some((operand) => this.entails(operand, goal))) return true;
    if (goal.kind === 'or') return theirs.some((operand) => this.entails(premise, operand));
    if (premise.kind !== goal.kind || mine.length !== theirs.length) return false;
    if (goal.kind === 'not') return this.entails(theirs[0], mine[0]);
    if (goal.kind === 'wand') return this.entails(theirs[0], mine[0]) && this.entails(mine[1], theirs[1]);
    if (goal.kind !== 'star') return false;
    const unmatched = [...theirs];
    return mine.every((operand) => {
      const index = unmatched.findIndex((other) => this.entails(operand, other));
      return index >= 0 && unmatched.splice(index, 1).length > 0;
    });
  }
}
