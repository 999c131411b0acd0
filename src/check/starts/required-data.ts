// With offsets `next` may hold any kind of value. In a first heap it holds a pointer, or data that `requires` asks for.
import type { Formula, Term } from '../../logic/formula.js';
import { predicatesOf, subformulas, subterms, withBodies } from '../../logic/traverse.js';
import { isAddress, type Value } from '../../logic/value.js';
import type { Model } from '../../program/model.js';
import { valuesOf } from '../../program/values.js';
import { take } from '../../support/iterate.js';

const MAX_VALUES = 64;

export interface RequiredData {
  readonly values: readonly Value[];
  /** False if the formula may be true of integers that are not listed. */
  readonly complete: boolean;
}

/** The integers and Booleans that the formula compares `next` with. */
export function requiredData({ variables, fields, usesOffsets }: Model, requires: Formula): RequiredData {
  const values = new Set<Value>();
  // A parameter of a predicate may bring any integer to a field.
  let complete = !usesOffsets || predicatesOf([requires]).length === 0;
  const isOpen = (term: Term): boolean => term.kind === 'read' && fields.get(term.field)?.kind === 'any';
  const addValuesOf = (term: Term): void => {
    const variable = term.kind === 'variable' ? variables.find(({ name }) => name === term.name) : undefined;
    const type = term.kind === 'read' ? fields.get(term.field) : variable?.type;
    const listed = term.kind === 'constant' ? [term.value] : type ? take(valuesOf(type), MAX_VALUES + 1) : [];
    for (const value of listed) if (value !== null && !isAddress(value)) values.add(value);
    if (listed.length > MAX_VALUES || 'left' in term || 'index' in term) complete = false;
  };
  const counted: Term[] = [];
  for (const part of withBodies([requires]).flatMap((root) => [...subformulas(root), ...subterms(root)])) {
    if (part.kind === 'element') counted.push(part.index);
    if ('offset' in part) counted.push(part.offset);
    if ('left' in part && part.kind !== 'equal') counted.push(part.left, part.right);
    if ('left' in part && isOpen(part.left)) addValuesOf(part.right);
    if ('left' in part && isOpen(part.right)) addValuesOf(part.left);
    if (part.kind !== 'pointsTo') continue;
    for (const [field, term] of part.fields) if (fields.get(field)?.kind === 'any') addValuesOf(term);
  }
  if (!counted.some(isOpen)) return { values: [...values], complete };
  const near = [0, ...values].flatMap((value): Value[] =>
    typeof value === 'number' ? [value, value + 1, value - 1] : [value],
  );
  return { values: [...new Set(near)], complete: false };
}
