// `--trace` and `--html`. Their writers are loaded only when they are asked for.

import type { Model } from '../program/model.js';
import { printable } from '../report/excerpt.js';
import { traceJson } from '../report/json.js';
import type { Claim } from '../report/json-types.js';
import { addressingOf, checkPage, formulaPage } from '../report/page/content.js';
import { pageHtml } from '../report/page/html.js';
import { TRACE_FORMAT, TRACE_VERSION } from '../report/read-trace.js';
import type { CheckReport, FormulaReport } from '../report/reports.js';
import { TRACE_WRITERS } from '../report/trace-files.js';
import type { Source } from '../support/source.js';
import type { Outcome } from '../trace/outcome.js';
import { ERR, print, writeFile } from './io.js';
import { type Options, traceFormat } from './options.js';

function saveTrace(path: string, outcome: Outcome | undefined, claim: Claim, model?: Model): void {
  if (outcome?.kind !== 'found') {
    print(printable(`ltlmem: there is no lasso, so ${path} is not written`), ERR);
    return;
  }
  const saved = { format: TRACE_FORMAT, version: TRACE_VERSION, ...claim, trace: traceJson(outcome.lasso) } as const;
  writeFile(path, `${TRACE_WRITERS[traceFormat(path)](saved, addressingOf(model))}\n`);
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
  saveTrace(trace, chosen?.outcome, claim, report.model);
  if (withLassos.length > 1)
    print(printable(`ltlmem: ${trace} has the lasso of ${claim.property}; pick another with -p`), ERR);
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
