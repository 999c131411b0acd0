// From a source to the problem that it states.
import type { FormulaProblem } from '../logic/problem.js';
import { refuse, type Source } from '../support/source.js';

export type Language = 'model' | 'formula' | 'smtlib';

/** A formula can start with `(reset)` or `(assert U x)`, so a command with no hyphen counts only by what follows it. */
const SMT_LIB_START =
  /^(?:\(\s*(?:reset|push|pop)\s*\)\s*){0,9}\(\s*(?:(?:set|get|declare|define|check|reset)-[a-z]|(?:push|pop)\s+\d|echo\s*"|assert(?:\s*\(|\s+[\w.]+\s*\)))/;

/** By its name, or else by its first commands. */
export function isSmtLib({ name, text }: Source): boolean {
  if (/\.smt2?$/i.test(name)) return true;
  return /^\s*[(;]/.test(text) && SMT_LIB_START.test(text.replace(/;[^\n]*/g, '').trimStart());
}

export async function languageOf(source: Source): Promise<Language> {
  if (isSmtLib(source)) return 'smtlib';
  if (/\.(?:ptr|ltlm|pltl)$/i.test(source.name)) return /\.ptr$/i.test(source.name) ? 'model' : 'formula';
  return (await import('../syntax/parse.js')).looksLikeModel(source) ? 'model' : 'formula';
}

/** The problem of a formula file, or that of the last `check-sat` of an SMT-LIB script. */
export async function readLastProblem(source: Source, question: string): Promise<FormulaProblem> {
  if (!isSmtLib(source)) return (await import('../syntax/read-formula.js')).readFormula(source);
  if (question === 'valid') refuse(undefined, 'an SMT-LIB script asks for satisfiability', 'use ltlmem sat');
  return (await import('../sat/smtlib/read.js')).readSmtLib(source).at(-1) as FormulaProblem;
}
