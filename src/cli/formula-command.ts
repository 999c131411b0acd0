import { answer } from '../api/formula.js';
import { isSmtLib, readLastProblem } from '../api/input.js';
import { formulaJson } from '../report/json.js';
import type { FormulaReport } from '../report/reports.js';
import { formulaText } from '../report/text.js';
import type { Source } from '../support/source.js';
import { fileOrFormula, printWarnings } from './input.js';
import { outputScreen, print } from './io.js';
import { exitCodeOf, type Options } from './options.js';
import { runTask } from './session.js';

interface FormulaOptions extends Options {
  readonly formula?: string;
  readonly core?: boolean;
  readonly interactive?: boolean;
}

/** Warnings, and the files that were asked for. */
async function sideOutput(
  report: FormulaReport,
  question: 'sat' | 'valid',
  source: Source,
  options: Options,
): Promise<void> {
  printWarnings(report.problem.warnings);
  if (options.html || options.trace) (await import('./files.js')).saveFormula(report, question, source, options);
}

export async function formulaCommand(
  question: 'sat' | 'valid',
  path: string | undefined,
  options: FormulaOptions,
): Promise<number> {
  const { json, core, showTrace = true } = options;
  if (options.interactive) return (await import('./smtlib-command.js')).dialogueCommand(path, options);
  const source = fileOrFormula(path, options.formula);
  const printText = (report: FormulaReport): void => print(formulaText(report, showTrace, outputScreen()));
  // As other solvers do, a script prints one word for each `check-sat`.
  if (question === 'sat' && isSmtLib(source) && !json) {
    const { runScript, printReply } = await import('./smtlib-command.js');
    const { report, later } = await runScript(source, options, core);
    await sideOutput(report, question, source, options);
    if (report.core) printText(report);
    else printReply({ text: report.verdict, report });
    for (const reply of later) printReply(reply);
    return exitCodeOf([report.verdict]);
  }
  const report = await runTask(options, async (budget) =>
    answer(question, await readLastProblem(source, question), budget, core),
  );
  await sideOutput(report, question, source, options);
  if (json) print(JSON.stringify(formulaJson(report, showTrace)));
  else printText(report);
  return exitCodeOf([report.verdict]);
}
