// The classes of tokens that the grammars name with `%`.
import type { Terminal } from './earley.js';
import type { Token } from './tree.js';

function terminal(description: string, test: (token: Token) => boolean): Terminal<Token> {
  return { description, test };
}

function among(texts: string): (token: Token) => boolean {
  const set = new Set(texts.split(' '));
  return (token) => set.has(token.text);
}

const isPrefixSymbol = among('! <> [] -');
const isQuantifier = among('exists forall');
const isConstant = (token: Token): boolean => token.type === 'number' || token.type === 'address';

/** `Y`, `Z`, `O`, `H`, or a chain such as `GF`. In a formula such a word is never a name. */
export function isOperatorWord(text: string): boolean {
  return /^(?:[XFG]+|[YZOH])$/.test(text);
}

export const end = terminal('the end of the input', (token) => token.type === 'end');
export const address = terminal('an address', (token) => token.type === 'address');
export const word = terminal('a name', (token) => token.type === 'word' || token.type === 'keyword');
export const identifier = terminal('a name', (token) => token.type === 'word');
export const name = terminal('a name', (t) => t.type === 'word' && !isOperatorWord(t.text) && !isQuantifier(t));

export const leaf = terminal('a formula or a term', (t) => name.test(t) || isConstant(t) || t.text === 'new');
export const prefix = terminal('a formula or a term', (t) => isPrefixSymbol(t) || isOperatorWord(t.text));
export const quantifier = terminal('a formula or a term', isQuantifier);
export const infix = terminal('an operator', among('+ - = != < <= > >= |-> ↪ * -* U R W M S T && || -> <->'));

export const codeLeaf = terminal('an expression', (token) => token.type === 'word' || isConstant(token));
export const codePrefix = terminal('an expression', among('! -'));
export const codeInfix = terminal('an operator', among('* / % + - = != < <= > >= && ||'));
export const arithmetic = terminal('an operator', among('* / % + -'));
