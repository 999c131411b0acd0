// The memories that a `requires` allows.

import type { Formula } from '../../logic/formula.js';
import { predicatesOf } from '../../logic/traverse.js';
import type { MemoryState } from '../../logic/value.js';
import { holdsAsDescribed } from '../../memory/truth.js';
import type { Budget } from '../../support/budget.js';
import type { Model, Type } from '../model.js';
import { fits, holdsPointer } from '../values.js';
import { holdsIn, worldOf } from './configuration.js';
import { startingFrom } from './interpreter.js';

/**
 * Why `init` cannot start in a memory; undefined if it can. Every cell has every field, unless the formula uses a
 * predicate. Then a cell that a `|->` or an `ls` describes has just the pointer fields named there.
 */
export function whyNotRequired(
  model: Model,
  requires: Formula,
  memory: MemoryState,
  budget?: Budget,
): string | undefined {
  for (const { name, type, free, initial, temporary } of model.variables) {
    const value = temporary && !memory.store.has(name) ? initial : memory.store.get(name);
    if (value === undefined || !(free ? fits(value, type) : value === initial))
      return `${name} cannot start with this value`;
  }
  const fields = [...model.fields];
  const describes = predicatesOf([requires]).length > 0;
  const optional = fields.flatMap(([field, type]) => (describes && holdsPointer(type) ? field : []));
  for (const [location, cell] of memory.heap) {
    const isTyped = [...cell].every(
      ([field, value]) => model.fields.has(field) && fits(value, model.fields.get(field) as Type),
    );
    if (!isTyped || fields.some(([field]) => !cell.has(field) && !optional.includes(field)))
      return `${location} does not have the model's fields`;
  }
  const window = [startingFrom(model, memory)];
  if (!describes)
    return holdsIn(model, requires, window, [], budget) ? undefined : 'this memory does not satisfy the requires';
  return holdsAsDescribed(requires, worldOf(model, window, []), optional, budget)
    ? undefined
    : 'this memory does not satisfy the requires, with just the pointer fields that it names';
}
