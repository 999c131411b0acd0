import { answer } from '../api/formula.js';
import { isSmtLib, readLastProblem, readProblems } from '../api/input.js';
import type { FormulaProblem } from '../logic/problem.js';
import { printable } from '../report/excerpt.js';
import { formulaJson } from '../report/json.js';
import type { FormulaReport } from '../report/reports.js';
import { formulaText } from '../report/text.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';
import { fileOrFormula, printWarnings } from './input.js';
import { colorsFor, ERR, OUT, print } from './io.js';
import { exitCodeOf, type Options } from './options.js';
import { runTask } from './session.js';

interface FormulaOptions extends Options {
  readonly formula?: string;
  readonly core?: boolean;
}

function printWord({ verdict, outcome }: FormulaReport): void {
  print(verdict);
  if (outcome.kind === 'unknown') print(printable(`ltlmem: ${outcome.reason}`), ERR);
}

export async function formulaCommand(
  question: 'sat' | 'valid',
  path: string | undefined,
  options: FormulaOptions,
): Promise<number> {
  const { json, core, showTrace = true } = options;
  const source = fileOrFormula(path, options.formula);
  // As other solvers do, a script prints one word for each `check-sat`.
  const inWords = question === 'sat' && isSmtLib(source) && !json;
  function* answerAll(problems: readonly FormulaProblem[], budget: Budget): Task<FormulaReport> {
    for (const problem of problems.slice(0, -1)) printWord(yield* answer(question, problem, budget));
    return yield* answer(question, problems[problems.length - 1], budget, core);
  }
  const report = await runTask(options, async (budget) =>
    answerAll(inWords ? await readProblems(source) : [await readLastProblem(source, question)], budget),
  );
  printWarnings(report.problem.warnings);
  if (options.html || options.trace) (await import('./files.js')).saveFormula(report, question, source, options);
  if (json) print(JSON.stringify(formulaJson(report, showTrace)));
  else if (inWords && !report.core) printWord(report);
  else print(formulaText(report, showTrace, colorsFor(OUT)));
  return exitCodeOf([report.verdict]);
}
