// Where a state lies in the machine's working memory, which is one array of 32-bit words.
//
// First come the frames: one for the state, and one for each earlier state that primes look back on.
// Each has the registers below, the globals, and for each process its control state, its locals,
// and the two words of its stack if it recurses (see stacks.ts).
// Then come the regions. A pointer is the number of a region, and region 0, which is null, is empty.
// Literal addresses have the first regions and are never renamed. A region is one block; a cell has,
// for each frame, a header and its fields.
import { type Address, address, indexOf } from '../../logic/value.js';
import type { Model, Type } from '../../program/model.js';
import { recursiveCalls } from '../../program/recursive-calls.js';
import { literalAddresses } from '../../program/run/canonical.js';
import { MAX_BLOCK } from '../../program/run/execute.js';
import type { View } from '../reduction/view.js';
import { REQUIRED_ADDRESSES } from '../starts/memories.js';

export const FLAGS = 0;
/** The unreachable cells that were dropped, up to the view's bound. */
export const GARBAGE = 1;
/** The cells in the regions. */
export const LIVE = 2;
/** These two are in the first frame only. RESHAPED is set by a step that may have changed what reaches what. */
export const REGIONS = 3;
export const RESHAPED = 4;
const REGISTERS = 5;

/** STUCK is set in a state that repeats, and is stored only for earlier frames. */
export const FLAG = { err: 1, new: 2, leak: 4, stuck: 8 } as const;

/** A header is one of these; or for a later cell of a block at a literal address, ALLOCATED plus its offset. */
export const UNUSED = 0;
export const FREED = 1;
export const ALLOCATED = 2;

/**
 * A variable holds a pointer, a Boolean (0 or 1) or an integer as it is. A field holds 0 if it is
 * absent, and otherwise that number counted from 1 at its type's lowest value. A field whose type has
 * too many values for that holds a tagged word: `payload << 2 | tag`.
 */
export const TAG = { pointer: 1, integer: 2, other: 3 } as const;

export function isTagged(type: Type): boolean {
  return type.kind === 'any' || (type.kind === 'range' && type.high - type.low >= 2 ** 28);
}

/** What is added to a variable's word to get a field's. */
export function bias(type: Type): number {
  return type.kind === 'range' ? 1 - type.low : 1;
}

const MAX_REGIONS = 16_384;
const MAX_HELD = 32;
const MAX_WORDS = 2 ** 24;

export class Layout {
  readonly frames: number;
  readonly frameSize: number;
  readonly variableAt: number[] = [];
  readonly controlAt: number[] = [];
  /** By process, for those that recurse. */
  readonly stackAt: number[] = [];
  /** The second words of all the stacks. */
  readonly heldAt: number[] = [];
  /** For a property of calls: one word (see call-words.ts), and then `mostHeld` pointers, of which the last are null. */
  readonly callsAt: number;
  readonly mostHeld: number;
  readonly fieldAt: ReadonlyMap<string, number>;
  /** The words of a cell in one frame, of a cell, and of a region. */
  readonly partSize: number;
  readonly cellSize: number;
  readonly regionSize: number;
  readonly blockCells: number;
  readonly heapAt: number;
  readonly maxRegions: number;
  /** The address of region i is at i - 1. */
  readonly literals: readonly Address[];
  readonly literalRegions: ReadonlyMap<Address, number>;
  /** Whether the cells that are kept are just those that the variables reach. */
  readonly keepsOnlyReachable: boolean;

  constructor(
    readonly model: Model,
    readonly view: View,
  ) {
    let size = REGISTERS;
    for (const { index, owner } of model.variables) if (owner === undefined) this.variableAt[index] = size++;
    for (const process of model.processes) {
      this.controlAt.push(size++);
      for (const { index } of process.locals) this.variableAt[index] = size++;
      if (recursiveCalls(process).length === 0) continue;
      this.stackAt[process.index] = size++;
      this.heldAt.push(size++);
    }
    this.callsAt = size;
    this.mostHeld = view.calls?.kind === 'linearizable' && view.calls.passesPointers ? MAX_HELD : 0;
    if (view.calls) size += 1 + this.mostHeld;
    this.frames = view.depth + 1;
    this.frameSize = size;
    this.heapAt = size * this.frames;
    this.fieldAt = new Map([...model.fields.keys()].map((field, index) => [field, index + 1]));
    this.partSize = 1 + model.fields.size;
    this.cellSize = this.partSize * this.heapFrames;
    this.blockCells = Math.min(model.largestBlock, MAX_BLOCK);
    this.regionSize = this.cellSize * this.blockCells;
    this.literals = this.literalZone();
    this.literalRegions = new Map(this.literals.map((location, index) => [location, index + 1]));
    this.maxRegions = this.literals.length + Math.min(MAX_REGIONS, Math.ceil(MAX_WORDS / this.regionSize));
    this.keepsOnlyReachable = this.literals.length === 0 && view.depth === 0;
  }

  /** The frames that have a heap. */
  get heapFrames(): number {
    return this.view.history.heap ? this.frames : 1;
  }

  get words(): number {
    return this.heapAt + this.maxRegions * this.regionSize;
  }

  /** The literal addresses, and those that a block which starts at one can cover. */
  private literalZone(): Address[] {
    const { model } = this;
    const starts = literalAddresses(model).map(indexOf);
    if (model.requires && model.usesOffsets)
      for (let index = 1; index <= REQUIRED_ADDRESSES; index++) starts.push(index);
    const covered = new Set(
      starts.flatMap((start) => Array.from({ length: this.blockCells }, (_, offset) => start + offset)),
    );
    return [...covered].sort((a, b) => a - b).map(address);
  }
}
