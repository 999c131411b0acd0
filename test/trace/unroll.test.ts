import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../src/support/budget.js';
import { RunReader, soughtFormula } from '../../src/trace/model-run.js';
import { replayModel } from '../../src/trace/replay-model.js';
import { withLiteralLoop } from '../../src/trace/unroll.js';
import { checkText, countedBudget, runs } from '../harness/models.js';
import { finiteModel } from '../harness/programs.js';

/** Each lasso of a model with its literal form, which must replay with its loop written out three times. */
function literalLassos(text) {
  const { model, results } = checkText(text, { engine: 'explicit', budget: countedBudget(2000) });
  return results.flatMap(({ property, outcome }) => {
    if (outcome.kind !== 'found') return [];
    const reader = new RunReader(model, soughtFormula(model, property), new Budget());
    const literal = withLiteralLoop(outcome.lasso, reader);
    if (literal) {
      const { states, loop, loopStep } = literal;
      const turn = [{ ...states[loop], step: loopStep }, ...states.slice(loop + 1)];
      const longer = { ...literal, states: [...states, ...turn, ...turn], loop: states.length };
      expect(replayModel(longer, reader).message, property.name).toBeUndefined();
    }
    return { lasso: outcome.lasso, literal };
  });
}

test('a ring that turns by one cell is unrolled to a whole revolution', () => {
  const [{ lasso, literal }] =
    literalLassos(`var x; init { x := new; x.next := new {next: x}; x.next := new {next: x.next}; }
    automaton p { a -> a do x := x.next; } property q: F done;`);
  expect([lasso.states.length - lasso.loop, literal.states.length - literal.loop]).toEqual([1, 3]);
});

test('a loop that allocates and frees closes by reusing addresses, but not where primes would see it', () => {
  const model = (formula) => `var x; init { x := new; }
    process p { var t; while true { atomic { t := x; x := new; free t; t := null; } } } witness w: ${formula};`;
  const addresses = (formula) =>
    new Set(literalLassos(model(formula))[0].literal.states.map(({ store }) => store.get('x'))).size;
  expect(addresses('G true')).toBe(2);
  expect(addresses("G (x != x'''')")).toBe(3);
});

test('a loop that leaves cells behind has no literal form', () => {
  const [{ literal }] = literalLassos('allow leak; var x; process p { while true { x := new; } } property q: F done;');
  expect(literal).toBeUndefined();
});

test('every loop that adds no cells has a literal form', () => {
  const hot = fc.array(
    fc.constantFrom(
      't := x; x := y; y := t;',
      'free x; x := new;',
      't := new; free y; y := t;',
      'x.next := y;',
      'skip;',
    ),
    { minLength: 1, maxLength: 4 },
  );
  const formula = fc.constantFrom('G true', "G F x != x''", "G (x' != y'' || alloc(t))", "G F !alloc(x')");
  const churning = fc
    .tuple(hot, formula)
    .map(
      ([body, goal]) =>
        `var x, y, t; init { x := new; y := new; } process p { while true { ${body.join(' ')} } } witness w: ${goal};`,
    );
  let unrolled = 0;
  fc.assert(
    fc.property(fc.oneof(finiteModel(), churning), (text) => {
      for (const { lasso, literal } of literalLassos(text)) {
        const adds = lasso.loopState && lasso.loopState.heap.size > lasso.states[lasso.loop].heap.size;
        expect(literal === undefined).toBe(Boolean(adds || lasso.unfinished));
        if (literal && lasso.loopState) unrolled++;
      }
    }),
    runs(80, 1),
  );
  expect(unrolled).toBeGreaterThan(10);
});
