// A concrete state for a letter.
import { type Address, address, type Cell, indexOf, isAddress, type Value } from '../../../logic/value.js';
import { type Budget, GaveUp } from '../../../support/budget.js';
import type { Variable } from '../formulas/syntax.js';
import { type SymbolicState, type SymbolicValue, sizeOf } from '../letters/symbolic-state.js';

const MOST_CELLS = 2_000_000;

/** Hands out the starts of blocks, so far from each other and from the literals that no offset leads from one to another. */
export class AddressSupply {
  private readonly literals: ReadonlySet<number>;
  private last = 0;

  /** `reach` is the greatest distance from the start of a block at which a formula looks for a cell. */
  constructor(
    constants: readonly Value[],
    private readonly reach: number,
  ) {
    this.literals = new Set(constants.filter(isAddress).map(indexOf));
    if (reach > 0) for (const literal of this.literals) this.last = Math.max(this.last, literal);
  }

  next(): number {
    do this.last += this.reach + 1;
    while (this.literals.has(this.last));
    if (!Number.isSafeInteger(this.last + this.reach)) throw new GaveUp('the addresses of a model are too large');
    return this.last;
  }
}

function isBlock(symbolic: SymbolicValue): symbolic is Exclude<SymbolicValue, Value> {
  return typeof symbolic === 'object' && symbolic !== null;
}

/** Places the letters of one component. It reuses the same few addresses, so that a run of letters comes round. */
export class Placer {
  private readonly pool: number[] = [];

  constructor(
    private readonly supply: AddressSupply,
    private readonly budget: Budget,
  ) {}

  /** The value of each variable, given those that earlier states have fixed. The cells are added to `heap`. */
  place(
    symbolicState: SymbolicState,
    fixed: (variable: Variable) => Value | undefined,
    heap: Map<Address, Cell>,
  ): Map<Variable, Value> {
    const starts = new Map<number, number>();
    for (const [variable, symbolic] of symbolicState.values) {
      const value = fixed(variable);
      if (isBlock(symbolic) && isAddress(value)) starts.set(symbolic.block, indexOf(value) - symbolic.offset);
    }
    const taken = new Set(starts.values());
    let used = 0;
    const fresh = (): number => {
      this.budget.tick();
      for (; ; used++) {
        this.pool[used] ??= this.supply.next();
        if (!taken.has(this.pool[used])) return this.pool[used++];
      }
    };
    const concrete = (symbolic: SymbolicValue): Value => {
      if (!isBlock(symbolic)) return symbolic;
      const start = starts.get(symbolic.block) ?? fresh();
      starts.set(symbolic.block, start);
      return address(start + symbolic.offset);
    };
    const values = new Map<Variable, Value>();
    for (const [variable, symbolic] of symbolicState.values) values.set(variable, concrete(symbolic));
    if (sizeOf(symbolicState) > MOST_CELLS) {
      throw new GaveUp(`a model exists, but the one found has more than ${MOST_CELLS} cells`);
    }
    for (const { place, fields, gap } of symbolicState.cells) {
      let cell = new Map([...fields].map(([field, symbolic]) => [field, concrete(symbolic)]));
      heap.set(concrete(place) as Address, cell);
      for (let count = 0; count < gap; count++) {
        const field = symbolicState.listField as string;
        const unnamed = address(fresh());
        const rest = new Map([[field, cell.get(field) ?? null]]);
        cell.set(field, unnamed);
        heap.set(unnamed, rest);
        cell = rest;
      }
    }
    for (let count = 0; count < symbolicState.spare; count++) heap.set(address(fresh()), new Map());
    return values;
  }
}
