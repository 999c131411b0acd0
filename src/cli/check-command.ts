import { checkModel } from '../api/check.js';
import type { EngineName } from '../engines/board.js';
import { ALL_REDUCTIONS, NO_REDUCTIONS } from '../engines/reduction/view.js';
import { readModel } from '../program/read/read-model.js';
import { checkJson } from '../report/json.js';
import { checkText } from '../report/text.js';
import { formulaSource, printWarnings, readFile } from './input.js';
import { colorsFor, OUT, print } from './io.js';
import { exitCodeOf, type Options } from './options.js';
import { runTask } from './session.js';

export interface CheckOptions extends Options {
  readonly property?: readonly string[];
  readonly formula?: readonly string[];
  readonly engine?: EngineName;
  readonly reduce: boolean;
}

export async function checkCommand(path: string, options: CheckOptions): Promise<number> {
  const source = readFile(path);
  const strategy = { engine: options.engine, reductions: options.reduce ? ALL_REDUCTIONS : NO_REDUCTIONS };
  const report = await runTask(options, (budget) => {
    const model = readModel(source, { constants: options.define, extras: options.formula?.map(formulaSource) });
    return checkModel(model, options.property ?? [], strategy, budget);
  });
  const withTrace = options.trace !== false;
  printWarnings(report.warnings);
  print(options.json ? JSON.stringify(checkJson(report, withTrace)) : checkText(report, withTrace, colorsFor(OUT)));
  return exitCodeOf(report.results.map(({ verdict }) => verdict));
}
