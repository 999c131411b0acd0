import { refuse, type Source } from '../support/source.js';
import { parseTokens } from './earley.js';
import formulaGrammar from './generated/formula.js';
import modelGrammar from './generated/model.js';
import { tokenize } from './lexer.js';
import { rejectSyntax } from './syntax-error.js';
import { ltlspec } from './terminals.js';
import type { Declaration, FormulaFile, Token } from './tree.js';

/** Whether a text has a declaration that only a model can have. No formula has these words in a row. */
export function looksLikeModel(source: Source): boolean {
  if (!/\b(?:process|automaton|init|var)\b/.test(source.text)) return false;
  let [first, second] = ['', ''];
  for (const { text } of tokenize(source, false)) {
    if (second === 'init' && text === '{') return true;
    if ((first === 'process' || first === 'automaton') && /^\p{L}/u.test(second) && /^[{[]$/.test(text)) {
      if (text === '{' || !/^[URWMST]$/.test(second)) return true;
    }
    if (first === 'var' && /^[,;:]$/.test(text)) return true;
    [first, second] = [second, text];
  }
  return false;
}

/** After `LTLSPEC`, `TRUE` and `FALSE` are NuSMV's constants. Elsewhere they are names. */
function* withSmvConstants(tokens: Iterable<Token>): Generator<Token, void> {
  let isSmv = false;
  for (const token of tokens) {
    isSmv ||= ltlspec.test(token);
    yield isSmv && /^(?:TRUE|FALSE)$/.test(token.text) ? { ...token, text: token.text.toLowerCase() } : token;
  }
}

export function parseFormulaFile(source: Source): FormulaFile {
  const tokens = tokenize(source, false);
  const read = source.text.includes('LTLSPEC') ? withSmvConstants(tokens) : tokens;
  return parseTokens<FormulaFile, Token>(formulaGrammar, read, (mismatch) => {
    if (looksLikeModel(source))
      refuse(mismatch.token, 'this is a model, not a formula', 'use ltlmem check for a model');
    return rejectSyntax(mismatch);
  });
}

export function parseModel(source: Source): Declaration[] {
  return parseTokens<Declaration[], Token>(modelGrammar, tokenize(source, true), (mismatch) => {
    if (!mismatch.previous && !/[;{]/.test(source.text)) {
      refuse(mismatch.token, 'this is not a model: it has no declarations', 'use ltlmem sat or valid for a formula');
    }
    return rejectSyntax(mismatch);
  });
}
