import { grown } from './literal.js';

const DECAY = 0.95;
const MAX_ACTIVITY = 1e100;

/**
 * The order of decisions. Variables that took part in conflicts come first, from a heap by decaying
 * activity. The rest follow from the newest to the oldest, at no cost, which suits very many easy calls.
 */
export class DecisionQueue {
  private activities = new Float64Array(0);
  /** Counted from 1. It holds every open variable that has any activity. */
  private heap = new Int32Array(0);
  /** By variable: its place in the heap, or 0. */
  private places = new Int32Array(0);
  private size = 0;
  private increment = 1;
  /** Every variable above this one is assigned or in the heap. */
  private cursor = 0;

  resize(capacity: number): void {
    this.activities = grown(this.activities, capacity);
    this.heap = grown(this.heap, capacity);
    this.places = grown(this.places, capacity);
  }

  /** Rewards the variables of a conflict, which are all assigned. */
  bump(variables: readonly number[]): void {
    const { activities, places } = this;
    for (const variable of variables) {
      activities[variable] += this.increment;
      if (places[variable] !== 0) this.raise(variable, places[variable]);
    }
    this.increment /= DECAY;
    if (this.increment < MAX_ACTIVITY) return;
    for (let variable = 0; variable < activities.length; variable++) activities[variable] /= MAX_ACTIVITY;
    this.increment /= MAX_ACTIVITY;
  }

  /** Takes note of a variable that is new, or has lost its value. */
  open(variable: number): void {
    if (this.activities[variable] === 0) this.cursor = Math.max(this.cursor, variable);
    else if (this.places[variable] === 0) this.raise(variable, ++this.size);
  }

  /** The best open variable, or 0. `values` is indexed by literal. */
  next(values: Int8Array): number {
    while (this.size > 0) {
      const variable = this.pop();
      if (values[2 * variable] === 0) return variable;
    }
    while (this.cursor !== 0 && values[2 * this.cursor] !== 0) this.cursor--;
    return this.cursor;
  }

  private raise(variable: number, from: number): void {
    const { heap, places, activities } = this;
    let place = from;
    for (; place > 1 && activities[heap[place >> 1]] < activities[variable]; place >>= 1) {
      heap[place] = heap[place >> 1];
      places[heap[place]] = place;
    }
    heap[place] = variable;
    places[variable] = place;
  }

  private pop(): number {
    const { heap, places, activities } = this;
    const best = heap[1];
    const last = heap[this.size--];
    let place = 1;
    for (let child = 2; child <= this.size; child *= 2) {
      if (child < this.size && activities[heap[child + 1]] > activities[heap[child]]) child++;
      if (activities[heap[child]] <= activities[last]) break;
      heap[place] = heap[child];
      places[heap[place]] = place;
      place = child;
    }
    heap[place] = last;
    places[last] = place;
    places[best] = 0;
    return best;
  }
}
