// The calls of a run that is not linearisable or makes no progress, as lanes and in words.
import type { JsonCall, JsonHistory } from './json-types.js';

/** A call starts or ends. */
export interface CallEvent {
  readonly call: number;
  readonly kind: 'start' | 'end';
  readonly state: number;
}

/** In their order in the run. Within one step, as in `init` or `atomic`, a call ends before the next starts. */
export function eventsOf({ calls }: JsonHistory): CallEvent[] {
  const events = calls.flatMap(({ start, end }, call): CallEvent[] => [
    { call, kind: 'start', state: start },
    ...(end === undefined ? [] : [{ call, kind: 'end', state: end } as const]),
  ]);
  return events.sort((a, b) => a.state - b.state);
}

/** The processes that make calls: `init`, and then the others by name. */
export function lanesOf({ calls }: JsonHistory): string[] {
  const key = (name: string): string => (name === 'init' ? '' : name.replace(/\d+/g, (digits) => digits.padStart(9)));
  return [...new Set(calls.map(({ process }) => process))].sort((a, b) => (key(a) < key(b) ? -1 : 1));
}

export const callText = (call: JsonCall): string => `${call.procedure}(${call.arguments.map(String).join(', ')})`;

/** Whether a call is the one that no order explains, or one that never ends. */
export function isCulprit({ unexplained, stuck }: JsonHistory, call: number): boolean {
  return unexplained?.call === call || stuck?.calls.includes(call) === true;
}

/** How a call ends, or that it does not. */
export function resultText(history: JsonHistory, index: number): string {
  const { end, result } = history.calls[index];
  if (end !== undefined) return result === undefined ? 'returns' : `returns ${result}`;
  if (!history.stuck?.calls.includes(index)) return 'pending';
  return history.stuck.reason === 'waits' ? 'waits' : 'never ends';
}

/** What is wrong with a history, in a sentence. */
export function faultText(history: JsonHistory): string {
  const { calls, unexplained, stuck } = history;
  const named = (index: number): string => `${callText(calls[index])} of ${calls[index].process}`;
  if (unexplained) {
    const { call, possible } = unexplained;
    const instead = possible.length > 0 ? `; it could only return ${possible.map(String).join(' or ')}` : '';
    return `no order of the calls explains that ${named(call)} ${resultText(history, call)} at state ${calls[call].end}${instead}`;
  }
  const why =
    stuck?.reason === 'waits'
      ? 'waits, and never ends unless another process moves'
      : 'takes steps for ever, and never ends';
  return (stuck?.calls ?? []).map((call) => `${named(call)}, called at state ${calls[call].start}, ${why}`).join('; ');
}
