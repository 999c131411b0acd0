// The operations on the working memory that generated code calls.
import { shift, type Value } from '../../logic/value.js';
import { startsBlocks } from '../../program/run/canonical.js';
import { MAX_BLOCK } from '../../program/run/execute.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { counted } from '../../support/words.js';
import {
  ALLOCATED,
  FLAG,
  FLAGS,
  FREED,
  isTagged,
  type Layout,
  LIVE,
  REGIONS,
  RESHAPED,
  TAG,
  UNUSED,
} from './layout.js';
import { Stacks } from './stacks.js';

const SMALL = 2 ** 28;

export class WorkingHeap {
  readonly m: Int32Array;
  readonly stacks: Stacks;
  /** The header of the empty region, which stands for any address that has no cell. */
  readonly nowhere: number;
  private readonly literalCount: number;
  private readonly reusable: readonly boolean[];
  private readonly roots: readonly number[];
  private readonly anchors: readonly number[];
  private readonly pointerFields: readonly number[];
  private readonly taggedFields: readonly number[];
  /** What a tagged word of the third kind stands for. */
  private readonly others: Value[] = [false, true];
  private readonly otherCodes = new Map<number, number>();
  private readonly marks: Float64Array;
  private mark = 0;

  constructor(
    readonly layout: Layout,
    budget: Budget,
  ) {
    const { model, literals, fieldAt } = layout;
    this.m = new Int32Array(layout.words);
    this.stacks = new Stacks(this.m, layout, budget);
    this.marks = new Float64Array(layout.maxRegions);
    this.nowhere = layout.heapAt;
    this.literalCount = literals.length;
    this.reusable = [false, ...literals.map((location) => startsBlocks(model, location))];
    this.roots = model.variables
      .filter(({ type }) => type.kind === 'pointer')
      .map(({ index }) => layout.variableAt[index]);
    this.anchors = model.anchors.map((location) => layout.literalRegions.get(location) as number);
    const fields = [...model.fields];
    this.pointerFields = fields
      .filter(([, type]) => type.kind === 'pointer')
      .map(([name]) => fieldAt.get(name) as number);
    this.taggedFields = fields.filter(([, type]) => isTagged(type)).map(([name]) => fieldAt.get(name) as number);
  }

  /** Large integers are numbered as they are met, so their words mean something else to another machine. */
  get hasLargeIntegers(): boolean {
    return this.otherCodes.size > 0;
  }

  header(region: number): number {
    return this.layout.heapAt + region * this.layout.regionSize;
  }

  /** The header of the cell at `pointer + offset`. */
  cellAt(pointer: number, offset: number): number {
    const { layout } = this;
    if (pointer > this.literalCount) {
      return offset >= 0 && offset < layout.blockCells ? this.header(pointer) + offset * layout.cellSize : this.nowhere;
    }
    const location = shift(layout.literals[pointer - 1], offset);
    return this.header((location && layout.literalRegions.get(location)) ?? 0);
  }

  tagInteger(value: number): number {
    if (value >= -SMALL && value < SMALL) return (value << 2) | TAG.integer;
    if (!this.otherCodes.has(value)) this.otherCodes.set(value, this.others.push(value) - 1);
    return ((this.otherCodes.get(value) as number) << 2) | TAG.other;
  }

  /** The integer or Boolean of a tagged word that is no pointer. */
  untag(word: number): Value {
    return (word & 3) === TAG.integer ? word >> 2 : this.others[word >> 2];
  }

  /** The integer of a tagged word, or NaN. */
  integerOf(word: number): number {
    return (word & 3) === TAG.integer || ((word & 3) === TAG.other && word >> 2 > 1)
      ? (this.untag(word) as number)
      : Number.NaN;
  }

  /** Stores a state of the monitor of calls, and the regions that it holds. */
  track(state: number, held: readonly number[]): void {
    const { callsAt, mostHeld } = this.layout;
    if (held.length > mostHeld)
      throw new GaveUp(`the calls so far involve more than ${counted(mostHeld, 'cell')} at once`);
    this.m[callsAt] = state;
    for (let place = 0; place < mostHeld; place++) this.m[callsAt + 1 + place] = place < held.length ? held[place] : 0;
  }

  addRegion(): number {
    const { m, layout } = this;
    if (m[REGIONS] === layout.maxRegions)
      throw new GaveUp(`a state has more than ${counted(layout.maxRegions, 'block')}`);
    const start = this.header(m[REGIONS]);
    for (let word = start; word < start + layout.regionSize; word++) m[word] = 0;
    return m[REGIONS]++;
  }

  /** The regions that the variables of a frame reach, in that frame. */
  reachable(frame: number): number[] {
    const { m, marks, layout } = this;
    const found: number[] = [];
    this.mark++;
    const visit = (region: number): void => {
      if (region > 0 && marks[region] !== this.mark) found.push(region);
      if (region > 0) marks[region] = this.mark;
    };
    for (const root of this.roots) visit(m[frame * layout.frameSize + root]);
    if (layout.heldAt.length > 0) for (const root of this.stacks.rootsIn(frame).flat()) visit(root);
    for (const anchor of this.anchors) visit(anchor);
    for (const region of found) {
      const start = this.header(region) + frame * layout.partSize;
      for (let offset = 0; offset < layout.blockCells; offset++) {
        const cell = start + offset * layout.cellSize;
        for (const field of this.pointerFields) visit(m[cell + field] - 1);
        for (const field of this.taggedFields) if ((m[cell + field] & 3) === TAG.pointer) visit(m[cell + field] >> 2);
        if (offset > 0 && region <= this.literalCount && this.belongs(region, offset, frame)) visit(region + offset);
      }
    }
    return found;
  }

  /** The cells in the regions that no variable reaches. */
  unreachableCells(): number {
    const { m, layout } = this;
    let cells = m[LIVE];
    for (const region of this.reachable(0)) {
      for (let offset = 0; offset < layout.blockCells; offset++) {
        if (m[this.header(region) + offset * layout.cellSize] >= ALLOCATED) cells--;
      }
    }
    return cells;
  }

  /** Allocates a block and returns its pointer. Its fields are absent. `choose(n)` picks one of n ways, 0 being fresh. */
  allocate(count: number, choose: (ways: number) => number): number {
    const { m } = this;
    if (count > MAX_BLOCK) throw new GaveUp(`a block has more than ${MAX_BLOCK} cells`);
    let ways = 1;
    for (let region = 1; region < m[REGIONS]; region++) if (this.mayReuse(region, count)) ways++;
    let region = 0;
    for (let way = ways > 1 ? choose(ways) : 0; way > 0; ) if (this.mayReuse(++region, count)) way--;
    region ||= this.addRegion();
    for (let offset = 0; offset < count; offset++) {
      m[this.cellAt(region, offset)] = ALLOCATED + (region <= this.literalCount ? offset : 0);
    }
    m[LIVE] += count;
    m[FLAGS] |= FLAG.new;
    m[RESHAPED] = 1;
    return region;
  }

  /** Frees the cell with this header; false if there is none. */
  freeCell(cell: number): boolean {
    const { m } = this;
    if (m[cell] < ALLOCATED) return false;
    m[cell] = FREED;
    for (let field = 1; field < this.layout.partSize; field++) m[cell + field] = 0;
    m[LIVE]--;
    m[RESHAPED] = 1;
    return true;
  }

  /** Frees the cell at a pointer and what is left of the block that starts there; false if that is nothing. */
  freeBlock(pointer: number): boolean {
    let freed = this.freeCell(this.header(pointer));
    for (let offset = 1; pointer > 0 && offset < this.layout.blockCells; offset++) {
      if (this.belongs(pointer, offset, 0)) freed = this.freeCell(this.cellAt(pointer, offset));
    }
    return freed;
  }

  /** Whether there is a cell at this offset that is of the block which starts at `pointer`. */
  private belongs(pointer: number, offset: number, frame: number): boolean {
    const header = this.m[this.cellAt(pointer, offset) + frame * this.layout.partSize];
    return header === ALLOCATED + (pointer <= this.literalCount ? offset : 0);
  }

  private mayReuse(region: number, count: number): boolean {
    const header = this.m[this.header(region)];
    if (header >= ALLOCATED || (region <= this.literalCount && (header === UNUSED || !this.reusable[region])))
      return false;
    for (let offset = 1; offset < this.layout.blockCells; offset++) {
      const cell = this.cellAt(region, offset);
      if (offset < count && cell === this.nowhere)
        throw new GaveUp('a block passes the addresses that the first heap may use');
      if (offset < count && this.m[cell] >= ALLOCATED) return false;
      // What is left of a lost block stays lost.
      if (this.belongs(region, offset, 0))
        return this.reachable(0).includes(region <= this.literalCount ? region + offset : region);
    }
    return true;
  }
}
