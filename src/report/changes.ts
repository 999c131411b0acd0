// What a step changed, in words.
import { depthOf } from './call-stack.js';
import { addressesOf } from './heap/pointers.js';
import type { JsonState, JsonValue } from './json-types.js';

const cellText = (cell: Record<string, JsonValue>): string =>
  `{${Object.entries(cell)
    .map(([field, value]) => `${field}: ${value}`)
    .join(', ')}}`;

const lastPart = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

/** The variables of procedures in which every variable is as in the first state: before a call, and after a return. */
export function idleVariables({ store, at }: JsonState, first: JsonState): Set<string> {
  const frameOf = (name: string): string => name.slice(0, name.lastIndexOf('.') + 1);
  const all = at ? Object.keys(store).filter((name) => name.split('.').length > 2) : [];
  const inUse = new Set(all.filter((name) => store[name] !== first.store[name]).map(frameOf));
  return new Set(all.filter((name) => !inUse.has(frameOf(name))));
}

function isBackInRecursion(before: JsonState | undefined, after: JsonState): boolean {
  const depth = depthOf(after, after.step?.process ?? '');
  return depth > 0 && depth < depthOf(before, after.step?.process ?? '');
}

/**
 * The first values of locals go without saying, at the start and after a return. The stepping process's variables
 * are named as in its code, unless a global has that name.
 */
function storeChanges(before: JsonState | undefined, after: JsonState, first: JsonState): string[] {
  const { store, step } = after;
  const locals = before || !after.at ? [] : Object.keys(store).filter((name) => name.includes('.'));
  // A return to a recursive procedure brings back the caller's values, which are said even if they are the first ones.
  const leaves = /^return\b/.test(step?.statement ?? '') && !isBackInRecursion(before, after);
  const unsaid = leaves ? idleVariables(after, first) : new Set(locals);
  const shortName = (name: string): string =>
    step && name.startsWith(`${step.process}.`) && !Object.hasOwn(store, lastPart(name)) ? lastPart(name) : name;
  return Object.keys(store)
    .filter((name) => before?.store[name] !== store[name] && !unsaid.has(name))
    .map((name) => `${shortName(name)} = ${store[name]}`);
}

/** With no state before, this is the whole state. */
export function changesBetween(before: JsonState | undefined, after: JsonState, first: JsonState): string[] {
  const changes = storeChanges(before, after, first);
  const process = after.step?.process ?? '';
  if (depthOf(after, process) !== depthOf(before, process)) changes.unshift(`depth ${depthOf(after, process)}`);
  let held: Set<string> | undefined;
  for (const [location, cell] of Object.entries(after.heap)) {
    const old = before?.heap[location];
    if (!old) {
      held ??= before?.flags && addressesOf(before);
      const reused = held?.has(location) ? ' at a dangling address' : '';
      changes.push(`${before ? 'new ' : ''}${location} ${cellText(cell)}${reused}`);
      continue;
    }
    for (const [field, value] of Object.entries(cell))
      if (old[field] !== value) changes.push(`${location}.${field} = ${value}`);
    for (const field of Object.keys(old)) if (!Object.hasOwn(cell, field)) changes.push(`${location}.${field} deleted`);
  }
  for (const location of Object.keys(before?.heap ?? {})) if (!after.heap[location]) changes.push(`${location} freed`);
  return changes;
}
