// The classes of tokens that the grammars name with `%`.
import { isOperatorWord } from '../logic/names.js';
import type { Terminal } from './earley.js';
import type { Token } from './tree.js';

function terminal(description: string, test: (token: Token) => boolean): Terminal<Token> {
  return { description, test };
}

function among(texts: string): (token: Token) => boolean {
  const set = new Set(texts.split(' '));
  return (token) => set.has(token.text);
}

/** Other tools' spellings of the infix operators. No name can stand where these do, so they stay free as names. */
export const INFIX_SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['V', 'R'],
  ['release', 'R'],
  ['until', 'U'],
  ['stronguntil', 'U'],
  ['weakuntil', 'W'],
  ['implies', '->'],
  ['equivalent', '<->'],
  ['xnor', 'xnor'],
  ['xor', 'xor'],
  ['^', 'xor'],
]);

/** Other spellings of the prefix operators. The words are operators only where their token `leads`. */
export const PREFIX_SYNONYMS: ReadonlyMap<string, string> = new Map([
  ['<>', 'F'],
  ['[]', 'G'],
  ['eventually', 'F'],
  ['always', 'G'],
  ['next', 'X'],
]);

const isPrefixSymbol = among('! <> [] -');
const isQuantifier = among('exists forall');
const isInfix = among(
  `+ - / % = != < <= > >= |-> ↪ * -* U R W M S T && || -> <-> ${[...INFIX_SYNONYMS.keys()].join(' ')}`,
);
const isConstant = (token: Token): boolean => token.type === 'number' || token.type === 'address';
const OPERAND = 'a formula or a term';

export const end = terminal('the end of the input', (token) => token.type === 'end');
export const address = terminal('an address', (token) => token.type === 'address');
export const word = terminal('a name', (token) => token.type === 'word' || token.type === 'keyword');
export const quoted = terminal('a name', (token) => token.type === 'quoted');
export const identifier = terminal('a name', (token) => token.type === 'word');
export const name = terminal(
  'a name',
  (t) => t.type === 'word' && !t.leads && !isOperatorWord(t.text) && !isQuantifier(t),
);

export const leaf = terminal(OPERAND, (t) => name.test(t) || isConstant(t) || t.text === 'new' || quoted.test(t));
export const prefix = terminal(
  OPERAND,
  (t) => isPrefixSymbol(t) || isOperatorWord(t.text) || (t.leads === true && PREFIX_SYNONYMS.has(t.text)),
);
export const quantifier = terminal(OPERAND, isQuantifier);
export const ltlspec = terminal(OPERAND, (token) => token.leads === true && token.text === 'LTLSPEC');
export const infix = terminal('an operator', isInfix);

export const codeLeaf = terminal('an expression', (token) => token.type === 'word' || isConstant(token));
export const codePrefix = terminal('an expression', among('! -'));
export const codeInfix = terminal('an operator', among('* / % + - = != < <= > >= && ||'));
export const arithmetic = terminal('an operator', among('* / % + -'));
