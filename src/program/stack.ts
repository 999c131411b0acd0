// The stack of a process. It is never changed, so states share its lower part, and no step takes time for its depth.
import { type Address, isAddress, type Value } from '../logic/value.js';
import { cached } from '../support/cached.js';
import type { Push } from './model.js';

/** The different addresses on a stack, last first. Each is numbered by how many were saved before it. */
interface Held {
  readonly location: Address;
  readonly number: number;
  readonly earlier?: Held;
}

/** The contents of a stack with each address replaced by its number. Equal ones are the same object. */
interface Pattern {
  readonly id: number;
  above?: Map<string, Pattern>;
}

/** The innermost open call of a recursive procedure, and through `below` the others. */
export interface Stack {
  readonly call: Push;
  /** What the procedure's variables held before the call. */
  readonly saved: readonly Value[];
  readonly below?: Stack;
  readonly depth: number;
  readonly held?: Held;
  readonly pattern: Pattern;
}

/** By the index of the process, which is -1 for `init`. An empty stack is left out. */
export type Stacks = ReadonlyMap<number, Stack>;

/** The empty pattern under each outermost call. Patterns go when their model does. */
const bottoms = new WeakMap<Push, Pattern>();
let patterns = 0;

export function pushed(below: Stack | undefined, call: Push, saved: readonly Value[]): Stack {
  let held = below?.held;
  const words = saved.map((value) => {
    if (!isAddress(value)) return String(value);
    let found = held;
    while (found && found.location !== value) found = found.earlier;
    if (!found) found = held = { location: value, number: (held?.number ?? -1) + 1, earlier: held };
    return `#${found.number}`;
  });
  const under = below?.pattern ?? bottoms.get(call) ?? { id: 0 };
  if (!below) bottoms.set(call, under);
  under.above ??= new Map();
  const pattern = cached(under.above, `${call.site} ${words}`, () => ({ id: ++patterns }));
  return { call, saved, below, depth: (below?.depth ?? 0) + 1, held, pattern };
}

export function withStack(stacks: Stacks | undefined, process: number, stack: Stack | undefined): Stacks | undefined {
  const changed = new Map(stacks);
  if (stack) changed.set(process, stack);
  else changed.delete(process);
  return changed.size > 0 ? changed : undefined;
}

/** The different addresses on a stack, in the order of their numbers. With its pattern they determine it. */
export function heldBy(stack: Stack | undefined): Address[] {
  const found: Address[] = [];
  for (let held = stack?.held; held; held = held.earlier) found.push(held.location);
  return found.reverse();
}

/** The addresses on all these stacks. */
export function savedAddresses(stacks: Stacks | undefined): Address[] {
  return stacks ? [...stacks.values()].flatMap(heldBy) : [];
}

/** The open calls, outermost first, without the `skipped` outermost ones. */
export function callsOn(stack: Stack | undefined, skipped = 0): Stack[] {
  const calls: Stack[] = [];
  for (let call = stack; call && call.depth > skipped; call = call.below) calls.push(call);
  return calls.reverse();
}

/** The stack as it was when it had this depth, or the stack itself if it is less deep. */
export function stackAt(stack: Stack | undefined, depth: number): Stack | undefined {
  let found = stack;
  while (found && found.depth > depth) found = found.below;
  return found;
}

/** The stacks without so many of their outermost calls. No run has them, but a step that stays above does the same. */
export function withoutOutermost(
  stacks: Stacks | undefined,
  count: (process: number, depth: number) => number,
): Stacks | undefined {
  let result = stacks;
  for (const [process, stack] of stacks ?? []) {
    const skipped = count(process, stack.depth);
    if (skipped <= 0) continue;
    let rest: Stack | undefined;
    for (const { call, saved } of callsOn(stack, skipped)) rest = pushed(rest, call, saved);
    result = withStack(result, process, rest);
  }
  return result;
}

/** A value that is built from the outermost call inwards. `known` spares the calls that an earlier stack shared. */
export function foldStack<T>(
  stack: Stack | undefined,
  known: WeakMap<Stack, T>,
  add: (below: T | undefined, top: Stack) => T,
): T | undefined {
  const missing: Stack[] = [];
  for (let call = stack; call && !known.has(call); call = call.below) missing.push(call);
  for (const call of missing.reverse()) known.set(call, add(call.below && known.get(call.below), call));
  return stack && known.get(stack);
}

/** Text that determines the stacks, given how each address is shown. */
export function stacksKey(stacks: Stacks | undefined, show: (location: Address) => string = String): string {
  if (!stacks) return '';
  const inOrder = [...stacks].sort(([a], [b]) => a - b);
  return inOrder.map(([process, stack]) => ` ${process}^${stack.pattern.id}:${heldBy(stack).map(show)}`).join('');
}
