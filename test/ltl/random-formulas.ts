import fc from 'fast-check';
import type { Formula, Formulas, Operator } from '../../src/logic/formula.js';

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

export function formulaOf(formulas: Formulas, tree: Tree): Formula {
  if (tree === 'true' || tree === 'false') return formulas[tree];
  if (typeof tree === 'string') return formulas.atom({ kind: 'proposition', name: tree, primes: 0 });
  const [operator, ...operands] = tree;
  return formulas.apply(
    operator,
    operands.map((operand) => formulaOf(formulas, operand)),
  );
}
