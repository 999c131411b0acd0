import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ALL_REDUCTIONS, NO_REDUCTIONS } from '../../src/check/reduction/view.js';
import { checkText, countedBudget, runs, verdicts } from '../harness/models.js';
import { plainVerdict } from '../harness/plain-checker.js';
import { finiteModel, growingModel, listModel, upTo } from '../harness/programs.js';

test('the explicit engine agrees with a checker on the plain interpreter, and is about shortest for invariants', () => {
  const seen = { holds: 0, violated: 0 };
  fc.assert(
    fc.property(finiteModel(), (text) => {
      const { model, results } = checkText(text, { engine: 'explicit', budget: countedBudget(3000) });
      for (const { property, verdict, outcome } of results) {
        const plain = plainVerdict(model, property, 500);
        if (!plain) break;
        expect(verdict, property.name).toBe(plain.verdict);
        if (plain.shortest !== undefined && !model.requires) {
          expect(outcome.lasso.settledAt, property.name).toBeGreaterThanOrEqual(plain.shortest);
          expect(outcome.lasso.settledAt, property.name).toBeLessThanOrEqual(Math.ceil(1.15 * plain.shortest));
        }
        seen[verdict]++;
      }
    }),
    runs(100, 1),
  );
  expect(Math.min(seen.holds, seen.violated)).toBeGreaterThan(100);
});

test('on finite models too, the shape engine proves only what holds', () => {
  let proved = 0;
  fc.assert(
    fc.property(finiteModel({ offsets: false }), (text) => {
      const exact = verdicts(text, { engine: 'explicit', budget: countedBudget(2000) });
      for (const [name, verdict] of Object.entries(verdicts(text, { engine: 'shape', budget: countedBudget(500) }))) {
        if (verdict === 'unknown' || exact[name] === 'unknown') continue;
        expect(verdict, name).toBe(exact[name]);
        proved++;
      }
    }),
    runs(50, 8),
  );
  expect(proved).toBeGreaterThan(30);
});

test('no reduction changes a verdict, and each one saves states', () => {
  const settings = { all: ALL_REDUCTIONS };
  for (const name of Object.keys(NO_REDUCTIONS)) settings[name] = { ...NO_REDUCTIONS, [name]: true };
  const saves = new Set();
  fc.assert(
    fc.property(finiteModel({ stutters: true }), (text) => {
      const check = (reductions, checks) =>
        checkText(text, { engine: 'explicit', reductions, budget: countedBudget(checks) }).results;
      const unreduced = check(NO_REDUCTIONS, 2000);
      if (unreduced.some(({ verdict }) => verdict === 'unknown')) return;
      for (const [name, reductions] of Object.entries(settings)) {
        const reduced = check(reductions, 1e6);
        expect(
          reduced.map(({ verdict }) => verdict),
          name,
        ).toEqual(unreduced.map(({ verdict }) => verdict));
        if (reduced.some(({ outcome }, i) => outcome.states < unreduced[i].outcome.states)) saves.add(name);
      }
    }),
    runs(120, 2),
  );
  expect([...saves].sort()).toEqual(Object.keys(settings).sort());
});

// With a second field of data the engine also joins shapes.
test.each([
  [6, '', 0.7],
  [4, 'field tag: bool;', 0.5],
])('what the shape engine proves holds for every list up to %i cells', (cells, more, share) => {
  let [proved, holding] = [0, 0];
  fc.assert(
    fc.property(listModel(), (text) => {
      const shape = verdicts(more + text, { engine: 'shape', budget: countedBudget(2500) });
      const bounded = verdicts(more + upTo(text, cells), { engine: 'explicit' });
      for (const [name, verdict] of Object.entries(shape)) {
        // The engine shows that a run does not exist, which refutes a witness.
        const none = name === 'd' ? 'violated' : 'holds';
        expect([none, 'unknown']).toContain(verdict);
        if (verdict === none) expect(bounded[name], name).toBe(none);
        if (verdict === none) proved++;
        if (bounded[name] === none) holding++;
      }
    }),
    runs(40, 3),
  );
  expect(proved).toBeGreaterThan(share * holding);
});

test('where the heap grows, every lasso replays and the engines agree', () => {
  let grown = 0;
  fc.assert(
    fc.property(growingModel(), (text) => {
      const proved = verdicts(text, { engine: 'shape', budget: countedBudget(500) });
      for (const { property, verdict, outcome } of checkText(text, { engine: 'explicit', budget: countedBudget(3000) })
        .results) {
        if (verdict !== 'unknown') expect([verdict, 'unknown'], property.name).toContain(proved[property.name]);
        if (outcome.lasso?.grows) grown++;
      }
    }),
    runs(30, 4),
  );
  expect(grown).toBeGreaterThan(0);
});
