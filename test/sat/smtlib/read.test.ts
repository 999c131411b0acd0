import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decide } from '../../../src/sat/decide.js';
import { readSmtLib } from '../../../src/sat/smtlib/read.js';
import { Budget } from '../../../src/support/budget.js';
import { InputError } from '../../../src/support/source.js';
import { finish } from '../../../src/support/task.js';
import { runs } from '../../harness/models.js';

const CONSTANTS = '(declare-const x Loc) (declare-const y Loc) (declare-fun z () Loc) (declare-const p Bool)';
const PLAIN = `(set-logic QF_BSL) (declare-sort Loc 0) (declare-heap (Loc Loc)) ${CONSTANTS}`;
const RECORDS = `(declare-sort Loc 0) (declare-datatypes ((Node 0)) (((node (key Int) (link Loc)))))
  (declare-heap (Loc Node)) ${CONSTANTS} (declare-const n Node)`;

const segment = (base: string, step: string): string =>
  `(define-fun-rec seg ((a Loc) (b Loc)) Bool (or ${base} ${step}))`;
const BASE = '(and (= a b) sep.emp)';
const STEP = '(exists ((u Loc)) (and (distinct a b) (sep (pto a u) (seg u b))))';

function verdicts(text: string): string {
  const words = { found: 'sat', none: 'unsat', unknown: 'unknown' };
  return readSmtLib({ name: 'test.smt2', text })
    .map((problem) => words[finish(decide(problem, new Budget())).kind])
    .join(' ');
}

describe.each<[string, [string, string][]]>([
  [
    PLAIN,
    [
      ['(assert (sep (pto x y) (pto y x))) (check-sat) (assert (= x y))', 'sat unsat'],
      ['(set-info :status unsat) (set-info :source |a ) "b|) (set-info :note "a ""("" ;") ; (assert false)\n', 'sat'],
      ['(assert (pto (as sep.nil Loc) x))', 'unsat'],
      ['(assert (and (pto x (as nil Loc)) (not (pto x sep.nil))))', 'unsat'],
      ['(assert (and (_ emp Loc Loc) (not sep.emp)))', 'unsat'],
      ['(assert (and (= x y) (pto x y)))', 'sat'],
      ['(assert (and (sep (pto x y) (wand (pto x y) (pto x z))) (distinct y z) (pto x y)))', 'unsat'],
      ['(assert (distinct x y z)) (check-sat) (assert (= x y z))', 'sat unsat'],
      ['(assert (distinct p (= x y) (= x z)))', 'unsat'],
      ['(assert (= p (pto x y) (not sep.emp))) (check-sat) (assert (and p (= x sep.nil)))', 'sat unsat'],
      ['(assert (not (=> p false p)))', 'unsat'],
      ['(assert (xor p p p)) (assert (not p))', 'unsat'],
      ['(assert (pto (ite p x y) z)) (assert (= x sep.nil)) (check-sat) (assert p)', 'sat unsat'],
      ['(assert (ite sep.emp (pto x y) sep.emp))', 'unsat'],
      ['(assert (distinct x y)) (assert (let ((x y) (y x)) (= x y)))', 'unsat'],
      ['(assert (and (let ((x y)) (= x y)) (distinct x y)))', 'sat'],
      ['(define-fun f ((y Loc)) Bool (= x y)) (assert (let ((x z)) (f x))) (assert (distinct x z))', 'unsat'],
      [
        '(define-fun g ((c Bool)) Loc (ite c x y)) (assert (distinct (g p) (g (not p)))) (check-sat) (assert (= x y))',
        'sat unsat',
      ],
      ['(declare-const |a b| Loc) (assert (distinct |x| |a b|)) (check-sat) (assert (= x |a b|))', 'sat unsat'],
      ['(check-sat) (exit) (assert false)', 'sat'],
      [
        `${segment(BASE, STEP)} (assert (sep (seg x y) (seg y z))) (assert (not (seg x z))) (check-sat) (assert (= z sep.nil))`,
        'sat unsat',
      ],
      [
        `(define-fun-rec back ((b Loc) (a Loc)) Bool (exists ((u Loc))
           (or (and (sep (back b u) (pto a u)) (not (= b a))) (and sep.emp (= b a)))))
         (assert (and (distinct x y) (pto x y))) (assert (not (back y x)))`,
        'unsat',
      ],
    ],
  ],
  [
    RECORDS,
    [
      ['(assert (pto x n)) (assert (not (pto x (node (key n) (link n)))))', 'unsat'],
      ['(assert (and (pto x (node 1 y)) (pto x n))) (check-sat) (assert (= (key n) 2))', 'sat unsat'],
      ['(assert (distinct n (node (key n) y))) (check-sat) (assert (= y (link n)))', 'sat unsat'],
      [
        `${segment(BASE, '(exists ((u Loc) (k Int)) (and (distinct a b) (sep (pto a (node k u)) (seg u b))))')}
         (assert (sep (pto x (node 1 y)) (seg y sep.nil))) (assert (not (seg x sep.nil)))`,
        'unsat',
      ],
    ],
  ],
  ['(declare-heap (Int Int))', [['(assert (= 0 (as sep.nil Int))) (check-sat) (assert (pto 0 1))', 'sat unsat']]],
])('verdicts', (declarations, cases) => {
  test.each(cases)('%s', (script, expected) => {
    expect(verdicts(`${declarations} ${script} (check-sat)`)).toBe(expected);
  });
});

test.each([
  ['(get-proof)', 'the command get-proof is not supported'],
  ['(pop 1)', 'cannot pop 1 level'],
  ['(assert (forall ((u Loc)) true))', 'forall is not supported'],
  ['(assert (exists ((u Loc)) true))', 'exists is not supported'],
  ['(assert (< 1 2))', '< is not supported'],
  ['(declare-fun f (Loc) Loc)', 'declare-fun with parameters'],
  ['(declare-const r Real)', 'the sort Real'],
  ['(declare-const x Loc)', 'x is already declared'],
  ['(declare-heap (Loc Loc))', 'more than one kind of heap cell'],
  ['(declare-datatypes ((T 0)) (((a) (b))))', 'one constructor'],
  ['(declare-datatypes ((T 0)) (((t (flag Bool)))))', 'a field of the sort Bool'],
  ['(assert (pto x p))', 'expected the sort Loc'],
  ['(assert (= 0 (as nil Int)))', 'expected the sort Int'],
  ['(assert (wand p))', 'wand takes 2 operands'],
  ['(assert (= x (ite sep.emp x y)))', 'chooses a value by the heap'],
  ['(define-fun f ((a Loc)) Bool (f a))', 'f is not declared'],
  ['(assert p', 'never closed'],
  [')', 'closes nothing'],
  [segment(BASE, STEP.replace('(distinct a b)', 'true')), 'recursive definition of seg'],
  [segment(BASE, STEP.replace('(seg u b)', '(seg u a)')), 'recursive definition of seg'],
  [segment(BASE, STEP.replace('(seg u b)', '(seg b u)')), 'recursive definition of seg'],
  [segment(BASE, STEP.replace('(pto a u) (seg u b)', '(pto a x) (seg x b)')), 'recursive definition of seg'],
  [segment(BASE, STEP.replace('(sep ', '(and ')), 'recursive definition of seg'],
  [segment('(= a b)', STEP), 'recursive definition of seg'],
  [segment('(and (= a a) sep.emp)', STEP), 'recursive definition of seg'],
])('%s is refused', (script, message) => {
  expect(() => verdicts(`${PLAIN} ${script} (check-sat)`)).toThrow(message);
});

test('a segment that fixes another field is refused', () => {
  const step = '(exists ((u Loc)) (and (distinct a b) (sep (pto a (node 0 u)) (seg u b))))';
  expect(() => verdicts(`${RECORDS} ${segment(BASE, step)} (check-sat)`)).toThrow('recursive definition of seg');
});

test('terms nest tens of thousands deep, but not under sep', () => {
  const nested = (open: string, depth: number): string => `${open.repeat(depth)}(pto x y)${')'.repeat(depth)}`;
  expect(
    verdicts(
      `${PLAIN} (assert (and sep.emp ${nested('(not (let ((y x)) ', 10_000)}${')'.repeat(10_000)})) (check-sat)`,
    ),
  ).toBe('unsat');
  expect(() => verdicts(`${PLAIN} (assert (sep p ${nested('(not ', 2000)})) (check-sat)`)).toThrow('nests more than');
});

test('a tree entails the same tree with fewer conditions', () => {
  const names: string[] = [];
  const tree = (root: string, depth: number, guarded: boolean): string => {
    const leaf = `(and (= ${root} sep.nil) sep.emp)`;
    if (depth === 0) return leaf;
    const [left, right] = [`${root}l`, `${root}r`];
    if (guarded) names.push(left, right);
    const node = `(sep (pto ${root} (node ${left} ${right})) ${tree(left, depth - 1, guarded)} ${tree(right, depth - 1, guarded)})`;
    return `(or ${leaf} ${guarded ? `(and (distinct ${left} ${right}) ${node})` : node})`;
  };
  const [strong, weak] = [tree('t', 5, true), tree('t', 5, false)];
  const declarations = `(declare-sort Loc 0) (declare-datatype Node ((node (left Loc) (right Loc)))) (declare-heap (Loc Node))
    ${['t', ...names].map((name) => `(declare-const ${name} Loc)`).join(' ')}`;
  expect(verdicts(`${declarations} (assert ${strong}) (assert (not ${weak})) (check-sat)`)).toBe('unsat');
  expect(verdicts(`${declarations} (assert ${weak}) (assert (not ${strong})) (check-sat)`)).toBe('sat');
});

test('a mutated script is either decided or refused with a place', () => {
  const script = `${RECORDS} (define-fun f ((a Loc) (c Bool)) Bool (ite c (pto a n) (_ emp Loc Node)))
    ${segment(BASE, '(exists ((u Loc) (k Int)) (and (distinct a b) (sep (pto a (node k u)) (seg u b))))')}
    (assert (let ((w (link n))) (sep (f w p) (seg y (as nil Loc)) (wand (f x (= y z)) (distinct 1 (key n)))))) (check-sat)`;
  const tokens = script.match(/[()]|[^\s()]+/g) as string[];
  const replacement = fc.constantFrom(...new Set(tokens), '', '()', '(x)', '"', '|', '#', ':k', '1.5', '007');
  const edits = fc.array(fc.tuple(fc.nat(tokens.length - 1), replacement), { minLength: 1, maxLength: 2 });
  const property = fc.property(fc.noBias(edits), (changes) => {
    const mutated = [...tokens];
    for (const [at, token] of changes) mutated[at] = token;
    try {
      expect(verdicts(mutated.join(' '))).toMatch(/^(?:sat|unsat|unknown)$/);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.diagnostics[0].span).toBeDefined();
    }
  });
  fc.assert(property, runs(1500, 1));
});
