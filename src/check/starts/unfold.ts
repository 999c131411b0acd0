// The memories of a `requires` with predicates, in outline. Unfolding gives the cells and most of their pointers at
// once, so the work grows with the number of memories that satisfy the formula, and not with that of all memories.
import type { Formula, Predicate, Term } from '../../logic/formula.js';
import { subformulas, termsOf, withBodies } from '../../logic/traverse.js';
import { isAddress, type Value } from '../../logic/value.js';
import { traitsOf } from '../../memory/traits.js';
import type { Model } from '../../program/model.js';

/** A value that may not be known yet. */
export interface Unknown {
  /** Set once it is found to be the same as another. */
  same?: Unknown;
  value?: Value;
  isCell?: boolean;
}

export type Scope = ReadonlyMap<string, Unknown>;

export function representative(unknown: Unknown): Unknown {
  let found = unknown;
  while (found.same) found = found.same;
  return found;
}

/** Every memory that satisfies the formula has these cells and facts, for one of the formula's outlines. */
export interface Outline {
  readonly variables: Scope;
  readonly cells: readonly { readonly place: Unknown; readonly fields: Scope }[];
  readonly distinct: readonly (readonly [Unknown, Unknown])[];
  /** Formulas that look at no cell, with the meanings of their bound names. */
  readonly conditions: readonly (readonly [Formula, Scope])[];
  /** Whether there may be more cells. */
  readonly open: boolean;
  /** The parts of the formula that the outline leaves out. If there are any, a memory that fits it must still be checked. */
  readonly skipped: readonly Formula[];
}

/** A formula that describes a part of the heap, apart from the other goals. */
interface Goal {
  readonly formula: Formula;
  readonly scope: Scope;
  /** The predicates that were unfolded on the way here since the outline gained its last cell, and its cells then. */
  readonly path: readonly Predicate[];
  readonly cells: number;
}

type Outlines = Generator<Outline | undefined, void>;

const describedCache = new WeakMap<Formula, readonly string[] | undefined>();

/** The fields that the `|->` and `ls` of a formula name; undefined if it has none of those. */
export function describedFields(root: Formula): readonly string[] | undefined {
  if (!describedCache.has(root)) {
    const lists = withBodies([root])
      .flatMap((formula) => subformulas(formula))
      .flatMap((part) =>
        part.kind === 'pointsTo' ? [part.fields.map(([field]) => field)] : part.kind === 'ls' ? [[part.field]] : [],
      );
    describedCache.set(root, lists.length > 0 ? [...new Set(lists.flat())] : undefined);
  }
  return describedCache.get(root);
}

/** Of the operands of an `&&`, the one that says most about the cells. */
function mainOperand(operands: readonly Formula[]): Formula {
  const weight = (formula: Formula): number => {
    const { tight, pure } = traitsOf(formula);
    if (formula.kind === 'emp') return Number.POSITIVE_INFINITY;
    return pure ? 0 : 1 + (describedFields(formula)?.length ?? -0.5) + (tight ? 1000 : 0);
  };
  return operands.reduce((best, operand) => (weight(operand) > weight(best) ? operand : best));
}

const isSimple = ({ kind }: Term): boolean =>
  kind === 'constant' || kind === 'variable' || kind === 'bound' || kind === 'blank';

class Unfolding {
  private readonly constants = new Map<Value, Unknown>();
  private readonly variables: Scope;
  private tried = 0;

  constructor(
    private readonly model: Model,
    private readonly size: number,
  ) {
    this.variables = new Map(
      model.variables.map(({ name, free, initial }) => [name, free ? {} : this.constant(initial)]),
    );
  }

  outlines(requires: Formula): Outlines {
    const { variables } = this;
    const empty = { variables, cells: [], distinct: [], conditions: [], open: false, skipped: [] };
    return this.solve([{ formula: requires, scope: new Map(), path: [], cells: 0 }], empty);
  }

  private constant(value: Value): Unknown {
    if (!this.constants.has(value)) this.constants.set(value, { value });
    return this.constants.get(value) as Unknown;
  }

  /** Nothing is known of a term that reads or calculates, so a formula that has one is also `skipped`. */
  private unknown(term: Term, scope: Scope): Unknown {
    if (term.kind === 'constant') return this.constant(term.value);
    return ('name' in term && (term.kind === 'bound' ? scope : this.variables).get(term.name)) || {};
  }

  /** Goes on while two values are taken to be the same, if they can be. */
  private *equating(first: Unknown, second: Unknown, rest: () => Outlines): Outlines {
    const [a, b] = [representative(first), representative(second)];
    if (a === b) return yield* rest();
    const [dropped, kept] = a.value === undefined ? [a, b] : [b, a];
    const wasCell = kept.isCell;
    const isCell = wasCell || dropped.isCell;
    if (dropped.value !== undefined || (wasCell && dropped.isCell)) return;
    if (isCell && kept.value !== undefined && !isAddress(kept.value)) return;
    [dropped.same, kept.isCell] = [kept, isCell];
    yield* rest();
    [dropped.same, kept.isCell] = [undefined, wasCell];
  }

  private *withCell(at: Unknown, fields: Scope, outline: Outline, rest: (added: Outline) => Outlines): Outlines {
    const place = representative(at);
    if (outline.cells.length === this.size || place.isCell) return;
    if (place.value !== undefined && !isAddress(place.value)) return;
    place.isCell = true;
    yield* rest({ ...outline, cells: [...outline.cells, { place, fields }] });
    place.isCell = false;
  }

  /** Takes in formulas that must hold, but add no cells. */
  private *assuming(formulas: readonly Formula[], scope: Scope, goals: readonly Goal[], outline: Outline): Outlines {
    const [formula, ...others] = formulas;
    if (!formula) return yield* this.solve(goals, outline);
    const goOn = (changes: Partial<Outline>): Outlines =>
      this.assuming(others, scope, goals, { ...outline, ...changes });
    const atom = formula.kind === 'not' ? formula.operands[0] : formula;
    const { pure, unfolds } = traitsOf(formula);
    if (formula.kind === 'and') yield* this.assuming([...formula.operands, ...others], scope, goals, outline);
    else if (formula.kind === 'false') return;
    else if (atom.kind === 'equal' && isSimple(atom.left) && isSimple(atom.right)) {
      const [left, right] = [this.unknown(atom.left, scope), this.unknown(atom.right, scope)];
      if (atom === formula) yield* this.equating(left, right, () => goOn({}));
      else if (representative(left) !== representative(right))
        yield* goOn({ distinct: [...outline.distinct, [left, right]] });
    } else if (pure && !unfolds && traitsOf(formula).flat)
      yield* goOn({ conditions: [...outline.conditions, [formula, scope]] });
    else yield* goOn({ skipped: [...outline.skipped, formula] });
  }

  /** A use that comes round again with no cell gained might do so for ever. */
  private isStalled({ formula, path, cells }: Goal, outline: Outline): boolean {
    return formula.kind === 'predicate' && cells === outline.cells.length && path.includes(formula.predicate);
  }

  private *solve(all: readonly Goal[], given: Outline): Outlines {
    if (++this.tried % 256 === 0) yield undefined;
    if (all.length === 0) {
      if (given.open || given.cells.length === this.size) yield given;
      return;
    }
    // Uses wait until the other goals have given their cells.
    const delay = (goal: Goal): number =>
      Number(goal.formula.kind === 'predicate') + Number(this.isStalled(goal, given));
    const goal = all.reduce((best, other) => (delay(other) < delay(best) ? other : best));
    const goals = all.toSpliced(all.indexOf(goal), 1);
    const { formula, scope } = goal;
    const { operands } = formula;
    const isExact = formula.kind !== 'exists' && termsOf(formula).every(isSimple);
    const outline = isExact ? given : { ...given, skipped: [...given.skipped, this.model.formulas.true] };
    const inPlace = (parts: readonly Formula[], inner = scope): Goal[] => [
      ...parts.map((part) => ({ ...goal, formula: part, scope: inner })),
      ...goals,
    ];
    const unknown = (term: Term): Unknown => this.unknown(term, scope);
    const isOpaque = this.isStalled(goal, outline) || (traitsOf(formula).pure && traitsOf(formula).flat);
    if (isOpaque) yield* this.assuming([formula], scope, goals, { ...outline, open: true });
    else if (formula.kind === 'emp') yield* this.solve(goals, outline);
    else if (formula.kind === 'star') yield* this.solve(inPlace(operands), outline);
    else if (formula.kind === 'or') for (const operand of operands) yield* this.solve(inPlace([operand]), outline);
    else if (formula.kind === 'and') {
      const main = mainOperand(operands);
      yield* this.assuming(operands.toSpliced(operands.indexOf(main), 1), scope, inPlace([main]), outline);
    } else if (formula.kind === 'some' || formula.kind === 'exists') {
      yield* this.solve(inPlace(operands, new Map(scope).set(formula.name, {})), outline);
    } else if (formula.kind === 'pointsTo') {
      const fields = new Map(formula.fields.map(([field, term]) => [field, unknown(term)]));
      yield* this.withCell(unknown(formula.base), fields, outline, (added) => this.solve(goals, added));
    } else if (formula.kind === 'ls') {
      yield* this.list(unknown(formula.from), unknown(formula.to), formula.field, goals, outline);
    } else if (formula.kind === 'predicate') {
      const { predicate, args } = formula;
      const { length } = outline.cells;
      const inner = new Map(predicate.parameters.map((name, index) => [name, unknown(args[index])]));
      const path = [...(goal.cells === length ? goal.path : []), predicate];
      yield* this.solve([{ formula: predicate.body, scope: inner, path, cells: length }, ...goals], outline);
    } else yield* this.assuming([formula], scope, goals, { ...outline, open: true });
  }

  private *list(from: Unknown, to: Unknown, field: string, goals: readonly Goal[], outline: Outline): Outlines {
    yield* this.equating(from, to, () => this.solve(goals, outline));
    const next: Unknown = {};
    const longer = { ...outline, distinct: [...outline.distinct, [from, to] as const] };
    yield* this.withCell(from, new Map([[field, next]]), longer, (added) => this.list(next, to, field, goals, added));
  }
}

/** The outlines of the memories of one size. Each is valid until the next is asked for; undefined is a sign of life. */
export function outlinesOfSize(model: Model, requires: Formula, size: number): Outlines {
  return new Unfolding(model, size).outlines(requires);
}
