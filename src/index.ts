// The library. It uses no Node API, so it also bundles for a browser.
import { checkModel } from './api/check.js';
import { classifySource } from './api/classify.js';
import { answer } from './api/formula.js';
import { languageOf, readLastProblem } from './api/input.js';
import { modelOf } from './api/model.js';
import { replayLasso } from './api/replay.js';
import { ALL_REDUCTIONS, NO_REDUCTIONS } from './check/reduction/view.js';
import { inferSummaries } from './check/shape/summaries/summaries.js';
import { checkJson, classifyJson, formulaJson, messageJson } from './report/json.js';
import type {
  CheckResult,
  Claim,
  ClassifyResult,
  FormulaResult,
  JsonTrace,
  Message,
  ReplayResult,
  SavedTrace,
} from './report/json-types.js';
import { readSavedTrace, TRACE_FORMAT, TRACE_VERSION } from './report/read-trace.js';
import { type SummariesResult, summariesJson } from './report/summaries.js';
import { Budget, type Progress } from './support/budget.js';
import { InputError, refuse, type Source } from './support/source.js';
import { drive } from './support/task.js';
import { sourceOf } from './syntax/decode.js';

export type {
  CheckResult,
  Claim,
  ClassifyResult,
  FormulaResult,
  JsonClassification as Classification,
  JsonState as State,
  JsonTrace as Trace,
  JsonValue as Value,
  Message,
  PropertyResult,
  ReplayResult,
  SavedTrace,
} from './report/json-types.js';
export type { Progress, SummariesResult };

/** Text, or the bytes of a file in any encoding that the command line reads. A name goes into messages. */
export type Input = string | Uint8Array | { readonly name: string; readonly content: string | Uint8Array };

export interface Limits {
  /** Seconds. */
  readonly timeout?: number;
  /** Megabytes, counting the stored states. */
  readonly maxMemory?: number;
  /** Aborting does not reject: it keeps the verdicts already reached, and makes the others `unknown`. */
  readonly signal?: AbortSignal;
  /** Called up to five times a second. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface ModelOptions {
  /** New values for `const` declarations. */
  readonly constants?: Readonly<Record<string, number | boolean>>;
}

export interface SolveOptions extends Limits {
  /** False leaves the lassos out of the result. */
  readonly trace?: boolean;
}

export interface CheckOptions extends SolveOptions, ModelOptions {
  /** With either of these, only the named properties and the extra formulas are checked. */
  readonly properties?: readonly string[];
  readonly formulas?: readonly string[];
  readonly engine?: 'explicit' | 'shape';
  /** False turns the reductions off. */
  readonly reduce?: boolean;
  /** False makes the shape engine go through each call, and use no summary. */
  readonly summaries?: boolean;
}

export interface ParseResult {
  language: 'model' | 'formula' | 'smtlib';
  /** The keys of a trace's stores. */
  variables: string[];
  /** These two are empty but for a model. */
  processes: string[];
  properties: { name: string; kind: 'property' | 'witness' }[];
  warnings: Message[];
}

/** Bad input or options: what the command line reports with exit code 2. */
export class BadInputError extends Error {
  override readonly name = 'BadInputError';

  constructor(readonly errors: readonly Message[]) {
    const [{ file, line, column, message }] = errors;
    super(line === undefined ? message : `${file}:${line}:${column}: ${message}`);
  }
}

function sourceFrom(input: Input): Source {
  const { name, content } =
    typeof input === 'object' && input && 'content' in input ? input : { name: '<input>', content: input };
  if (typeof content !== 'string' && !ArrayBuffer.isView(content))
    refuse(undefined, 'the input must be a string or a Uint8Array');
  return sourceOf(String(name), content);
}

async function withSource<T>(
  input: Input,
  options: CheckOptions,
  work: (source: Source, budget: Budget) => Promise<T>,
): Promise<T> {
  const { timeout, maxMemory, signal, onProgress, engine, constants = {} } = options;
  try {
    for (const [name, limit] of Object.entries({ timeout, maxMemory })) {
      if (limit !== undefined && !(typeof limit === 'number' && limit > 0))
        refuse(undefined, `${name} must be a number above 0`);
    }
    for (const [name, value] of Object.entries(constants)) {
      if (typeof value !== 'boolean' && value !== (value | 0))
        refuse(undefined, `${name} must be a 32-bit integer or a Boolean`);
    }
    if (engine !== undefined && engine !== 'explicit' && engine !== 'shape')
      refuse(undefined, 'engine must be explicit or shape');
    return await work(sourceFrom(input), new Budget({ timeout, maxMemory, signal, onProgress }));
  } catch (error) {
    throw error instanceof InputError ? new BadInputError(error.diagnostics.map(messageJson)) : error;
  }
}

/** Checks the syntax, names and types of a model, a formula file or an SMT-LIB script, and says what it declares. */
export function parse(input: Input, options: ModelOptions = {}): Promise<ParseResult> {
  return withSource(input, options, async (source) => {
    const language = await languageOf(source);
    if (language !== 'model') {
      const { variables, propositions, warnings } = await readLastProblem(source, 'parse');
      return {
        language,
        variables: [...variables, ...propositions],
        processes: [],
        properties: [],
        warnings: warnings.map(messageJson),
      };
    }
    const { variables, processes, properties, warnings } = modelOf(source, options);
    return {
      language,
      variables: variables.filter(({ temporary }) => !temporary).map(({ name }) => name),
      processes: processes.map(({ name }) => name),
      properties: properties.map(({ name, kind }) => ({ name, kind })),
      warnings: warnings.map(messageJson),
    };
  });
}

/** The fragments of a formula or a model, its problem, and what makes that undecidable if it is. */
export function classify(input: Input, options: ModelOptions = {}): Promise<ClassifyResult> {
  return withSource(input, options, async (source) => classifyJson(await classifySource(source, options.constants)));
}

/** Checks the properties of a model. */
export function check(input: Input, options: CheckOptions = {}): Promise<CheckResult> {
  return withSource(input, options, async (source, budget) => {
    const { properties = [], engine, reduce = true, summaries = true, trace = true } = options;
    const strategy = { engine, reductions: reduce ? { ...ALL_REDUCTIONS, summaries } : NO_REDUCTIONS };
    return checkJson(await drive(checkModel(modelOf(source, options), properties, strategy, budget)), trace);
  });
}

/** What each procedure of a model needs of the heap, what it does to it, and whether it always ends. */
export function summaries(input: Input, options: Limits & ModelOptions = {}): Promise<SummariesResult> {
  return withSource(input, options, async (source, budget) => {
    const model = modelOf(source, { constants: options.constants });
    return summariesJson(model, await drive(inferSummaries(model, budget)));
  });
}

function ask(question: 'sat' | 'valid', input: Input, options: SolveOptions, core = false): Promise<FormulaResult> {
  return withSource(input, options, async (source, budget) => {
    const problem = await readLastProblem(source, question);
    return formulaJson(await drive(answer(question, problem, budget, core)), options.trace ?? true);
  });
}

/** Whether a formula has a model; for an SMT-LIB script, its last `check-sat`. `core` asks which conjuncts conflict. */
export function sat(input: Input, options: SolveOptions & { readonly core?: boolean } = {}): Promise<FormulaResult> {
  return ask('sat', input, options, options.core);
}

/** Whether a formula holds on every sequence of memory states. If not, the trace is a counter-model. */
export function valid(input: Input, options: SolveOptions = {}): Promise<FormulaResult> {
  return ask('valid', input, options);
}

/** Checks with the trusted base alone that a trace shows what is claimed: a saved trace, or one from a result. */
export function replay(
  input: Input,
  claimed: SavedTrace | (Claim & { trace: JsonTrace }),
  options: Limits = {},
): Promise<ReplayResult> {
  return withSource(input, options, (source, budget) => {
    const { claim, lasso } = readSavedTrace({ format: TRACE_FORMAT, version: TRACE_VERSION, ...claimed });
    return replayLasso(source, claim, lasso, budget);
  });
}
