import type { Task } from '../../support/task.js';

/** The true propositions of one state. All others are false. */
export type Letter = ReadonlySet<string>;

/** After the last letter comes `letters[loop]`. */
export interface LetterLasso {
  readonly letters: readonly Letter[];
  readonly loop: number;
}

/** What one method ends with: a model, undefined for a proof that there is none, or neither. */
export type Answer = LetterLasso | undefined | 'exhausted';

export type TheoryClause = readonly { readonly name: string; readonly positive: boolean }[];

/** What the propositions mean, as far as that rules letters out. */
export interface Theory {
  readonly propositions: readonly string[];
  /** Clauses over `propositions` that hold in every state and that this letter breaks. None if it is possible. */
  conflicts(now: (name: string) => boolean): Task<readonly TheoryClause[]>;
}

/** The shortest lasso that spells the same word. Equal letters must be the same object. */
export function tighten({ letters, loop }: LetterLasso): LetterLasso {
  const length = letters.length - loop;
  const repeatsAfter = (shift: number): boolean =>
    length % shift === 0 && letters.every((letter, at) => at < loop + shift || letter === letters[at - shift]);
  let period = 1;
  while (!repeatsAfter(period)) period++;
  let start = loop;
  while (start > 0 && letters[start - 1] === letters[start - 1 + period]) start--;
  return { letters: letters.slice(0, start + period), loop: start };
}
