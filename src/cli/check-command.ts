import { checkModel } from '../api/check.js';
import { modelOf } from '../api/model.js';
import { ALL_REDUCTIONS, NO_REDUCTIONS } from '../check/reduction/view.js';
import type { EngineName } from '../check/verdicts.js';
import { checkJson } from '../report/json.js';
import { checkText } from '../report/text.js';
import { printWarnings, readFile } from './input.js';
import { outputScreen, print } from './io.js';
import { exitCodeOf, type Options } from './options.js';
import { runTask } from './session.js';

interface CheckOptions extends Options {
  readonly property?: readonly string[];
  readonly formula?: readonly string[];
  readonly engine?: EngineName;
  readonly reduce: boolean;
  readonly summaries: boolean;
}

export async function checkCommand(path: string, options: CheckOptions): Promise<number> {
  const { property = [], formula, define, engine, reduce, summaries, showTrace = true } = options;
  const source = readFile(path);
  const strategy = { engine, reductions: reduce ? { ...ALL_REDUCTIONS, summaries } : NO_REDUCTIONS };
  const report = await runTask(options, (budget) =>
    checkModel(modelOf(source, { constants: define, formulas: formula }), property, strategy, budget),
  );
  printWarnings(report.warnings);
  // Text comes first, so that a file which cannot be written loses no verdict. JSON is one object: results or an error.
  if (!options.json) print(checkText(report, showTrace, outputScreen()));
  if (options.html || options.trace) (await import('./files.js')).saveCheck(report, formula, options);
  if (options.json) print(JSON.stringify(checkJson(report, showTrace)));
  return exitCodeOf(report.results.map(({ verdict }) => verdict));
}
