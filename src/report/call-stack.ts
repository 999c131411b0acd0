// The open calls of a state, each with its own variables.
import { counted } from '../support/words.js';
import type { JsonFrame, JsonStack, JsonState, JsonTrace, JsonValue } from './json-types.js';

export interface OpenCall {
  readonly procedure: string;
  /** Where it was called. */
  readonly line: number;
  /** By their names in the procedure. */
  readonly variables: Readonly<Record<string, JsonValue>>;
}

/** At most `count` calls, innermost first. The variables of each are those that the next call of its procedure saved. */
export function openCalls(
  { frames = [] }: JsonTrace,
  { store }: JsonState,
  { top }: JsonStack,
  count: number,
): OpenCall[] {
  const calls: OpenCall[] = [];
  const later = new Map<string, JsonFrame['saved']>();
  for (let index: number | undefined = top; index !== undefined && calls.length < count; index = frames[index].caller) {
    const { procedure, line, saved }: JsonFrame = frames[index];
    const values = later.get(procedure) ?? store;
    const entries = Object.keys(saved).map((name) => [name.slice(name.lastIndexOf('.') + 1), values[name]]);
    calls.push({ procedure, line, variables: Object.fromEntries(entries) });
    later.set(procedure, saved);
  }
  return calls;
}

/** A line for each of the innermost calls of a stack, and one for the rest. */
export function stackLines(trace: JsonTrace, state: JsonState, stack: JsonStack, count: number): string[] {
  const lines = openCalls(trace, state, stack, count).map(({ procedure, line, variables }) => {
    const values = Object.entries(variables).map(([name, value]) => `${name} = ${value}`);
    return `${procedure}(${values.join(', ')}), called at line ${line}`;
  });
  return stack.depth > count ? [...lines, `… and ${counted(stack.depth - count, 'outer call')}`] : lines;
}

export function depthOf(state: JsonState | undefined, process: string): number {
  return state?.stacks && Object.hasOwn(state.stacks, process) ? state.stacks[process].depth : 0;
}
