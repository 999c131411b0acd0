// The Informal Trace Format of Quint and Apalache. Its `loop` is literal: after the last state comes that very state.
import { openCalls } from '../call-stack.js';
import type { JsonState, JsonTrace, JsonValue, SavedTrace } from '../json-types.js';
import { closingState, closingText } from '../steps.js';

/** ITF has no null, so it is a string like the addresses. */
const itfValue = (value: JsonValue): unknown =>
  typeof value === 'number' ? { '#bigint': `${value}` } : (value ?? 'null');

const itfRecord = (record: Record<string, JsonValue>): object =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, itfValue(value)]));

/** States share nothing in ITF, so each has only this many of the innermost calls. */
const MAX_CALLS = 50;

function itfStacks(state: JsonState, trace: JsonTrace): object {
  const stacks = Object.entries(state.stacks ?? {}).map(([process, stack]) => {
    const calls = openCalls(trace, state, stack, MAX_CALLS).map(({ procedure, line, variables }) => ({
      ...itfRecord({ procedure, line }),
      variables: itfRecord(variables),
    }));
    return [process, { depth: itfValue(stack.depth), calls }];
  });
  return { '#map': stacks };
}

/** The names of a trace's own variables have `::`, which no name of the user has. */
function itfState(state: JsonState, index: number, trace: JsonTrace): object {
  const { store, heap, flags, step } = state;
  return {
    '#meta': { index },
    ...itfRecord(store),
    'ltlmem::heap': { '#map': Object.entries(heap).map(([address, cell]) => [address, itfRecord(cell)]) },
    ...(flags && {
      'ltlmem::flags': { '#set': flags },
      'ltlmem::step': itfRecord({ process: step?.process ?? '', line: step?.line ?? 0 }),
    }),
    ...(trace.frames && { 'ltlmem::stacks': itfStacks(state, trace) }),
  };
}

/** A state holds the step that led to it. So if the closing step is another than the first way into the loop, the loop starts one later. */
function literalPart({ states, loop, loopStep }: JsonTrace): { states: JsonState[]; loop: number } {
  const { step } = states[loop];
  if (step?.process === loopStep?.process && step?.line === loopStep?.line) return { states, loop };
  return { states: [...states, { ...states[loop], step: loopStep }], loop: loop + 1 };
}

/** `literal` is the trace with a loop that closes exactly. Without one the file has no `loop`, and says why. */
export function itf({ trace, property, command }: SavedTrace, literal: JsonTrace | undefined): string {
  const closing = closingState(trace);
  const { states, loop } = literal
    ? literalPart(literal)
    : { states: closing ? [...trace.states, closing] : trace.states, loop: undefined };
  const why = trace.unfinished
    ? 'The run stops where it settles the property, so there is no loop.'
    : `No literal loop closes this run. Its last step goes ${closingText(trace)}.`;
  const description = `Created by ltlmem ${command}${property ? ` for ${property}` : ''}${literal ? '' : `. ${why}`}`;
  const openLoop = literal || trace.unfinished ? undefined : { start: trace.loop, grows: trace.grows === true };
  const written = states.map((state, index) => itfState(state, index, literal ?? trace));
  return JSON.stringify({
    '#meta': { format: 'ITF', description, 'ltlmem::openLoop': openLoop },
    vars: Object.keys(written[0]).filter((name) => name !== '#meta'),
    states: written,
    loop,
  });
}
