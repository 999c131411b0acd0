import type { Classification } from '../logic/classify.js';
import type { Cell, MemoryState, Value } from '../logic/value.js';
import { type Diagnostic, positionOf, type Span, textOf } from '../support/source.js';
import type { CallStack, EnumNames, Frame, History, Lasso, LassoState, Step } from '../trace/lasso.js';
import type { Outcome } from '../trace/outcome.js';
import type {
  CheckResult,
  ClassifyResult,
  Evidence,
  FormulaResult,
  JsonClassification,
  JsonFrame,
  JsonHistory,
  JsonMemory,
  JsonPlace,
  JsonStack,
  JsonState,
  JsonStep,
  JsonTrace,
  JsonValue,
  Message,
} from './json-types.js';
import type { CheckReport, ClassifyReport, FormulaReport } from './reports.js';
import { shapeJson } from './shapes.js';
import { statementAt } from './steps.js';

/** The object without its undefined entries. */
function defined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

function placeJson(span: Span): JsonPlace {
  const end = positionOf({ ...span, start: span.end });
  return { file: span.source.name, ...positionOf(span), endLine: end.line, endColumn: end.column };
}

export function messageJson({ message, span, hint }: Diagnostic): Message {
  return defined({ message, ...(span && placeJson(span)), hint });
}

function valuesJson(values: Cell, names?: EnumNames['fields']): JsonMemory['store'] {
  return Object.fromEntries([...values].map(([key, value]) => [key, names?.get(key)?.[value as number] ?? value]));
}

const memoryJson = ({ store, heap }: MemoryState, enums: EnumNames | undefined): JsonMemory => ({
  store: valuesJson(store, enums?.variables),
  heap: Object.fromEntries([...heap].map(([location, cell]) => [location, valuesJson(cell, enums?.fields)])),
});

function stepJson({ process, line, span, decisions = [] }: Step): JsonStep {
  const test = decisions.findLast(({ kind }) => kind === 'test')?.value;
  const cas = decisions.flatMap(({ kind, value }) => (kind === 'cas' ? value : []));
  return defined({ process, line, statement: span && statementAt(span), test, cas: cas.length > 0 ? cas : undefined });
}

/** The `frames` of a trace. */
class FrameTable {
  readonly frames: JsonFrame[] = [];
  private readonly indices = new Map<Frame | undefined, number>();

  stackJson({ top, holds = [] }: CallStack, enums: EnumNames | undefined): JsonStack {
    const { frames, indices } = this;
    const missing: Frame[] = [];
    for (let frame: Frame | undefined = top; frame && !indices.has(frame); frame = frame.caller) missing.push(frame);
    for (const frame of missing.reverse()) {
      const { procedure, line, caller, saved } = frame;
      indices.set(frame, frames.length);
      frames.push(
        defined({ procedure, line, caller: indices.get(caller), saved: valuesJson(saved, enums?.variables) }),
      );
    }
    return { top: indices.get(top) as number, depth: top.depth, holds: [...holds] };
  }
}

function stateJson(state: LassoState, table: FrameTable): JsonState {
  const { flags, at, step, stacks, fault, enums } = state;
  if (!flags) return memoryJson(state, enums);
  return defined({
    ...memoryJson(state, enums),
    flags: [...flags],
    step: step && stepJson(step),
    at: at && Object.fromEntries(at),
    stacks: stacks && Object.fromEntries([...stacks].map(([name, stack]) => [name, table.stackJson(stack, enums)])),
    fault,
  });
}

export function historyJson({ calls, unexplained, stuck }: History): JsonHistory {
  const named = (value: Value, names: readonly string[] | undefined): JsonValue => names?.[value as number] ?? value;
  return defined({
    calls: calls.map(({ enums, ...call }) =>
      defined({
        ...call,
        arguments: call.arguments.map((value, index) => named(value, enums?.arguments[index])),
        result: call.result === undefined ? undefined : named(call.result, enums?.result),
      }),
    ),
    unexplained: unexplained && {
      ...unexplained,
      possible: unexplained.possible
        .filter((value) => value !== undefined)
        .map((value) => named(value, calls[unexplained.call].enums?.result)),
    },
    stuck: stuck && { ...stuck, calls: [...stuck.calls] },
  });
}

export function traceJson(lasso: Lasso): JsonTrace {
  const { states, loop, loopStep, loopState, grows, settledAt, unfinished, forever, history, origin } = lasso;
  const enums = states[0]?.enums;
  const table = new FrameTable();
  const shown = states.map((state) => stateJson(state, table));
  return defined({
    loop,
    loopStep: loopStep && stepJson(loopStep),
    loopState: loopState && stateJson(loopState, table),
    grows,
    settledAt,
    unfinished,
    forever,
    history: history && historyJson(history),
    enums: enums && { variables: Object.fromEntries(enums.variables), fields: Object.fromEntries(enums.fields) },
    origin: origin && memoryJson(origin, enums),
    frames: table.frames.length > 0 ? table.frames : undefined,
    states: shown,
  });
}

function classificationJson(classification: Classification): JsonClassification {
  const { problem, fragments, decidable, complexity, summary, advice } = classification;
  const culprits = classification.culprits.map(({ span, why }) => ({ ...placeJson(span), text: textOf(span), why }));
  return defined({ problem, fragments: [...fragments], decidable, complexity, summary, culprits, advice });
}

function evidence(outcome: Outcome, classification: Classification, withTrace: boolean): Evidence {
  const common = { classification: classificationJson(classification) };
  if (outcome.kind === 'unknown') return { reason: outcome.reason, ...common };
  if (outcome.kind === 'found') return withTrace ? { ...common, trace: traceJson(outcome.lasso) } : common;
  return defined({
    basis: outcome.basis,
    states: outcome.states,
    ranking: outcome.ranking && [...outcome.ranking],
    ...common,
  });
}

export function formulaJson(
  { verdict, outcome, classification, core, problem }: FormulaReport,
  withTrace: boolean,
): FormulaResult {
  return defined({
    verdict,
    ...evidence(outcome, classification, withTrace),
    core: core && {
      minimal: core.minimal,
      conjuncts: core.conjuncts.map(({ span }) => ({ ...placeJson(span), text: textOf(span) })),
    },
    warnings: problem.warnings.map(messageJson),
  });
}

export function checkJson({ model, results, warnings }: CheckReport, withTrace: boolean): CheckResult {
  return {
    results: results.map(({ property: { name, kind }, verdict, engine, outcome, classification }) =>
      defined({
        name,
        kind,
        verdict,
        engine,
        ...evidence(outcome, classification, withTrace),
        shape: outcome.kind === 'unknown' ? outcome.shape && shapeJson(outcome.shape, model) : undefined,
      }),
    ),
    warnings: warnings.map(messageJson),
  };
}

export function classifyJson({ classification, results, warnings }: ClassifyReport): ClassifyResult {
  return defined({
    ...classificationJson(classification),
    classification: classificationJson(classification),
    results: results?.map(({ property: { name, kind }, classification: own }) => ({
      name,
      kind,
      classification: classificationJson(own),
    })),
    warnings: warnings.map(messageJson),
  });
}
