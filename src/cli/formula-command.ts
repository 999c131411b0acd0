import { answer } from '../api/formula.js';
import { formulaJson } from '../report/json.js';
import { formulaText } from '../report/text.js';
import { readFormula } from '../syntax/read-formula.js';
import { fileOrFormula, printWarnings } from './input.js';
import { colorsFor, OUT, print } from './io.js';
import { exitCodeOf, type Options } from './options.js';
import { runTask } from './session.js';

export async function formulaCommand(
  question: 'sat' | 'valid',
  path: string | undefined,
  options: Options & { formula?: string },
): Promise<number> {
  const source = fileOrFormula(path, options.formula);
  const report = await runTask(options, (budget) => answer(question, readFormula(source), budget));
  printWarnings(report.problem.warnings);
  const withTrace = options.trace !== false;
  print(options.json ? JSON.stringify(formulaJson(report, withTrace)) : formulaText(report, withTrace, colorsFor(OUT)));
  return exitCodeOf([report.verdict]);
}
