import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inferInvariants } from '../../src/check/shape/invariants.js';
import { printFormula, printPredicate } from '../../src/logic/print.js';
import { predicatesOf } from '../../src/logic/traverse.js';
import { invariantsJson, invariantsText } from '../../src/report/invariants.js';
import { Budget } from '../../src/support/budget.js';
import { finish } from '../../src/support/task.js';
import { modelOf, runs, verdicts } from '../harness/models.js';
import { read, stateFormulas, temporalFormulas } from '../memory/arbitraries.js';

const AWKWARD = 'F X O GF U V T exists forall always next until xor ltl LTLSPEC in ls size v1 größe'.split(' ');

/** A formula without its ids. Unlike its text, this cannot hide a name that was misread. */
const structure = (formula) =>
  JSON.stringify(formula, (key, value) => (key === 'id' || key === 'predicate' ? undefined : value));

const namesFrom = (pool, count) => fc.shuffledSubarray(pool, { minLength: count, maxLength: count });

/** `true U a` is printed as `F a`, so a constant does not stand alone. */
const formulasOver = (dialect, ...more) =>
  temporalFormulas(
    fc.oneof(stateFormulas(dialect, 2), ...more).filter((text) => text !== 'true'),
    2,
  );

test('a formula reads back from its text, whatever its names are', () => {
  const pool = [...AWKWARD, 'null', 'emp', '_', 'True', 'if', '7', 'a.b', 'x > "2"', ''];
  const texts = namesFrom(pool, 5).chain((names) => {
    const [x, y, f, g, p] = names.map((name) => JSON.stringify(name));
    const dialect = { terms: [x, `${y}'`, 'null', '3'], fields: [f, g], lists: [f], propositions: [p] };
    return formulasOver({ ...dialect, separation: true, wands: 'any', offsets: true, deepReads: true });
  });
  const readsBack = (text) => {
    const { formula } = read(text);
    expect(structure(read(printFormula(formula)).formula)).toBe(structure(formula));
  };
  fc.assert(fc.property(texts, readsBack), runs(400, 1));
});

test("a model's formula reads back from its text, whatever its names are", () => {
  const cases = namesFrom(AWKWARD, 6).chain(([x, n, p, t, f, label]) => {
    const model = `var ${x}, ${n}: 0..3; process ${p}[2] { var ${t}; ${label}: skip; }`;
    const dialect = { terms: [`"${x}"`, `"${p}"[1].${t}`, 'null'], fields: [`"${f}"`], lists: [`"${f}"`] };
    const more = fc.constantFrom(
      `at("${p}"[0], "${label}")`,
      `(2 * "${n}" - (1 - "${n}") / 2 % ("${n}" * -3)) < "${n}"' + 1`,
      `forall c, d. c.${f} = d`,
    );
    return fc.tuple(fc.constant(model), formulasOver({ ...dialect, separation: true, deepReads: true }, more));
  });
  const readsBack = ([code, text]) => {
    const { processes, properties } = modelOf(`${code} property a: ${text};`);
    const { formula } = properties.at(-1);
    const names = processes.map(({ name }) => name);
    const again = modelOf(`${code} property a: ${printFormula(formula, names)};`);
    expect(structure(again.properties.at(-1).formula)).toBe(structure(formula));
  };
  fc.assert(fc.property(cases, readsBack), runs(200, 1));
});

test('a bound name does not hide a variable in the text', () => {
  const { properties } = modelOf('var x; define first = x; property a: exists x. x.next = first;');
  expect(printFormula(properties.at(-1).formula, [])).toBe('exists x_. x_.next = x');
});

test('predicates read back with their declarations', () => {
  const declarations = [
    'predicate even(x, y) = emp && x = y || (exists n, k. x |-> {next: n, key: k} * odd(n, y));',
    'predicate odd(x, y) = exists n. x |-> n * even(n, y) && (forall z. !flat(z, _));',
    'predicate flat(a, b) = a = b;',
  ];
  const { formula } = read(`${declarations.join(' ')} G even(x.next, _)`);
  expect([...predicatesOf([formula]).map(printPredicate), printFormula(formula)]).toEqual([
    ...declarations,
    'G even(x.next, _)',
  ]);
});

test('invariants read back and hold, whatever the names are', () => {
  const readsBack = ([x, y, p, t, f, label]) => {
    const text = `var ${x}, ${y}; requires ls("${x}", null, "${f}") && "${y}" = null;
      process ${p} { var ${t};
        ${label}: while ${x} != null { ${t} := ${x}; ${x} := ${x}.${f}; ${t}.${f} := ${y}; ${y} := ${t}; } }`;
    const model = modelOf(text);
    const printed = invariantsText(invariantsJson(model, finish(inferInvariants(model, new Budget()))));
    expect(printed).toMatch(/ls\(/);
    expect(Object.values(verdicts(`${text}\n${printed}`))).toEqual(Array(5).fill('holds'));
  };
  fc.assert(fc.property(namesFrom(AWKWARD, 6), readsBack), runs(12, 1));
});
