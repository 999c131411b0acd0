import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Formula } from '../../../src/logic/formula.js';
import { letterTest } from '../../../src/sat/alphabet/letters/possible.js';
import { Budget } from '../../../src/support/budget.js';
import { runs } from '../../harness/models.js';
import { memoryStates, read, stateFormulas } from '../../memory/arbitraries.js';
import { judgeOf, mixedFamilies, unlessUnsettled } from '../planted.js';

test('which state formulas can hold in one letter', () => {
  const problem = read('(x |-> y * true) U (emp U x = null)');
  const [cell, rest] = problem.formula.operands;
  const [empty, isNull] = rest.operands;
  const possible = letterTest(problem, [cell, empty, isNull], new Budget());
  const ask = (...signs: [Formula, boolean][]): boolean =>
    possible(signs.map(([formula, positive]) => ({ formula, positive })));
  expect(ask([cell, true], [empty, false])).toBe(true);
  expect(ask([cell, true], [empty, true])).toBe(false);
  expect(ask([cell, true], [isNull, true])).toBe(false);
  expect(ask([cell, false], [empty, false], [isNull, true])).toBe(true);
});

test('every concrete state has a letter, whatever was asked before', () => {
  const cases = mixedFamilies.chain((family) =>
    fc.tuple(
      fc.constant(family),
      fc.array(stateFormulas(family.dialect, family.stateDepth), { minLength: 4, maxLength: 10 }),
      fc.array(memoryStates(family.bounds), { minLength: 4, maxLength: 4 }),
    ),
  );
  const property = fc.property(fc.noBias(cases), ([family, texts, states]) => {
    const problem = read(`${texts.map((text) => `X (${text})`).join(' && ')} && unused != 3`);
    const tests = problem.conjuncts.slice(0, -1).map(({ formula }) => formula.operands[0]);
    const possible = letterTest(problem, tests, new Budget());
    for (const [time, { heap }] of states.entries()) {
      const variable = (name, primes) => states[(time + primes) % states.length].store.get(name) ?? null;
      const demands = tests.flatMap((formula) => {
        const positive = unlessUnsettled(() => judgeOf(family)(formula, { heap, variable }));
        return positive === undefined ? [] : [{ formula, positive }];
      });
      expect(possible(demands), `state ${time}`).toBe(true);
    }
  });
  fc.assert(property, runs(300, 1));
});
