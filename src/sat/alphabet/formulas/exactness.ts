// Which formulas the letters describe exactly, and a sound stand-in for the others.
import type { Formula, Formulas, Operator } from '../../../logic/formula.js';
import { atomsOf, isSkeleton, subformulas } from '../../../logic/traverse.js';
import { traitsOf } from '../../../memory/traits.js';
import { mapLeaves } from './rewrite.js';
import { comparedRead, isListAtom, type ListAtom, starOperands, updateOf, valueTermsOf } from './syntax.js';

/** A formula that entails some other, and one that it entails. */
interface Bounds {
  readonly lower: Formula;
  readonly upper: Formula;
}

/** What a wand adds must either be spelt out, or be seen only at the addresses that the wand names. */
function isExactWand(wand: Formula): boolean {
  const readsOneCell = (atom: Formula): boolean =>
    valueTermsOf(atom).every((term) => term.kind !== 'read' || term === comparedRead(atom));
  return atomsOf(wand).every(readsOneCell) && (traitsOf(wand).flat || updateOf(wand) !== undefined);
}

function listBounds(formulas: Formulas, { kind, from, to, field }: ListAtom): Bounds {
  const place = { base: from, offset: formulas.zero };
  const arrived = formulas.equal(from, to);
  const goesOn = formulas.atom({ kind: 'has', ...place, field });
  if (kind === 'reach') {
    const oneStep = formulas.equal(formulas.term({ kind: 'read', ...place, field }), to);
    return { lower: formulas.or([arrived, oneStep]), upper: formulas.or([arrived, goesOn]) };
  }
  const emptyOr = (rest: Formula): Formula =>
    formulas.or([formulas.and([arrived, formulas.star([])]), formulas.and([formulas.not(arrived), rest])]);
  return {
    lower: emptyOr(formulas.atom({ kind: 'pointsTo', ...place, fields: [[field, to]] })),
    upper: emptyOr(goesOn),
  };
}

/** The operands of `whole` that are left once those of `part` are taken out, if it has them all. */
function without(whole: readonly Formula[], part: readonly Formula[]): Formula[] | undefined {
  const rest = [...whole];
  const found = part.every((operand) => rest.includes(operand) && rest.splice(rest.indexOf(operand), 1).length > 0);
  return found ? rest : undefined;
}

class Approximator {
  private readonly known = new Map<Formula, Bounds>();

  constructor(
    private readonly formulas: Formulas,
    private readonly isInexact: (formula: Formula) => boolean,
  ) {}

  bounds(formula: Formula): Bounds {
    let bounds = this.known.get(formula);
    if (!bounds) {
      bounds = this.isInexact(formula) ? this.replace(formula) : this.combine(formula);
      this.known.set(formula, bounds);
    }
    return bounds;
  }

  private replace(formula: Formula): Bounds {
    const { formulas } = this;
    if (isListAtom(formula)) return listBounds(formulas, formula);
    const [added, goal] = formula.operands;
    // C entails A -* (A * C); and the empty heap is one of those that a wand may add.
    const frame = without(starOperands(goal), starOperands(added));
    const mayBeEmpty = formulas.star([formulas.and([formulas.star([]), this.bounds(added).lower]), formulas.true]);
    return {
      lower: frame ? this.bounds(formulas.star(frame)).lower : formulas.false,
      upper: formulas.apply('implies', [mayBeEmpty, this.bounds(goal).upper]),
    };
  }

  private combine(formula: Formula): Bounds {
    const { formulas } = this;
    const operands = formula.operands.map((operand) => this.bounds(operand));
    if (operands.every(({ lower, upper }, at) => lower === upper && lower === formula.operands[at])) {
      return { lower: formula, upper: formula };
    }
    if (formula.kind === 'iff') {
      const [a, b] = formula.operands;
      return this.bounds(formulas.and([formulas.apply('implies', [a, b]), formulas.apply('implies', [b, a])]));
    }
    const reversesFirst = formula.kind === 'not' || formula.kind === 'implies' || formula.kind === 'wand';
    const side = (own: keyof Bounds, other: keyof Bounds): Formula =>
      formulas.apply(
        formula.kind as Operator,
        operands.map((bounds, at) => bounds[reversesFirst && at === 0 ? other : own]),
      );
    const upper = [side('upper', 'lower'), ...(formula.kind === 'star' ? this.applied(starOperands(formula)) : [])];
    return { lower: side('lower', 'upper'), upper: formulas.and(upper) };
  }

  /** A * (A -* B) entails B. */
  private applied(operands: readonly Formula[]): Formula[] {
    for (const wand of operands.filter((operand) => operand.kind === 'wand' && this.isInexact(operand))) {
      const rest = without(operands, [wand, ...starOperands(wand.operands[0])]);
      if (rest) return [this.bounds(this.formulas.star([...rest, wand.operands[1]])).upper];
    }
    return [];
  }
}

/**
 * A formula that the letters describe exactly, and that has a model if the given one has. It is
 * the same formula if that is exact already. Each inexact leaf becomes a fresh proposition between
 * a lower and an upper bound.
 */
export function weaken(formulas: Formulas, formula: Formula, heapIsFixed: boolean): Formula {
  const parts = subformulas(formula);
  const listField = parts.find(isListAtom)?.field;
  const isInexact = (part: Formula): boolean =>
    part.kind === 'wand' ? !isExactWand(part) : isListAtom(part) && !heapIsFixed && part.field !== listField;
  if (!parts.some(isInexact)) return formula;
  const approximator = new Approximator(formulas, isInexact);
  return mapLeaves(formulas, formula, isSkeleton, (leaf) => {
    const { lower, upper } = approximator.bounds(leaf);
    if (lower === leaf && upper === leaf) return leaf;
    const truth = formulas.atom({ kind: 'proposition', name: `#inexact ${leaf.id}`, primes: 0 });
    return formulas.or([lower, formulas.and([truth, upper])]);
  });
}
