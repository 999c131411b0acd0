// The truth of a temporal formula along a lasso, straight from the definitions.
import { type Formula, PAST_OPERATORS } from '../logic/formula.js';
import { isSkeleton, subformulas } from '../logic/traverse.js';
import type { Budget } from '../support/budget.js';

/** The positions of a lasso, and the truth of a state formula at each. */
export interface Word {
  readonly length: number;
  readonly loop: number;
  holds(formula: Formula, position: number): boolean;
}

/** An infinite row of truth values: `bits`, and then its last `period` entries again and again. */
export class Row {
  constructor(
    readonly bits: Uint8Array,
    private readonly period: number,
  ) {}

  at(position: number): boolean {
    const { bits, period } = this;
    return bits[position < bits.length ? position : bits.length - period + ((position - bits.length) % period)] === 1;
  }
}

/** The value at a position, given the operands' values there and the formula's own value one step away. */
type Recurrence = (left: boolean, right: boolean, neighbour: boolean) => boolean;

const EVENTUALLY: Recurrence = (left, right, neighbour) => right || (left && neighbour);
const ALWAYS: Recurrence = (left, right, neighbour) => right && (left || neighbour);

/** Each operator's recurrence, and its value before the first state or when put off for ever. */
const RECURRENCES: Partial<Record<Formula['kind'], readonly [Recurrence, boolean]>> = {
  finally: [(_, right, neighbour) => right || neighbour, false],
  once: [(_, right, neighbour) => right || neighbour, false],
  globally: [(_, right, neighbour) => right && neighbour, true],
  historically: [(_, right, neighbour) => right && neighbour, true],
  until: [EVENTUALLY, false],
  since: [EVENTUALLY, false],
  weakUntil: [EVENTUALLY, true],
  release: [ALWAYS, true],
  triggered: [ALWAYS, true],
  strongRelease: [ALWAYS, false],
};

function pointwise(formula: Formula, rows: readonly Row[], position: number): boolean {
  switch (formula.kind) {
    case 'not':
      return !rows[0].at(position);
    case 'and':
      return rows.every((row) => row.at(position));
    case 'or':
      return rows.some((row) => row.at(position));
    case 'implies':
      return !rows[0].at(position) || rows[1].at(position);
    case 'iff':
      return rows[0].at(position) === rows[1].at(position);
    case 'next':
      return rows[0].at(position + 1);
    default:
      return position === 0 ? formula.kind === 'weakYesterday' : rows[0].at(position - 1);
  }
}

function operatorRow(formula: Formula, rows: readonly Row[], period: number): Row {
  const past = PAST_OPERATORS.has(formula.kind);
  // A past operator becomes periodic at most one turn after its operands do.
  let length = rows.reduce((longest, row) => Math.max(longest, row.bits.length), 0) + (past ? period : 0);
  const bits = new Uint8Array(length);
  const recurrence = RECURRENCES[formula.kind];
  if (recurrence) {
    const [step, limit] = recurrence;
    const [left, right] = [rows[0], rows[rows.length - 1]];
    let value = limit;
    // Going back, an extra turn of the loop finds the value at its start, which the last state needs.
    const steps = length + (past ? 0 : period);
    for (let i = 0; i < steps; i++) {
      const position = past ? i : steps - 1 - i;
      value = step(left.at(position), right.at(position), value);
      if (position < length) bits[position] = value ? 1 : 0;
    }
  } else for (let i = 0; i < length; i++) bits[i] = pointwise(formula, rows, i) ? 1 : 0;
  while (length > period && bits[length - 1] === bits[length - 1 - period]) length--;
  return new Row(bits.subarray(0, length), period);
}

/** The row of every Boolean and temporal subformula, and of the state formulas right under those. */
export function truthRows(root: Formula, word: Word, budget?: Budget): Map<Formula, Row> {
  const period = word.length - word.loop;
  const rows = new Map<Formula, Row>();
  for (const formula of subformulas(root, isSkeleton)) {
    if (word.length > 1000) budget?.check();
    else budget?.tick();
    if (isSkeleton(formula)) {
      const operands = formula.operands.map((operand) => rows.get(operand) as Row);
      rows.set(formula, operatorRow(formula, operands, period));
      continue;
    }
    const bits = new Uint8Array(word.length);
    for (let i = 0; i < word.length; i++) bits[i] = word.holds(formula, i) ? 1 : 0;
    rows.set(formula, new Row(bits, period));
  }
  return rows;
}

export function satisfies(word: Word, formula: Formula, budget?: Budget): boolean {
  return (truthRows(formula, word, budget).get(formula) as Row).at(0);
}
