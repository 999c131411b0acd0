// A lasso as text: each step with only what it changed, and the loop marked along its length.
import type { Colors } from 'picocolors/types.js';
import { counted } from '../support/words.js';
import { stackLines } from './call-stack.js';
import { changesBetween } from './changes.js';
import { printable } from './excerpt.js';
import type { JsonState, JsonStep, JsonTrace } from './json-types.js';
import { casText, closingState, closingText, statementText } from './steps.js';

/** Where text goes. Only a terminal has `columns`; a pipe or a file gets everything, and no statement is broken. */
export interface Screen {
  readonly colors: Colors;
  readonly columns?: number;
}

/** On a terminal, a longer lasso keeps this many rows at its start, around the start of its loop, and at its end. */
const MAX_ROWS = 200;
const KEPT = 25;
const MAX_CHANGES = 60;
const MAX_FOLDED = 6;
const MAX_CALLS = 8;
/** Without a terminal, the columns are laid out for this width. */
const PAGE_WIDTH = 132;
const MIN_WIDTH = 20;

/** The states `first` to `last`, with the steps that led to them. */
interface Row {
  readonly first: number;
  last: number;
  readonly steps: JsonStep[];
  readonly changes: string[];
  readonly events: (readonly [color: 'red' | 'yellow' | 'dim', text: string])[];
}

function eventsOf(state: JsonState, before: JsonState | undefined): Row['events'] {
  const fresh = (state.flags ?? []).filter((flag) => flag === 'leak' || !before?.flags?.includes(flag));
  const waiting = Object.entries(state.at ?? {}).flatMap(([name, at]) =>
    at ? `${name} waits at line ${at.line}` : [],
  );
  const words = {
    err: ['red', `fault: ${state.fault?.replace(/\s+/g, ' ')}`],
    deadlock: ['red', `deadlock: ${waiting.join(', ')}`],
    leak: ['yellow', 'leak: a cell became unreachable'],
    done: ['dim', 'done'],
  } as const;
  return fresh.flatMap((flag) => (flag === 'new' ? [] : [words[flag]]));
}

function rowOf(index: number, state: JsonState, before: JsonState | undefined, first: JsonState): Row {
  const steps = state.step ? [state.step] : [];
  const changes = [...steps.flatMap(casText), ...changesBetween(before, state, first)];
  return { first: index, last: index, steps, changes, events: eventsOf(state, before) };
}

const isQuiet = ({ changes, events }: Row): boolean => changes.length + events.length === 0;

/** A step that can go only one way, and whose statement says nothing that the next one does not. */
const isTrivial = ({ statement }: JsonStep): boolean => /^(while true|true ->|return;?)$/.test(statement ?? '');
const isEmpty = (row: Row): boolean => isQuiet(row) && row.steps.every(isTrivial);

/** A process's steps share a row if none changes anything, or if all but one are trivial. No row spans the loop's start. */
function foldedRows(states: readonly JsonState[], loop: number): Row[] {
  const rows: Row[] = [];
  for (const [index, state] of states.entries()) {
    const row = rowOf(index, state, states[index - 1], states[0]);
    const open = index > 1 && index !== loop + 1 ? rows[rows.length - 1] : undefined;
    const joins = open && ((isQuiet(open) && isQuiet(row)) || isEmpty(open) || isEmpty(row));
    if (joins && state.step && open.steps[0]?.process === state.step.process) {
      open.last = index;
      open.steps.push(...row.steps);
      for (const change of row.changes) open.changes.push(change);
      open.events.push(...row.events);
    } else rows.push(row);
  }
  return rows;
}

/** The process, the lines and the statements. Of many statements each is named once, with the times that it ran. */
function codeOf({ steps }: Row): [process: string, lines: string, statements: string[]] {
  if (steps.length === 0) return ['', '', []];
  const telling = steps.every(isTrivial) ? steps.slice(-1) : steps.filter((step) => !isTrivial(step));
  const texts = telling.map((step) => printable(statementText(step)));
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  const counting = [...counts].map(([text, count]) => (count > 1 ? `${text} (${count} times)` : text));
  const statements = texts.length > MAX_FOLDED ? counting : texts;
  const lines = telling.map(({ line }) => line);
  const [first, last] = [lines[0], lines[lines.length - 1]];
  const jumpsBack = lines.some((line, index) => line < lines[index - 1]);
  const where = jumpsBack ? `from line ${first}` : first === last ? `line ${first}` : `lines ${first}–${last}`;
  return [steps[0].process, where, statements];
}

/** Fills lines with items. An item is broken between its words only if it is wider than `limit`. */
function fill(items: readonly string[], separator: string, width: number, limit: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + separator.length + item.length <= width) lines[last] += separator + item;
    else if (item.length > limit) lines.push(...fill(item.split(' '), ' ', limit, Number.POSITIVE_INFINITY));
    else lines.push(item);
  }
  return lines;
}

/** The rows to show of a long lasso. After a gap, the changes are those since the last row that is shown. */
function abridged(rows: readonly Row[], { states }: JsonTrace, loop: number): Row[] {
  const loopRow = rows.findIndex(({ last }) => last === loop);
  const kept = rows.filter(
    (_, row) => row < KEPT || row >= rows.length - KEPT || (loopRow >= 0 && Math.abs(row - loopRow) < KEPT / 2),
  );
  return kept.map((row, place) => {
    const before = kept[place - 1]?.last ?? -1;
    if (before === row.first - 1) return row;
    return { ...row, changes: rowOf(row.last, states[row.last], states[before], states[0]).changes };
  });
}

/** With `settledAt` the text stops there. */
export function lassoLines(trace: JsonTrace, { colors, columns }: Screen, abridge = true): string[] {
  const { states, settledAt } = trace;
  const count = settledAt === undefined ? states.length : settledAt + 1;
  const loop = settledAt === undefined ? trace.loop : Number.POSITIVE_INFINITY;
  let rows = foldedRows(states.slice(0, count), loop);
  if (abridge && columns !== undefined && rows.length > MAX_ROWS) rows = abridged(rows, trace, loop);
  const closing = settledAt === undefined ? closingState(trace) : undefined;
  if (closing) rows.push(rowOf(count, closing, states[count - 1], states[0]));

  const numberOf = ({ first, last }: Row): string =>
    last === count ? '' : first < last ? `${first}–${last}` : `${last}`;
  const codes = rows.map(codeOf);
  const widest = (texts: readonly string[]): number => texts.reduce((most, { length }) => Math.max(most, length), 0);
  const digits = widest(rows.map(numberOf));
  const margin = (mark: string, number = ''): string => `  ${colors.cyan(mark)} ${number.padStart(digits)}  `;
  const [processWidth, lineWidth] = ([0, 1] as const).map((column) => widest(codes.map((code) => code[column])));
  const placeWidth = processWidth > 0 ? processWidth + lineWidth + 4 : 0;
  const room = Math.max(2 * MIN_WIDTH, (columns ?? PAGE_WIDTH) - digits - 6 - placeWidth);
  // A statement that is too long for its column takes the whole line, and its changes go below.
  const beside = codes.flatMap(([, , statements], row) => (isQuiet(rows[row]) ? [] : statements));
  const codeWidth = placeWidth && widest(beside.filter(({ length }) => length <= 0.6 * room)) + 2;
  const wrap = (items: readonly string[], separator: string, width: number): string[] =>
    fill(items.map(printable), separator, width, columns === undefined ? Number.POSITIVE_INFINITY : width);

  const lines: string[] = [];
  for (const [place, row] of rows.entries()) {
    const skipped = row.first - (rows[place - 1]?.last ?? -1) - 1;
    if (skipped > 0) {
      const note = `… ${counted(skipped, 'state')} left out, which a pipe or a file gets`;
      lines.push(margin(row.first > loop ? '│' : ' ') + colors.dim(note));
    }
    const [process, line, statements] = codes[place];
    const [indent, width] = place === 0 ? [0, room + placeWidth] : [codeWidth, room - codeWidth];
    const more = columns === undefined ? 0 : row.changes.length - MAX_CHANGES;
    const effects = [
      ...wrap(more > 0 ? [...row.changes.slice(0, MAX_CHANGES), `and ${more} more`] : row.changes, ', ', width),
      ...row.events.flatMap(([color, text]) => wrap([text], '', width).map((part) => colors[color](part))),
    ];
    if (!states[0].flags && effects.length === 0) effects.push(colors.dim(place > 0 ? 'no change' : 'anything'));
    const body = wrap(statements, ' · ', room).map((text) => (isQuiet(row) ? colors.dim(text) : text));
    const shared = effects.length > 0 && body.length === 1 && body[0].length + 2 <= indent ? body.pop() : undefined;
    for (const [index, effect] of effects.entries())
      body.push((index === 0 ? (shared ?? '') : '').padEnd(indent) + effect);
    for (const [index, text] of (body.length > 0 ? body : ['']).entries()) {
      const mark = row.last > loop ? '│' : row.last < loop || closing ? ' ' : index === 0 ? '┌' : '│';
      const [who, where] = index === 0 ? [process, line] : ['', ''];
      const lead =
        place > 0 && placeWidth > 0 ? `${who.padEnd(processWidth)}  ${colors.dim(where.padEnd(lineWidth))}  ` : '';
      lines.push(margin(mark, index === 0 ? numberOf(row) : '') + lead + text);
    }
    // The step into the loop's first state is no part of the loop, so the bracket starts after it.
    if (closing && row.last === loop) lines.push(margin('┌') + colors.cyan(`the loop, from state ${loop}`));
  }
  if (settledAt === undefined) lines.push(margin('└') + colors.cyan(closingText(trace)));
  const last = closing ?? states[count - 1];
  for (const [process, stack] of Object.entries(last.stacks ?? {})) {
    const when = closing ? 'after one turn' : `in state ${count - 1}`;
    lines.push(margin(' ') + colors.dim(printable(`the stack of ${process} ${when}, innermost call first:`)));
    for (const call of stackLines(trace, last, stack, MAX_CALLS)) lines.push(`${margin(' ')}  ${printable(call)}`);
  }
  return lines.map((line) => line.trimEnd());
}
