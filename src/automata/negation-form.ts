import type { Formula, Formulas, Operator } from '../logic/formula.js';
import { isSkeleton, primeDepth, subformulas } from '../logic/traverse.js';

/** A formula and its negation, both with `!` on letters' atoms only. */
type Pair = readonly [positive: Formula, negative: Formula];

export interface NegationForm {
  /** Built from `atoms` and their negations with `&&`, `||`, `X`, `U`, `R`, `Y`, `Z`, `S` and `T`. */
  readonly root: Formula;
  /** The state formulas that a letter gives the truth of. */
  readonly atoms: readonly Formula[];
  readonly negations: ReadonlyMap<Formula, Formula>;
}

export interface Reading {
  /** Takes each Boolean operator apart, where otherwise a whole state formula is one atom. */
  readonly split?: boolean;
  /** An atom with n primes is read n letters later, when its last value is known. */
  readonly delayPrimes?: boolean;
}

const DUALS: Partial<Record<Formula['kind'], Operator>> = {
  and: 'or',
  or: 'and',
  next: 'next',
  until: 'release',
  release: 'until',
  yesterday: 'weakYesterday',
  weakYesterday: 'yesterday',
  since: 'triggered',
  triggered: 'since',
};

export function negationForm(formulas: Formulas, formula: Formula, { split, delayPrimes }: Reading): NegationForm {
  const negations = new Map<Formula, Formula>();
  const pairs = new Map<Formula, Pair>();
  const atoms: Formula[] = [];
  // One formula can arise twice, as an atom and from its parts. Keeping the first makes negation one-to-one.
  const pair = (positive: Formula, negative: Formula): Pair => {
    if (negations.has(positive)) return [positive, negations.get(positive) as Formula];
    if (negations.has(negative)) return [negations.get(negative) as Formula, negative];
    negations.set(positive, negative).set(negative, positive);
    return [positive, negative];
  };
  const not = ([positive, negative]: Pair): Pair => [negative, positive];
  const apply = (kind: Operator, ...operands: Pair[]): Pair => applyAll(kind, operands);
  const applyAll = (kind: Operator, operands: readonly Pair[]): Pair => {
    const [first, last] = [operands[0][0], operands[operands.length - 1][0]];
    // a U (a U b) is a U b, and so on. This keeps `G G G p` as small as `G p`.
    if (operands.length === 2 && last.kind === kind && last.operands[0] === first) return operands[1];
    // F G F p is G F p, and G F G p is F G p.
    const [outer, inner] = [`${kind} ${first.kind}`, last.operands[1]];
    const alternates =
      last.kind === DUALS[kind] &&
      last.operands[0] === negations.get(first) &&
      inner?.kind === kind &&
      inner.operands[0] === first;
    if ((outer === 'until true' || outer === 'release false') && alternates) return operands[1];
    const side = (index: 0 | 1): Formula[] => operands.map((operand) => operand[index]);
    return pair(formulas.apply(kind, side(0)), formulas.apply(DUALS[kind] as Operator, side(1)));
  };
  const TRUE = pair(formulas.true, formulas.false);

  const primed = new Map<Formula, number>();
  const hasPrimes = delayPrimes && primeDepth(formula) > 0;
  for (const part of hasPrimes ? subformulas(formula, isSkeleton) : []) {
    const depths = isSkeleton(part) ? part.operands.map((operand) => primed.get(operand) ?? 0) : [primeDepth(part)];
    primed.set(
      part,
      depths.reduce((a, b) => Math.max(a, b)),
    );
  }
  const opens = (part: Formula): boolean =>
    isSkeleton(part) && (part.temporal || part.kind === 'not' || split === true || (primed.get(part) ?? 0) > 0);

  const translate = (part: Formula): Pair => {
    if (part.kind === 'true' || part.kind === 'false') return part.kind === 'true' ? TRUE : not(TRUE);
    if (!opens(part)) {
      atoms.push(part);
      let result = pair(part, formulas.not(part));
      for (let delay = primed.get(part) ?? 0; delay > 0; delay--) result = apply('next', result);
      return result;
    }
    const operands = part.operands.map((operand) => pairs.get(operand) as Pair);
    const [a, b] = operands;
    switch (part.kind) {
      case 'not':
        return not(a);
      case 'implies':
        return apply('or', not(a), b);
      case 'iff':
        return apply('or', apply('and', a, b), apply('and', not(a), not(b)));
      case 'finally':
        return apply('until', TRUE, a);
      case 'globally':
        return apply('release', not(TRUE), a);
      case 'once':
        return apply('since', TRUE, a);
      case 'historically':
        return apply('triggered', not(TRUE), a);
      case 'weakUntil':
        return apply('release', b, apply('or', a, b));
      case 'strongRelease':
        return apply('until', b, apply('and', a, b));
      default:
        return applyAll(part.kind as Operator, operands);
    }
  };
  for (const part of subformulas(formula, opens)) pairs.set(part, translate(part));
  return { root: (pairs.get(formula) as Pair)[0], atoms, negations };
}
