import { type Address, address, type Cell, type MemoryState, type Value } from '../logic/value.js';
import { refuse } from '../support/source.js';
import { distinctFields } from './resolve-atom.js';
import { literal } from './resolve-term.js';
import type { MemorySyntax, Syntax, Token } from './tree.js';

/**
 * `constant` gives the value that a variable or field is set to, and refuses one that does not fit it.
 * `keyOf` gives the key in the store of a variable, or of an element of an array.
 */
export function resolveMemory(
  syntax: MemorySyntax,
  constant: (holder: 'variable' | 'field', name: Token, value: Syntax) => Value,
  keyOf: (name: Token, index?: Syntax) => string,
): MemoryState {
  const store = new Map<string, Value>();
  const heap = new Map<Address, Cell>();
  for (const line of syntax.lines) {
    if (line.kind === 'variable') {
      const key = keyOf(line.name, line.index);
      if (store.has(key)) refuse(line.name, `${key} is set twice`);
      store.set(key, constant('variable', line.name, line.value));
      continue;
    }
    literal(line.address);
    const location = address(line.address.value);
    if (heap.has(location)) refuse(line.address.span, `the cell ${location} is given twice`);
    const fields = distinctFields(line.record);
    heap.set(location, new Map(fields.map(([name, value]) => [name.text, constant('field', name, value)])));
  }
  return { store, heap };
}
