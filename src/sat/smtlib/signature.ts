// What a script has declared so far.
import { type Formula, Formulas, type Term } from '../../logic/formula.js';
import { refuse, type Span } from '../../support/source.js';
import { didYouMean } from '../../syntax/suggest.js';
import { type Expression, spanOf, symbolOf } from './tree.js';

/** An infinite set of values that can only be compared. */
export interface PlainSort {
  readonly kind: 'plain';
  readonly name: string;
}

export interface RecordSort {
  readonly kind: 'record';
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly sort: PlainSort }[];
}

export type Sort = { readonly kind: 'bool'; readonly name: 'Bool' } | PlainSort | RecordSort;

export const BOOL: Sort = { kind: 'bool', name: 'Bool' };
export const INT: PlainSort = { kind: 'plain', name: 'Int' };

/** A formula, or else one term for a plain value and one for each field of a record. */
export type Meaning =
  | { readonly sort: Sort; readonly formula: Formula; readonly terms?: undefined }
  | { readonly sort: Sort; readonly formula?: undefined; readonly terms: readonly Term[] };

export interface Parameter {
  readonly name: string;
  readonly sort: Sort;
}

export type Definition =
  | { readonly kind: 'constant'; readonly meaning: Meaning }
  | {
      readonly kind: 'function';
      readonly parameters: readonly Sort[];
      apply(meanings: readonly Meaning[]): Meaning;
    }
  | {
      readonly kind: 'macro';
      readonly parameters: readonly Parameter[];
      readonly body: Expression;
      /** The meanings of the calls so far, by their arguments. */
      readonly calls: Map<string, Meaning>;
    };

const BUILT_IN: ReadonlySet<string> = new Set(
  'true false not and or xor => = distinct ite pto sep wand sep.emp sep.nil _ ! as let exists forall match par'.split(
    ' ',
  ),
);

export class Signature {
  readonly formulas = new Formulas();
  readonly variables: string[] = [];
  readonly propositions: string[] = [];
  readonly places = new Map<Formula, Span>();
  /** What the variables that stand for numerals and `ite` terms must satisfy. It can always be satisfied. */
  readonly axioms: Formula[] = [];
  readonly numerals = new Map<string, Term>();
  readonly definitions = new Map<string, Definition>();
  heap: { readonly location: PlainSort; readonly cell: PlainSort | RecordSort } | undefined;
  private readonly sorts = new Map<string, Sort>([BOOL, INT].map((sort) => [sort.name, sort]));
  private readonly uses = new Map<string, number>();

  sortOf(expression: Expression): Sort {
    const name = symbolOf(expression, 'the name of a sort; sorts with parameters are not supported');
    const hint = (): string | undefined => didYouMean(name, [...this.sorts.keys()]);
    return (
      this.sorts.get(name) ?? refuse(spanOf(expression), `the sort ${name} is not declared or not supported`, hint())
    );
  }

  declareSort(expression: Expression, sort: Sort): void {
    const name = symbolOf(expression);
    if (this.sorts.has(name)) refuse(spanOf(expression), `the sort ${name} is already declared`);
    this.sorts.set(name, sort);
  }

  define(expression: Expression, definition: Definition): void {
    const name = symbolOf(expression);
    if (this.definitions.has(name) || BUILT_IN.has(name)) refuse(spanOf(expression), `${name} is already declared`);
    this.definitions.set(name, definition);
  }

  /** A new unknown of a sort. Its variables are named after `name`. */
  unknown(name: string, sort: Sort): Meaning {
    if (sort.kind === 'bool') {
      const proposition = this.unique(name, this.propositions);
      return { sort, formula: this.formulas.atom({ kind: 'proposition', name: proposition, primes: 0 }) };
    }
    const names = sort.kind === 'record' ? sort.fields.map((field) => `${name}.${field.name}`) : [name];
    return { sort, terms: names.map((wanted) => this.formulas.variable(this.unique(wanted, this.variables))) };
  }

  /** Runs a check of a definition. Its unknowns are no part of any problem, unless it left an axiom or a numeral. */
  tentatively<T>(check: () => T): T {
    const { variables, propositions } = this;
    const lasting = (): number => this.axioms.length + this.numerals.size;
    const before = { variables: variables.length, propositions: propositions.length, lasting: lasting() };
    const result = check();
    if (lasting() === before.lasting) {
      variables.length = before.variables;
      propositions.length = before.propositions;
    }
    return result;
  }

  /** No symbol has a `#` outside bars, so a numbered name is new. */
  private unique(wanted: string, list: string[]): string {
    const count = this.uses.get(wanted) ?? 0;
    this.uses.set(wanted, count + 1);
    const name = count === 0 ? wanted : `${wanted}#${count}`;
    list.push(name);
    return name;
  }
}
