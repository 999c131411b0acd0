// What is done after the verdicts: warnings of hollow ones, and runs that change process seldom.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { switchesIn } from '../../src/check/lassos/reorder.js';
import { holdsIn } from '../../src/program/run/configuration.js';
import { firstStates, startingFrom, successors } from '../../src/program/run/interpreter.js';
import { Budget } from '../../src/support/budget.js';
import { readerFor } from '../../src/trace/model-run.js';
import { checkText, modelOf, resultOf, runs } from '../harness/models.js';
import { oneOf, several, text } from '../harness/text.js';

const warningsOf = (source) => checkText(source).warnings.map(({ message }) => message);

describe('an implication that never applies', () => {
  const TOGGLE = 'var b: bool, n: 0..2; fair process p { while true { b := !b; } }';

  test.each([
    ['G F n = 1 -> F err', 'a holds only because no run satisfies the left side of its ->'],
    ['b -> F err', 'a holds only because the left side of its -> never does'],
    ['G (b && X b && X X b -> err)', 'a holds only because the left side of its -> never does'],
    ['G (b -> F !b) && G (n = 2 -> err)', 'in a, the left side of this -> is never true'],
    ['forall i in 1..2. G (n = i -> err)', 'in a, the left side of this -> is never true'],
  ])('%s', (formula, message) => {
    expect(warningsOf(`${TOGGLE} property a: ${formula};`)).toEqual([message]);
  });

  test.each([
    'G F b -> G F !b',
    'forall i in 0..2. G (n = i -> !err)',
    'forall i in 0..1. forall j in 0..1. (i > j + 1 -> G !err)',
    '(G F n = 1 -> F err) && F n = 1',
  ])('no warning for %s', (formula) => {
    expect(warningsOf(`${TOGGLE} property a: ${formula};`)).toEqual([]);
  });

  test('fairness may be what leaves no run', () => {
    const source =
      'var b: bool; process p { while true { skip; } } fair process q { b := true; } property a: G !b -> F err;';
    expect(warningsOf(source)).toEqual([
      'a holds only because fairness leaves no run in which the left side of its -> is true',
    ]);
  });

  test('for all lists', () => {
    const source =
      'var x; requires ls(x, null); process p { while x != null { x := x.next; } } allow leak; property a: G x != null -> F err;';
    expect(warningsOf(source)).toEqual(['a holds only because no run satisfies the left side of its ->']);
  });
});

describe('a loop that starves a process', () => {
  const source = (body) =>
    `var b: bool, c: bool; process p { while true { c := !c; } } process q { ${body} } property a: F b;`;

  test('is warned of if there is no other', () => {
    expect(warningsOf(source('b := true;'))).toEqual([
      'a is violated only by runs that starve a process, such as q, which is not marked fair',
    ]);
  });

  test('gives way to one that does not', () => {
    const { results, warnings } = checkText(source('while true { skip; b := c && !c; }'), { names: ['a'] });
    const { states, loop, loopStep } = results[0].outcome.lasso;
    expect([...states.slice(loop + 1).map(({ step }) => step), loopStep].map(({ process }) => process)).toContain('q');
    expect(warnings).toEqual([]);
  });

  test('is none if the process cannot always step', () => {
    expect(warningsOf(source('await c; b := true;'))).toEqual([]);
  });
});

/** The fewest switches among the runs of at most `length` steps that end in a state which breaks the invariant. */
function leastSwitches(model, property, length) {
  const reader = readerFor(model, property, new Budget());
  let layer = [...firstStates(startingFrom(model), { model })].map((state) => ({ state, switches: 0 }));
  let least = Number.POSITIVE_INFINITY;
  for (let steps = 0; steps <= length; steps++) {
    const next = new Map();
    for (const { state, switches: before } of layer) {
      if (!holdsIn(model, property.formula.operands[0], [state], reader.flagsOf(state)))
        least = Math.min(least, before);
      for (const after of successors(state, { model })) {
        const switches = before + Number(state.step !== undefined && state.step.process !== after.step?.process);
        const key = `${after.step?.process} ${reader.keyAt([after], 0)}`;
        if (after.step && !(next.get(key)?.switches <= switches)) next.set(key, { state: after, switches });
      }
    }
    layer = [...next.values()];
  }
  return least;
}

test('no run of the same length changes process less', () => {
  const statement = oneOf(
    'k := n;',
    'n := (k + 1) % 4;',
    'n := (n + 1) % 4;',
    'b := !b;',
    'await b;',
    'k := any;',
    'skip;',
  );
  const body = text`var k: 0..3; ${several(statement, 3)} k := n; n := (k + 1) % 4; ${several(statement, 2)} end: b := !b;`;
  const goal = oneOf('n = 1', 'n = 2', 'n = 3', 'n = 2 && b');
  const models = text`var n: 0..3, b: bool; process p[${oneOf('1', '2')}] { ${body} } process q { ${body} }
    property a: G !(at(q, end) && at(${oneOf('p[0], end', 'end')}) && ${goal});`;
  let switching = 0;
  fc.assert(
    fc.property(models, (source) => {
      const { lasso } = resultOf(source, 'a').outcome;
      if (!lasso) return;
      const model = modelOf(source);
      const shown = switchesIn(lasso.states.slice(0, lasso.settledAt + 1));
      expect(shown).toBe(leastSwitches(model, model.properties.at(-1), lasso.settledAt));
      if (shown > 1) switching++;
    }),
    runs(60, 1),
  );
  expect(switching).toBeGreaterThan(5);
});

test('a longer run is shown if it is about as long and changes process less', () => {
  const source = (detour) => `var b: bool, c: bool; process p { ${'skip; '.repeat(18)}
    if true -> b := true; await c; [] true -> ${'skip; '.repeat(detour)} fi assert false; } process q { await b; c := true; }`;
  const switches = (detour) => {
    const { states, settledAt } = resultOf(source(detour), 'no_error').outcome.lasso;
    return switchesIn(states.slice(0, settledAt + 1));
  };
  expect([switches(7), switches(12)]).toEqual([0, 2]);
});

test('the steps of a loop are grouped by process too', () => {
  const source = `var a: 0..3, b: 0..3; fair process p { while true { a := 1; a := 2; a := 3; a := 0; } }
    fair process q { while true { b := 1; b := 2; b := 3; b := 0; } } property x: F G (a != 2 || b != 0);`;
  const { states, loop, loopStep } = resultOf(source, 'x').outcome.lasso;
  expect(switchesIn([...states.slice(loop + 1), { step: loopStep }])).toBeLessThanOrEqual(2);
});
