import moo from 'moo';
import { refuse, type Source } from '../../support/source.js';
import { grouped } from '../../support/words.js';
import { parseTokens } from '../../syntax/earley.js';
import { MAX_NESTING } from '../../syntax/limits.js';
import grammar from './generated/smtlib.js';
import { type Expression, spanOf, type Token } from './tree.js';

const SIMPLE_SYMBOL = /^[A-Za-z~!@$%^&*_+=<>.?/-][\w~!@$%^&*+=<>.?/-]*$/;

/** In bars these are ordinary names. */
const RESERVED = /^(?:_|!|as|let|exists|forall|match|par)$/;

const UNCLOSED: Readonly<Record<string, string>> = {
  '"': 'this string is never closed',
  '|': 'this quoted symbol is never closed',
};

function classify(text: string): Token['kind'] | undefined {
  if (SIMPLE_SYMBOL.test(text)) return 'symbol';
  if (/^(?:0|[1-9]\d*)$/.test(text)) return 'numeral';
  if (/^(?:\d+\.\d+|#x[\da-fA-F]+|#b[01]+)$/.test(text)) return 'literal';
  return text.length > 1 && text.startsWith(':') ? 'keyword' : undefined;
}

function* tokenize(source: Source): Generator<Token, void> {
  const lexer = moo.compile({
    space: { match: /\s+/, lineBreaks: true },
    comment: /;[^\n]*/,
    bracket: ['(', ')'],
    // A doubled quote inside a string stands for one quote.
    string: { match: /(?:"[^"]*")+/, lineBreaks: true },
    quoted: { match: /\|[^|]*\|/, lineBreaks: true },
    word: /[^\s()";|]+/,
    unclosed: ['"', '|'],
  });
  const opens: Token[] = [];
  for (const { type, text, offset: start } of lexer.reset(source.text)) {
    if (type === 'space' || type === 'comment') continue;
    const end = start + text.length;
    if (type === 'unclosed') refuse({ source, start, end }, UNCLOSED[text]);
    if (type === 'quoted') {
      const bare = text.slice(1, -1);
      yield {
        kind: 'symbol',
        text: SIMPLE_SYMBOL.test(bare) && !RESERVED.test(bare) ? bare : text,
        source,
        start,
        end,
      };
      continue;
    }
    const kind = type === 'bracket' || type === 'string' ? type : classify(text);
    if (!kind) refuse({ source, start, end }, 'this is no name or number of SMT-LIB', 'put an unusual name in |bars|');
    const token: Token = { kind, text, source, start, end };
    if (text === ')') opens.pop();
    else if (text === '(' && opens.push(token) > MAX_NESTING) {
      refuse(spanOf(token), `brackets nest more than ${grouped(MAX_NESTING)} deep`);
    }
    yield token;
  }
  if (opens.length > 0) refuse(spanOf(opens[0]), 'this bracket is never closed');
  yield { kind: 'end', text: '', source, start: source.text.length, end: source.text.length };
}

export function parseScript(source: Source): Expression[] {
  return parseTokens<Expression[], Token>(grammar, tokenize(source), ({ token }) =>
    refuse(spanOf(token), 'this bracket closes nothing'),
  );
}
