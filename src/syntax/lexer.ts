import moo from 'moo';
import { isOperatorWord, KEYWORDS } from '../logic/names.js';
import { refuse, type Source } from '../support/source.js';
import { MAX_NESTING, refuseNesting } from './limits.js';
import { infix, leaf, prefix, quantifier } from './terminals.js';
import type { Token } from './tree.js';

/** Each symbol's other spellings, those pasted from a paper included. */
const SPELLINGS: Readonly<Record<string, readonly string[]>> = {
  '!': ['~', '¬'],
  '<>': ['◇', '◊', '⋄', '♢'],
  '[]': ['□', '◻', '☐'],
  '*': ['∗'],
  '-*': ['−∗', '−*', '-∗', '–*', '–∗', '—*', '—∗'],
  '&&': ['&', '∧', '/\\'],
  '||': ['|', '∨', '\\/'],
  '->': ['=>', '-->', '→', '⇒', '−>', '–>'],
  '<->': ['<=>', '<-->', '↔', '⇔', '<−>', '<–>'],
  '|->': ['↦', '|−>', '|–>'],
  '=': ['=='],
  '!=': ['≠'],
  '<=': ['≤'],
  '>=': ['≥'],
  '-': ['−', '–', '—', '‐', '‑'],
  "'": ['′', '’', '‘', '´'],
  '..': ['…'],
};
const PLAIN_SYMBOLS = ['↪', '<', '>', '+', '/', '%', '^', ':=', ':', ';', ',', '.', '(', ')', '[', ']', '{', '}', '~>'];
const MULTIPLE_PRIMES: Readonly<Record<string, number>> = { '″': 2, '”': 2, '‴': 3 };

/** These are names, but not where an operand follows. */
const LEADING_WORDS: ReadonlySet<string> = new Set(['always', 'eventually', 'next', 'LTLSPEC']);

const mainSpelling = new Map(Object.entries(SPELLINGS).flatMap(([main, others]) => others.map((o) => [o, main])));

/** Unicode's classes are slow to compile, so plain text gets a lexer without them. */
const lexers: { ascii?: moo.Lexer; unicode?: moo.Lexer } = {};

function compileLexer(word: RegExp): moo.Lexer {
  return moo.compile({
    space: { match: /[\s\u200b]+/u, lineBreaks: true },
    comment: [{ match: /\/\/[^\n]*/u }, { match: /\/\*[\s\S]*?\*\//u, lineBreaks: true }],
    openComment: '/*',
    address: /@[0-9]+/u,
    word,
    quoted: /"(?:[^"\\\n]|\\[^\n]){0,10000}"/u,
    primes: Object.keys(MULTIPLE_PRIMES),
    symbol: [...Object.keys(SPELLINGS), ...mainSpelling.keys(), ...PLAIN_SYMBOLS],
    stray: /[^\n]/u,
  });
}

function lexerFor(text: string): moo.Lexer {
  if (/[^\0-\x7f]/.test(text)) {
    lexers.unicode ??= compileLexer(/[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*/u);
    return lexers.unicode.reset(text);
  }
  lexers.ascii ??= compileLexer(/[A-Za-z0-9_]+/u);
  return lexers.ascii.reset(text);
}

function* scan(source: Source, reserveKeywords: boolean): Generator<Token, void> {
  const lexer = lexerFor(source.text);
  let depth = 0;
  let last = 0;
  let prefixes = 0;
  for (let raw = lexer.next(); raw; raw = lexer.next()) {
    if (raw.type === 'space' || raw.type === 'comment') continue;
    const start = raw.offset;
    const end = start + raw.text.length;
    let { text } = raw;
    let type = raw.type as Token['type'];
    last = end;
    if (raw.type === 'openComment') refuse({ source, start, end }, 'this comment is never closed', 'end it with */');
    if (raw.type === 'primes') {
      for (let i = 0; i < MULTIPLE_PRIMES[text]; i++) yield { source, start, end, type: 'symbol', text: "'" };
      continue;
    }
    if (type === 'symbol') {
      text = mainSpelling.get(text) ?? text;
      if (text === ')' || text === ']' || text === '}') depth--;
      else if ((text === '(' || text === '[' || text === '{') && ++depth > MAX_NESTING) {
        refuseNesting({ source, start, end }, 'brackets');
      }
    } else if (type === 'word') {
      if (/^[0-9]+$/.test(text)) type = 'number';
      else if (reserveKeywords && KEYWORDS.has(text)) type = 'keyword';
      else if (lexers.unicode) text = text.normalize();
    }
    // Too long a run of operators is refused here, before it costs a parse.
    prefixes = text === '!' || isOperatorWord(text) ? prefixes + text.length : 0;
    if (prefixes > MAX_NESTING) refuseNesting({ source, start, end }, 'operators');
    yield { source, start, end, type, text };
  }
  yield { source, start: last, end: last, type: 'end', text: '' };
}

function startsOperand(token: Token | undefined): boolean {
  return (
    token !== undefined && (token.text === '(' || leaf.test(token) || prefix.test(token) || quantifier.test(token))
  );
}

/** Whether a word is an operator before these tokens. In `always - 1`, `always U p` and `next(x)` it is a name. */
function leads(word: Token, first: Token, second: Token | undefined): boolean {
  if (!startsOperand(first) || (word.text === 'next' && first.text === '(')) return false;
  return !infix.test(first) || (first.type === 'word' && !startsOperand(second));
}

/** The tokens of a source, then one of type `end`. */
export function* tokenize(source: Source, reserveKeywords: boolean): Generator<Token, void> {
  const waiting: Token[] = [];
  for (const token of scan(source, reserveKeywords)) {
    waiting.push(token);
    while (waiting.length > 0) {
      const mayLead = LEADING_WORDS.has(waiting[0].text);
      if (mayLead && waiting.length < 3 && token.type !== 'end') break;
      const first = waiting.shift() as Token;
      yield mayLead && leads(first, waiting[0], waiting[1]) ? { ...first, leads: true } : first;
    }
  }
}
