import { type Formulas, type Location, OPERATIONS, type Operation, operate, type Term } from '../logic/formula.js';
import { address, type Value } from '../logic/value.js';
import { refuse, type Span, textOf } from '../support/source.js';
import { MAX_ADDRESS, MAX_INNER_NESTING, MAX_PRIMES, refuseNesting } from './limits.js';
import { asTerm } from './precedence.js';
import type { Syntax } from './tree.js';

/** What is known of a value before any run. */
export type Sort = 'pointer' | 'bool' | 'int' | 'any';

export interface SortedTerm {
  readonly term: Term;
  readonly sort: Sort;
  /** The name of its enum, if it is an integer that has one. */
  readonly enumeration?: string;
}

/** The names that a term may use. They differ between formula files and models. */
export interface TermScope {
  readonly formulas: Formulas;
  readonly isModel: boolean;
  /** The meaning of a name (it refuses an unknown one), or of other syntax that is one, such as `p[0].t` or `a[1]`. */
  named(syntax: Syntax, primes: number, terms: TermResolver): SortedTerm | undefined;
  fieldSort(name: string, span: Span): Omit<SortedTerm, 'term'>;
  /** Told of each constant used as a value. */
  noteValue(value: Value): void;
  noteOffset(offset: Term, span: Span): void;
}

const SORT_WORDS: Readonly<Record<Sort, string>> = {
  pointer: 'a pointer',
  bool: 'a Boolean',
  int: 'an integer',
  any: 'a value',
};

export function sortOfValue(value: Value): Sort {
  return typeof value === 'number' ? 'int' : typeof value === 'boolean' ? 'bool' : 'pointer';
}

/** The source of a short piece of syntax, for a message. */
export function quote(span: Span): string {
  const text = textOf(span);
  return text.length > 60 || text.includes('\n') ? 'this' : text;
}

export function expectSort(found: Sort, wanted: Sort, span: Span, hint?: string): void {
  if (found === wanted || found === 'any' || wanted === 'any') return;
  refuse(span, `${quote(span)} is ${SORT_WORDS[found]}, but ${SORT_WORDS[wanted]} is needed here`, hint);
}

/** An enum's value is an integer, but is not compared with one of another enum. */
export function expectSameEnum(found: string | undefined, wanted: string | undefined, span: Span): void {
  if (found && wanted && found !== wanted)
    refuse(span, `${quote(span)} is of type ${found}, but ${wanted} is needed here`);
}

const NAMED_CONSTANTS: ReadonlyMap<string, Value> = new Map([
  ['null', null],
  ['nil', null],
  ['true', true],
  ['True', true],
  ['false', false],
  ['False', false],
]);

export function isConstantName(name: string): boolean {
  return NAMED_CONSTANTS.has(name);
}

/** The value of a literal; undefined for any other syntax. */
export function literal(syntax: Syntax): Value | undefined {
  if (syntax.kind === 'name') return syntax.quoted ? undefined : NAMED_CONSTANTS.get(syntax.name);
  if (syntax.kind === 'address') {
    if (syntax.value > MAX_ADDRESS) refuse(syntax.span, `an address is at most @${MAX_ADDRESS}`);
    return address(syntax.value);
  }
  const negative = syntax.kind === 'prefix' && syntax.operator === '-';
  const digits = negative ? syntax.operand : syntax;
  if (digits.kind !== 'number') return undefined;
  const value = negative ? 0 - digits.value : digits.value;
  return value === (value | 0) ? value : refuse(syntax.span, 'this integer does not fit in 32 bits');
}

export function refuseOffsetAsValue(span: Span): never {
  return refuse(
    span,
    'a pointer plus an offset is an address to look at, never a value',
    'read it with x[1] or (x+1).f',
  );
}

export function refuseInnerNesting(span: Span, what: string): never {
  return refuseNesting(span, what, MAX_INNER_NESTING);
}

/** Whether the syntax is this word of the language. */
export function isWord(syntax: Syntax, word: string): boolean {
  return syntax.kind === 'name' && syntax.name === word && !syntax.quoted;
}

const OPERATION_OF: ReadonlyMap<string, Operation> = new Map(
  Object.entries(OPERATIONS).map(([operation, symbol]) => [symbol, operation as Operation]),
);

/** A name that a quantifier or a list of parameters introduces. */
interface Binding {
  readonly name: string;
  readonly meaning: (primes: number) => SortedTerm;
  /** The name of its `bound` term, if it is one. */
  readonly bound?: string;
}

export class TermResolver {
  /** The innermost is last. */
  readonly bindings: Binding[] = [];
  /** Whether this is the body of a predicate, where quantifiers range over all values. */
  inPredicate: boolean;
  private depth = 0;

  /** `caller` resolves the arguments, if this is the body of a `define`. */
  constructor(
    private readonly scope: TermScope,
    private readonly caller?: TermResolver,
  ) {
    this.inPredicate = caller?.inPredicate ?? false;
  }

  /** Binds a name to a `bound` term, which is renamed if an argument may hold another of that name. */
  bind(name: string): void {
    let bound = name;
    const isHidden = (): boolean => this.bindings.some((other) => other.bound === bound && other.name !== name);
    while (this.caller?.binds(bound) || isHidden()) bound += '_';
    const term = this.scope.formulas.term({ kind: 'bound', name: bound });
    this.bindings.push({ name, bound, meaning: () => ({ term, sort: this.inPredicate ? 'any' : 'pointer' }) });
  }

  bindingOf(syntax: Syntax): Binding | undefined {
    return syntax.kind === 'name' ? this.bindings.findLast(({ name }) => name === syntax.name) : undefined;
  }

  private binds(bound: string): boolean {
    return this.bindings.some((binding) => binding.bound === bound) || this.caller?.binds(bound) === true;
  }

  /** An integer that is known before any run. */
  constant(syntax: Syntax, hint?: string): number {
    const term = this.integer(syntax);
    if (term.kind !== 'constant') refuse(syntax.span, `${quote(syntax.span)} is not a constant`, hint);
    return term.value as number;
  }

  /** A term used as a value. */
  value(syntax: Syntax): SortedTerm {
    const result = this.term(syntax, 0);
    if (result.term.kind === 'constant') this.scope.noteValue(result.term.value);
    return result;
  }

  pointer(syntax: Syntax): Term {
    const { term, sort } = this.value(syntax);
    expectSort(sort, 'pointer', syntax.span);
    return term;
  }

  integer(syntax: Syntax): Term {
    const { term, sort } = this.term(syntax, 0);
    expectSort(sort, 'int', syntax.span);
    return term;
  }

  /** A pointer with any offsets added to it, and `index` on top of those. */
  location(syntax: Syntax, index?: Syntax): Location {
    const { formulas, isModel } = this.scope;
    const offsets: [string, Syntax][] = index ? [['+', index]] : [];
    let base = asTerm(syntax);
    for (; base.kind === 'infix' && (base.operator === '+' || base.operator === '-'); base = base.operands[0]) {
      if (offsets.push([base.operator, base.operands[1]]) > MAX_INNER_NESTING) refuseInnerNesting(base.span, 'terms');
    }
    let offset = formulas.zero;
    for (const [operator, part] of offsets) {
      offset = this.operation(operator, offset, this.integer(part));
      if (!isModel && !(offset.kind === 'constant' && (offset.value as number) >= 0)) {
        refuse(part.span, 'in a formula file an offset is a constant, 0 or more');
      }
    }
    if (offset !== formulas.zero) this.scope.noteOffset(offset, index?.span ?? syntax.span);
    return { base: this.pointer(base), offset };
  }

  read(location: Location, field: string, span: Span): SortedTerm {
    return {
      term: this.scope.formulas.term({ kind: 'read', ...location, field }),
      ...this.scope.fieldSort(field, span),
    };
  }

  operation(operator: string, left: Term, right: Term): Term {
    const { formulas } = this.scope;
    const kind = OPERATION_OF.get(operator) as Operation;
    if (left.kind === 'constant' && right.kind === 'constant') {
      const value = operate(kind, left.value as number, right.value as number);
      if (value !== undefined) return formulas.constant(value);
    }
    if (operator === '+' && left === formulas.zero) return right;
    return formulas.term({ kind, left, right });
  }

  term(syntax: Syntax, primes: number): SortedTerm {
    if (++this.depth > MAX_INNER_NESTING) refuseInnerNesting(syntax.span, 'terms');
    if (primes > MAX_PRIMES) refuse(syntax.span, `a variable takes at most ${MAX_PRIMES} primes`);
    const result = this.resolve(asTerm(syntax), primes);
    this.depth--;
    return result;
  }

  private resolve(syntax: Syntax, primes: number): SortedTerm {
    const { formulas } = this.scope;
    const constant = literal(syntax);
    if (constant !== undefined) return { term: formulas.constant(constant), sort: sortOfValue(constant) };
    const primed = primedOperand(syntax);
    if (primed) return this.term(primed, primes + 1);
    const binding = this.bindingOf(syntax);
    if (binding && !(binding.bound && primes > 0)) return binding.meaning(primes);
    const named = !binding && this.scope.named(syntax, primes, this);
    if (named) return named;
    if (primes > 0)
      refuse(syntax.span, 'only a variable takes a prime', "x'.next reads this heap; X (…) reads the next");
    switch (syntax.kind) {
      case 'field':
        return this.read(this.location(syntax.base), syntax.name.text, syntax.name);
      case 'index':
        return this.read(this.location(syntax.base, syntax.index), 'next', syntax.span);
      case 'prefix':
        if (syntax.operator === '-') return this.arithmetic('-', formulas.zero, syntax.operand, syntax.span);
        if (syntax.operator !== 'X') break;
        return refuse(syntax.span, 'X applies to a formula, not to a term', "the next value of x is written x'");
      case 'infix': {
        if (!OPERATION_OF.has(syntax.operator)) break;
        const left = this.term(syntax.operands[0], 0);
        const isPointer = left.sort === 'pointer' || (left.sort === 'any' && !this.scope.isModel);
        if (isPointer && '+-'.includes(syntax.operator)) refuseOffsetAsValue(syntax.span);
        expectSort(left.sort, 'int', syntax.operands[0].span);
        return this.arithmetic(syntax.operator, left.term, syntax.operands[1], syntax.span);
      }
      case 'record':
        return refuse(syntax.span, 'a record stands only to the right of |->');
      case 'call':
        if (syntax.name === 'size') refuse(syntax.span, 'size() can only be compared with an integer constant');
    }
    return refuse(
      syntax.span,
      `${quote(syntax.span)} is a formula, but a term is needed here`,
      'compare formulas with <->',
    );
  }

  private arithmetic(operator: string, left: Term, right: Syntax, span: Span): SortedTerm {
    const term = this.operation(operator, left, this.integer(right));
    if (!this.scope.isModel && term.kind !== 'constant') {
      if ('+-'.includes(operator)) refuseOffsetAsValue(span);
      refuse(span, `in a formula file ${operator} takes constants, and does not divide by zero`);
    }
    return { term, sort: 'int' };
  }
}

/** The `x` of `x'` or `next(x)`. */
export function primedOperand(syntax: Syntax): Syntax | undefined {
  if (syntax.kind === 'prime') return syntax.base;
  return syntax.kind === 'call' && syntax.name === 'next' && syntax.operands.length === 1
    ? syntax.operands[0]
    : undefined;
}
