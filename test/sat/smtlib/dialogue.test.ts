import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Dialogue } from '../../../src/api/smtlib.js';
import { parseScript } from '../../../src/sat/smtlib/parse.js';
import { CommandSplitter } from '../../../src/sat/smtlib/splitter.js';
import { printed } from '../../../src/sat/smtlib/tree.js';
import { Budget } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { runs } from '../../harness/models.js';
import { filled } from '../../memory/arbitraries.js';

function fragmentsOf(pieces) {
  const splitter = new CommandSplitter('in');
  return [...pieces.flatMap((piece) => [...splitter.feed(piece)]), ...splitter.end()];
}

function replies(text, limits = {}) {
  const dialogue = new Dialogue('in', '1.2.3');
  return fragmentsOf([text]).flatMap((fragment) => finish(dialogue.hear(fragment, new Budget(limits))).text ?? []);
}

const expressions = (text) => parseScript({ name: 'reply', text });
const asserting = (terms) => terms.map((term) => `(assert ${term})`).join(' ');
const CONSTANTS = '(declare-const x L) (declare-const y L) (declare-const i Int) (declare-const p Bool)';
const INTEGERS = `(define-sort L () Int) (declare-heap (L L)) ${CONSTANTS}`;
const error = (part) => expect.stringMatching(new RegExp(`^\\(error "in:\\d+:\\d+: .*${part}.*"\\)$`));

test.each([
  ['(assert (= i (- 1))) (check-sat) (get-value (i (- 0) -1))', ['sat', '((i (- 1)) ((- 0) 0) (-1 (- 1)))']],
  ['(assert (distinct 0 (- 0))) (check-sat)', ['unsat']],
  ['(assert (- i)) (assert (= i (- 2 1)))', [error('- is not supported'), error('- is not supported')]],
  ['(define-const c Int 4) (assert (= c 5)) (check-sat)', ['unsat']],
  ['(assert (! p :weight 2 :named a :flag)) (assert (not a)) (check-sat) (get-unsat-core)', ['unsat', '(a)']],
  ['(assert (! p :named a)) (assert false) (check-sat) (get-unsat-core)', ['unsat', '()']],
  ['(assert (or (! p :named a) (= (! x :named b) y))) (assert p) (check-sat) (get-assignment)', ['sat', '((a true))']],
  ['(define-fun f ((a Bool)) Bool (! a :named n))', [error('cannot be named')]],
  ['(assert (! p)) (assert (! p :named)) (assert (! p :named x))', [error(''), error('a name'), error('already')]],
  ['(push 1) (declare-const z L) (pop 1) (assert (= z x)) (declare-const z Bool) (assert z)', [error('z is not')]],
  ['(push 1) (declare-sort S 0) (pop 1) (declare-const s S)', [error('the sort S')]],
  [
    '(push 3) (assert false) (pop 1) (check-sat) (get-info :assertion-stack-levels)',
    ['sat', '(:assertion-stack-levels 2)'],
  ],
  ['(push) (assert false) (pop 2) (pop 0) (check-sat) (pop) (check-sat)', [error('cannot pop'), 'unsat', 'sat']],
  ['(push 4000000000) (pop 4000000000) (push 99999999999999999999)', [error('number of levels')]],
  [
    '(set-option :global-declarations true) (push 1) (define-const c Int 1) (pop 1) (assert (= c 2)) (check-sat)',
    ['unsat'],
  ],
  ['(assert false) (reset-assertions) (check-sat) (assert p)', ['sat', error('p is not')]],
  ['(set-option :global-declarations true) (assert false) (reset-assertions) (assert p) (check-sat)', ['sat']],
  ['(set-logic ALL) (set-logic ALL) (reset) (set-logic ALL) (declare-heap (Int Int))', [error('already set')]],
  [
    '(set-option :print-success true) (push 1) (echo "a ""b""") (reset) (push 1)',
    ['success', 'success', '"a ""b"""', 'success'],
  ],
  [
    '(set-option :frobnicate 1) (set-option :produce-proofs true) (get-proof) (get-info :x) (get-option :x)',
    Array(5).fill('unsupported'),
  ],
  [
    '(set-option :produce-models 1) (set-option :produce-models true) (get-option :produce-models)',
    [error('true or false'), 'true'],
  ],
  [
    '(get-info :name) (get-info :version) (get-info :error-behavior)',
    ['(:name "ltlmem")', '(:version "1.2.3")', '(:error-behavior continued-execution)'],
  ],
  ['(assert ; why\n (not  p)) (assert (= x y)) (get-assertions)', ['((not p) (= x y))']],
  [
    '(get-model) (check-sat) (get-unsat-core) (assert p) (get-value (p))',
    [error('none'), 'sat', error('answered sat'), error('none')],
  ],
  ['(assert p) (check-sat) (assert q) (get-value (p))', ['sat', error('q is not'), '((p true))']],
  ['(check-sat-assuming (p (not p))) (check-sat)', ['unsat', 'sat']],
  ['(assert (and (! false :named a) q)) (declare-const a Bool) (check-sat)', [error('q is not'), 'sat']],
  ['(declare-datatype R ((r (x Int)))) (declare-sort R 0)', [error('x is already')]],
  ['(define-fun-rec f ((a L) (b L)) Bool q) (assert (exists ((u L)) true))', [error('q is not'), error('exists')]],
  // What a call of a function left behind goes with its level.
  [
    '(define-fun f ((a Int)) Int (ite p a 1)) (push 1) (assert (= (f i) x)) (pop 1) (assert (and p (distinct (f i) i))) (check-sat)',
    ['unsat'],
  ],
  ['(define-fun f ((a L)) Bool (pto nil a)) (declare-const nil L) (assert (f x)) (check-sat)', ['unsat']],
  ['(define-fun f ((a L)) Bool emp) (declare-const emp Bool) (assert (and (f x) (pto x y))) (check-sat)', ['unsat']],
  [
    '(define-const a Int 1) (define-const b Int 2) (check-sat) (get-value (a b (= a b)))',
    ['sat', '((a 1) (b 2) ((= a b) false))'],
  ],
  [
    'stray ) (check-sat) (assert (',
    [error('a command in brackets'), error('closes nothing'), 'sat', error('never closed')],
  ],
])('%s', (commands, expected) => {
  expect(replies(`${INTEGERS} ${commands}`)).toEqual(expected);
});

test('an error names its place in the whole input', () => {
  expect(replies('(push 1)\r\n; (\n  (assert q) (assert\n |a"b|)')).toEqual([
    '(error "in:3:11: q is not declared or not supported")',
    '(error "in:4:2: |a""b| is not declared or not supported")',
  ]);
});

test('an unknown has a reason', () => {
  const script = `${INTEGERS} (assert (sep ${Array.from({ length: 40 }, (_, at) => `(pto ${at} x)`).join(' ')}))`;
  expect(replies(`${script} (check-sat) (get-info :reason-unknown)`, { timeout: 0 })).toEqual([
    'unknown',
    '(:reason-unknown timeout)',
  ]);
});

test('commands are the same however the text is cut', () => {
  const commands = [
    '(echo "a "") ; (")',
    '(declare-const |) "| Bool)',
    'stray',
    '(assert ; )\r\n (not p))',
    ')',
    '(push',
  ];
  const text = commands.join(' ; ( "\n');
  const whole = fragmentsOf([text]);
  expect(whole.map((fragment) => fragment.text)).toEqual(commands);
  const property = fc.property(fc.array(fc.nat(text.length), { maxLength: 30 }), (cuts) => {
    const ends = [0, ...cuts.sort((a, b) => a - b), text.length];
    expect(fragmentsOf(ends.slice(1).map((end, at) => text.slice(ends[at], end)))).toEqual(whole);
  });
  fc.assert(property, runs(200, 1));
});

const SEGMENT = (cell, others) => `(define-fun-rec ls ((a L) (b L)) Bool (or (and (= a b) sep.emp)
  (exists ((u L) ${others}) (and (distinct a b) (sep (pto a ${cell}) (ls u b))))))`;

const RECORDS = `(declare-sort |a sort| 0) (define-sort L () |a sort|) (declare-datatype N ((node (key Int) (link L))))
  (declare-heap (L N)) ${CONSTANTS} (declare-const n N)`;

describe.each([
  ['integers and wands', INTEGERS, ['i', '0', '(- 1)'], false],
  ['integers and lists', `${INTEGERS} ${SEGMENT('u', '')}`, ['i', '1'], true],
  ['records and wands', RECORDS, ['(link n)'], false],
  ['records and lists', `${RECORDS} ${SEGMENT('(node k u)', '(k Int)')}`, ['(link n)'], true],
])('%s', (title, declarations, more, hasLists) => {
  const plain = fc.constantFrom('x', 'y', 'sep.nil', ...more);
  const location = fc.oneof(plain, plain, plain, filled('(ite p $ $)', plain, plain));
  const integer = fc.constantFrom('i', '0', '1', '(- 1)', '(ite (= x y) 2 i)');
  const cell = title.startsWith('records')
    ? fc.oneof(fc.constant('n'), filled('(node $ $)', integer, location))
    : location;
  const formulas = (depth) => {
    if (depth === 0) {
      return fc.oneof(
        fc.constantFrom('p', 'sep.emp', '(not sep.emp)'),
        filled('(= $ $)', location, location),
        filled('(= $ $)', integer, integer),
        filled('(sep true (pto $ $))', location, cell),
        filled('(pto $ $)', location, cell),
        ...(hasLists ? [filled('(ls $ $)', location, location)] : []),
      );
    }
    const part = formulas(depth - 1);
    const operator = fc.constantFrom('or', 'and', 'sep', 'sep', hasLists ? 'xor' : 'wand');
    return fc.oneof(part, filled('(not $)', part), filled('($ $ $)', operator, part, part));
  };
  const lists = (minLength, maxLength) => fc.noBias(fc.array(formulas(2), { minLength, maxLength }));
  const verdictOf = (terms) => replies(`${declarations} ${asserting(terms)} (check-sat)`).join();

  test('a model exists, and in it the assertions hold and terms have the values given', () => {
    const terms = fc.array(fc.oneof(formulas(1), location, integer, cell), { minLength: 1, maxLength: 4 });
    const property = fc.property(lists(1, 3), fc.noBias(terms), (assertions, asked) => {
      const [verdict, model, values] = replies(
        `${declarations} ${asserting(assertions)} (check-sat) (get-model) (get-value (${asked.join(' ')}))`,
      );
      fc.pre(verdict !== 'unsat');
      const [constants, heap] = expressions(model);
      const facts = [
        ...constants.items.map(({ items }) => `(= ${printed(items[1])} ${printed(items[4])})`),
        ...heap.items.slice(1).map(printed),
      ];
      const pairs = expressions(values)[0].items.map(({ items }) => items.map(printed));
      expect(pairs.map(([term]) => term)).toEqual(asked);
      const claims = [...assertions, ...pairs.map((pair) => `(= ${pair.join(' ')})`)];
      expect(verdictOf([...facts, ...claims])).toBe('sat');
      expect(verdictOf([...facts, `(not (and ${claims.join(' ')}))`])).toBe('unsat');
    });
    fc.assert(property, runs(60, 1));
  });

  test('a core conflicts with the rest, and needs each of its members', () => {
    const property = fc.property(lists(0, 1), lists(2, 4), lists(1, 3), (unnamed, named, assumed) => {
      const labelled = named.map((term, at) => `(! ${term} :named a${at})`);
      const [verdict, names, failed] = replies(`${declarations} ${asserting([...unnamed, ...labelled])}
        (check-sat-assuming (${assumed.join(' ')})) (get-unsat-core) (get-unsat-assumptions)`);
      expect(verdict).toBe(verdictOf([...unnamed, ...named, ...assumed]));
      fc.pre(verdict === 'unsat');
      const expectMinimal = (core, rest) => {
        expect(verdictOf([...rest, ...core])).toBe('unsat');
        for (const at of core.keys()) expect(verdictOf([...rest, ...core.toSpliced(at, 1)])).toBe('sat');
      };
      expectMinimal(
        expressions(names)[0].items.map(({ text }) => named[Number(text.slice(1))]),
        [...unnamed, ...assumed],
      );
      expectMinimal(expressions(failed)[0].items.map(printed), [...unnamed, ...named]);
    });
    fc.assert(property, runs(25, 1));
  });

  test('after pushes, pops and errors the verdict is that of the assertions that are left', () => {
    const action = fc.tuple(
      fc.constantFrom('assert', 'assert', 'push', 'pop', 'fail', 'assume'),
      formulas(1),
      fc.nat(2),
    );
    const property = fc.property(fc.noBias(fc.array(action, { minLength: 6, maxLength: 10 })), (actions) => {
      const levels = [[]];
      const expected = [];
      const commands = actions.map(([kind, term, count]) => {
        const fails = kind === 'fail' || (kind === 'pop' && count >= levels.length);
        if (fails) expected.push(error(''));
        else if (kind === 'assert') levels.at(-1).push(term);
        else if (kind === 'push') levels.push(...Array.from({ length: count }, () => []));
        else if (kind === 'pop') levels.length -= count;
        else expected.push(verdictOf([...levels.flat(), term]));
        expected.push(verdictOf(levels.flat()));
        const texts = {
          assert: `(assert ${term})`,
          fail: `(assert (and ${term} q))`,
          assume: `(check-sat-assuming (${term}))`,
        };
        return `${texts[kind] ?? `(${kind} ${count})`} (check-sat)`;
      });
      expect(replies(`${declarations} ${commands.join(' ')}`)).toEqual(expected);
    });
    fc.assert(property, runs(20, 1));
  });
});
