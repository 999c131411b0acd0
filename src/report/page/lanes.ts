// A history on the page: a lane for each process, and a bar for each call from its start to its end.
import { callText, eventsOf, faultText, isCulprit, lanesOf, resultText } from '../history.js';
import type { JsonHistory } from '../json-types.js';
import { byId, element } from './dom.js';

/** The grid has a column for each event, so a bar is as wide as its words need. A click goes to the call's end. */
export function drawLanes(history: JsonHistory | undefined, go: (state: number) => void): void {
  byId('history').hidden = !history;
  byId('lanes').replaceChildren();
  if (!history) return;
  const [lanes, events] = [lanesOf(history), eventsOf(history)];
  const bars = history.calls.map((call, index) => {
    const result = call.end !== undefined && call.result === undefined ? '' : ` ${resultText(history, index)}`;
    const classes = ['call', call.end === undefined ? 'open' : '', isCulprit(history, index) ? 'culprit' : ''];
    const bar = element('button', classes.join(' '), element('code', '', callText(call)), result);
    bar.style.gridRow = `${lanes.indexOf(call.process) + 1}`;
    bar.style.gridColumnEnd = `${events.length + 3}`;
    bar.addEventListener('click', () => go(call.end ?? call.start));
    return bar;
  });
  for (const [place, { call, kind }] of events.entries()) {
    if (kind === 'start') bars[call].style.gridColumnStart = `${place + 2}`;
    else bars[call].style.gridColumnEnd = `${place + 3}`;
  }
  const names = lanes.map((name, lane) => {
    const label = element('b', '', name);
    label.style.gridArea = `${lane + 1} / 1`;
    return label;
  });
  byId('lanes').replaceChildren(...bars, ...names);
  byId('history-fault').replaceChildren(element('span', '', faultText(history)));
}

/** Marks the calls that are under way in a state. */
export function markCalls(history: JsonHistory | undefined, state: number): void {
  for (const [index, { start, end }] of history?.calls.entries() ?? [])
    byId('lanes').children[index].classList.toggle('current', start <= state && state <= (end ?? state));
}
