import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hunt } from '../../../src/check/hunt/hunt.js';
import { ALL_REDUCTIONS } from '../../../src/check/reduction/view.js';
import { Verdicts } from '../../../src/check/verdicts.js';
import { Budget, OutOfBudget } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { readerFor } from '../../../src/trace/model-run.js';
import { replayModel } from '../../../src/trace/replay-model.js';
import { checkText, countedBudget, modelOf, resultOf, runs } from '../../harness/models.js';
import { finiteModel, linkedModel, upTo } from '../../harness/programs.js';
import { BUGS, zigzag } from './bugs.js';

/** The outcomes of the hunt alone, for one property or for all. */
function hunted(text, name, checks) {
  const model = modelOf(text);
  const verdicts = new Verdicts(
    model,
    model.properties.filter((property) => property.name === (name ?? property.name)),
  );
  try {
    finish(hunt(verdicts, ALL_REDUCTIONS, countedBudget(checks)));
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
  }
  const all = verdicts.results(undefined);
  return { model, all, ...all[0] };
}

test.each(Object.entries(BUGS))('%s', (_, [text, name, cells]) => {
  const { model, property, outcome } = hunted(text, name, 300_000);
  expect(outcome.kind).toBe('found');
  expect(Math.max(...outcome.lasso.states.map(({ heap }) => heap.size))).toBeGreaterThanOrEqual(cells);
  expect(replayModel(outcome.lasso, readerFor(model, property, new Budget()))).not.toHaveProperty('message');
});

test('a check comes to hunt', () => {
  expect(resultOf(zigzag(25), 'a', { budget: new Budget({ timeout: 100 }) }).verdict).toBe('violated');
});

test('a hunt that has seen every state proves nothing', () => {
  expect(hunted('var x; requires x |-> null; process p { free x; }', 'no_error', 1e6).outcome.kind).toBe('unknown');
});

test('a first heap that the shapes allow and requires does not is no start', () => {
  const model = (remainder) => `field key: bool; var x; requires even(x);
    predicate even(a) = emp && a = null || exists b, c. a |-> b * b |-> c * even(c);
    process main { var p, n: 0..30; p := x; while p != null && n < 30 { n := n + 1; p := p.next; } assert n != ${remainder}; }`;
  expect(hunted(model(20), 'no_error', 300_000).outcome.kind).toBe('found');
  expect(hunted(model(21), 'no_error', 4000).outcome.kind).toBe('unknown');
});

test('on random programs, the hunt finds only what the exact search does, and most of that', () => {
  let [found, existing] = [0, 0];
  fc.assert(
    fc.property(
      fc.oneof(
        finiteModel(),
        linkedModel(2).map((text) => upTo(text, 3)),
        linkedModel(3).map((text) => upTo(text, 3)),
      ),
      (text) => {
        const exact = checkText(text, { engine: 'explicit', budget: countedBudget(2000) }).results;
        for (const [index, { outcome }] of hunted(text, undefined, 1000).all.entries()) {
          expect(['unknown', exact[index].outcome.kind === 'none' ? 'unknown' : 'found']).toContain(outcome.kind);
          if (exact[index].outcome.kind !== 'found') continue;
          existing++;
          if (outcome.kind === 'found') found++;
        }
      },
    ),
    runs(25, 1),
  );
  expect(found).toBeGreaterThan(0.8 * existing);
});
