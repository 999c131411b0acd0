import type { Span } from '../support/source.js';

export interface Token extends Span {
  readonly type: 'word' | 'keyword' | 'quoted' | 'number' | 'address' | 'symbol' | 'stray' | 'end';
  /** Of an operator, its main spelling. */
  readonly text: string;
  /** Set on a word such as `always` where an operand follows it, so that in a formula it is no name. */
  readonly leads?: boolean;
}

export interface Range {
  readonly low: Syntax;
  readonly high: Syntax;
}

/** A formula, a term or a program expression. Which one it is, is settled when its names are resolved. */
export type Syntax =
  /** A name in quotes is never a word of the language. */
  (
    | { readonly kind: 'name'; readonly name: string; readonly quoted?: boolean }
    | { readonly kind: 'number' | 'address'; readonly value: number }
    | { readonly kind: 'prime'; readonly base: Syntax }
    | { readonly kind: 'field'; readonly base: Syntax; readonly name: Token }
    | { readonly kind: 'index'; readonly base: Syntax; readonly index: Syntax }
    | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Syntax[] }
    | { readonly kind: 'record'; readonly fields: readonly (readonly [Token, Syntax])[] }
    | { readonly kind: 'prefix'; readonly operator: string; readonly operand: Syntax }
    /** A run of `&&`, of `||` or of separating `*` is one node. Any other has two operands. */
    | { readonly kind: 'infix'; readonly operator: string; readonly operands: readonly Syntax[] }
    | { readonly kind: 'exists' | 'forall'; readonly name: Token; readonly range?: Range; readonly body: Syntax }
  ) & {
    readonly span: Span;
    /** The span with the brackets around it. */
    outer?: Span;
  };

export type SyntaxOf<Kind extends Syntax['kind']> = Syntax & { readonly kind: Kind };

export type MemoryLine =
  | { readonly kind: 'variable'; readonly name: Token; readonly index?: Syntax; readonly value: Syntax }
  | { readonly kind: 'cell'; readonly address: SyntaxOf<'address'>; readonly record: SyntaxOf<'record'> };

export interface MemorySyntax {
  readonly kind: 'memory';
  readonly span: Span;
  readonly lines: readonly MemoryLine[];
}

export interface Definition<Kind extends 'define' | 'predicate'> {
  readonly kind: Kind;
  readonly span: Span;
  readonly name: Token;
  readonly parameters: readonly Token[];
  readonly formula: Syntax;
}

/** `ltl name {…}` or `LTLSPEC …`. The span is that first word. */
export interface Specification {
  readonly kind: 'specification';
  readonly span: Token;
  readonly name?: Token;
  readonly formula: Syntax;
}

export interface FormulaFile {
  readonly declarations: readonly (
    | MemorySyntax
    | Definition<'predicate'>
    | { readonly kind: 'constantHeap'; readonly span: Span }
  )[];
  readonly formula: Syntax;
  /** The word `ltl` or `LTLSPEC` before the formula. */
  readonly opener?: Token;
}

export interface Declarator {
  readonly name: Token;
  readonly type?: { readonly name: Token } | Range;
  readonly value?: Syntax;
  /** Of an array. */
  readonly size?: Syntax;
  /** What `var t := e` runs each time that it is reached. */
  readonly assignment?: Statement & { readonly kind: 'assign' | 'new' };
}

export interface Variables {
  readonly kind: 'var';
  readonly span: Span;
  readonly names: readonly Declarator[];
}

export interface Branch {
  readonly span: Span;
  readonly guard: Syntax;
  readonly body: readonly Statement[];
}

export type Statement =
  | Variables
  | ({ readonly span: Span } & (
      | { readonly kind: 'assign'; readonly target: Syntax; readonly value: Syntax }
      | { readonly kind: 'new'; readonly target: Syntax; readonly record?: SyntaxOf<'record'> }
      | { readonly kind: 'call'; readonly call: SyntaxOf<'call'> }
      | { readonly kind: 'free'; readonly base: Syntax; readonly offset?: Syntax }
      | { readonly kind: 'delete'; readonly target: Syntax }
      | { readonly kind: 'skip' }
      | { readonly kind: 'break' | 'continue'; readonly label?: Token }
      | { readonly kind: 'await'; readonly test: Syntax }
      | { readonly kind: 'assert'; readonly formula: Syntax }
      | { readonly kind: 'return'; readonly value?: Syntax }
      | { readonly kind: 'label'; readonly name: Token; readonly body: Statement }
      | { readonly kind: 'if'; readonly branches: readonly Branch[]; readonly otherwise: readonly Statement[] }
      | { readonly kind: 'while'; readonly test: Syntax; readonly body: readonly Statement[] }
      | { readonly kind: 'for'; readonly name: Token; readonly range: Range; readonly body: readonly Statement[] }
      | { readonly kind: 'atomic'; readonly body: readonly Statement[] }
      | { readonly kind: 'choice' | 'repeat'; readonly branches: readonly Branch[] }
    ));

export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };

export interface Transition {
  readonly kind: 'transition';
  readonly span: Span;
  readonly from: Token;
  readonly to: Token;
  readonly guard?: Syntax;
  readonly action: Statement;
}

export interface Procedure {
  readonly kind: 'proc';
  readonly span: Span;
  readonly name: Token;
  readonly parameters: readonly Declarator[];
  readonly body: readonly Statement[];
  readonly close: Span;
}

export type ProcessSyntax = {
  readonly span: Span;
  readonly fairness?: 'weak' | 'strong';
  readonly name: Token;
  readonly count?: Syntax;
} & (
  | { readonly kind: 'process'; readonly body: readonly Statement[] }
  | { readonly kind: 'automaton'; readonly body: readonly (Transition | Variables)[] }
);

export type Declaration =
  | Variables
  | MemorySyntax
  | Procedure
  | ProcessSyntax
  | Definition<'define'>
  | Definition<'predicate'>
  | Specification
  | ({ readonly span: Span } & (
      | { readonly kind: 'const' | 'field'; readonly names: readonly Declarator[] }
      | { readonly kind: 'enum'; readonly name: Token; readonly values: readonly Token[] }
      | { readonly kind: 'allow'; readonly names: readonly Token[] }
      | { readonly kind: 'requires'; readonly formula: Syntax }
      | { readonly kind: 'init'; readonly body: readonly Statement[] }
      | { readonly kind: 'property' | 'witness'; readonly name: Token; readonly formula: Syntax }
    ));
