// The commands that show something about an input and give no verdict on it.
import { classifySource } from '../api/classify.js';
import { readLastProblem } from '../api/input.js';
import { modelOf } from '../api/model.js';
import { type Invariants, inferInvariants } from '../check/shape/invariants.js';
import { inferSummaries } from '../check/shape/summaries/summaries.js';
import { simulate } from '../check/simulate.js';
import { AUTOMATON_FORMATS } from '../report/automaton.js';
import { printable } from '../report/excerpt.js';
import { invariantsJson, invariantsText } from '../report/invariants.js';
import { classifyJson, traceJson } from '../report/json.js';
import { lassoLines } from '../report/lasso-text.js';
import { summariesJson, summariesText } from '../report/summaries.js';
import { classifyText } from '../report/text.js';
import { symbolicAutomaton, TooLarge } from '../sat/automaton.js';
import { reasonFor } from '../support/budget.js';
import { refuse } from '../support/source.js';
import { fileOrFormula, printWarnings, readFile } from './input.js';
import { colorsFor, ERR, OUT, outputScreen, print } from './io.js';
import { EXIT, type Options } from './options.js';
import { runTask } from './session.js';

type FormulaOptions = Options & { readonly formula?: string };

/** These may never finish, and have no verdict to fall back on. */
const DEFAULT_TIMEOUT = 20;

function gaveUp(error: unknown, { json }: Options): number {
  const reason = reasonFor(error);
  if (json) print(JSON.stringify({ verdict: 'unknown', reason }));
  else print(printable(`unknown: ${reason}`), ERR);
  return EXIT.unknown;
}

export async function classifyCommand(path: string | undefined, options: FormulaOptions): Promise<number> {
  const report = await classifySource(fileOrFormula(path, options.formula), options.define);
  printWarnings(report.warnings);
  print(options.json ? JSON.stringify(classifyJson(report)) : classifyText(report, colorsFor(OUT)));
  return EXIT.good;
}

export async function automatonCommand(
  path: string | undefined,
  options: FormulaOptions & { readonly format: keyof typeof AUTOMATON_FORMATS; readonly maxStates: number },
): Promise<number> {
  const problem = await readLastProblem(fileOrFormula(path, options.formula), 'automaton');
  const span = problem.places.get(problem.formula);
  const declared =
    problem.constantHeap || problem.memory
      ? [{ span, message: 'the automaton shows the formula, and not all that the declarations add' }]
      : [];
  printWarnings([...problem.warnings, ...declared]);
  try {
    const automaton = await runTask({ timeout: DEFAULT_TIMEOUT, ...options }, (budget) =>
      symbolicAutomaton(problem, options.maxStates, budget),
    );
    print(AUTOMATON_FORMATS[options.json ? 'json' : options.format](automaton));
    return EXIT.good;
  } catch (error) {
    const remedy = error instanceof TooLarge ? error.remedy : 'raise --timeout, or show a part of the formula';
    return refuse(
      undefined,
      `the automaton is too large to show: ${reasonFor(error)}`,
      `${remedy}; or, to decide the formula, use ltlmem sat, which never builds the whole automaton`,
    );
  }
}

export async function invariantsCommand(path: string, options: Options): Promise<number> {
  const model = modelOf(readFile(path), { constants: options.define });
  printWarnings(model.warnings);
  let inferred: Invariants;
  try {
    inferred = await runTask({ timeout: DEFAULT_TIMEOUT, ...options }, (budget) => inferInvariants(model, budget));
  } catch (error) {
    return gaveUp(error, options);
  }
  const json = invariantsJson(model, inferred);
  // As in `check`, text comes before the file, and JSON after it.
  if (!options.json) print(invariantsText(json));
  if (options.html) (await import('./files.js')).saveInvariants(options.html, model, inferred);
  if (options.json) print(JSON.stringify(json));
  return EXIT.good;
}

export async function summariesCommand(path: string, options: Options): Promise<number> {
  const model = modelOf(readFile(path), { constants: options.define });
  printWarnings(model.warnings);
  const summaries = await runTask({ timeout: DEFAULT_TIMEOUT, ...options }, (budget) => inferSummaries(model, budget));
  const json = summariesJson(model, summaries);
  print(options.json ? JSON.stringify(json) : summariesText(json).split('\n').map(printable).join('\n'));
  return json.summaries.some(({ status }) => status === 'unknown') ? EXIT.unknown : EXIT.good;
}

export async function runCommand(
  path: string,
  options: Options & { readonly seed: number; readonly steps: number },
): Promise<number> {
  const model = modelOf(readFile(path), { constants: options.define });
  printWarnings(model.warnings);
  try {
    const states = await runTask({ timeout: DEFAULT_TIMEOUT, ...options }, (budget) =>
      simulate(model, options.seed, options.steps, budget),
    );
    const run = traceJson({ states, loop: 0, settledAt: states.length - 1 });
    print(
      options.json
        ? JSON.stringify({ seed: options.seed, states: run.states })
        : lassoLines(run, outputScreen(), false).join('\n'),
    );
    return EXIT.good;
  } catch (error) {
    return gaveUp(error, options);
  }
}
