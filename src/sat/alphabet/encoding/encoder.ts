import type { Formula, Formulas } from '../../../logic/formula.js';
import { isSkeleton, subformulas } from '../../../logic/traverse.js';
import { demandOf, hasFootprints, traitsOf } from '../../../memory/traits.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { type PointsTo, updateOf } from '../formulas/syntax.js';
import type { Circuit } from '../symbolic/circuit.js';
import { Walks } from '../symbolic/walks.js';
import {
  type Footprint,
  findFootprints,
  nothing,
  type OperandEncoder,
  product,
  selectFootprint,
} from './footprints.js';
import { addressIn, hasCell, valueIn } from './reading.js';
import {
  areEqual,
  type Contents,
  hasAtLeast,
  isAddressAt,
  oneCell,
  outside,
  overlay,
  type Space,
  type View,
} from './view.js';
import { type Draw, extension, split } from './witnesses.js';

const DEEPEST_RECURSION = 200;

/** "Some split of the view, or some selection of footprints, satisfies this `*`", or "some extension refutes this `-*`". */
export interface Choice {
  readonly kind: 'split' | 'selection' | 'extension';
  readonly formula: Formula;
  readonly view: View;
}

interface Memo {
  readonly truths: Map<Formula, Literal>;
  readonly footprints: Map<Formula, Footprint[] | undefined>;
}

/** The gate of a constant or a Boolean operator. */
export function connective(circuit: Circuit, formula: Formula, inputs: readonly Literal[]): Literal {
  switch (formula.kind) {
    case 'true':
    case 'and':
      return circuit.all(inputs);
    case 'false':
    case 'or':
      return circuit.any(inputs);
    case 'not':
      return negate(inputs[0]);
    case 'implies':
      return circuit.or(negate(inputs[0]), inputs[1]);
    case 'iff':
      return negate(circuit.xor(inputs[0], inputs[1]));
    default:
      throw new Error(`${formula.kind} cannot stand in a state formula of a formula file`);
  }
}

/** Turns state formulas into literals. What has to be guessed becomes a placeholder, listed in `choices`. */
export class Encoder implements OperandEncoder {
  readonly walks: Walks;
  readonly choices = new Map<Literal, Choice>();
  private readonly memos = new WeakMap<View, Memo>();
  private readonly equalViews = new WeakMap<Contents, Map<string, Memo>>();

  constructor(
    readonly space: Space,
    readonly formulas: Formulas,
    readonly proposition: (atom: Formula) => Literal,
  ) {
    this.walks = new Walks(space.circuit);
  }

  /** Like `truth`, for a formula whose Boolean operators may nest to any depth. */
  encode(formula: Formula, view: View): Literal {
    if (!this.memoOf(view).truths.has(formula) && traitsOf(formula).depth > DEEPEST_RECURSION) {
      for (const part of subformulas(formula, isSkeleton)) this.truth(part, view);
    }
    return this.truth(formula, view);
  }

  truth(formula: Formula, view: View): Literal {
    const { truths } = this.memoOf(view);
    let literal = truths.get(formula);
    if (literal === undefined) {
      literal = this.findTruth(formula, view);
      truths.set(formula, literal);
    }
    return literal;
  }

  footprints(formula: Formula, view: View): Footprint[] | undefined {
    const { footprints } = this.memoOf(view);
    if (!footprints.has(formula)) footprints.set(formula, findFootprints(this, formula, view));
    return footprints.get(formula);
  }

  /** Whether the witness that these bits describe bears the choice out. */
  witnessed({ kind, formula, view }: Choice, draw: Draw): Literal {
    const { space } = this;
    const [first, ...others] = formula.operands;
    if (kind === 'selection') {
      const claiming = this.formulas.star(formula.operands.filter(hasFootprints));
      return this.share(formula.operands, view, selectFootprint(this, claiming, view, draw));
    }
    if (kind === 'split') {
      const [left, right] = split(space, view, draw);
      return this.both(this.truth(first, left), () => this.truth(this.formulas.star(others), right));
    }
    const added = extension(space, view, formula, draw);
    return this.both(this.truth(first, added), () => negate(this.truth(others[0], overlay(space, view, added))));
  }

  private both(first: Literal, second: () => Literal): Literal {
    return first === FALSE ? FALSE : this.space.circuit.and(first, second());
  }

  private memoOf(view: View): Memo {
    let memo = this.memos.get(view);
    if (memo) return memo;
    const views = this.equalViews.get(view.contents) ?? new Map<string, Memo>();
    const key = `${view.cells} ${view.unnamed.join(';')} ${view.spare}`;
    memo = views.get(key) ?? { truths: new Map(), footprints: new Map() };
    this.equalViews.set(view.contents, views.set(key, memo));
    this.memos.set(view, memo);
    return memo;
  }

  private findTruth(formula: Formula, view: View): Literal {
    const { space } = this;
    switch (formula.kind) {
      case 'proposition':
        return this.proposition(formula);
      case 'emp':
        return negate(hasAtLeast(space, view, 1));
      case 'atLeast':
        return hasAtLeast(space, view, formula.count);
      case 'equal':
        return areEqual(space, valueIn(space, view, formula.left), valueIn(space, view, formula.right));
      case 'alloc':
        return hasCell(space, view, formula);
      case 'has':
        return hasCell(space, view, formula, formula.field);
      case 'pointsTo':
      case 'ls':
      case 'reach':
        return this.separate([formula], view);
      case 'star':
        return this.separate(formula.operands, view);
      case 'wand': {
        const cells = updateOf(formula);
        return negate(
          cells ? this.refutedBy(cells, formula.operands[1], view) : this.choice('extension', formula, view),
        );
      }
      default: {
        const inputs = formula.operands.map((operand) => this.truth(operand, view));
        return connective(space.circuit, formula, inputs);
      }
    }
  }

  /** Operands with footprints take theirs, and the others share what is left. */
  private separate(operands: readonly Formula[], view: View): Literal {
    const { space } = this;
    let claims: Footprint[] | undefined = [nothing(space, false)];
    for (const operand of operands.filter(hasFootprints)) {
      claims = product(space, claims, this.footprints(operand, view), true);
      if (!claims) return this.choice('selection', this.formulas.star(operands), view);
    }
    return space.circuit.any(claims.map((claim) => this.share(operands, view, claim)));
  }

  /** Whether the claim holds, and the operands that have no footprints can share the cells outside it. */
  private share(operands: readonly Formula[], view: View, claim: Footprint): Literal {
    if (claim.holds === FALSE) return FALSE;
    const { formulas, space } = this;
    const sharing = operands.filter((operand) => !hasFootprints(operand));
    const demand = sharing.reduce((sum, formula) => sum + (demandOf(formula) ?? 0), 0);
    const parts = sharing.filter((formula) => demandOf(formula) === undefined);
    if (demand > 0) parts.push(formulas.atom({ kind: 'atLeast', count: demand }));
    else if (claim.open || parts.length < sharing.length) {
      if (parts.length === 0) return claim.holds;
      parts.push(formulas.true);
    }
    const [whole, rest] = [formulas.star(parts), outside(space, view, claim)];
    return space.circuit.and(
      claim.holds,
      parts.length > 1 ? this.choice('split', whole, rest) : this.truth(whole, rest),
    );
  }

  /** Whether these cells can be added, and the goal then fails. */
  private refutedBy(cells: readonly PointsTo[], goal: Formula, view: View): Literal {
    const { space } = this;
    const conditions: Literal[] = [];
    let heap = view;
    for (const cell of cells) {
      const [{ point }] = addressIn(space, heap, cell);
      const fields = new Map(cell.fields.map(([field, term]) => [field, valueIn(space, view, term)]));
      conditions.push(isAddressAt(space, point), negate(hasCell(space, heap, cell)));
      heap = overlay(space, heap, oneCell(space, point, fields, TRUE));
    }
    return this.both(space.circuit.all(conditions), () => negate(this.truth(goal, heap)));
  }

  private choice(kind: Choice['kind'], formula: Formula, view: View): Literal {
    const literal = this.space.circuit.placeholder();
    this.choices.set(literal, { kind, formula, view });
    return literal;
  }
}
