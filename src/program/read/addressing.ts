// How far offsets reach, so that fresh blocks can be put out of each other's way.
import { type Formula, OPERATIONS, type Term } from '../../logic/formula.js';
import { subformulas, subterms, withBodies } from '../../logic/traverse.js';
import { type Address, isAddress } from '../../logic/value.js';
import type { Expression, Model, Type } from '../model.js';
import { allCode, edgesOf, expressionsOf, instructionsOf, typeOfPlace } from '../traverse.js';

const ANY_INTEGER = 2 ** 31;

const magnitudeOfType = (type: Type | undefined): number =>
  type?.kind === 'range' ? Math.max(-type.low, type.high) : ANY_INTEGER;

function combined(operator: string, left: number, right: number): number {
  const bounds: Record<string, number> = { '*': Math.min(ANY_INTEGER, left * right), '/': left, '%': right };
  return bounds[operator] ?? left + right;
}

/** A bound on the absolute value of an integer expression. */
function magnitude(expression: Expression | undefined, fields: Model['fields']): number {
  if (!expression) return 0;
  if (expression.kind === 'constant') return Math.abs(Number(expression.value));
  if (expression.kind === 'variable' || expression.kind === 'element' || expression.kind === 'slot')
    return magnitudeOfType(typeOfPlace(expression, fields));
  if (expression.kind !== 'binary') return 0;
  const [left, right] = [magnitude(expression.left, fields), magnitude(expression.right, fields)];
  return Math.min(ANY_INTEGER, combined(expression.operator, left, right));
}

type Code = Pick<Model, 'init' | 'processes' | 'fields' | 'variables' | 'usesOffsets' | 'requires'>;

export function addressing(
  model: Code,
  formulas: readonly Formula[],
): Pick<Model, 'largestBlock' | 'largestOffset' | 'spacing' | 'literals'> {
  const { fields } = model;
  const code = allCode(model);
  const literals = new Set<Address>();
  let largestBlock = 1;
  let reach = 0;
  for (const { initial } of code.flatMap((process) => process.locals).concat(model.variables)) {
    if (isAddress(initial)) literals.add(initial);
  }
  for (const instruction of instructionsOf(code)) {
    if (instruction.kind === 'malloc') largestBlock = Math.max(largestBlock, magnitude(instruction.count, fields));
    if (instruction.kind === 'free') reach = Math.max(reach, magnitude(instruction.offset, fields));
  }
  for (const expression of edgesOf(code).flatMap(expressionsOf)) {
    if (expression.kind === 'slot') reach = Math.max(reach, magnitude(expression.offset, fields));
    if (expression.kind === 'constant' && isAddress(expression.value)) literals.add(expression.value);
  }
  const types = new Map(model.variables.map(({ name, type }) => [name, type]));
  const bounds = new Map<Term, number>();
  const bound = (term: Term): number => bounds.get(term) ?? 0;
  for (const formula of withBodies(formulas)) {
    for (const term of subterms(formula)) {
      if (term.kind === 'constant' && isAddress(term.value)) literals.add(term.value);
      else if (term.kind === 'constant') bounds.set(term, Math.abs(Number(term.value)));
      else if (term.kind === 'variable') bounds.set(term, magnitudeOfType(types.get(term.name)));
      else if (term.kind === 'read') bounds.set(term, magnitudeOfType(fields.get(term.field)));
      else if ('left' in term) bounds.set(term, combined(OPERATIONS[term.kind], bound(term.left), bound(term.right)));
      else bounds.set(term, term.kind === 'element' ? bound(term.elements[0]) : ANY_INTEGER);
      if (term.kind === 'read') reach = Math.max(reach, bound(term.offset));
    }
    for (const part of subformulas(formula)) if ('offset' in part) reach = Math.max(reach, bound(part.offset));
  }
  const span = Math.max(model.requires ? 1000 : 100, 2 * (reach + largestBlock) + 1);
  const spacing = model.usesOffsets ? 10 ** Math.ceil(Math.log10(span)) : 1;
  return { largestBlock, largestOffset: reach, spacing, literals: [...literals] };
}
