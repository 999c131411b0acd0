// A lasso for the terminal: each step with only what it changed, and the loop marked along its length.
import type { Colors } from 'picocolors/types.js';
import type { Cell } from '../logic/value.js';
import { addressesIn } from '../program/run/configuration.js';
import { lineOf, type Source } from '../support/source.js';
import { counted } from '../support/words.js';
import type { Lasso, LassoState, Step } from '../trace/lasso.js';
import { clip, printable } from './excerpt.js';

/** A longer lasso is abridged to this many states at its start, around the start of its loop, and at its end. */
const MAX_STATES = 200;
const KEPT = 25;
const MAX_CHANGES = 60;
const CODE_WIDTH = 52;
const CHANGES_WIDTH = 70;

const cellText = (cell: Cell): string => `{${[...cell].map(([field, value]) => `${field}: ${value}`).join(', ')}}`;

function changesBetween(before: LassoState | undefined, after: LassoState): string[] {
  const changes: string[] = [];
  for (const [name, value] of after.store) if (before?.store.get(name) !== value) changes.push(`${name} = ${value}`);
  for (const [location, cell] of after.heap) {
    const old = before?.heap.get(location);
    if (!old) {
      const reused = before?.flags && addressesIn(before).has(location) ? ' at a dangling address' : '';
      changes.push(`${before ? 'new ' : ''}${location} ${cellText(cell)}${reused}`);
      continue;
    }
    for (const [field, value] of cell) if (old.get(field) !== value) changes.push(`${location}.${field} = ${value}`);
    for (const field of old.keys()) if (!cell.has(field)) changes.push(`${location}.${field} deleted`);
  }
  for (const location of before?.heap.keys() ?? []) if (!after.heap.has(location)) changes.push(`${location} freed`);
  return changes;
}

function wrap(changes: readonly string[]): string[] {
  const shown = changes.slice(0, MAX_CHANGES);
  if (changes.length > shown.length) shown.push(`and ${changes.length - shown.length} more`);
  const lines: string[] = [];
  for (const change of shown.map(printable)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + change.length < CHANGES_WIDTH) lines[last] += `, ${change}`;
    else lines.push(change);
  }
  return lines;
}

/** The statement that a step ran: the whole of its line, unless the line has others before it. */
function codeOf(step: Step, before: LassoState | undefined, source: Source): string {
  const at = before?.at?.get(step.process);
  const code = lineOf(source, step.line).slice(at?.line === step.line ? at.column - 1 : 0);
  return clip(printable(code.replace(/\s*\/\/.*/, '').trim()), CODE_WIDTH);
}

function eventsOf(state: LassoState, before: LassoState | undefined, colors: Colors): string[] {
  const fresh = (state.flags ?? []).filter((flag) => flag === 'leak' || !before?.flags?.includes(flag));
  const waiting = [...(state.at ?? [])].flatMap(([name, at]) => (at ? `${name} waits at line ${at.line}` : []));
  const words = {
    err: colors.red(`fault: ${printable(state.fault ?? '')}`),
    deadlock: colors.red(`deadlock: ${printable(waiting.join(', '))}`),
    leak: colors.yellow('leak: a cell became unreachable'),
    done: colors.dim('done'),
  };
  return fresh.flatMap((flag) => (flag === 'new' ? [] : words[flag]));
}

function ending({ loop, grows }: Lasso): string {
  return `back to state ${loop}, for ever${grows ? ', with more cells on every turn' : ''}`;
}

/** With `settledAt` the text stops there. `source` is that of a model. */
export function lassoLines(lasso: Lasso, colors: Colors, source?: Source, abridge = true): string[] {
  const { states, settledAt, loopStep } = lasso;
  const count = settledAt === undefined ? states.length : settledAt + 1;
  const loop = settledAt === undefined ? lasso.loop : Number.POSITIVE_INFINITY;
  const isShown = (index: number): boolean =>
    !abridge || count <= MAX_STATES || index < KEPT || index >= count - KEPT || Math.abs(index - loop) < KEPT / 2;
  const shown = Array.from({ length: count }, (_, index) => index).filter(isShown);
  const columns = (step: Step | undefined, index: number): string[] =>
    step && source ? [step.process, `line ${step.line}`, codeOf(step, states[index - 1], source)] : [];
  const rows = shown.map((index) => columns(states[index].step, index));
  const closing = settledAt === undefined ? columns(loopStep, count) : [];
  const widths = [0, 1, 2].map((column) =>
    [...rows, closing].reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  const padded = (row: string[]): string =>
    widths[0] === 0
      ? ''
      : widths.map((width, i) => (i === 1 ? colors.dim : String)((row[i] ?? '').padEnd(width + 2))).join('');
  const digits = String(count - 1).length;
  const margin = (mark: string, number = ''): string => `${colors.cyan(mark)} ${number.padStart(digits)}  `;

  const lines: string[] = [];
  for (const [row, index] of shown.entries()) {
    const before = row > 0 ? states[shown[row - 1]] : undefined;
    const skipped = row > 0 ? index - shown[row - 1] - 1 : 0;
    if (skipped > 0)
      lines.push(margin(index > loop ? '│' : ' ') + colors.dim(`… ${counted(skipped, 'state')} left out`));
    const changes = [...wrap(changesBetween(before, states[index])), ...eventsOf(states[index], before, colors)];
    const [first = source ? '' : colors.dim(before ? 'no change' : 'anything'), ...rest] = changes;
    lines.push(
      margin(index === loop ? '┌' : index > loop ? '│' : ' ', String(index)) +
        (index > 0 ? padded(rows[row]) : '') +
        first,
    );
    for (const line of rest) lines.push(margin(index >= loop ? '│' : ' ') + (index > 0 ? padded([]) : '') + line);
  }
  if (settledAt === undefined)
    lines.push(margin('└') + (closing.length ? padded(closing) : '') + colors.cyan(ending(lasso)));
  return lines.map((line) => line.trimEnd());
}
