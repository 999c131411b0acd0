// The order in which the operands of `&&` and `*` are solved. It decides the time that this takes, and not the answers.
import type { Formula, Term } from '../../logic/formula.js';
import { hasFootprints, traitsOf } from '../traits.js';
import { type Bindings, freeNames, unknownIn } from './unknowns.js';

/** Tests come first, then what gives names their values at little cost, and last what must try all cells or values. */
function rankOf(formula: Formula, bound: Bindings): number {
  const isKnown = (term: Term): boolean => term.kind !== 'blank' && unknownIn(term, bound) === undefined;
  const { pure, unfolds } = traitsOf(formula);
  const isClosed = freeNames(formula).every((name) => bound.has(name));
  if (pure && isClosed) return unfolds ? 2 : 0;
  if (formula.kind === 'emp') return 0;
  if (formula.kind === 'equal' && (isKnown(formula.left) || isKnown(formula.right))) return 1;
  if ('base' in formula) return isKnown(formula.base) ? 1 : 6;
  if ('from' in formula) return isKnown(formula.from) ? 3 : 7;
  if (formula.kind === 'predicate') {
    const share = formula.args.filter(isKnown).length / (formula.args.length || 1);
    return share > 0 || isClosed ? 5 - share : 7;
  }
  if (pure) return 8;
  if (hasFootprints(formula) || ['and', 'or', 'star', 'some'].includes(formula.kind)) return 3;
  return isClosed ? 8 : 9;
}

/** The operand to solve next, and the others. */
export function nextOperand(operands: readonly Formula[], bound: Bindings): [Formula, Formula[]] {
  const ranks = operands.length > 1 ? operands.map((operand) => rankOf(operand, bound)) : [0];
  const index = ranks.indexOf(ranks.reduce((a, b) => Math.min(a, b)));
  return [operands[index], operands.toSpliced(index, 1)];
}
