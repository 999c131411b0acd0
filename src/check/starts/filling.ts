// Fills in the variables and fields of a memory in every way that satisfies a `requires`.
import type { Formula } from '../../logic/formula.js';
import {
  type Address,
  address,
  type Cell,
  indexOf,
  isAddress,
  type MemoryState,
  type Value,
} from '../../logic/value.js';
import { seesGarbage } from '../../memory/counting.js';
import { traitsOf } from '../../memory/traits.js';
import type { Model, Type } from '../../program/model.js';
import { addressesIn, holdsIn } from '../../program/run/configuration.js';
import { startingFrom } from '../../program/run/interpreter.js';
import { whyNotRequired } from '../../program/run/required.js';
import { holdsPointer, lowestOf, valuesOf } from '../../program/values.js';
import type { Budget } from '../../support/budget.js';
import { subsets } from '../../support/iterate.js';
import { mayBe } from './partial-truth.js';

/** A memory, or undefined as a sign of life. */
export type Memories = Generator<MemoryState | undefined, void>;

/** The store, or a cell. */
export type Holder = Map<string, Value>;

/** A value that is still to be filled in. */
export interface Hole {
  readonly holder: Holder;
  readonly type: Type;
  /** Whether the field may also be left out. */
  readonly optional?: boolean;
  /** Writes the value, or with undefined takes it out. False if that is seen to be wrong. */
  fill(value: Value | undefined): boolean;
}

export function holeAt(holder: Holder, name: string, type: Type, optional = false): Hole {
  const fill = (value: Value | undefined): boolean => {
    if (value === undefined) holder.delete(name);
    else holder.set(name, value);
    return true;
  };
  return { holder, type, optional, fill };
}

/** A memory with holes. */
export interface Draft {
  readonly store: Holder;
  readonly heap: Map<Address, Holder>;
  readonly holes: readonly Hole[];
  /** Whether the cells that are added to it may lack pointer fields. */
  readonly sparse: boolean;
  /** Whether every way to fill it in is known to satisfy the formula. */
  readonly exact: boolean;
}

/** Where the cells of a memory may lie. */
export interface Room {
  /** Those that a pointer may hold. */
  readonly addresses: readonly Address[];
  /** Those that have a cell, besides the draft's. */
  readonly allocated: readonly Address[];
  /** If not, a pointer may also take the next unused address, which names addresses in the order in which they are met. */
  readonly laidOut: boolean;
  /** What a field of any kind may hold besides a pointer. */
  readonly contents: readonly Value[];
}

export class Filling {
  readonly store: Holder;
  readonly heap: Map<Address, Holder>;
  readonly reachable: Address[] = [];
  private readonly addresses: Address[];
  private readonly pointers: Hole[] = [];
  private readonly data: Hole[] = [];
  private tried = 0;

  /** The memories have `cells` cells. */
  constructor(
    private readonly model: Model,
    private readonly requires: Formula,
    private readonly cells: number,
    private readonly draft: Draft,
    private readonly room: Room,
    private readonly budget: Budget,
  ) {
    [this.store, this.heap, this.addresses] = [draft.store, new Map(draft.heap), [...room.addresses]];
    for (const hole of draft.holes) this.addHole(hole);
    for (const location of room.allocated) this.addCell(location);
  }

  *memories(pointer = 0): Memories {
    if (++this.tried % 256 === 0) yield undefined;
    if (!mayBe(this.requires, true, this)) return;
    if (pointer === this.pointers.length) return yield* this.withPointersFilled();
    const { holder, type, optional, fill } = this.pointers[pointer];
    const values = [null, ...this.addresses, ...(type.kind === 'any' ? this.room.contents : [])];
    for (const value of optional ? [undefined, ...values] : values) if (fill(value)) yield* this.memories(pointer + 1);
    const location = this.unusedAddress(0);
    if (!this.room.laidOut && fill(location)) {
      this.addresses.push(location);
      yield* this.memories(pointer + 1);
      // A cell that only a literal address leads to is not reachable.
      const isReachable = holder === this.store || this.reachable.some((cell) => this.heap.get(cell) === holder);
      if (isReachable) this.reachable.push(location);
      yield* this.withCell(location, pointer + 1);
      if (isReachable) this.reachable.pop();
      this.addresses.pop();
    }
    fill(undefined);
  }

  private *withCell(location: Address, pointer: number): Memories {
    if (this.heap.size === this.cells) return;
    const [pointers, data] = [this.pointers.length, this.data.length];
    this.addCell(location);
    yield* this.memories(pointer);
    this.heap.delete(location);
    [this.pointers.length, this.data.length] = [pointers, data];
  }

  private *withPointersFilled(): Memories {
    if (this.room.laidOut) {
      const held = new Set(
        [this.store, ...this.heap.values()].flatMap((holder) => [...holder.values()].filter(isAddress)),
      );
      if (this.addresses.some((location) => !held.has(location) && !this.heap.has(location))) return;
    }
    if (this.heap.size === this.cells || !seesGarbage(this.requires)) return yield* this.withData(0);
    // The formula may look into unreachable cells, so those are filled in like the others.
    const location = this.unusedAddress(0);
    this.addresses.push(location);
    yield* this.withCell(location, this.pointers.length);
    this.addresses.pop();
  }

  private *withData(index: number): Memories {
    if (++this.tried % 256 === 0) yield undefined;
    if (index === this.data.length) return yield* this.ifRequired();
    const { type, fill } = this.data[index];
    for (const value of valuesOf(type)) {
      this.budget.tick();
      if (fill(value) && mayBe(this.requires, true, this)) yield* this.withData(index + 1);
    }
    fill(undefined);
  }

  private *ifRequired(): Memories {
    const { model, requires, budget } = this;
    if (traitsOf(requires).unfolds) {
      for (const memory of this.withGarbageFilled())
        if (this.draft.exact || whyNotRequired(model, requires, memory, budget) === undefined) yield memory;
      return;
    }
    // A cell with no fields stands for any unreachable one.
    const memory = this.finished(() => new Map());
    if (holdsIn(model, requires, [startingFrom(model, memory)], [], budget)) yield* this.withGarbageFilled();
  }

  /**
   * What an unreachable cell holds matters in one way: a literal address that only it holds dangles, so
   * allocation may return that address. Each set of such addresses that the cells have room for is tried.
   */
  private *withGarbageFilled(): Generator<MemoryState, void> {
    const { fields, literals } = this.model;
    const room = (this.cells - this.heap.size) * [...fields.values()].filter(holdsPointer).length;
    const used = addressesIn(this);
    const unused = literals.filter((location) => !used.has(location));
    for (let count = 0; count <= Math.min(room, unused.length); count++) {
      for (const dangling of subsets(unused, count)) {
        const left = [...dangling];
        const content = (type: Type): Value => (holdsPointer(type) ? (left.pop() ?? null) : lowestOf(type));
        yield this.finished(() => new Map([...fields].map(([field, type]) => [field, content(type)])));
      }
    }
  }

  /** A copy, made up to size with unreachable cells. */
  private finished(garbage: () => Cell): MemoryState {
    const fields = [...this.model.fields.keys()];
    const copy = (cell: Cell): Cell =>
      new Map(fields.filter((field) => cell.has(field)).map((field) => [field, cell.get(field) ?? null]));
    const heap = new Map([...this.heap].map(([location, cell]) => [location, copy(cell)]));
    for (let extra = 0; heap.size < this.cells; extra++) heap.set(this.unusedAddress(extra), garbage());
    return { store: new Map(this.store), heap };
  }

  private unusedAddress(skip: number): Address {
    return address(this.addresses.reduce((most, location) => Math.max(most, indexOf(location)), 0) + 1 + skip);
  }

  private addHole(hole: Hole): void {
    (holdsPointer(hole.type) ? this.pointers : this.data).push(hole);
  }

  private addCell(location: Address): void {
    const holder: Holder = new Map();
    this.heap.set(location, holder);
    for (const [name, type] of this.model.fields) this.addHole(holeAt(holder, name, type, this.draft.sparse));
  }
}
