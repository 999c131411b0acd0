// Prunes the search for first heaps: whether a memory that is not filled in yet can still satisfy a formula.
import type { Formula, Location, Term } from '../../logic/formula.js';
import { readsHeap } from '../../logic/traverse.js';
import { type Address, shift, type Value } from '../../logic/value.js';

/** Each cell will get every field. An address that is not a cell yet never becomes one. */
export interface PartialMemory {
  readonly store: ReadonlyMap<string, Value>;
  readonly heap: ReadonlyMap<Address, ReadonlyMap<string, Value>>;
  /** Cells that are known to be reachable. */
  readonly reachable: readonly Address[];
}

const OPEN = 'not filled in';
type Known = Value | undefined | typeof OPEN;
type Bindings = ReadonlyMap<string, Address>;

function addressOf(
  { base, offset }: Location,
  memory: PartialMemory,
  bound: Bindings,
): Address | undefined | typeof OPEN {
  const [pointer, distance]: Known[] = [termValue(base, memory, bound), termValue(offset, memory, bound)];
  return pointer === OPEN || distance === OPEN ? OPEN : shift(pointer, distance);
}

function read(location: Known, field: string, { heap }: PartialMemory): Known {
  if (location === OPEN) return OPEN;
  const cell = heap.get(location as Address);
  return cell && (cell.has(field) ? cell.get(field) : OPEN);
}

function termValue(term: Term, memory: PartialMemory, bound: Bindings): Known {
  switch (term.kind) {
    case 'constant':
      return term.value;
    case 'variable':
      return memory.store.has(term.name) ? memory.store.get(term.name) : OPEN;
    case 'bound':
      return bound.get(term.name);
    case 'read':
      return read(addressOf(term, memory, bound), term.field, memory);
    default:
      return OPEN;
  }
}

/**
 * False only if no way to fill in the memory gives the formula this value. Under `*` the heap is some
 * part of the memory's, so there `whole` is false, and only what stays true in larger heaps is used.
 */
export function mayBe(
  formula: Formula,
  value: boolean,
  memory: PartialMemory,
  bound: Bindings = new Map(),
  whole = true,
): boolean {
  const term = (part: Term): Known => termValue(part, memory, bound);
  const operand = (part: Formula, wanted: boolean): boolean => mayBe(part, wanted, memory, bound, whole);
  const mayEqual = (a: Known, b: Known): boolean => a === OPEN || b === OPEN || (a === b && a !== undefined);
  const { operands } = formula;
  switch (formula.kind) {
    case 'true':
    case 'false':
      return value === (formula.kind === 'true');
    case 'not':
      return operand(operands[0], !value);
    case 'and':
    case 'or':
      return (formula.kind === 'and') === value
        ? operands.every((part) => operand(part, value))
        : operands.some((part) => operand(part, value));
    case 'implies':
      return value
        ? operand(operands[0], false) || operand(operands[1], true)
        : operand(operands[0], true) && operand(operands[1], false);
    case 'star':
      return !value || operands.every((part) => mayBe(part, true, memory, bound, false));
    case 'exists':
    case 'forall':
      if ((formula.kind === 'forall') !== value) return true;
      return memory.reachable.every((cell) =>
        mayBe(operands[0], value, memory, new Map(bound).set(formula.name, cell), whole),
      );
    case 'equal':
    case 'less': {
      const [a, b]: Known[] = [term(formula.left), term(formula.right)];
      if (a === OPEN || b === OPEN) return true;
      const reads = readsHeap(formula.left) || readsHeap(formula.right);
      const truth = formula.kind === 'equal' ? mayEqual(a, b) : typeof a === 'number' && typeof b === 'number' && a < b;
      return truth === value || (!value && !whole && reads);
    }
    case 'alloc':
    case 'pointsTo': {
      const location = addressOf(formula, memory, bound);
      if (!value || location === OPEN) return true;
      const fields = formula.kind === 'pointsTo' ? formula.fields : [];
      return (
        memory.heap.has(location as Address) &&
        fields.every(([field, content]) => mayEqual(read(location, field, memory), term(content)))
      );
    }
    case 'ls':
    case 'reach': {
      const end = term(formula.to);
      let at = term(formula.from);
      for (let steps = 0; value && !mayEqual(at, end); steps++) {
        if (at === undefined || steps > memory.heap.size) return false;
        at = read(at, formula.field, memory);
      }
      return true;
    }
    default:
      return true;
  }
}
