// S-expressions.
import { refuse, type Span } from '../../support/source.js';
import type { Terminal } from '../../syntax/earley.js';

export interface Token extends Span {
  /** A `literal` is a decimal or a bit vector. */
  readonly kind: 'symbol' | 'numeral' | 'keyword' | 'string' | 'literal' | 'bracket' | 'end';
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

export function keywordOf(expression: Expression): string {
  return expression.kind === 'keyword' ? expression.text : refuse(spanOf(expression), 'expected a :keyword');
}

/** An expression without its comments and layout. It does not recurse. */
export function printed(root: Expression): string {
  const parts: string[] = [];
  const pending: (Expression | string)[] = [root];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (typeof next === 'string') parts.push(next);
    else if (next.kind !== 'group') parts.push(next.text);
    else {
      parts.push('(');
      pending.push(')');
      for (let at = next.items.length - 1; at >= 0; at--) pending.push(next.items[at], at > 0 ? ' ' : '');
    }
  }
  return parts.join('');
}

/** The items of a bracketed list, of which there must be `count` if that is given. */
export function itemsOf(expression: Expression, form: string, count?: number): readonly Expression[] {
  if (expression.kind === 'group' && (count === undefined || expression.items.length === count))
    return expression.items;
  return refuse(spanOf(expression), `expected ${form}`);
}
