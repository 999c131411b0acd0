// From a source to the problem that it states.
import type { FormulaProblem } from '../logic/problem.js';
import { refuse, type Source } from '../support/source.js';

export type Language = 'model' | 'formula' | 'smtlib';

const SMT_LIB_START =
  /^\(\s*(?:set-(?:logic|info|option)|declare-(?:sort|const|fun|heap|datatypes?)|define-(?:fun|sort)|check-sat)\b/;

/** By its name, or else by its first command. */
export function isSmtLib({ name, text }: Source): boolean {
  return (
    /\.smt2?$/i.test(name) ||
    SMT_LIB_START.test(
      text
        .slice(0, 100_000)
        .replace(/;[^\n]*/g, '')
        .trimStart(),
    )
  );
}

export async function languageOf(source: Source): Promise<Language> {
  if (isSmtLib(source)) return 'smtlib';
  if (/\.(?:ptr|ltlm|pltl)$/i.test(source.name)) return /\.ptr$/i.test(source.name) ? 'model' : 'formula';
  return (await import('../syntax/parse.js')).looksLikeModel(source) ? 'model' : 'formula';
}

/** The problem of a formula file, or one for each `check-sat` of an SMT-LIB script. */
export async function readProblems(source: Source): Promise<FormulaProblem[]> {
  if (isSmtLib(source)) return (await import('../sat/smtlib/read.js')).readSmtLib(source);
  return [(await import('../syntax/read-formula.js')).readFormula(source)];
}

export async function readLastProblem(source: Source, question: string): Promise<FormulaProblem> {
  if (question === 'valid' && isSmtLib(source))
    refuse(undefined, 'an SMT-LIB script asks for satisfiability', 'use ltlmem sat');
  return (await readProblems(source)).at(-1) as FormulaProblem;
}
