// Every memory state of one size that satisfies a `requires`, each once up to renaming.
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
import type { Model, Type } from '../../program/model.js';
import { addressesIn, holdsIn } from '../../program/run/configuration.js';
import { startingFrom } from '../../program/run/interpreter.js';
import { lowestOf, valuesOf } from '../../program/values.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { mayBe } from './partial-truth.js';
import { requiredData } from './required-data.js';

/** With `requires` and offsets, the first heap lies at the addresses from 1 to this one. */
export const REQUIRED_ADDRESSES = 48;

/** A memory, or undefined as a sign of life. */
type Memories = Generator<MemoryState | undefined, void>;

/** A variable or a field that is still to be filled in. */
interface Hole {
  readonly holder: Map<string, Value>;
  readonly name: string;
  readonly type: Type;
}

const holdsPointer = ({ kind }: Type): boolean => kind === 'pointer' || kind === 'any';

class Filling {
  readonly store = new Map<string, Value>();
  readonly heap = new Map<Address, Map<string, Value>>();
  readonly reachable: Address[] = [];
  private readonly pointers: Hole[] = [];
  private readonly data: Hole[] = [];
  private tried = 0;

  /**
   * `addresses` are those that a pointer may hold. Unless they are `laidOut`, a pointer may also take
   * the next unused one, which names addresses in the order in which they are met.
   */
  constructor(
    private readonly model: Model,
    private readonly requires: Formula,
    private readonly cells: number,
    private readonly addresses: Address[],
    allocated: readonly Address[],
    private readonly laidOut: boolean,
    /** What a field of any kind may hold besides a pointer. */
    private readonly contents: readonly Value[],
    private readonly budget: Budget,
  ) {
    for (const { name, type, free, initial } of model.variables) {
      if (free) this.addHole({ holder: this.store, name, type });
      else this.store.set(name, initial);
    }
    for (const location of allocated) this.addCell(location);
  }

  *memories(pointer = 0): Memories {
    if (++this.tried % 256 === 0) yield undefined;
    if (!mayBe(this.requires, true, this)) return;
    if (pointer === this.pointers.length) return yield* this.withPointersFilled();
    const { holder, name, type } = this.pointers[pointer];
    for (const value of [null, ...this.addresses, ...(type.kind === 'any' ? this.contents : [])]) {
      holder.set(name, value);
      yield* this.memories(pointer + 1);
    }
    if (!this.laidOut) {
      const location = this.unusedAddress(0);
      holder.set(name, location);
      this.addresses.push(location);
      yield* this.memories(pointer + 1);
      if (this.heap.size < this.cells) {
        const [pointers, data] = [this.pointers.length, this.data.length];
        this.addCell(location);
        // A cell that only a literal address leads to is not reachable.
        const isReachable = holder === this.store || this.reachable.some((cell) => this.heap.get(cell) === holder);
        if (isReachable) this.reachable.push(location);
        yield* this.memories(pointer + 1);
        if (isReachable) this.reachable.pop();
        this.heap.delete(location);
        [this.pointers.length, this.data.length] = [pointers, data];
      }
      this.addresses.pop();
    }
    holder.delete(name);
  }

  private *withPointersFilled(): Memories {
    const held = new Set(
      [this.store, ...this.heap.values()].flatMap((holder) => [...holder.values()].filter(isAddress)),
    );
    if (this.laidOut && this.addresses.some((location) => !held.has(location) && !this.heap.has(location))) return;
    yield* this.withData(0);
  }

  private *withData(index: number): Memories {
    if (++this.tried % 256 === 0) yield undefined;
    if (index === this.data.length) {
      // A cell with no fields stands for any unreachable one.
      const memory = this.finished(() => new Map());
      if (holdsIn(this.model, this.requires, [startingFrom(this.model, memory)], [], this.budget))
        yield* this.withGarbageFilled();
      return;
    }
    const { holder, name, type } = this.data[index];
    for (const value of valuesOf(type)) {
      holder.set(name, value);
      this.budget.tick();
      if (mayBe(this.requires, true, this)) yield* this.withData(index + 1);
    }
    holder.delete(name);
  }

  /**
   * What an unreachable cell holds matters in one way: a literal address that only it holds dangles, so
   * allocation may return that address. Each set of such addresses that the cells have room for is tried.
   */
  private *withGarbageFilled(): Memories {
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
    const copy = (cell: Cell): Cell => new Map(fields.map((field) => [field, cell.get(field) ?? null]));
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
    const holder = new Map<string, Value>();
    this.heap.set(location, holder);
    for (const [name, type] of this.model.fields) this.addHole({ holder, name, type });
  }
}

function* subsets<T>(items: readonly T[], size: number): Generator<T[], void> {
  if (size === 0) yield [];
  else
    for (const [index, item] of items.entries())
      for (const rest of subsets(items.slice(index + 1), size - 1)) yield [item, ...rest];
}

/** The ways to place addresses in a row. All gaps wider than the largest offset are alike. */
function* rows(count: number, widestGap: number, from: number): Generator<Address[], void> {
  if (from > REQUIRED_ADDRESSES)
    throw new GaveUp(`with offsets, a first heap must lie within ${REQUIRED_ADDRESSES} addresses`);
  if (count <= 1) yield count === 1 ? [address(from)] : [];
  else
    for (let gap = 1; gap <= widestGap; gap++)
      for (const rest of rows(count - 1, widestGap, from + gap)) yield [address(from), ...rest];
}

export function* memoriesOfSize(model: Model, requires: Formula, cells: number, budget: Budget): Memories {
  if (!model.usesOffsets) {
    for (let size = 0; size <= Math.min(cells, model.literals.length); size++) {
      for (const allocated of subsets(model.literals, size)) {
        yield* new Filling(model, requires, cells, [...model.literals], allocated, false, [], budget).memories();
      }
    }
    return;
  }
  const { values } = requiredData(model, requires);
  // Offsets see which addresses are near each other, so those are chosen first.
  const pointers = (types: Iterable<Type>): number => [...types].filter(holdsPointer).length;
  const holes =
    pointers(model.variables.filter(({ free }) => free).map(({ type }) => type)) +
    cells * pointers(model.fields.values());
  // Two offsets can meet from opposite sides, and the first address leaves room for a negative one.
  for (let dangling = 0; dangling <= holes; dangling++) {
    for (const row of rows(cells + dangling, 2 * model.largestOffset + 1, 1 + model.largestOffset)) {
      for (const allocated of subsets(row, cells)) {
        yield undefined;
        yield* new Filling(model, requires, cells, row, allocated, true, values, budget).memories();
      }
    }
  }
}
