// What the code alone shows must be true of every state that the interpreter reaches.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { smallStarts } from '../../src/check/starts/starts.js';
import { proveFromCode } from '../../src/check/static/settle.js';
import { Verdicts } from '../../src/check/verdicts.js';
import { isSkeleton, primeDepth, subformulas } from '../../src/logic/traverse.js';
import { holdsIn } from '../../src/program/run/configuration.js';
import { Future } from '../../src/program/static/future.js';
import { Budget } from '../../src/support/budget.js';
import { seededRandom } from '../../src/support/random.js';
import { finish } from '../../src/support/task.js';
import { RunReader } from '../../src/trace/model-run.js';
import { randomStep } from '../../src/trace/random-run.js';
import { countedBudget, modelOf, resultOf, runs, verdicts } from '../harness/models.js';
import { finiteModel } from '../harness/programs.js';

function provedFromCode(text) {
  const model = modelOf(text);
  const known = new Verdicts(model, model.properties);
  proveFromCode(known);
  return model.properties.filter((property) => !known.isOpen(property)).map(({ name }) => name);
}

test.each([
  ['x := new {left: x, right: x};', 'no_error no_deadlock no_leak'],
  ['n := (n + 1) % 4; assert n < 4 && x = null;', 'no_error no_deadlock no_leak'],
  ['n := n + 1;', 'no_deadlock no_leak'],
  ['n := 3 / n; x := new;', 'no_deadlock'],
  ['x := x.next;', 'no_deadlock'],
  ['if n < 2 -> skip; [] n >= 2 && b -> skip; [] !b -> skip; fi', 'no_error no_deadlock no_leak'],
  ['if n < 2 -> skip; [] n > 2 -> skip; fi', 'no_error no_leak'],
  ['do b -> b := any; [] n = 1 -> skip; od', 'no_error no_deadlock no_leak'],
  ['atomic { if b { n := 1; } else { n := 2; } }', 'no_error no_deadlock no_leak'],
  ['atomic { if b { await n = 1; } }', 'no_error no_leak'],
  ['atomic { while b { skip; } }', 'no_error no_leak'],
  ['if b { await false; free x; }', 'no_error no_deadlock no_leak'],
])('the code of %s shows %s', (body, names) => {
  const first = body.includes('await false') ? 'false' : 'true';
  const text = `var x, n: 0..3, b: bool = ${first}; process p { while true { ${body} } }`;
  expect(provedFromCode(text).join(' ')).toBe(names);
});

test('one process that never waits and never ends rules out a deadlock', () => {
  const text = (other) => `var b: bool; process p { await b; } process q { ${other} }`;
  expect(provedFromCode(text('while true { skip; }'))).toContain('no_deadlock');
  expect(provedFromCode(text('skip;'))).not.toContain('no_deadlock');
});

test('an assertion about a label is judged by all the places that the other process reaches', () => {
  const text = 'process p { assert !at(q, late); } process q { skip; late: skip; }';
  expect(provedFromCode(text)).not.toContain('no_error');
});

test('a search that runs out of time still gives what the code shows', () => {
  const text = 'var r; process p { var n; while true { n := new {left: r, right: r}; r := n; } } witness w: F done;';
  expect(verdicts(text, { budget: countedBudget(200) })).toMatchObject({ no_deadlock: 'holds', w: 'violated' });
});

test('a run whose turns get longer is shown with what stays true after it', () => {
  const text = `var x, t; process p { x := new; idle: while x != null { x := new {next: x}; t := x; while t != null { t := t.next; } } }
    property a: F (done && emp);`;
  expect(resultOf(text, 'a').outcome.lasso).toMatchObject({ unfinished: true, forever: ['!done'] });
});

test('an atom keeps the value that the code gives it, from the start and from any later state', () => {
  let known = 0;
  fc.assert(
    fc.property(finiteModel(), (text) => {
      const [model, budget, random] = [modelOf(text), new Budget(), seededRandom(1)];
      const reader = new RunReader(model, model.formulas.true, budget);
      const atoms = model.properties
        .flatMap(({ formula }) => subformulas(formula, isSkeleton))
        .filter((part) => !part.temporal && primeDepth(part) === 0);
      for (const { state } of finish(smallStarts(model, 4, 2, budget))) {
        const run = [state];
        const claims = new Map();
        for (let step = 0; step < 30; step++) {
          const last = run[step];
          for (const future of step % 5 > 0 ? [] : [new Future(model), new Future(model, last)])
            for (const atom of atoms)
              if (!claims.has(atom) && future.valueOf(atom) !== undefined) claims.set(atom, future.valueOf(atom));
          for (const [atom, value] of claims) expect(holdsIn(model, atom, [last], reader.flagsOf(last))).toBe(value);
          run.push(randomStep(run, reader, random));
        }
        known += claims.size;
      }
    }),
    runs(150, 5),
  );
  expect(known).toBeGreaterThan(300);
});
