// S-expressions.
import { refuse, type Span } from '../../support/source.js';
import type { Terminal } from '../../syntax/earley.js';

export interface Token extends Span {
  /** A `literal` is a string, a decimal or a bit vector. */
  readonly kind: 'symbol' | 'numeral' | 'keyword' | 'literal' | 'bracket' | 'end';
  /** A quoted symbol keeps its bars only if it needs them. */
  readonly text: string;
}

export interface Group extends Span {
  readonly kind: 'group';
  readonly items: readonly Expression[];
}

export type Expression = Token | Group;

export const atom: Terminal<Token> = {
  description: 'a name',
  test: ({ kind }) => kind !== 'bracket' && kind !== 'end',
};
export const end: Terminal<Token> = { description: 'the end of the input', test: ({ kind }) => kind === 'end' };

export function group(open: Token, items: readonly Expression[], close: Token): Group {
  return { kind: 'group', items, source: open.source, start: open.start, end: close.end };
}

export function spanOf({ source, start, end }: Span): Span {
  return { source, start, end };
}

export function symbolOf(expression: Expression, what = 'a name'): string {
  return expression.kind === 'symbol' ? expression.text : refuse(spanOf(expression), `expected ${what}`);
}

/** The items of a bracketed list, of which there must be `count` if that is given. */
export function itemsOf(expression: Expression, form: string, count?: number): readonly Expression[] {
  if (expression.kind === 'group' && (count === undefined || expression.items.length === count))
    return expression.items;
  return refuse(spanOf(expression), `expected ${form}`);
}
