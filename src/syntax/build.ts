// The grammars' postprocessors that are too long to stand in a rule.
import { join, refuse, type Span } from '../support/source.js';
import { items, type List } from './list.js';
import { foldCode, foldFormula, outerSpan, type Run } from './precedence.js';
import type {
  Branch,
  Declarator,
  Range,
  Specification,
  Statement,
  Syntax,
  SyntaxOf,
  Token,
  Transition,
  Variables,
} from './tree.js';

export function unquoted(token: Token): Token {
  try {
    return { ...token, text: JSON.parse(token.text) };
  } catch {
    return refuse(token, 'a name in quotes is written as a string is in JSON');
  }
}

export function leaf([token]: [Token]): Syntax {
  if (token.type === 'quoted') return { kind: 'name', name: unquoted(token).text, quoted: true, span: token };
  if (token.type === 'number') return { kind: 'number', value: Number(token.text), span: token };
  if (token.type === 'address') return { kind: 'address', value: Number(token.text.slice(1)), span: token };
  return { kind: 'name', name: token.text, span: token };
}

export function bracketed(open: Token, inner: Syntax, close: Token): Syntax {
  inner.outer = join(open, close);
  return inner;
}

export function prime([base, token]: [Syntax, Token]): Syntax {
  return { kind: 'prime', base, span: join(outerSpan(base), token) };
}

export function field([base, , name]: [Syntax, Token, Token]): Syntax {
  return { kind: 'field', base, name, span: join(outerSpan(base), name) };
}

export function index(base: Syntax, offset: Syntax, close: Token): Syntax {
  return { kind: 'index', base, index: offset, span: join(outerSpan(base), close) };
}

export function call(name: Token, operands: Syntax[], close: Token): Syntax {
  return { kind: 'call', name: name.text, operands, span: join(name, close) };
}

export function record(
  open: Token,
  entries: List<[Token, Run]> | undefined,
  fold: (run: Run) => Syntax,
  close: Token,
): Syntax {
  return { kind: 'record', fields: items(entries).map(([name, run]) => [name, fold(run)]), span: join(open, close) };
}

export function range(low: Run, high: Run): Range {
  return { low: foldCode(low), high: foldCode(high) };
}

/** `LTLSPEC` has no closing mark and so is completed after each operand. The formula is folded only when it is read. */
export function specification(span: Token, name: Token | null | undefined, run: Run): Specification {
  let formula: Syntax | undefined;
  return {
    kind: 'specification',
    span,
    name: name ?? undefined,
    get formula(): Syntax {
      formula ??= foldFormula(run);
      return formula;
    },
  };
}

export function statement(kind: Statement['kind'], first: Span, last: Span, parts: object): Statement {
  return { kind, span: join(first, last), ...parts } as Statement;
}

/** Completed once for each `else if`, so the branches are listed only when they are read. */
export function conditional(tests: List<Branch>, otherwise: Statement[] | undefined): Statement {
  return {
    kind: 'if',
    get span(): Span {
      return items(tests)[0].span;
    },
    get branches(): Branch[] {
      return items(tests);
    },
    otherwise: otherwise ?? [],
  };
}

export function branches(all: List<[Run, List<Statement> | undefined]>): Branch[] {
  return items(all).map(([run, body]) => {
    const guard = foldCode(run);
    return { span: guard.span, guard, body: items(body) };
  });
}

interface RawDeclarator {
  readonly name: Token;
  readonly type?: { name: Token } | { low: Run; high: Run };
  readonly value?: Run;
  readonly size?: Syntax;
  readonly assigned?: Run;
  readonly cell?: { readonly record?: SyntaxOf<'record'> };
}

function declarator({ name, type, value, size }: RawDeclarator): Declarator {
  return {
    name,
    type: type && 'low' in type ? range(type.low, type.high) : type,
    value: value && foldCode(value),
    size,
  };
}

export function declarators(all: List<RawDeclarator> | null): Declarator[] {
  return items(all).map(declarator);
}

export function variables(first: Token, all: List<RawDeclarator>, last: Token): Variables {
  const names = items(all).map((raw, index, { length }): Declarator => {
    const { name, assigned, cell } = raw;
    const target = leaf([name]);
    const value = assigned && foldCode(assigned);
    const end = index === length - 1 ? last : value ? outerSpan(value) : (cell?.record?.span ?? name);
    const span = join(index === 0 ? first : name, end);
    if (value) return { ...declarator(raw), assignment: { kind: 'assign', span, target, value } };
    return { ...declarator(raw), assignment: cell && { kind: 'new', span, target, record: cell.record } };
  });
  return { kind: 'var', span: first, names };
}

export function transition([from, , to, when, action]: [
  Token,
  Token,
  Token,
  [Token, Run] | null,
  Statement,
]): Transition {
  const guard = when ? foldCode(when[1]) : undefined;
  return { kind: 'transition', span: join(from, action.span), from, to, guard, action };
}
