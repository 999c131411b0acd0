// Says in the user's words what a grammar expected, and recognises the usual slips.
import { isOperatorWord, KEYWORDS } from '../logic/names.js';
import { positionOf, refuse, textOf } from '../support/source.js';
import type { Mismatch } from './earley.js';
import { didYouMean } from './suggest.js';
import type { Token } from './tree.js';

const DECLARATION_WORDS =
  'const var field enum allow requires init fair process automaton proc define predicate property witness'.split(' ');

/** These may follow nearly any operand, or start one, so naming them would only hide what matters. */
const NOISE = new Set(["'", '.', '[', '(']);

function expectation({ literals, classes }: Mismatch<Token>): string {
  if (literals.has('process') && literals.has('property')) return 'a declaration such as var, process or property';
  if (literals.has('while')) return literals.has('[]') ? 'a statement, [] or the end of the choice' : 'a statement';
  if (classes.has('a formula or a term')) return 'a formula or a term';
  if (classes.has('an expression') && !literals.has('skip')) return 'an expression';
  const telling = [...literals].filter((text) => !NOISE.has(text));
  const shown = telling.length + classes.size > 0 ? telling : [...literals];
  const choices = [...shown.map((text) => `'${text}'`), ...classes];
  return choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : choices[0];
}

function describe(token: Token): string {
  if (token.type === 'end') return 'the end of the input';
  const text = textOf(token);
  if (token.type !== 'stray') return `'${text.length > 40 ? `${text.slice(0, 40)}…` : text}'`;
  const code = `U+${(text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
  return /[!-~]/.test(text) ? `'${text}'` : `the character ${code}`;
}

function hintFor({ token, previous, literals, classes }: Mismatch<Token>): string | undefined {
  const { text } = token;
  if (text === '~>') return 'for "leads to" write G (a -> F b); for "points to" write x.next = y';
  if (text === '->' && literals.has('.')) return 'a field is written x.next, not x->next';
  if (/\bfor\s*\([^)]*$/.test(token.source.text.slice(Math.max(0, token.start - 40), token.start)))
    return 'a counting loop is written for i in 0..N-1 { … }';
  if (text === '=' && literals.has(':=')) return 'an assignment is written :=';
  if (text === ':=' && literals.has('=')) return 'a declaration gives its value with =';
  if (text === ':=' && previous && arrowBefore(previous)) return 'a field is written x.next, not x->next';
  if (text === ':=' && classes.has('an operator') && !literals.has(';')) return 'a comparison is written =';
  const symbols = new Map(Object.entries({ and: '&&', or: '||', not: '!', implies: '->', until: 'U', iff: '<->' }));
  for (const word of [text, previous?.text ?? '']) {
    const operator = classes.has('an operator') ? symbols.get(word.toLowerCase()) : undefined;
    if (operator) return `${word} is written ${operator}`;
  }
  if (text === ',' && /(?:\|->|↦)\s*\w+$/.test(token.source.text.slice(Math.max(0, token.start - 40), token.start))) {
    return 'a cell with several fields is written x |-> {f: a, g: b}';
  }
  if ((text === 'ltl' || text === 'LTLSPEC') && classes.has('the end of the input'))
    return 'a formula file holds one formula, and a model may hold many';
  if (text === '#') return 'a comment starts with //';
  if (text === "'" && literals.has('.')) return 'primes belong in properties, not in code';
  if (previous && classes.has('a formula or a term') && isOperatorWord(previous.text)) {
    return `${previous.text} is a temporal operator, so a formula writes that name as "${previous.text}"`;
  }
  if (token.type === 'keyword' && classes.has('a name') && !literals.has('while')) return `${text} is a reserved word`;
  if (previous && arrowBefore(previous)) return 'a field is written x.next, not x->next';
  const keywords = [...literals].filter((literal) => /^[a-z]/.test(literal));
  const nearKeyword = token.type === 'word' ? didYouMean(text, keywords) : undefined;
  if (nearKeyword) return nearKeyword;
  if (token.type === 'end' && literals.has('}')) return "a '}' is missing";
  if (previous && literals.has(':=') && DECLARATION_WORDS.includes(previous.text))
    return `a '}' is missing before ${previous.text}`;
  if (previous?.type === 'word' && literals.has(':=')) return didYouMean(previous.text, KEYWORDS);
  if (literals.has('{') && literals.has('->')) return 'the body of if needs braces: if e { … }';
  return undefined;
}

/** Whether a name is written as in `x->next`. */
function arrowBefore(token: Token): boolean {
  return token.type === 'word' && /\w->$/.test(token.source.text.slice(Math.max(0, token.start - 3), token.start));
}

function lacksSemicolon({ token, previous, literals }: Mismatch<Token>): boolean {
  if (!previous || !literals.has(';') || literals.has('var') || token.type === 'stray') return false;
  if (token.type === 'end' || token.type === 'keyword' || token.text === '}' || token.text === '[]') return true;
  if (token.type !== 'word' && token.type !== 'address') return false;
  return DECLARATION_WORDS.includes(token.text) || positionOf(token).line > positionOf(previous).line;
}

export function rejectSyntax(mismatch: Mismatch<Token>): never {
  const { token, previous, classes } = mismatch;
  if (previous && lacksSemicolon(mismatch) && !classes.has('the end of the input')) {
    const gap = { source: token.source, start: previous.end, end: previous.end };
    refuse(gap, `expected ';' before ${describe(token)}`, "add the missing ';'");
  }
  refuse(token, `expected ${expectation(mismatch)}, but found ${describe(token)}`, hintFor(mismatch));
}
