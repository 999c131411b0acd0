import type { Value } from './value.js';

/** Terms and formulas are interned by their `Formulas` table: equal ones are the same object. */
export type Term = TermShape & { readonly id: number };

export type TermShape =
  | { readonly kind: 'constant'; readonly value: Value }
  /** The value of a variable `primes` states later. A model's locals have their full name, `worker[0].t`. */
  | { readonly kind: 'variable'; readonly name: string; readonly primes: number }
  /** The variable of an enclosing quantifier, or a parameter of the enclosing predicate. */
  | { readonly kind: 'bound'; readonly name: string }
  /** `_`, "some value". It stands only as a whole argument of a predicate. */
  | { readonly kind: 'blank' }
  | ({ readonly kind: 'read'; readonly field: string } & Location)
  /** In models only: the variable of an array at an index that is no constant. Undefined for a bad index. */
  | { readonly kind: 'element'; readonly elements: readonly Term[]; readonly index: Term }
  /** In models only. */
  | { readonly kind: Operation; readonly left: Term; readonly right: Term };

/** The operations on integers, with their symbols. */
export const OPERATIONS = { plus: '+', minus: '-', times: '*', quotient: '/', remainder: '%' } as const;
export type Operation = keyof typeof OPERATIONS;

/** Undefined for a division by zero, and for a result that a double does not hold exactly. */
export function operate(operation: Operation, left: number, right: number): number | undefined {
  let result: number;
  if (operation === 'plus') result = left + right;
  else if (operation === 'minus') result = left - right;
  else if (operation === 'times') result = left * right;
  else result = operation === 'quotient' ? Math.floor(left / right) : left - right * Math.floor(left / right);
  return Number.isSafeInteger(result) ? result + 0 : undefined;
}

/**
 * A predicate means the least fixpoint of its body, which may use it and other predicates. The body
 * is a state formula over constants and `bound` terms. Its quantifiers are `some` and `every`.
 */
export interface Predicate {
  /** No other predicate in the same `Formulas` table has it. */
  readonly name: string;
  readonly parameters: readonly string[];
  /** Set once, after the atoms that use the predicate in its own body are made. */
  body: Formula;
}

/** The address `base + offset`. In a formula file the offset is a constant natural number. */
export interface Location {
  readonly base: Term;
  readonly offset: Term;
}

export const FLAGS = ['err', 'done', 'deadlock', 'new', 'leak'] as const;
export type Flag = (typeof FLAGS)[number];

export function isFlag(name: unknown): name is Flag {
  return FLAGS.includes(name as Flag);
}

export type Atom =
  | { readonly kind: 'true' | 'false' | 'emp' }
  /** A Boolean variable of a formula file. A model's is `equal` to `true`. */
  | { readonly kind: 'proposition'; readonly name: string; readonly primes: number }
  /** `less` is in models only. */
  | { readonly kind: 'equal' | 'less'; readonly left: Term; readonly right: Term }
  /** `size() >= count`. */
  | { readonly kind: 'atLeast'; readonly count: number }
  | ({ readonly kind: 'alloc' } & Location)
  | ({ readonly kind: 'has'; readonly field: string } & Location)
  | ({ readonly kind: 'pointsTo'; readonly fields: readonly (readonly [string, Term])[] } & Location)
  | { readonly kind: 'ls' | 'reach'; readonly from: Term; readonly to: Term; readonly field: string }
  /** A use of a predicate. It is false if an argument is undefined. */
  | { readonly kind: 'predicate'; readonly name: string; readonly predicate: Predicate; readonly args: readonly Term[] }
  /** In models only. */
  | { readonly kind: 'flag'; readonly flag: Flag }
  /** In models only: the process with this index is about to run the labelled statement. */
  | { readonly kind: 'at'; readonly process: number; readonly label: string };

export type UnaryOperator =
  'not' | 'next' | 'finally' | 'globally' | 'yesterday' | 'weakYesterday' | 'once' | 'historically';

export type BinaryOperator =
  'implies' | 'iff' | 'wand' | 'until' | 'release' | 'weakUntil' | 'strongRelease' | 'since' | 'triggered';

/** These take two operands or more. */
export type ListOperator = 'and' | 'or' | 'star';

export type Operator = UnaryOperator | BinaryOperator | ListOperator;

/**
 * `exists` and `forall` range over the cells that the variables reach. `some` and `every` are what those
 * words mean in the body of a predicate, where they range over all values.
 */
export type Quantifier = 'exists' | 'forall' | 'some' | 'every';

export type Formula = (Atom | { readonly kind: Operator } | { readonly kind: Quantifier; readonly name: string }) & {
  /** Dense from 0 in its table, and greater than the id of every operand. */
  readonly id: number;
  readonly operands: readonly Formula[];
  /** Whether a temporal operator occurs in it. If not, it is a state formula. */
  readonly temporal: boolean;
};

export const PAST_OPERATORS: ReadonlySet<Formula['kind']> = new Set<Operator>([
  'yesterday',
  'weakYesterday',
  'once',
  'historically',
  'since',
  'triggered',
]);

const TEMPORAL_OPERATORS: ReadonlySet<Formula['kind']> = new Set<Formula['kind']>([
  ...PAST_OPERATORS,
  'next',
  'finally',
  'globally',
  'until',
  'release',
  'weakUntil',
  'strongRelease',
]);

function termKey(term: TermShape): string {
  switch (term.kind) {
    case 'constant':
      return `#${term.value}`;
    case 'variable':
      return `v${term.primes} ${term.name}`;
    case 'bound':
      return `b${term.name}`;
    case 'element':
      return `e${term.elements[0].id} ${term.index.id}`;
    case 'blank':
      return '_';
    case 'read':
      return `r${term.base.id} ${term.offset.id} ${term.field}`;
    default:
      return `${term.kind}${term.left.id} ${term.right.id}`;
  }
}

function atomKey(atom: Atom): string {
  switch (atom.kind) {
    case 'true':
    case 'false':
    case 'emp':
      return '';
    case 'proposition':
      return `${atom.primes} ${atom.name}`;
    case 'equal':
    case 'less':
      return `${atom.left.id} ${atom.right.id}`;
    case 'atLeast':
      return `${atom.count}`;
    case 'alloc':
      return `${atom.base.id} ${atom.offset.id}`;
    case 'has':
      return `${atom.base.id} ${atom.offset.id} ${atom.field}`;
    case 'pointsTo':
      return `${atom.base.id} ${atom.offset.id} ${JSON.stringify(atom.fields.map(([name, term]) => [name, term.id]))}`;
    case 'ls':
    case 'reach':
      return `${atom.from.id} ${atom.to.id} ${atom.field}`;
    case 'predicate':
      return `${atom.name} ${atom.args.map(({ id }) => id)}`;
    case 'flag':
      return atom.flag;
    case 'at':
      return `${atom.process} ${atom.label}`;
  }
}

const NO_OPERANDS: readonly Formula[] = [];

/**
 * The terms and formulas of one problem. The table never simplifies, so that the trusted base
 * judges a formula as it was written.
 */
export class Formulas {
  private readonly terms = new Map<string, Term>();
  private readonly formulas = new Map<string, Formula>();
  readonly true: Formula = this.atom({ kind: 'true' });
  readonly false: Formula = this.atom({ kind: 'false' });
  readonly zero: Term = this.constant(0);

  /** One more than the greatest formula id. */
  get size(): number {
    return this.formulas.size;
  }

  term(shape: TermShape): Term {
    const key = termKey(shape);
    let term = this.terms.get(key);
    if (!term) {
      term = { ...shape, id: this.terms.size };
      this.terms.set(key, term);
    }
    return term;
  }

  constant(value: Value): Term {
    return this.term({ kind: 'constant', value });
  }

  variable(name: string, primes = 0): Term {
    return this.term({ kind: 'variable', name, primes });
  }

  atom(atom: Atom): Formula {
    const key = `${atom.kind} ${atomKey(atom)}`;
    return this.formulas.get(key) ?? this.add(key, { ...atom, id: this.size, operands: NO_OPERANDS, temporal: false });
  }

  equal(left: Term, right: Term): Formula {
    return this.atom({ kind: 'equal', left, right });
  }

  use(predicate: Predicate, args: readonly Term[]): Formula {
    return this.atom({ kind: 'predicate', name: predicate.name, predicate, args });
  }

  apply(kind: Operator, operands: readonly Formula[]): Formula {
    let key: string = kind;
    let temporal = TEMPORAL_OPERATORS.has(kind);
    for (const operand of operands) {
      key += ` ${operand.id}`;
      temporal ||= operand.temporal;
    }
    return this.formulas.get(key) ?? this.add(key, { kind, id: this.size, operands, temporal });
  }

  not(operand: Formula): Formula {
    return this.apply('not', [operand]);
  }

  /** The conjunction of any number of formulas. */
  and(operands: readonly Formula[]): Formula {
    return operands.length > 1 ? this.apply('and', operands) : (operands[0] ?? this.true);
  }

  or(operands: readonly Formula[]): Formula {
    return operands.length > 1 ? this.apply('or', operands) : (operands[0] ?? this.false);
  }

  star(operands: readonly Formula[]): Formula {
    return operands.length > 1 ? this.apply('star', operands) : (operands[0] ?? this.atom({ kind: 'emp' }));
  }

  quantify(kind: Quantifier, name: string, body: Formula): Formula {
    const key = `${kind} ${body.id} ${name}`;
    return this.formulas.get(key) ?? this.add(key, { kind, name, id: this.size, operands: [body], temporal: false });
  }

  private add(key: string, formula: Formula): Formula {
    this.formulas.set(key, formula);
    return formula;
  }
}
