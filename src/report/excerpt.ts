// Pieces of the user's source, for the terminal.
import type { Colors } from 'picocolors/types.js';
import { type Diagnostic, lineOf, positionOf, type Span } from '../support/source.js';
import { escapeControls } from './quote.js';

const WIDTH = 100;

/** The text as the terminal will show it, on one line: for what must be measured, or must not pass for a line of ours. */
export function printable(text: string): string {
  return escapeControls(text).replaceAll('\t', ' ').replaceAll('\n', '\\n');
}

export function clip(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, width - 1)}…` : text;
}

export function placeText(span: Span): string {
  const { line, column } = positionOf(span);
  return printable(`${span.source.name}:${line}:${column}`);
}

/** The line on which a span starts, or the nearby part of a long one, with the span underlined. */
export function excerpt(span: Span, colors: Colors, note = ''): string[] {
  const { line, column } = positionOf(span);
  const whole = lineOf(span.source, line);
  const from = whole.length > WIDTH ? Math.max(0, column - 1 - WIDTH / 2) : 0;
  const shown = (from > 0 ? '…' : '') + clip(whole.slice(from, from + WIDTH + 1), WIDTH);
  const start = column - 1 - from + (from > 0 ? 1 : 0);
  const indent = printable(shown.slice(0, start)).length;
  const length = Math.max(1, printable(shown.slice(start, start + span.end - span.start)).length);
  const gutter = ' '.repeat(String(line).length);
  return [
    `  ${colors.dim(`${line} |`)} ${printable(shown)}`,
    `  ${colors.dim(`${gutter} |`)} ${' '.repeat(indent)}${colors.red('^'.repeat(length))}${note && ` ${note}`}`,
  ];
}

export function diagnosticText(
  { message, span, hint }: Diagnostic,
  severity: 'error' | 'warning',
  colors: Colors,
): string {
  const label = colors.bold(severity === 'error' ? colors.red('error') : colors.yellow('warning'));
  const lines = [`${span ? placeText(span) : 'ltlmem'}: ${label}: ${printable(message)}`];
  if (span) lines.push(...excerpt(span, colors));
  if (hint) lines.push(`  ${colors.cyan('hint')}: ${printable(hint)}`);
  return lines.join('\n');
}
