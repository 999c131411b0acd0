import type { Formula, Term } from './formula.js';
import { partsOfTerm, readsHeap, subformulas, subterms } from './traverse.js';

/** The most cells that one term of the formula reads, one after another. */
export function readDepth(formula: Formula): number {
  const depths = new Map<Term, number>();
  for (const term of subterms(formula)) {
    const inner = partsOfTerm(term).reduce((most, part) => Math.max(most, depths.get(part) ?? 0), 0);
    depths.set(term, inner + Number(term.kind === 'read'));
  }
  return [...depths.values()].reduce((a, b) => Math.max(a, b), 0);
}

/** Whether it looks at a cell whose address is read from another. */
function followsPointers(formula: Formula): boolean {
  return [...subformulas(formula), ...subterms(formula)].some((part) => 'base' in part && readsHeap(part.base));
}

interface Facts {
  readonly threshold: number;
  /** A heap that satisfies it has all of a run of unnamed cells or none of it. */
  readonly whole: boolean;
  readonly quantified: boolean;
  readonly walks: boolean;
}

/**
 * A number n such that the formula cannot tell n repeats of a piece of an unshared list from more, or
 * Infinity if none is known. `margin` is how many repeats a term or an atom may look into from one end.
 *
 * A `*` must be able to deal the repeats to its operands, so it adds their numbers, and a quantifier
 * may name a repeat in the middle, so it doubles its body's. Quantifiers under `*` can tell odd from
 * even, a wand can point into the list, and a predicate can count its cells.
 */
export function lengthThreshold(formula: Formula, margin: number): number {
  const facts = new Map<Formula, Facts>();
  for (const part of subformulas(formula)) {
    const operands = part.operands.map((operand) => facts.get(operand) as Facts);
    const quantifies = part.kind === 'exists' || part.kind === 'forall';
    const quantified = quantifies || operands.some((operand) => operand.quantified);
    const walks = part.kind === 'ls' || part.kind === 'reach' || operands.some((operand) => operand.walks);
    let threshold = operands.reduce((most, operand) => Math.max(most, operand.threshold), 1 + margin);
    let whole = part.kind === 'ls' || part.kind === 'pointsTo' || part.kind === 'emp';
    if (part.kind === 'atLeast') threshold = Math.max(1, part.count);
    else if (part.kind === 'predicate') threshold = Number.POSITIVE_INFINITY;
    else if (quantifies) threshold = 2 * threshold + 1;
    else if (part.kind === 'and') whole = operands.some((operand) => operand.whole);
    else if (part.kind === 'or' || part.kind === 'star') whole = operands.every((operand) => operand.whole);
    if (part.kind === 'star' || part.kind === 'wand') {
      threshold = Math.max(
        threshold,
        operands.reduce((sum, operand) => sum + (operand.whole ? 0 : operand.threshold), 0),
      );
      if (quantified || (part.kind === 'wand' && (walks || followsPointers(part))))
        threshold = Number.POSITIVE_INFINITY;
    }
    facts.set(part, { threshold, whole, quantified, walks });
  }
  return (facts.get(formula) as Facts).threshold;
}

/**
 * The same for the repeats of a piece of any chain of blocks, which terms may look into from both ends. A walk enters
 * a repeat only at its first or last head, so it passes all of them or none, and cannot count them.
 *
 * However a `*` splits the heap, each atom under it keeps its truth if a few repeats stay: those with the cells that
 * it counts, or one where its walk breaks off. Any other can be dropped or doubled. That fails for a `*` which is
 * itself under another operator in a `*`, as it meets repeats that have lost different cells.
 */
export function blockThreshold(formula: Formula, margin: number): number {
  const ends = 2 * margin + 2;
  const facts = new Map<Formula, { readonly threshold: number; readonly witnesses: number }>();
  for (const part of subformulas(formula)) {
    let threshold = part.kind === 'atLeast' ? Math.max(ends, part.count) : ends;
    let witnesses = part.kind === 'atLeast' ? Math.max(1, part.count) : Number(part.operands.length === 0);
    for (const operand of part.operands) {
      const known = facts.get(operand) as { threshold: number; witnesses: number };
      threshold = Math.max(threshold, known.threshold);
      witnesses += operand.kind === 'star' && part.kind !== 'star' ? Number.POSITIVE_INFINITY : known.witnesses;
    }
    if (part.kind === 'predicate' || part.kind === 'wand') threshold = Number.POSITIVE_INFINITY;
    else if (part.kind === 'star') threshold = Math.max(threshold, ends + witnesses + 1);
    else if (part.kind === 'exists' || part.kind === 'forall')
      [threshold, witnesses] = [2 * threshold + 1, Number.POSITIVE_INFINITY];
    facts.set(part, { threshold, witnesses });
  }
  return facts.get(formula)?.threshold as number;
}
