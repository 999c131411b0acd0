import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Buchi } from '../../src/automata/buchi.js';
import { Product } from '../../src/automata/product.js';
import { PromiseSets } from '../../src/automata/promises.js';
import { printFormula } from '../../src/logic/print.js';
import { Budget } from '../../src/support/budget.js';
import { finish } from '../../src/support/task.js';
import { readFormula } from '../../src/syntax/read-formula.js';
import { settlingIndex } from '../../src/trace/prefix-truth.js';
import { satisfies } from '../../src/trace/temporal-truth.js';
import { runs } from '../harness/models.js';
import { temporal } from '../harness/text.js';

const formulas = temporal(fc.constantFrom('p', 'q', 'p', 'q', 'p || q', '!p && !q', 'true'), 4).map((text) =>
  readFormula({ name: 'f', text }),
);
const letters = fc.array(fc.record({ p: fc.boolean(), q: fc.boolean() }), { minLength: 1, maxLength: 4 });
const lassos = fc
  .tuple(fc.oneof(fc.constant([]), letters), letters)
  .map(([stem, cycle]) => ({ states: [...stem, ...cycle], loop: stem.length }));

/** The definitions, read literally. Past the horizon nothing new can happen. */
function truth(formula, lasso, at) {
  const { states, loop } = lasso;
  const period = states.length - loop;
  const [a, b] = formula.operands.map((operand) => memo(operand, lasso));
  const span = (from, to) => Array.from({ length: Math.max(0, to - from) }, (_, i) => from + i);
  const [future, past] = [span(at, Math.max(at, loop + 6 * period) + period), span(0, at + 1).reverse()];
  const until = (left, right, order) => order.some((j, n) => right(j) && order.slice(0, n).every(left));
  const not = (f) => (i) => !f(i);
  const rules = {
    true: () => true,
    proposition: () => states[at < loop ? at : loop + ((at - loop) % period)][formula.name],
    not: () => !a(at),
    and: () => a(at) && b(at),
    or: () => a(at) || b(at),
    implies: () => !a(at) || b(at),
    iff: () => a(at) === b(at),
    next: () => a(at + 1),
    finally: () => future.some(a),
    globally: () => future.every(a),
    until: () => until(a, b, future),
    release: () => !until(not(a), not(b), future),
    weakUntil: () => until(a, b, future) || future.every(a),
    strongRelease: () => until(b, (i) => a(i) && b(i), future),
    yesterday: () => at > 0 && a(at - 1),
    weakYesterday: () => at === 0 || a(at - 1),
    once: () => past.some(a),
    historically: () => past.every(a),
    since: () => until(a, b, past),
    triggered: () => !until(not(a), not(b), past),
  };
  return rules[formula.kind]();
}

function memo(formula, lasso) {
  lasso.known ??= new Map();
  if (!lasso.known.has(formula)) lasso.known.set(formula, []);
  const row = lasso.known.get(formula);
  return (at) => {
    row[at] ??= truth(formula, lasso, at);
    return row[at];
  };
}

const wordOf = (lasso) => ({
  length: lasso.states.length,
  loop: lasso.loop,
  holds: (formula, at) => truth(formula, lasso, at),
});

function accepts(problem, lasso, split) {
  const [promises, budget] = [new PromiseSets(), new Budget()];
  const system = {
    promises,
    roots: [0],
    edges(state, edges) {
      for (const word of [state + 1 < lasso.states.length ? state + 1 : lasso.loop, state, PromiseSets.NONE])
        edges.push(word);
    },
    letter: (at) => (atom, value) => truth(atom, lasso, at) === value,
  };
  const automaton = new Buchi(problem.formulas, problem.formula, promises, budget, { split });
  return finish(new Product(system, automaton, budget).findPath()) !== undefined;
}

test('the Büchi automaton and the trusted base both agree with the definitions', () => {
  fc.assert(
    fc.property(formulas, lassos, fc.boolean(), (problem, lasso, split) => {
      const expected = truth(problem.formula, lasso, 0);
      expect(satisfies(wordOf(lasso), problem.formula)).toBe(expected);
      expect(accepts(problem, lasso, split)).toBe(expected);
    }),
    runs(1500, 4),
  );
});

test('a prefix that settles a formula makes it true whatever follows', () => {
  let settled = 0;
  fc.assert(
    fc.property(formulas, lassos, lassos, ({ formula }, lasso, rest) => {
      const index = settlingIndex(wordOf(lasso), formula);
      if (index === undefined) return;
      settled++;
      const other = { states: [...lasso.states.slice(0, index + 1), ...rest.states], loop: index + 1 + rest.loop };
      expect(truth(formula, other, 0)).toBe(true);
    }),
    runs(1000, 5),
  );
  expect(settled).toBeGreaterThan(100);
});

test('a printed formula reads back with the same meaning', () => {
  fc.assert(
    fc.property(formulas, lassos, ({ formula }, lasso) => {
      const again = readFormula({ name: 'f', text: printFormula(formula) }).formula;
      expect(truth(again, lasso, 0)).toBe(truth(formula, lasso, 0));
    }),
    runs(300, 6),
  );
});
