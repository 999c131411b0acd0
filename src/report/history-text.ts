// A history as text: a lane for each process, with time running down as it does in the trace.
import type { Colors } from 'picocolors/types.js';
import { callText, eventsOf, isCulprit, lanesOf, resultText } from './history.js';
import type { JsonHistory } from './json-types.js';

export function historyLines(history: JsonHistory, colors: Colors): string[] {
  const { calls } = history;
  const lanes = lanesOf(history);
  /** The call that is open in each lane. */
  const open: (number | undefined)[] = lanes.map(() => undefined);
  const ending = (call: number, corner: string): string =>
    `${corner} ${resultText(history, call)}${isCulprit(history, call) ? ' ✗' : ''}`;
  const rows = eventsOf(history).map(({ call, kind, state }) => {
    const lane = lanes.indexOf(calls[call].process);
    const cells = open.map((other): string => (other === undefined ? '' : '│'));
    cells[lane] = kind === 'start' ? `┌ ${callText(calls[call])}` : ending(call, '└');
    open[lane] = kind === 'start' ? call : undefined;
    return [`${state}`, ...cells];
  });
  const last = ['', ...open.map((call) => (call === undefined ? '' : ending(call, '┊')))];
  const table = [['state', ...lanes], ...rows, ...(last.some(Boolean) ? [last] : [])];
  const widths = table[0].map((_, column) => table.reduce((most, row) => Math.max(most, row[column].length), 0));
  return table.map(([state, ...cells], row) => {
    const padded = cells.map((cell, lane) => {
      const paint = row === 0 ? colors.bold : cell.endsWith('✗') ? colors.red : String;
      return paint(cell) + ' '.repeat(widths[lane + 1] - cell.length);
    });
    return `  ${colors.dim(state.padStart(widths[0]))}  ${padded.join('   ')}`.trimEnd();
  });
}
