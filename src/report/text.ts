// Verdicts for the terminal.
import type { Colors } from 'picocolors/types.js';
import { cached } from '../support/cached.js';
import { textOf } from '../support/source.js';
import { counted } from '../support/words.js';
import type { Outcome } from '../trace/outcome.js';
import { clip, excerpt, placeText, printable } from './excerpt.js';
import { faultText } from './history.js';
import { historyLines } from './history-text.js';
import { historyJson, traceJson } from './json.js';
import { lassoLines, type Screen } from './lasso-text.js';
import type { CheckReport, ClassifyReport, FormulaReport, PropertyReport } from './reports.js';
import { shapeJson, shapeLines } from './shapes.js';

type Verdict = FormulaReport['verdict'] | PropertyReport['verdict'];

function paint(verdict: Verdict, colors: Colors, width = 0): string {
  const good = verdict === 'sat' || verdict === 'valid' || verdict === 'holds';
  return colors.bold((verdict === 'unknown' ? colors.yellow : good ? colors.green : colors.red)(verdict.padEnd(width)));
}

function traceLines(outcome: Outcome, screen: Screen): string[] {
  return outcome.kind === 'found' ? lassoLines(traceJson(outcome.lasso), screen) : [];
}

export function formulaText(
  { verdict, outcome, classification, core }: FormulaReport,
  withTrace: boolean,
  screen: Screen,
): string {
  const { colors } = screen;
  const lines = [paint(verdict, colors), colors.dim(printable(classification.summary))];
  if (outcome.kind === 'unknown') lines.push(printable(outcome.reason));
  if (withTrace) for (const line of traceLines(outcome, screen)) lines.push(line);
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
  const { settledAt, states, loop, grows, forever } = outcome.lasso;
  const steps = (count: number): string => counted(count, 'step');
  if (forever)
    return `after ${steps(states.length - 1)}, since the code keeps ${forever.join(' and ')} true from there on`;
  if (settledAt !== undefined) return settledAt === 0 ? 'in the first state' : `after ${steps(settledAt)}`;
  return `on a run that ends in a ${grows ? 'growing ' : ''}loop of ${steps(states.length - loop)}`;
}

/** The problem class of most properties, and then the properties of any other class. */
function problemText(results: readonly PropertyReport[]): string {
  const classes = new Map<string, string[]>();
  for (const { property, classification } of results) {
    const text = `${classification.problem}, ${classification.decidable ? 'decidable' : 'undecidable in general'}`;
    classes.set(text, [...(classes.get(text) ?? []), printable(property.name)]);
  }
  const [[usual], ...others] = [...classes].sort(([, a], [, b]) => b.length - a.length);
  return [`problem: ${usual}`, ...others.map(([text, names]) => `for ${names.join(', ')}: ${text}`)].join('; ');
}

export function checkText({ model, results }: CheckReport, withTrace: boolean, screen: Screen): string {
  const { colors } = screen;
  const width = Math.min(40, Math.max(...results.map(({ property }) => property.name.length)));
  const shown = new Map<string, string>();
  /** Properties often stop in the same shape, which is then printed once. */
  const shapeOf = ({ property, outcome }: PropertyReport): string[] => {
    if (outcome.kind !== 'unknown' || !outcome.shape) return [];
    const lines = shapeLines(shapeJson(outcome.shape, model));
    const first = cached(shown, lines.join('\n'), () => property.name);
    return (first === property.name ? lines : [`shape: as for ${first}`]).map((text) => `          ${printable(text)}`);
  };
  const parts = results.flatMap((result) => {
    const { property, verdict, outcome } = result;
    const line = `${paint(verdict, colors, 8)}  ${printable(property.name).padEnd(width)}  ${grounds(result)}`;
    const ranking = outcome.kind === 'none' ? (outcome.ranking ?? []) : [];
    const trace = withTrace && outcome.kind === 'found' ? ['', ...traceLines(outcome, screen), ''] : [];
    const history = outcome.kind === 'found' && outcome.lasso.history && historyJson(outcome.lasso.history);
    const calls = history
      ? [`          ${faultText(history)}`, ...(withTrace ? ['', ...historyLines(history, colors)] : [])]
      : [];
    return [
      line,
      ...shapeOf(result),
      ...calls,
      ...ranking.map((text) => colors.dim(`          ranking: ${text}`)),
      ...trace,
    ];
  });
  return [...parts, colors.dim(problemText(results))].join('\n');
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
