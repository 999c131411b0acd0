// Verdicts for the terminal.
import type { Colors } from 'picocolors/types.js';
import { type Source, textOf } from '../support/source.js';
import { counted } from '../support/words.js';
import type { Outcome } from '../trace/outcome.js';
import { clip, excerpt, placeText, printable } from './excerpt.js';
import { lassoLines } from './lasso-text.js';
import type { CheckReport, ClassifyReport, FormulaReport, PropertyReport } from './reports.js';

type Verdict = FormulaReport['verdict'] | PropertyReport['verdict'];

function paint(verdict: Verdict, colors: Colors, width = 0): string {
  const good = verdict === 'sat' || verdict === 'valid' || verdict === 'holds';
  return colors.bold((verdict === 'unknown' ? colors.yellow : good ? colors.green : colors.red)(verdict.padEnd(width)));
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function traceLines(outcome: Outcome, colors: Colors, source?: Source): string[] {
  return outcome.kind === 'found' ? indented(lassoLines(outcome.lasso, colors, source)) : [];
}

export function formulaText(
  { verdict, outcome, classification, core }: FormulaReport,
  withTrace: boolean,
  colors: Colors,
): string {
  const lines = [paint(verdict, colors), colors.dim(printable(classification.summary))];
  if (outcome.kind === 'unknown') lines.push(printable(outcome.reason));
  if (withTrace) lines.push(...traceLines(outcome, colors));
  if (core) {
    lines.push(
      core.minimal
        ? 'These conjuncts conflict, and none can be left out:'
        : 'These conjuncts conflict, but fewer may do:',
    );
    for (const { span } of core.conjuncts) {
      lines.push(`  ${placeText(span)}: ${printable(clip(textOf(span).replace(/\s+/g, ' '), 200))}`);
    }
  }
  return lines.join('\n');
}

/** What a verdict rests on, in a few words. */
export function grounds({ property, outcome }: PropertyReport): string {
  if (outcome.kind === 'unknown') return outcome.reason;
  if (outcome.kind === 'none') return property.kind === 'witness' ? `no such run in ${outcome.basis}` : outcome.basis;
  const { settledAt, states, loop, grows } = outcome.lasso;
  const steps = (count: number): string => counted(count, 'step');
  if (settledAt !== undefined) return settledAt === 0 ? 'in the first state' : `after ${steps(settledAt)}`;
  return `on a run that ends in a ${grows ? 'growing ' : ''}loop of ${steps(states.length - loop)}`;
}

export function checkText({ model, results }: CheckReport, withTrace: boolean, colors: Colors): string {
  const width = Math.min(40, Math.max(...results.map(({ property }) => property.name.length)));
  const lines: string[] = [];
  for (const result of results) {
    const { property, verdict, outcome, classification } = result;
    const problem = `${classification.problem}, ${classification.decidable ? 'decidable' : 'undecidable in general'}`;
    const name = printable(property.name).padEnd(width);
    lines.push(`${paint(verdict, colors, 8)}  ${name}  ${printable(grounds(result))} ${colors.dim(`(${problem})`)}`);
    if (outcome.kind === 'none')
      for (const line of outcome.ranking ?? []) lines.push(colors.dim(`          ranking: ${printable(line)}`));
    if (withTrace && outcome.kind === 'found') lines.push('', ...traceLines(outcome, colors, model.source), '');
  }
  return lines.join('\n').trimEnd();
}

export function classifyText({ classification, results = [] }: ClassifyReport, colors: Colors): string {
  const { problem, fragments, decidable, complexity, culprits, advice } = classification;
  const lines = [
    `problem    ${problem}`,
    `fragments  ${fragments.join(', ') || 'none of the five: it goes beyond the paper'}`,
    `decidable  ${decidable ? colors.green('yes') : colors.red('no')}, ${complexity}`,
  ];
  if (results.length > 0) lines.push('');
  for (const result of results) lines.push(printable(`${result.property.name}: ${result.classification.summary}`));
  for (const { span, why } of culprits) lines.push('', `${placeText(span)}:`, ...excerpt(span, colors, printable(why)));
  if (advice) lines.push('', printable(advice));
  return lines.join('\n');
}
