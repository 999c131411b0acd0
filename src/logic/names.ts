// Which words can stand as a name in a formula, and how any other name is written there.

/** In a formula file these are ordinary names. */
export const KEYWORDS: ReadonlySet<string> = new Set(
  'var if else fi do od while break atomic skip await assert free delete return new'.split(' '),
);

const TAKEN: ReadonlySet<string> = new Set('exists forall null nil true True false False emp _'.split(' '));

/** `Y`, `Z`, `O`, `H`, or a chain such as `GF`. In a formula such a word is never a name. */
export function isOperatorWord(text: string): boolean {
  return /^(?:[XFG]+|[YZOH])$/.test(text);
}

export function isWord(text: string): boolean {
  if (/^\w+$/.test(text)) return /\D/.test(text);
  return /^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*$/u.test(text) && text === text.normalize();
}

/** A variable, label, field or process as a formula must write it: in quotes, unless it reads as itself. */
export function printName(name: string): string {
  const isPlain = isWord(name) && !isOperatorWord(name) && !TAKEN.has(name) && !KEYWORDS.has(name);
  return isPlain ? name : JSON.stringify(name);
}

/** A model's variable or process, such as `top`, `F[1]` or `worker[0].t`. Only its first word can be misread. */
export function printPath(path: string): string {
  return path.replace(/^[^.[]+/, printName);
}
