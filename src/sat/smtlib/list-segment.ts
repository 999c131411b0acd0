// The one recursive definition that is understood, recognised by its structure:
//   ls(from, to) = (from = to and emp) or exists u. from != to and (from |-> u * ls(u, to))
import type { Formula, Term } from '../../logic/formula.js';

export interface Recursion {
  /** With its quantifiers dropped. */
  readonly body: Formula;
  /** The variables that `exists` bound in it. */
  readonly witnesses: ReadonlySet<Term>;
  /** The ends of the recursive call that a formula stands for, if it stands for one. */
  endsOf(formula: Formula): readonly [Term, Term] | undefined;
}

/** The two operands of such an operator, with the one that passes the test first. */
function pair(formula: Formula | undefined, kind: Formula['kind'], isFirst: (operand: Formula) => boolean): Formula[] {
  if (formula?.kind !== kind || formula.operands.length !== 2) return [];
  const [a, b] = formula.operands;
  return isFirst(a) ? [a, b] : isFirst(b) ? [b, a] : [];
}

/** The field along which the definition is the acyclic list segment from `from` to `to`, if it is that. */
export function segmentField({ body, witnesses, endsOf }: Recursion, from: Term, to: Term): string | undefined {
  const joinsEnds = (formula: Formula): boolean =>
    formula.kind === 'equal' && [from, to].every((end) => end === formula.left || end === formula.right);
  const [, step] = pair(body, 'or', (base) => pair(base, 'and', joinsEnds)[1]?.kind === 'emp');
  const [, heap] = pair(step, 'and', (guard) => guard.kind === 'not' && joinsEnds(guard.operands[0]));
  const [cell, call] = pair(heap, 'star', ({ kind }) => kind === 'pointsTo');
  if (cell?.kind !== 'pointsTo' || cell.base !== from) return undefined;
  const [next, end] = endsOf(call) ?? [];
  // The other fields must be free to hold anything.
  const values = new Set(cell.fields.map(([, value]) => value));
  const areFree = values.size === cell.fields.length && [...values].every((value) => witnesses.has(value));
  return areFree && end === to ? cell.fields.find(([, value]) => value === next)?.[0] : undefined;
}
