// `--trace` and `--html`. Their writers are loaded only when they are asked for.

import type { Invariants } from '../check/shape/invariants.js';
import type { Model } from '../program/model.js';
import { printable } from '../report/excerpt.js';
import { dot } from '../report/files/dot.js';
import { itf } from '../report/files/itf.js';
import { svg } from '../report/files/svg.js';
import { traceJson } from '../report/json.js';
import type { Claim } from '../report/json-types.js';
import { addressingOf, checkPage, formulaPage, invariantsPage } from '../report/page/content.js';
import { pageHtml } from '../report/page/html.js';
import { TRACE_FORMAT, TRACE_VERSION } from '../report/read-trace.js';
import type { CheckReport, FormulaReport } from '../report/reports.js';
import { Budget } from '../support/budget.js';
import type { Source } from '../support/source.js';
import type { Lasso } from '../trace/lasso.js';
import { type RunReader, readerFor } from '../trace/model-run.js';
import type { Outcome } from '../trace/outcome.js';
import { withLiteralLoop } from '../trace/unroll.js';
import { ERR, print, writeFile } from './io.js';
import { type Options, traceFormat } from './options.js';

/** A formula's lasso is literal as it is. `reader` is for that of a model. */
function traceText(path: string, lasso: Lasso, claim: Claim, reader?: RunReader): string {
  const saved = { format: TRACE_FORMAT, version: TRACE_VERSION, ...claim, trace: traceJson(lasso) } as const;
  const format = traceFormat(path);
  if (format === 'json') return JSON.stringify(saved);
  if (format !== 'itf') return { dot, svg }[format](saved.trace, addressingOf(reader?.model));
  const literal = reader ? withLiteralLoop(lasso, reader) : lasso;
  return itf(saved, literal && traceJson(literal));
}

function saveTrace(path: string, outcome: Outcome | undefined, claim: Claim, reader?: RunReader): void {
  if (outcome?.kind === 'found') writeFile(path, `${traceText(path, outcome.lasso, claim, reader)}\n`);
  else print(printable(`ltlmem: there is no lasso, so ${path} is not written`), ERR);
}

/** The lasso is that of the first violated property, or else of the first witness. */
export function saveCheck(
  report: CheckReport,
  formulas: readonly string[] | undefined,
  { html, trace, define }: Options,
): void {
  if (html) writeFile(html, pageHtml(checkPage(report)));
  if (!trace) return;
  const withLassos = report.results.filter(({ outcome }) => outcome.kind === 'found');
  const chosen = withLassos.find(({ verdict }) => verdict === 'violated') ?? withLassos.at(0);
  const claim: Claim = {
    command: 'check',
    property: chosen?.property.name,
    formulas: formulas && [...formulas],
    constants: define,
  };
  const { model } = report;
  const reader = chosen && readerFor(model, chosen.property, new Budget());
  saveTrace(trace, chosen?.outcome, claim, reader);
  if (withLassos.length > 1)
    print(printable(`ltlmem: ${trace} has the lasso of ${claim.property}; pick another with -p`), ERR);
}

export function saveInvariants(path: string, model: Model, inferred: Invariants): void {
  writeFile(path, pageHtml(invariantsPage(model, inferred)));
}

export function saveFormula(
  report: FormulaReport,
  command: 'sat' | 'valid',
  source: Source,
  { html, trace }: Options,
): void {
  if (html) writeFile(html, pageHtml(formulaPage(report, source)));
  if (trace) saveTrace(trace, report.outcome, { command });
}
