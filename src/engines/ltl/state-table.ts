import type { Budget } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import type { State } from './system.js';

/** Numbers states from 0, and keeps them outside the JavaScript heap. */
export class StateTable {
  private readonly members: IntList;
  /** By state: where its members end, and its hash. */
  private readonly ends: IntList;
  private readonly hashes: IntList;
  /** Open addressing, at most half full. A slot holds a state's number plus one. */
  private slots = new Int32Array(16);

  constructor(budget: Budget) {
    this.members = new IntList(budget);
    this.ends = new IntList(budget);
    this.hashes = new IntList(budget);
  }

  get(number: number): State {
    const state: number[] = [];
    const { items } = this.members;
    for (let at = number === 0 ? 0 : this.ends.items[number - 1]; at < this.ends.items[number]; at++) {
      state.push(items[at]);
    }
    return state;
  }

  intern(state: State): number {
    let hash = 0;
    for (const member of state) {
      hash = Math.imul(hash + member + 1, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const mask = this.slots.length - 1;
    let slot = hash & mask;
    for (; this.slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = this.slots[slot] - 1;
      if (this.hashes.items[number] === hash && this.get(number).join() === state.join()) return number;
    }
    for (const member of state) this.members.push(member);
    this.ends.push(this.members.length);
    this.hashes.push(hash);
    this.slots[slot] = this.ends.length;
    if (2 * this.ends.length > mask) this.widen();
    return this.ends.length - 1;
  }

  release(): void {
    for (const list of [this.members, this.ends, this.hashes]) list.release();
  }

  private widen(): void {
    this.slots = new Int32Array(4 * this.slots.length);
    const mask = this.slots.length - 1;
    for (let number = 0; number < this.hashes.length; number++) {
      let slot = this.hashes.items[number] & mask;
      while (this.slots[slot] !== 0) slot = (slot + 1) & mask;
      this.slots[slot] = number + 1;
    }
  }
}
