// What a script has declared so far.
import { type Formula, Formulas, type Term } from '../../logic/formula.js';
import { refuse, type Span } from '../../support/source.js';
import { append, items, type List } from '../../syntax/list.js';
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
  /** The name of its constructor. */
  readonly maker: string;
  readonly fields: readonly { readonly name: string; readonly sort: PlainSort }[];
}

/** A cell that is no record has the one field `next`. */
export function fieldsOfCell(cell: PlainSort | RecordSort): RecordSort['fields'] {
  return cell.kind === 'record' ? cell.fields : [{ name: 'next', sort: cell }];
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

export interface Named {
  readonly name: string;
  readonly meaning: Meaning;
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
      /** What `nil` and `emp` meant where it was defined, if they were built in. A later declaration may take them. */
      readonly builtIns: readonly Named[];
      /** The meanings of the calls so far, by their arguments. */
      readonly calls: Map<string, Meaning>;
    };

const BUILT_IN: ReadonlySet<string> = new Set(
  'true false not and or xor => = distinct ite pto sep wand sep.emp sep.nil _ ! as let exists forall match par'.split(
    ' ',
  ),
);

/** An unknown that stands for a literal or an `ite` term, and whose value follows from those before it. */
export type Auxiliary =
  | { readonly kind: 'literal'; readonly sort: PlainSort; readonly text: string; readonly term: Term }
  | {
      readonly kind: 'ite';
      readonly terms: readonly Term[];
      readonly condition: Formula;
      readonly ifTrue: readonly Term[];
      readonly ifFalse: readonly Term[];
    };

/** What has been declared at one moment. It never changes, so a question can keep it while the script goes on. */
export interface Declared {
  readonly heap?: { readonly location: PlainSort; readonly cell: PlainSort | RecordSort };
  readonly variables?: List<string>;
  readonly propositions?: List<string>;
  /** Those of `declare-const` and `declare-fun`. */
  readonly constants?: List<Named>;
  /** The terms that are `:named`. */
  readonly labels?: List<Named>;
  readonly auxiliaries?: List<Auxiliary>;
  /** What the auxiliaries must satisfy. It can be satisfied whatever the other unknowns are. */
  readonly axioms?: List<Formula>;
}

/** A moment to which a signature can return. */
export interface Mark {
  readonly declared: Declared;
  readonly changes: number;
}

/** Its maps change only through `remember`. */
export class Signature {
  readonly formulas = new Formulas();
  readonly places = new Map<Formula, Span>();
  readonly literals = new Map<string, Meaning>();
  readonly definitions = new Map<string, Definition>();
  readonly sorts = new Map<string, Sort>([BOOL, INT].map((sort) => [sort.name, sort]));
  declared: Declared = {};
  private readonly uses = new Map<string, number>();
  private readonly undoLog: (() => void)[] = [];

  mark(): Mark {
    return { declared: this.declared, changes: this.undoLog.length };
  }

  restore({ declared, changes }: Mark): void {
    for (const undo of this.undoLog.splice(changes).reverse()) undo();
    this.declared = declared;
  }

  /** Runs something whose declarations do not last. */
  tentatively<T>(work: () => T): T {
    const mark = this.mark();
    const result = work();
    this.restore(mark);
    return result;
  }

  /** Sets an entry of a map until the signature is restored to an earlier mark. */
  remember<V>(map: Map<string, V>, key: string, value: V): void {
    const before = map.get(key);
    this.undoLog.push(() => (before === undefined ? map.delete(key) : map.set(key, before)));
    map.set(key, value);
  }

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
    this.remember(this.sorts, name, sort);
  }

  define(expression: Expression, definition: Definition): void {
    const name = symbolOf(expression);
    if (this.definitions.has(name) || BUILT_IN.has(name)) refuse(spanOf(expression), `${name} is already declared`);
    this.remember(this.definitions, name, definition);
  }

  defineConstant(expression: Expression, meaning: Meaning, list: 'constants' | 'labels'): void {
    this.define(expression, { kind: 'constant', meaning });
    const named = { name: symbolOf(expression), meaning };
    this.declared = { ...this.declared, [list]: append([this.declared[list], named]) };
  }

  addAuxiliary(auxiliary: Auxiliary, more: readonly Formula[]): void {
    const axioms = more.reduce((list, axiom) => append([list, axiom]), this.declared.axioms);
    this.declared = { ...this.declared, axioms, auxiliaries: append([this.declared.auxiliaries, auxiliary]) };
  }

  /** The axioms as one formula at most, which later calls share. */
  background(): Formula[] {
    if (this.declared.axioms?.before) {
      this.declared = { ...this.declared, axioms: { last: this.formulas.and(items(this.declared.axioms)) } };
    }
    return items(this.declared.axioms);
  }

  /** A new unknown of a sort. Its variables are named after `name`. */
  unknown(name: string, sort: Sort): Meaning {
    if (sort.kind === 'bool') {
      const proposition = this.unique(name, 'propositions');
      return { sort, formula: this.formulas.atom({ kind: 'proposition', name: proposition, primes: 0 }) };
    }
    const names = sort.kind === 'record' ? sort.fields.map((field) => `${name}.${field.name}`) : [name];
    return { sort, terms: names.map((wanted) => this.formulas.variable(this.unique(wanted, 'variables'))) };
  }

  /** No symbol has a `#` outside bars, so a numbered name is new. */
  private unique(wanted: string, list: 'variables' | 'propositions'): string {
    const count = this.uses.get(wanted) ?? 0;
    this.remember(this.uses, wanted, count + 1);
    const name = count === 0 ? wanted : `${wanted}#${count}`;
    this.declared = { ...this.declared, [list]: append([this.declared[list], name]) };
    return name;
  }
}
