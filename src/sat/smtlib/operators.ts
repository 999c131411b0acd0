// The built-in functions of the core theory and of separation logic.
import type { Formula, Term } from '../../logic/formula.js';
import { traitsOf } from '../../memory/traits.js';
import { refuse } from '../../support/source.js';
import { counted, grouped } from '../../support/words.js';
import { MAX_INNER_NESTING } from '../../syntax/limits.js';
import { BOOL, type Declared, fieldsOfCell, type Meaning, type Signature, type Sort } from './signature.js';
import { type Expression, type Group, spanOf } from './tree.js';

/** `distinct` is quadratic in its operands. */
const MOST_DISTINCT = 1000;

/** An application, with the meanings of its operands. */
export interface Call {
  readonly syntax: Group;
  readonly name: string;
  readonly operands: readonly Meaning[];
}

export function truth(formula: Formula): Meaning {
  return { sort: BOOL, formula };
}

export function expectSort(meaning: Meaning, sort: Sort, place: Expression): Meaning {
  if (meaning.sort === sort) return meaning;
  return refuse(spanOf(place), `expected the sort ${sort.name}, but this has the sort ${meaning.sort.name}`);
}

export function expectCount({ syntax, name, operands }: Call, least: number, most: number): void {
  if (operands.length >= least && operands.length <= most) return;
  const isShort = operands.length < least;
  const bound = least === most ? '' : isShort ? 'at least ' : 'at most ';
  refuse(spanOf(syntax), `${name} takes ${bound}${counted(isShort ? least : most, 'operand')}`);
}

export function operandOf(call: Call, index: number, sort: Sort): Meaning {
  return expectSort(call.operands[index], sort, call.syntax.items[index + 1]);
}

export function heapOf(signature: Signature, place: Expression): NonNullable<Declared['heap']> {
  const hint = 'declare it first, as in (declare-heap (Loc Loc))';
  return signature.declared.heap ?? refuse(spanOf(place), 'this needs the sorts of the heap', hint);
}

function formulasOf(call: Call, least: number, most = Number.POSITIVE_INFINITY): Formula[] {
  expectCount(call, least, most);
  return call.operands.map((_, index) => operandOf(call, index, BOOL).formula as Formula);
}

function equality({ formulas }: Signature, a: Meaning, b: Meaning): Formula {
  if (a.formula) return formulas.apply('iff', [a.formula, b.formula as Formula]);
  return formulas.and(a.terms.map((term, index) => formulas.equal(term, (b.terms as Term[])[index])));
}

function alike(call: Call, most: number): Meaning[] {
  expectCount(call, 2, most);
  return call.operands.map((_, index) => operandOf(call, index, call.operands[0].sort));
}

function conditional(signature: Signature, call: Call): Meaning {
  const { formulas } = signature;
  expectCount(call, 3, 3);
  const condition = operandOf(call, 0, BOOL).formula as Formula;
  const then = call.operands[1];
  const otherwise = operandOf(call, 2, then.sort);
  const either = (a: Formula, b: Formula): Formula =>
    formulas.or([formulas.and([condition, a]), formulas.and([formulas.not(condition), b])]);
  if (then.formula) return truth(either(then.formula, otherwise.formula as Formula));
  if (!traitsOf(condition).pure) {
    refuse(spanOf(call.syntax.items[1]), 'an ite that chooses a value by the heap is not supported');
  }
  const result = signature.unknown('ite', then.sort);
  const [terms, ifTrue, ifFalse] = [result, then, otherwise].map((meaning) => meaning.terms as Term[]);
  signature.addAuxiliary({ kind: 'ite', terms, condition, ifTrue, ifFalse }, [
    either(equality(signature, result, then), equality(signature, result, otherwise)),
  ]);
  return result;
}

function pointsTo(signature: Signature, call: Call): Formula {
  const { location, cell } = heapOf(signature, call.syntax);
  expectCount(call, 2, 2);
  const [base] = operandOf(call, 0, location).terms as Term[];
  const values = operandOf(call, 1, cell).terms as Term[];
  const fields = fieldsOfCell(cell).map(({ name }, index) => [name, values[index]] as const);
  return signature.formulas.atom({ kind: 'pointsTo', base, offset: signature.formulas.zero, fields });
}

function spatial(formula: Formula, { syntax }: Call): Formula {
  if (traitsOf(formula).depth <= MAX_INNER_NESTING) return formula;
  return refuse(spanOf(syntax), `what stands under sep or wand nests more than ${grouped(MAX_INNER_NESTING)} deep`);
}

/** The meaning of a call, or undefined if its function is not built in. */
export function applyBuiltIn(signature: Signature, call: Call): Meaning | undefined {
  const { formulas } = signature;
  switch (call.name) {
    case 'not':
      return truth(formulas.not(formulasOf(call, 1, 1)[0]));
    case 'and':
      return truth(formulas.and(formulasOf(call, 1)));
    case 'or':
      return truth(formulas.or(formulasOf(call, 1)));
    case 'xor':
      return truth(formulasOf(call, 2).reduce((left, right) => formulas.not(formulas.apply('iff', [left, right]))));
    case '=>':
      return truth(formulasOf(call, 2).reduceRight((right, left) => formulas.apply('implies', [left, right])));
    case '=': {
      const operands = alike(call, Number.POSITIVE_INFINITY);
      return truth(formulas.and(operands.slice(1).map((operand, at) => equality(signature, operands[at], operand))));
    }
    case 'distinct': {
      const operands = alike(call, MOST_DISTINCT);
      const pairs = operands.flatMap((a, at) => operands.slice(at + 1).map((b) => equality(signature, a, b)));
      return truth(formulas.and(pairs.map((pair) => formulas.not(pair))));
    }
    case 'ite':
      return conditional(signature, call);
    case 'pto':
      return truth(pointsTo(signature, call));
    case 'sep':
      return truth(spatial(formulas.star(formulasOf(call, 1)), call));
    case 'wand':
      return truth(spatial(formulas.apply('wand', formulasOf(call, 2, 2)), call));
    default:
      return undefined;
  }
}
