// Pieces of the user's source, for the terminal.
import type { Colors } from 'picocolors/types.js';
import { type Diagnostic, lineOf, positionOf, type Span } from '../support/source.js';

const WIDTH = 100;

/** Users' text stays text: a terminal would obey control characters. */
export function printable(text: string): string {
  return text.replace(/[^\n -~\u00a0-\u2029\u202f-\u2065\u206a-\uffff]/g, (character) =>
    character === '\t' ? ' ' : '\ufffd',
  );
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
  const indent = column - 1 - from + (from > 0 ? 1 : 0);
  const length = Math.max(1, Math.min(span.end - span.start, shown.length - indent));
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
