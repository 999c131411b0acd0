// The textbook tableau: every assignment to the temporal subformulas is a state. Plain and very slow.

import { type Formula, PAST_OPERATORS } from '../../../src/logic/formula.js';
import { subformulas } from '../../../src/logic/traverse.js';
import type { LetterLasso } from '../../../src/sat/ltl/letters.js';
import { satisfies } from '../../../src/trace/temporal-truth.js';

const BOOLEAN = new Set(['true', 'false', 'not', 'and', 'or', 'implies', 'iff']);
const SHIFTS = new Set(['next', 'yesterday', 'weakYesterday']);
/** Operators that are true where nothing ever settles them. */
const WEAK = new Set(['globally', 'release', 'weakUntil', 'weakYesterday', 'historically', 'triggered']);

/** The truth of a formula, from that of its operands and `carried`: a proposition's value, or the neighbour's. */
function unfold(formula: Formula, operands: readonly boolean[], carried: boolean): boolean {
  const [left, right] = operands;
  switch (formula.kind) {
    case 'true':
    case 'false':
      return formula.kind === 'true';
    case 'not':
      return !left;
    case 'and':
      return !operands.includes(false);
    case 'or':
      return operands.includes(true);
    case 'implies':
      return !left || right;
    case 'iff':
      return left === right;
    case 'finally':
    case 'once':
      return left || carried;
    case 'globally':
    case 'historically':
      return left && carried;
    case 'until':
    case 'weakUntil':
    case 'since':
      return right || (left && carried);
    case 'release':
    case 'strongRelease':
    case 'triggered':
      return right && (left || carried);
    default:
      return carried;
  }
}

/** The subformula whose truth in the neighbouring state a temporal formula depends on. */
function carrier(formula: Formula): Formula {
  return SHIFTS.has(formula.kind) ? formula.operands[0] : formula;
}

/** The bits of a tableau state. `isSatisfiable` takes time exponential in their number. */
export function bitsOf(root: Formula): Formula[] {
  return subformulas(root).filter(({ kind }) => !BOOLEAN.has(kind));
}

export function isSatisfiable(root: Formula): boolean {
  const all = subformulas(root);
  const bits = bitsOf(root);
  const past = bits.filter(({ kind }) => PAST_OPERATORS.has(kind));
  const future = bits.filter(({ kind }) => kind !== 'proposition' && !PAST_OPERATORS.has(kind));
  const states = Array.from({ length: 2 ** bits.length }, (_, row) => {
    const carried = (formula: Formula): boolean => ((row >> bits.indexOf(formula)) & 1) === 1;
    const truth: boolean[] = [];
    const operands = (formula: Formula): boolean[] => formula.operands.map(({ id }) => truth[id]);
    for (const formula of all) truth[formula.id] = unfold(formula, operands(formula), carried(formula));
    const actual = (formula: Formula): boolean => truth[carrier(formula).id];
    return {
      initial: truth[root.id] && past.every((formula) => carried(formula) === WEAK.has(formula.kind)),
      exit: `${future.map(carried)} ${past.map(actual)}`,
      entry: `${future.map(actual)} ${past.map(carried)}`,
      honest: future
        .filter(({ kind }) => kind !== 'next')
        .map((formula) => truth[formula.id] === unfold(formula, operands(formula), WEAK.has(formula.kind))),
    };
  });
  type States = typeof states;
  const reaching = (goals: States, within: States): States => {
    const entries = new Set(goals.map(({ entry }) => entry));
    for (let size = -1; size < entries.size; ) {
      size = entries.size;
      for (const { exit, entry } of within) if (entries.has(exit)) entries.add(entry);
    }
    return within.filter(({ exit }) => entries.has(exit));
  };
  let fair = states;
  for (let size = -1; size !== fair.length; ) {
    size = fair.length;
    fair = reaching(fair, fair);
    for (const index of states[0].honest.keys()) {
      const goals = fair.filter(({ honest }) => honest[index]);
      fair = reaching(goals, fair);
    }
  }
  return fair.some(({ initial }) => initial);
}

export function isModel({ letters, loop }: LetterLasso, root: Formula): boolean {
  const holds = (atom: Formula, position: number): boolean =>
    atom.kind === 'proposition' ? letters[position].has(atom.name) : atom.kind === 'true';
  return satisfies({ length: letters.length, loop, holds }, root);
}
