import { InvalidArgumentError } from 'commander';
import type { BudgetOptions } from './session.js';

/** The options of all commands, as commander gives them. */
export interface Options extends BudgetOptions {
  readonly json?: boolean;
  /** False for `--no-trace`. */
  readonly showTrace?: boolean;
  readonly trace?: string;
  readonly html?: string;
  readonly define?: Record<string, number | boolean>;
}

export function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError('It must be a number above 0.');
  return value;
}

export function natural(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number, 0 or more.');
  return Number(text);
}

export function threadCount(text: string): number {
  const count = natural(text);
  if (count < 1 || count > 64) throw new InvalidArgumentError('It must be from 1 to 64.');
  return count;
}

export function repeated(text: string, before: readonly string[] = []): string[] {
  return [...before, text];
}

export function single(text: string, before: string | undefined): string {
  if (before !== undefined) throw new InvalidArgumentError('Give one formula, and join its parts with &&.');
  return text;
}

export function definition(text: string, before: Options['define']): Options['define'] {
  const [, name, written] = /^\s*([^=\s]+)\s*=\s*(-?\d+|true|false)\s*$/.exec(text) ?? [];
  const value = written === 'true' || (written !== 'false' && Number(written));
  if (!name || (typeof value === 'number' && value !== (value | 0))) {
    throw new InvalidArgumentError('It must be NAME=VALUE, with a 32-bit integer, true or false.');
  }
  return { ...before, [name]: value };
}

const TRACE_FORMATS = [
  [/\.itf(\.json)?$/i, 'itf'],
  [/\.json$/i, 'json'],
  [/\.(dot|gv)$/i, 'dot'],
  [/\.svg$/i, 'svg'],
] as const;

export function traceFormat(path: string): (typeof TRACE_FORMATS)[number][1] {
  const found = TRACE_FORMATS.find(([ending]) => ending.test(path));
  if (!found) throw new InvalidArgumentError('It must end in .json, .itf.json, .dot or .svg.');
  return found[1];
}

export function tracePath(path: string): string {
  traceFormat(path);
  return path;
}

export const EXIT = { good: 0, bad: 1, usage: 2, unknown: 3, internal: 4 } as const;

export function exitCodeOf(verdicts: readonly string[]): number {
  if (verdicts.some((verdict) => ['unsat', 'invalid', 'violated'].includes(verdict))) return EXIT.bad;
  return verdicts.includes('unknown') ? EXIT.unknown : EXIT.good;
}
