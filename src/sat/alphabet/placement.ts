// A concrete state for a letter.
import { type Address, address, type Cell, indexOf, isAddress, type Value } from '../../logic/value.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { type Picture, type Sketch, sizeOf } from './picture.js';
import type { Variable } from './syntax.js';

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

function isBlock(sketch: Sketch): sketch is Exclude<Sketch, Value> {
  return typeof sketch === 'object' && sketch !== null;
}

/** Places the letters of one strand. It reuses the same few addresses, so that a run of letters comes round. */
export class Placer {
  private readonly pool: number[] = [];

  constructor(
    private readonly supply: AddressSupply,
    private readonly budget: Budget,
  ) {}

  /** The value of each variable, given those that earlier states have fixed. The cells are added to `heap`. */
  place(
    picture: Picture,
    fixed: (variable: Variable) => Value | undefined,
    heap: Map<Address, Cell>,
  ): Map<Variable, Value> {
    const starts = new Map<number, number>();
    for (const [variable, sketch] of picture.values) {
      const value = fixed(variable);
      if (isBlock(sketch) && isAddress(value)) starts.set(sketch.block, indexOf(value) - sketch.offset);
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
    const concrete = (sketch: Sketch): Value => {
      if (!isBlock(sketch)) return sketch;
      const start = starts.get(sketch.block) ?? fresh();
      starts.set(sketch.block, start);
      return address(start + sketch.offset);
    };
    const values = new Map<Variable, Value>();
    for (const [variable, sketch] of picture.values) values.set(variable, concrete(sketch));
    if (sizeOf(picture) > MOST_CELLS) {
      throw new GaveUp(`a model exists, but the one found has more than ${MOST_CELLS} cells`);
    }
    for (const { place, fields, gap } of picture.cells) {
      let cell = new Map([...fields].map(([field, sketch]) => [field, concrete(sketch)]));
      heap.set(concrete(place) as Address, cell);
      for (let count = 0; count < gap; count++) {
        const field = picture.listField as string;
        const unnamed = address(fresh());
        const rest = new Map([[field, cell.get(field) ?? null]]);
        cell.set(field, unnamed);
        heap.set(unnamed, rest);
        cell = rest;
      }
    }
    for (let count = 0; count < picture.spare; count++) heap.set(address(fresh()), new Map());
    return values;
  }
}
