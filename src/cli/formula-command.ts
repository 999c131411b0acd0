import { answer } from '../api/formula.js';
import { formulaJson } from '../report/json.js';
import { formulaText } from '../report/text.js';
import { readSmtLib } from '../smtlib/read.js';
import type { Source } from '../support/source.js';
import { readFormula } from '../syntax/read-formula.js';
import { fileOrFormula, printWarnings } from './input.js';
import { colorsFor, OUT, print } from './io.js';
import { exitCodeOf, type Options } from './options.js';
import { runTask } from './session.js';

/** One line for each `check-sat`. The JSON object and the exit code are the last one's. */
async function smtLibCommand(source: Source, options: Options): Promise<number> {
  const report = await runTask(options, function* (budget) {
    const problems = readSmtLib(source);
    for (const problem of options.json ? [] : problems.slice(0, -1))
      print((yield* answer('sat', problem, budget)).verdict);
    return yield* answer('sat', problems[problems.length - 1], budget);
  });
  printWarnings(report.problem.warnings);
  print(options.json ? JSON.stringify(formulaJson(report, options.trace !== false)) : report.verdict);
  return exitCodeOf([report.verdict]);
}

export async function formulaCommand(
  question: 'sat' | 'valid',
  path: string | undefined,
  options: Options & { formula?: string },
): Promise<number> {
  const source = fileOrFormula(path, options.formula);
  if (question === 'sat' && path?.endsWith('.smt2')) return smtLibCommand(source, options);
  const report = await runTask(options, (budget) => answer(question, readFormula(source), budget));
  printWarnings(report.problem.warnings);
  const withTrace = options.trace !== false;
  print(options.json ? JSON.stringify(formulaJson(report, withTrace)) : formulaText(report, withTrace, colorsFor(OUT)));
  return exitCodeOf([report.verdict]);
}
