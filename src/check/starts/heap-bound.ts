import type { Formula, Predicate } from '../../logic/formula.js';
import { subformulas } from '../../logic/traverse.js';

const ANY = Number.POSITIVE_INFINITY;

/**
 * The most cells in a heap that satisfies the formula, as far as its form shows; Infinity if it shows no bound.
 * `open` are the predicates whose bodies the formula lies in.
 */
export function mostCells(root: Formula, open: readonly Predicate[] = []): number {
  /** For each subformula, the bound where it is true and where it is false. -1 is for no heap at all. */
  const bounds = new Map<Formula, readonly [number, number]>();
  const derive = (formula: Formula): readonly [number, number] => {
    const parts = formula.operands.map((operand) => bounds.get(operand) as readonly [number, number]);
    const side = (index: 0 | 1, combine: (a: number, b: number) => number): number =>
      parts.map((part) => part[index]).reduce((a, b) => combine(a, b));
    switch (formula.kind) {
      case 'true':
        return [ANY, -1];
      case 'false':
        return [-1, ANY];
      case 'emp':
        return [0, ANY];
      case 'pointsTo':
        return [1, ANY];
      case 'ls':
        return [formula.from === formula.to ? 0 : ANY, ANY];
      case 'atLeast':
        return [ANY, formula.count - 1];
      case 'not':
        return [parts[0][1], parts[0][0]];
      case 'and':
        return [side(0, Math.min), side(1, Math.max)];
      case 'or':
        return [side(0, Math.max), side(1, Math.min)];
      case 'implies':
        return [Math.max(parts[0][1], parts[1][0]), Math.min(parts[0][0], parts[1][1])];
      case 'star':
        return [side(0, (a, b) => (a < 0 || b < 0 ? -1 : a + b)), ANY];
      case 'predicate':
        return [
          open.includes(formula.predicate) ? ANY : mostCells(formula.predicate.body, [...open, formula.predicate]),
          ANY,
        ];
      case 'some':
      case 'exists':
        return [parts[0][0], ANY];
      case 'forall':
        return [ANY, parts[0][1]];
      default:
        return [ANY, ANY];
    }
  };
  for (const formula of subformulas(root)) bounds.set(formula, derive(formula));
  return (bounds.get(root) as readonly [number, number])[0];
}
