import { grown } from './literal.js';

/**
 * The order of decisions: a list in which the variables of each conflict move to the front. Unlike a
 * heap of activities it costs nothing to restore on backtracking, which suits very many easy calls.
 * Variable 0 is always assigned, and marks the back of the list.
 */
export class DecisionQueue {
  private behind = new Int32Array(0);
  private ahead = new Int32Array(0);
  /** Increases towards the front. */
  private stamps = new Float64Array(0);
  private clock = 0;
  private front = 0;
  /** Every variable ahead of this one is assigned. */
  private cursor = 0;
  private readonly byStamp = (a: number, b: number): number => this.stamps[a] - this.stamps[b];

  resize(capacity: number): void {
    this.behind = grown(this.behind, capacity);
    this.ahead = grown(this.ahead, capacity);
    this.stamps = grown(this.stamps, capacity);
  }

  add(variable: number): void {
    this.append(variable);
    this.cursor = variable;
  }

  /** Moves assigned variables to the front, and keeps their order among themselves. */
  bump(variables: number[]): void {
    for (const variable of variables.sort(this.byStamp)) {
      if (variable === this.front) continue;
      this.ahead[this.behind[variable]] = this.ahead[variable];
      this.behind[this.ahead[variable]] = this.behind[variable];
      this.append(variable);
    }
  }

  unassigned(variable: number): void {
    if (this.stamps[variable] > this.stamps[this.cursor]) this.cursor = variable;
  }

  /** The foremost variable with no value, or 0. `values` is indexed by literal. */
  next(values: Int8Array): number {
    let variable = this.cursor;
    while (variable !== 0 && values[2 * variable] !== 0) variable = this.behind[variable];
    this.cursor = variable;
    return variable;
  }

  private append(variable: number): void {
    this.behind[variable] = this.front;
    this.ahead[this.front] = variable;
    this.front = variable;
    this.stamps[variable] = ++this.clock;
  }
}
