import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { classifyFormula } from '../../src/logic/classify.js';
import type { Formula } from '../../src/logic/formula.js';
import type { Heap, MemoryState, Value } from '../../src/logic/value.js';
import { decide } from '../../src/sat/decide.js';
import { hasLetters } from '../../src/sat/runs.js';
import { lawsFor } from '../../src/sat/undecidable/laws.js';
import { Budget } from '../../src/support/budget.js';
import { finish } from '../../src/support/task.js';
import type { Outcome } from '../../src/trace/outcome.js';
import { runs } from '../harness/models.js';
import { addressesUpTo, read, stateFormulas, temporalFormulas } from '../memory/arbitraries.js';
import { allHeaps } from '../memory/brute-force.js';
import { DECIDABLE, isModel, mixedFamilies, plantedProblems, UNDECIDABLE } from './planted.js';

function outcomeOf(text: string): Outcome {
  return finish(decide(read(text), new Budget({ timeout: 100 })));
}

function times(count: number, part: (index: number) => string, separator = ' && '): string {
  return Array.from({ length: count }, (_, index) => part(index)).join(separator);
}

describe('a formula with a planted model is satisfiable', () => {
  test.each(Object.entries({ ...DECIDABLE, ...UNDECIDABLE }))('%s', (_, family) => {
    const property = fc.property(plantedProblems(family), (text) => {
      expect(outcomeOf(text).kind).toBe('found');
    });
    fc.assert(property, runs(25, 1));
  });
});

test('no mixture of features refutes a formula with a planted model', () => {
  const property = fc.property(mixedFamilies.chain(plantedProblems), (text) => {
    const problem = read(text);
    // The search for a model of an undecidable problem need not end, and its limit can only give `unknown`.
    const { decidable } = classifyFormula(problem);
    const { kind } = finish(decide(problem, new Budget({ timeout: decidable ? 100 : 0.5 })));
    expect(decidable ? ['found'] : ['found', 'unknown']).toContain(kind);
  });
  fc.assert(property, runs(200, 1));
});

describe('the verdict agrees with a search of all small lassos', () => {
  function allStates(addresses: number, heaps: readonly Heap[]): MemoryState[] {
    const values: Value[] = [null, ...addressesUpTo(addresses)];
    const stores = values.flatMap((x) => values.map((y) => new Map(Object.entries({ x, y }))));
    return heaps.flatMap((heap) => stores.map((store) => ({ store, heap })));
  }

  function agrees(text: string, hasSmallModel: (formula: Formula) => boolean): void {
    const { formula } = read(text);
    const outcome = outcomeOf(text);
    if (outcome.kind === 'found') expect(isModel(formula, outcome.lasso)).toBe(true);
    else expect([outcome.kind, hasSmallModel(formula)]).toEqual(['none', false]);
  }

  const conjunctions = (part: fc.Arbitrary<string>): fc.Arbitrary<string> =>
    fc.array(part, { minLength: 3, maxLength: 4 }).map((parts) => parts.join(' && '));

  test('lists in one state', () => {
    const states = allStates(3, allHeaps(addressesUpTo(3), ['next'], [null, ...addressesUpTo(3)]));
    const formulas = conjunctions(stateFormulas({ terms: ['x', 'y', 'null'], separation: true, lists: ['next'] }, 1));
    const search = (formula: Formula): boolean =>
      states.some((state) => isModel(formula, { states: [state], loop: 0 }));
    fc.assert(
      fc.property(formulas, (text) => agrees(text, search)),
      runs(60, 1),
    );
  });

  test('two states with primes', () => {
    const states = allStates(2, allHeaps(['@0'], ['next'], ['@1']));
    const leaf = stateFormulas({ terms: ['x', "x'", 'y', 'null'], separation: true }, 0);
    const search = (formula: Formula): boolean =>
      states.some((a) => states.some((b) => [0, 1].some((loop) => isModel(formula, { states: [a, b], loop }))));
    fc.assert(
      fc.property(conjunctions(temporalFormulas(leaf, 1)), (text) => agrees(text, search)),
      runs(60, 1),
    );
  });
});

const distinct = (count: number): string =>
  times(count - 1, (i) => times(count - 1 - i, (j) => `x${i} != x${i + j + 1}`));
const rotation = `G (${times(20, (i) => `x${i}' = x${(i + 1) % 20}`)}) && ${distinct(20)}`;
const segments = times(20, (i) => `ls(x${i}, x${i + 1})`, ' * ');
const fixedList = `constant heap; memory { x = @1; ${times(40, (i) => `@${i + 1}: {next: ${i < 39 ? `@${i + 2}` : 'null'}};`, ' ')} }`;
const countUp = "x+1 |-> null && x' |-> null";

describe.each<[Outcome['kind'], Record<string, string>]>([
  [
    'found',
    {
      'two lists meet at an unnamed cell':
        'reach(x, null) && reach(y, null) && !reach(x, y) && !reach(y, x) && !(reach(x, null) * reach(y, null))',
      'two walks meet twice on one cycle':
        'reach(x, z) && reach(z, y) && reach(w, y) && !reach(w, x) && !reach(x, w) && !reach(y, x) && !reach(y, w) && ' +
        'x.next != y && (ls(x, y) * true) && !(reach(x, y) * reach(w, y)) && x != y && y != z',
      'a segment runs through the end of the next one': `(${segments}) && ${distinct(21)} && !ls(x0, x20)`,
      'a heap is empty, and later has cells that nothing names': 'F emp && F size() >= 2',
      'one cell, and later more than there are names': 'x |-> _ && X (!emp * !emp * !emp)',
      'a pointer that a wand adds leads into a list at an unnamed cell':
        'size() = 3 && reach(x, w) && (x |-> _ * (x |-> z -* reach(x, w))) && x != w && z != w && z != x && ' +
        'x.next != w && x.next != z && z.next != w && z.next != x',
      'a * counts the unnamed cells of a list': `ls(x, y) && (${times(8, () => '!emp', ' * ')})`,
      'a wand sees data that only another variable is compared with':
        'G (emp && (x |-> _ -* false) && x != null) && F z = 3',
      'a wand relates addresses outside a fixed heap':
        'constant heap; memory { @1: {}; } G (!alloc(x+1) && !(y |-> _ -* !alloc(x+1)))',
      'a wand adds a list with unnamed cells': '!((ls(x, null) && size() = 3) -* false)',
      'a list of 200 cells': 'ls(x, y) && size() = 200',
      'a wand tells data from addresses': 'emp && (x |-> _ -* false) && (y |-> _ -* false) && x != y && z != 3',
      'an offset makes a value a constant': '@1+2 |-> _ && z |-> _ && !alloc(z+1) && X (alloc(w) && !alloc(z+1))',
      'a value reached by offsets is not used again': '(@1+2 |-> _ * w |-> _) && (z |-> _ * w |-> _) && !alloc(z+1)',
      'literals are neighbours': "G (x = x' && x = @1 && x[1] = y && @2.next = y)",
      'a walk along a fixed list': `${fixedList} (x.next = x') U x = null`,
      'only the first heap is given': 'memory { @1: {next: null}; } X G emp',
      'a proposition with a prime under a *': "G (p <-> X !p) && G ((p' * x |-> _) || p)",
      'many cells with variables of their own': `G (${times(150, (i) => `(x${i} |-> y${i} <-> X !(x${i} |-> y${i}))`)})`,
      'a constant list of twelve': `constant heap; G (x.next = x' || x = null) && ${'X '.repeat(11)} (x != null && x' = null)`,
      'a walk after an end that moves': "constant heap; G (reach(x, y) && x.next = x' && x != y)",
      'counting up ten times': times(10, (i) => `${'X '.repeat(i)}(${countUp})`),
      'a list can be added': '!(ls(x, y) -* !ls(z, y)) && x != y && !emp',
    },
  ],
  [
    'none',
    {
      'a rotating pointer comes back': `${rotation} && G w = w' && w = x0 && X G w != x0`,
      'reach is transitive': `${times(12, (i) => `reach(x${i}, x${i + 1})`)} && !reach(x0, x12)`,
      'segments that end in null make a list': `G (${segments}) && G x20 = null && F !ls(x0, null)`,
      'guarded segments make a list': `(${times(8, (i) => `(x${i} != null && ls(x${i}, x${i + 1}))`, ' * ')}) && x8 = null && !ls(x0, null)`,
      'sizes add up': 'size() = 100 && !(size() = 50 * size() = 50)',
      'no address lies below 0': 'x+2 |-> _ && @1 |-> _',
      'literals that are neighbours share a cell': "G x = x' && x = @1 && F (x[1] = y && @2.next != y)",
      'a fixed list ends': `${fixedList} G x.next = x'`,
      'a constant heap cannot change': "constant heap; G (x = x' && y = y') && x.next = y && F x.next != y",
      'a doubly linked walk in a constant heap comes back':
        "constant heap; G y = y' && x = y && G (x.next = x' && x'.prev = x) && X G x != y",
      'a walk along a constant list ends': "constant heap; ls(x, null) && G x.next = x'",
      'a walk comes to a node that it reaches': "constant heap; reach(x, y) && G (x.next = x' && y = y' && x != y)",
      'a constant heap says the same of the same values':
        'constant heap; x = @1 && alloc(x) && F (y = @1 && !alloc(y))',
      'no address falls for ever': "G (x'+1 |-> null && x |-> null)",
      'a rising address does not return': `G (${countUp}) && G y = y' && x = y && X F x = y`,
      'a wand applied to a list': '(ls(x, y) * (ls(x, y) -* ls(x, z))) && !ls(x, z)',
      'a cell added to a list': 'ls(x, y) && y != null && !(y |-> null -* ls(x, null))',
    },
  ],
  [
    'unknown',
    {
      'a model that is no lasso': `G (${countUp})`,
      'a true wand that adds lists': 'x != null && emp && (ls(x, null) -* reach(x, null))',
    },
  ],
])('the outcome is %s', (kind, cases) => {
  test.each(Object.entries(cases))('%s', (_, text) => {
    expect(outcomeOf(text).kind).toBe(kind);
  });
});

test.each([
  ["G x.next = x'", 1],
  ["G x != x'", 2],
  ["G (x != x' && x != x'' && x = x''')", 3],
  [rotation, 20],
])('the lasso of %s is as short as can be', (text, length) => {
  expect(outcomeOf(text)).toMatchObject({ lasso: { loop: 0, states: { length } } });
});

test('the laws of a relaxation exclude no model', () => {
  const families = [
    UNDECIDABLE['a constant heap'],
    {
      ...UNDECIDABLE['a constant heap'],
      dialect: { terms: ["x'", "x''", '@1', 'null'], separation: true, sizes: 3, wands: 'updates' },
    },
    { ...UNDECIDABLE['offsets, separation and primes'], constantHeap: true },
    { ...DECIDABLE['lists over time'], constantHeap: true, dialect: { terms: ['x', "x'", 'null'], lists: ['next'] } },
  ];
  const property = fc.property(
    fc.oneof(...families.map((family) => plantedProblems({ ...family, conjuncts: 4 }))),
    (text) => {
      const { formulas, formula, data } = read(text);
      for (const laws of lawsFor(formulas, formula, true)) {
        expect(
          finish(hasLetters(formulas.and([formula, laws]), { formulas, data, heapStays: false }, new Budget())),
        ).toBe(true);
      }
    },
  );
  fc.assert(property, runs(15, 1));
});

test.each(['memory { @1: {}; } X "#first" && G alloc(x)', 'memory { "#repeated" = null; } true'])(
  'a name that the solver uses for itself is refused: %s',
  (text) => expect(() => read(text)).toThrow('cannot start with #'),
);

test('an unknown says what was tried and how far', () => {
  expect(outcomeOf(`G (${countUp})`)).toEqual({
    kind: 'unknown',
    reason: expect.stringMatching(/undecidable.*relaxation.*up to 48 neighbouring addresses/),
  });
});

test.each([rotation, `G (${countUp})`])('an interruption is an unknown', (text) => {
  const outcome = finish(decide(read(text), new Budget({ signal: AbortSignal.abort() })));
  expect(outcome).toEqual({ kind: 'unknown', reason: expect.stringContaining('interrupted') });
});

test.each(['', ' && F !emp', " && G x0 = x0'"])('a hard letter gives way%s', (rest) => {
  const holes = times(14, (i) => `(${times(13, (j) => `x${i} = h${j}`, ' || ')})`);
  const problem = read(`G ((${holes}) * ${times(14, (i) => `x${i} |-> _`, ' * ')})${rest}`);
  const signal = { aborted: false };
  const task = decide(problem, new Budget({ signal }));
  for (let turn = 0; turn < 20; turn++) expect(task.next().done).toBe(false);
  signal.aborted = true;
  expect(finish(task)).toEqual({ kind: 'unknown', reason: 'interrupted' });
});

test.each(['emp && ', 'F emp && G '])('Boolean operators nested 20,000 deep, after %s', (start) => {
  expect(outcomeOf(`${start}${'!('.repeat(20_000)}x |-> y * true${')'.repeat(20_000)}`).kind).toBe('none');
});
