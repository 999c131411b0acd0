// SMT-LIB's replies: to what a script asks, and to a client's commands one by one.
import type { FormulaReport } from '../report/reports.js';
import { minimalCore } from '../sat/core.js';
import type { Assertion, Check } from '../sat/smtlib/assertions.js';
import { Model } from '../sat/smtlib/model.js';
import { parseScript } from '../sat/smtlib/parse.js';
import { type Query, type Request, Script } from '../sat/smtlib/script.js';
import type { Fragment } from '../sat/smtlib/splitter.js';
import { printed } from '../sat/smtlib/tree.js';
import { type Budget, reasonFor } from '../support/budget.js';
import { type Diagnostic, InputError, type Position, positionOf, type Source } from '../support/source.js';
import type { Task } from '../support/task.js';
import { sourceOf } from '../syntax/decode.js';
import { items } from '../syntax/list.js';
import { answer } from './formula.js';

export interface Reply {
  readonly text?: string;
  /** That of a `check-sat`. */
  readonly report?: FormulaReport;
  readonly isError?: boolean;
}

interface Answered {
  readonly check: Check;
  readonly report: FormulaReport;
  model?: Model;
}

const VERDICT_NEEDED = { model: 'sat', values: 'sat', core: 'unsat', assumptions: 'unsat', reason: 'unknown' } as const;

/** Where each command that was read by itself starts in the whole input. */
const starts = new WeakMap<Source, Position>();

function errorReply({ span, message, hint }: Diagnostic): Reply {
  let place = '';
  if (span) {
    const { line, column } = positionOf(span);
    const start = starts.get(span.source) ?? { line: 1, column: 1 };
    place = `${span.source.name}:${start.line + line - 1}:${line === 1 ? start.column + column - 1 : column}: `;
  }
  const text = `${place}${message}${hint ? `; ${hint}` : ''}`;
  return { text: `(error "${text.replaceAll('"', '""').replaceAll('\n', ' ')}")`, isError: true };
}

/** The words that clients know. */
function reasonWord(reason: string): string {
  if (/time limit/.test(reason)) return 'timeout';
  if (/memory (?:limit|ran out)|heap is full/.test(reason)) return 'memout';
  return reason.endsWith('interrupted') ? 'interrupted' : 'incomplete';
}

/** Those of `candidates` that conflict with the rest of an unsatisfiable check. */
function* conflictAmong(candidates: readonly Assertion[], { problem }: Check, budget: Budget): Task<Assertion[]> {
  const needed = new Set((yield* minimalCore(problem, budget, candidates)).conjuncts);
  return candidates.filter((candidate) => needed.has(candidate));
}

/** Answers requests in the order of their commands. */
export class Responder {
  private last: Answered | undefined;

  constructor(private readonly version: string) {}

  /** With `withCore`, the report of an `unsat` has the assertions that conflict. */
  *reply(request: Request, budget: Budget, withCore = false): Task<Reply> {
    switch (request.kind) {
      case 'changed':
        this.last = undefined;
        return {};
      case 'success':
      case 'exit':
        return {};
      case 'unsupported':
        return { text: 'unsupported' };
      case 'reply':
        return { text: request.text };
      case 'version':
        return { text: `(:version "${this.version}")` };
      case 'check': {
        const { check } = request;
        const report = yield* answer('sat', check.problem, budget, withCore);
        this.last = { check, report };
        return { text: report.verdict, report };
      }
      default:
        return yield* this.explain(request, budget);
    }
  }

  private *explain(query: Query, budget: Budget): Task<Reply> {
    const { last } = this;
    const { command, span } = query;
    const needed = VERDICT_NEEDED[query.kind];
    if (last?.report.verdict !== needed) {
      const why = last ? `the last one answered ${last.report.verdict}` : 'there is none for the present assertions';
      return errorReply({ span, message: `${command} needs a check-sat that answered ${needed}, but ${why}` });
    }
    try {
      return { text: yield* explanation(query, last, budget) };
    } catch (error) {
      return errorReply({ span, message: `${command} gave up: ${reasonFor(error)}` });
    }
  }
}

function* explanation(query: Query, answered: Answered, budget: Budget): Task<string> {
  const { check } = answered;
  const { outcome } = answered.report;
  if (outcome.kind === 'unknown') return `(:reason-unknown ${reasonWord(outcome.reason)})`;
  if (outcome.kind === 'none') {
    const byName = query.kind === 'core';
    const candidates = byName ? items(check.assertions).filter(({ name }) => name !== undefined) : check.assumptions;
    const conflict = yield* conflictAmong(candidates, check, budget);
    return `(${conflict.map(({ name, syntax }) => (byName ? name : printed(syntax))).join(' ')})`;
  }
  answered.model ??= new Model(check.declared, check.problem.formula, outcome.lasso.states[0]);
  if (query.kind !== 'values') return answered.model.text();
  const meanings = query.terms.map(({ meaning }) => meaning);
  const values = answered.model.evaluate(meanings, query.declared, budget);
  return `(${query.terms.map(({ text }, at) => `(${text} ${values[at]})`).join(' ')})`;
}

/** The standard's dialogue. An error is a reply like any other, and its command has no effect. */
export class Dialogue {
  hasEnded = false;
  private readonly script = new Script(true);
  private readonly responder: Responder;

  constructor(
    private readonly inputName: string,
    version: string,
  ) {
    this.responder = new Responder(version);
  }

  /** A client that has only one channel to read must find nothing but replies on it. */
  get wantsDiagnostics(): boolean {
    return this.script.options.get(':diagnostic-output-channel') === '"stderr"';
  }

  *hear({ text, start }: Fragment, budget: Budget): Task<Reply> {
    const { script } = this;
    const wasAcknowledging = script.options.isOn(':print-success');
    let request: Request;
    try {
      const source = sourceOf(this.inputName, text);
      starts.set(source, start);
      request = script.run(parseScript(source)[0]);
    } catch (error) {
      if (error instanceof InputError) return errorReply(error.diagnostics[0]);
      throw error;
    }
    this.hasEnded = request.kind === 'exit';
    const reply = yield* this.responder.reply(request, budget);
    // `reset` turns the option off, but the client that sent it is waiting.
    const acknowledges = request.kind === 'changed' ? wasAcknowledging : script.options.isOn(':print-success');
    return reply.text === undefined && acknowledges ? { text: 'success' } : reply;
  }
}
