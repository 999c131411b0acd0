// Where the heap never changes, a lasso of a given length is one big state: x at time n is x with n primes.

import { type Formula, type Formulas, type Operator, PAST_OPERATORS } from '../../logic/formula.js';
import type { FormulaProblem } from '../../logic/problem.js';
import { primeDepth, subformulas } from '../../logic/traverse.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import type { Context } from '../alphabet/context.js';
import { equation, shifted } from '../alphabet/formulas/rewrite.js';
import { solveOneState } from '../one-state.js';

type Row = readonly Formula[];

/** The operators that are true in the end (or, looking back, at the start) unless shown false. */
const GREATEST: ReadonlySet<Formula['kind']> = new Set<Operator>([
  'globally',
  'release',
  'weakUntil',
  'weakYesterday',
  'historically',
  'triggered',
]);

/** A fixpoint operator now, given its operands now and its own value one state further. */
function unfold(formulas: Formulas, kind: Formula['kind'], [a, b]: Row, further: Formula): Formula {
  switch (kind) {
    case 'finally':
    case 'once':
      return formulas.or([a, further]);
    case 'globally':
    case 'historically':
      return formulas.and([a, further]);
    case 'until':
    case 'weakUntil':
    case 'since':
      return formulas.or([b, formulas.and([a, further])]);
    default:
      return formulas.and([b, formulas.or([a, further])]);
  }
}

/** `loops[n]` says that the state after the last is that at time n; exactly one of them holds. */
function unroll(root: Formula, loops: Row, problem: FormulaProblem, budget: Budget): Formula {
  const { formulas } = problem;
  const { length } = loops;
  const atLoop = (row: Row): Formula => formulas.or(loops.map((loop, time) => formulas.and([loop, row[time]])));
  const rows = new Map<Formula, Row>();
  const closures: Formula[] = [];
  const temporalRow = ({ kind }: Formula, operands: readonly Row[]): Row => {
    const at = (time: number): Row => operands.map((row) => row[time]);
    const edge = GREATEST.has(kind) ? formulas.true : formulas.false;
    if (PAST_OPERATORS.has(kind)) {
      const isShift = kind === 'yesterday' || kind === 'weakYesterday';
      const carried = [edge];
      for (let time = 0; time < length; time++) {
        carried.push(isShift ? operands[0][time] : unfold(formulas, kind, at(time), carried[time]));
      }
      closures.push(formulas.apply('iff', [carried[length], atLoop(carried)]));
      return isShift ? carried.slice(0, -1) : carried.slice(1);
    }
    if (kind === 'next') return [...operands[0].slice(1), atLoop(operands[0])];
    const backwards = (end: Formula): Row => {
      const row = [end];
      for (let time = length - 1; time >= 0; time--) row.unshift(unfold(formulas, kind, at(time), row[0]));
      return row.slice(0, -1);
    };
    return backwards(atLoop(backwards(edge)));
  };
  for (const formula of subformulas(root, ({ temporal }) => temporal)) {
    budget.tick();
    const operands = formula.temporal ? formula.operands.map((operand) => rows.get(operand) as Row) : [];
    const pointwise = (_: Formula, time: number): Formula =>
      formula.temporal
        ? formulas.apply(
            formula.kind as Operator,
            operands.map((row) => row[time]),
          )
        : shifted(formulas, formula, time);
    const isBoolean = ['not', 'and', 'or', 'implies', 'iff'].includes(formula.kind);
    rows.set(formula, formula.temporal && !isBoolean ? temporalRow(formula, operands) : loops.map(pointwise));
  }
  for (let ahead = 0; ahead < primeDepth(root); ahead++) {
    const repeats = (time: number): Formula[] => [
      ...problem.variables.map((name) =>
        equation(formulas, formulas.variable(name, length + ahead), formulas.variable(name, time + ahead)),
      ),
      ...problem.propositions.map((name) =>
        formulas.apply(
          'iff',
          [length, time].map((start) => formulas.atom({ kind: 'proposition', name, primes: start + ahead })),
        ),
      ),
    ];
    closures.push(atLoop(loops.map((_, time) => formulas.and(repeats(time)))));
  }
  return formulas.and([(rows.get(root) as Row)[0], ...closures]);
}

/** A model with `length` states and one heap of any size, if there is one. */
export function* searchUnrolled(
  formula: Formula,
  length: number,
  problem: FormulaProblem,
  context: Context,
  budget: Budget,
): Task<Lasso | undefined> {
  const { formulas } = problem;
  const marker = '#loop';
  const marks = Array.from({ length: length - 1 }, (_, primes) =>
    formulas.atom({ kind: 'proposition', name: marker, primes }),
  );
  const loops = [...marks, formulas.true].map((mark, time) =>
    formulas.and([mark, ...marks.slice(0, time).map((earlier) => formulas.not(earlier))]),
  );
  const marked = { ...problem, propositions: [...problem.propositions, marker] };
  const timeline = yield* solveOneState(unroll(formula, loops, problem, budget), marked, context, budget);
  if (!timeline) return undefined;
  const states = loops.map((_, time) => timeline(time));
  const loop = states.findIndex(({ store }) => store.get(marker));
  return {
    states: states.map(({ store, heap }) => ({ store: new Map([...store].filter(([name]) => name !== marker)), heap })),
    loop: loop < 0 ? length - 1 : loop,
  };
}
