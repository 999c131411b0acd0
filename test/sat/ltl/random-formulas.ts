import fc from 'fast-check';
import type { Formula, Formulas, Operator } from '../../../src/logic/formula.js';

/** A formula apart from any table, so that it can be shrunk and printed. */
export type Tree = string | readonly [Operator, ...Tree[]];

export const NAMES = ['p', 'q', 'r'];
const UNARY: Operator[] = ['not', 'not', 'next', 'next', 'finally', 'globally', 'finally', 'globally'];
const BINARY: Operator[] = [
  'and',
  'and',
  'or',
  'or',
  'implies',
  'iff',
  'until',
  'release',
  'weakUntil',
  'strongRelease',
];
const unary = fc.constantFrom<Operator>(...UNARY, 'yesterday', 'weakYesterday', 'once', 'historically');
const binary = fc.constantFrom<Operator>(...BINARY, 'since', 'triggered');
const leaf = fc.constantFrom(...NAMES, ...NAMES, 'p', 'p', 'p', 'q', 'true', 'false');

export function trees(depth: number): fc.Arbitrary<Tree> {
  if (depth === 0) return leaf;
  const operand = trees(depth - 1);
  return fc.oneof(
    { weight: 1, arbitrary: leaf },
    { weight: 4, arbitrary: fc.tuple(unary, operand) },
    { weight: 3, arbitrary: fc.tuple(binary, operand, operand) },
  );
}

/** Conjunctions in which some parts hold always. About half are unsatisfiable. */
export function specifications(depth: number, parts: number): fc.Arbitrary<Tree> {
  const tree = trees(depth);
  const part = fc.oneof(
    tree,
    tree.map((body): Tree => ['globally', body]),
  );
  return fc.array(part, { minLength: 2, maxLength: parts }).map((all): Tree => ['and', ...all]);
}

/** Machines: each bit has a rule for its next value, and some demands follow. Promises take many steps to keep. */
export function machines(bits: number): fc.Arbitrary<Tree> {
  const names = Array.from({ length: bits }, (_, index) => NAMES[index] ?? `b${index}`);
  const literal = fc
    .tuple(fc.constantFrom(...names), fc.boolean())
    .map(([name, on]): Tree => (on ? name : ['not', name]));
  const test = fc.tuple(
    fc.constantFrom<Operator>('and', 'or', 'iff', 'iff'),
    literal,
    fc.oneof(literal, fc.tuple(fc.constant<Operator>('and'), literal, literal)),
  );
  const rule = (name: string): fc.Arbitrary<Tree> =>
    fc.oneof(
      { weight: 5, arbitrary: test.map((value): Tree => ['iff', ['next', name], value]) },
      test.map((value): Tree => ['implies', ['or', name, value], ['next', name]]),
      test.map((value): Tree => ['iff', name, ['yesterday', value]]),
      test.map((value): Tree => ['implies', value, ['next', name]]),
    );
  const goal = fc.array(literal, { minLength: 1, maxLength: 3 }).map((all): Tree => ['and', 'true', ...all]);
  const demand = fc.oneof(
    goal.map((body): Tree => ['globally', ['finally', body]]),
    goal.map((body): Tree => ['finally', body]),
    goal.map((body): Tree => ['finally', ['globally', ['not', body]]]),
    fc.tuple(literal, goal).map(([cause, body]): Tree => ['globally', ['implies', cause, ['finally', body]]]),
  );
  return fc
    .tuple(goal, fc.tuple(...names.map(rule)), fc.array(demand, { minLength: 1, maxLength: 4 }))
    .map(([start, rules, demands]): Tree => ['and', start, ['globally', ['and', ...rules]], ...demands]);
}

export function formulaOf(formulas: Formulas, tree: Tree): Formula {
  if (tree === 'true' || tree === 'false') return formulas[tree];
  if (typeof tree === 'string') return formulas.atom({ kind: 'proposition', name: tree, primes: 0 });
  const [operator, ...operands] = tree;
  return formulas.apply(
    operator,
    operands.map((operand) => formulaOf(formulas, operand)),
  );
}
