import type { Formula, Predicate, Term } from '../logic/formula.js';
import { refuse } from '../support/source.js';
import { counted } from '../support/words.js';
import {
  expectSameEnum,
  expectSort,
  isWord,
  literal,
  primedOperand,
  quote,
  type TermResolver,
  type TermScope,
} from './resolve-term.js';
import { didYouMean } from './suggest.js';
import type { Syntax, SyntaxOf, Token } from './tree.js';

export interface Scope extends TermScope {
  readonly predicates: ReadonlyMap<string, Predicate>;
  /** The meaning of a name, or a use of a `define`, that stands as a formula; undefined if it is something else. */
  namedFormula(syntax: SyntaxOf<'name' | 'call'>, primes: number, terms: TermResolver): Formula | undefined;
  at(call: SyntaxOf<'call'>, terms: TermResolver): Formula;
}

const USAGE: ReadonlyMap<string, readonly [usage: string, least: number, most: number]> = new Map([
  ['alloc', ['alloc(x)', 1, 1]],
  ['has', ['has(x, field)', 2, 2]],
  ['ls', ['ls(x, y) or ls(x, y, field)', 2, 3]],
  ['reach', ['reach(x, y) or reach(x, y, field)', 2, 3]],
  ['at', ['at(label) or at(process, label)', 1, 2]],
]);

const MIRRORED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '=': '=', '!=': '!=' };

/** The fields of a record, none of them twice. */
export function distinctFields(record: SyntaxOf<'record'>): readonly (readonly [Token, Syntax])[] {
  const seen = new Set<string>();
  for (const [name] of record.fields) {
    if (seen.has(name.text)) refuse(name, `the field ${name.text} is given twice`);
    seen.add(name.text);
  }
  return record.fields;
}

const isSize = (syntax: Syntax): boolean => syntax.kind === 'call' && syntax.name === 'size' && !syntax.operands.length;

export function expectArguments({ name, operands, span }: SyntaxOf<'call'>, count: number): void {
  if (operands.length !== count) refuse(span, `${name} takes ${counted(count, 'argument')}, not ${operands.length}`);
}

function sizeComparison(operator: string, bound: Syntax, scope: Scope, terms: TermResolver): Formula {
  const { formulas } = scope;
  const term = terms.integer(bound);
  if (term.kind !== 'constant') refuse(bound.span, 'size() can only be compared with an integer constant');
  const atLeast = (more: number): Formula =>
    formulas.atom({ kind: 'atLeast', count: Math.max(0, (term.value as number) + more) });
  if (operator === '>=' || operator === '>') return atLeast(operator === '>' ? 1 : 0);
  if (operator === '<=' || operator === '<') return formulas.not(atLeast(operator === '<' ? 0 : 1));
  const exactly = formulas.and([atLeast(0), formulas.not(atLeast(1))]);
  return operator === '=' ? exactly : formulas.not(exactly);
}

function comparison(syntax: SyntaxOf<'infix'>, scope: Scope, terms: TermResolver): Formula {
  const { formulas } = scope;
  const { operator, operands } = syntax;
  if (isSize(operands[0])) return sizeComparison(operator, operands[1], scope, terms);
  if (isSize(operands[1])) return sizeComparison(MIRRORED[operator], operands[0], scope, terms);
  if (operator === '=' || operator === '!=') {
    const [left, right] = operands.map((operand) => terms.value(operand));
    if (scope.isModel) expectSort(right.sort, left.sort, operands[1].span);
    expectSameEnum(right.enumeration, left.enumeration, operands[1].span);
    const equal = formulas.equal(left.term, right.term);
    return operator === '=' ? equal : formulas.not(equal);
  }
  if (!scope.isModel) refuse(syntax.span, `in a formula file ${operator} compares only size() with a constant`);
  const sides = operands.map((operand) => terms.integer(operand));
  const [left, right] = operator[0] === '<' ? sides : sides.reverse();
  return formulas.atom({
    kind: 'less',
    left,
    right: operator[1] ? terms.operation('+', right, formulas.constant(1)) : right,
  });
}

function pointsTo(
  { operator, operands: [left, right] }: SyntaxOf<'infix'>,
  scope: Scope,
  terms: TermResolver,
): Formula {
  const { formulas } = scope;
  const location = terms.location(left);
  const content = (field: string, place: Syntax['span'], value: Syntax): Term => {
    const { term, sort, enumeration } = terms.value(value);
    const wanted = scope.fieldSort(field, place);
    expectSort(sort, wanted.sort, value.span);
    expectSameEnum(enumeration, wanted.enumeration, value.span);
    return term;
  };
  if (operator === '↪') {
    return formulas.equal(terms.read(location, 'next', left.span).term, content('next', right.span, right));
  }
  let fields: [string, Term][] = [];
  if (right.kind === 'record') {
    fields = distinctFields(right).map(([name, value]) => [name.text, content(name.text, name, value)]);
  } else if (!isWord(right, '_')) fields = [['next', content('next', right.span, right)]];
  return formulas.atom({ kind: 'pointsTo', ...location, fields });
}

function call(syntax: SyntaxOf<'call'>, scope: Scope, terms: TermResolver): Formula {
  const { formulas } = scope;
  const { name, operands, span } = syntax;
  const predicate = scope.predicates.get(name);
  if (predicate) {
    expectArguments(syntax, predicate.parameters.length);
    const argument = (operand: Syntax): Term =>
      isWord(operand, '_') ? formulas.term({ kind: 'blank' }) : terms.value(operand).term;
    return formulas.use(predicate, operands.map(argument));
  }
  if (name === 'size') refuse(span, 'size() must be compared with an integer constant');
  const [usage, least, most] =
    USAGE.get(name) ??
    refuse(span, `there is no predicate ${name}`, didYouMean(name, [...USAGE.keys(), ...scope.predicates.keys()]));
  if (operands.length < least || operands.length > most) refuse(span, `${name} is written ${usage}`);
  const fieldName = (operand: Syntax): string =>
    operand.kind === 'name' ? operand.name : refuse(operand.span, 'expected the name of a field');
  if (name === 'at') return scope.at(syntax, terms);
  if (name === 'alloc') return formulas.atom({ kind: 'alloc', ...terms.location(operands[0]) });
  if (name === 'has') {
    const field = fieldName(operands[1]);
    scope.fieldSort(field, operands[1].span);
    return formulas.atom({ kind: 'has', ...terms.location(operands[0]), field });
  }
  const field = operands[2] ? fieldName(operands[2]) : 'next';
  const fieldSpan = operands[2]?.span ?? span;
  expectSort(scope.fieldSort(field, fieldSpan).sort, 'pointer', fieldSpan);
  const [from, to] = operands.slice(0, 2).map((operand) => terms.pointer(operand));
  return formulas.atom({ kind: name === 'ls' ? 'ls' : 'reach', from, to, field });
}

/** A piece of a formula that has no operator of the logic on top. `hint` is for a term that is no formula. */
export function resolveAtom(syntax: Syntax, scope: Scope, terms: TermResolver, hint?: string): Formula {
  const { formulas } = scope;
  const constant = literal(syntax);
  if (typeof constant === 'boolean') return constant ? formulas.true : formulas.false;
  if (isWord(syntax, 'emp')) return formulas.atom({ kind: 'emp' });
  if (syntax.kind === 'infix' && (syntax.operator === '|->' || syntax.operator === '↪')) {
    return pointsTo(syntax, scope, terms);
  }
  if (syntax.kind === 'infix' && syntax.operator in MIRRORED) return comparison(syntax, scope, terms);
  let core = syntax;
  let primes = 0;
  for (let inner = primedOperand(core); inner; inner = primedOperand(core)) [core, primes] = [inner, primes + 1];
  if (core.kind === 'call' || (core.kind === 'name' && literal(core) === undefined && !terms.bindingOf(core))) {
    const named = scope.namedFormula(core, primes, terms);
    if (named) return named;
    if (core.kind === 'call' && primes === 0) return call(core, scope, terms);
  }
  const { term, sort } = terms.term(syntax, 0);
  if (sort === 'pointer' || sort === 'int') {
    refuse(
      syntax.span,
      `${quote(syntax.span)} is a term, but a formula is needed here`,
      hint ?? 'compare it with = or !=',
    );
  }
  scope.noteValue(true);
  return formulas.equal(term, formulas.constant(true));
}
