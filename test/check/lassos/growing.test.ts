import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isSkeleton, subformulas } from '../../../src/logic/traverse.js';
import { chainsOf } from '../../../src/program/run/chains.js';
import { firstStates, startingFrom, successors } from '../../../src/program/run/interpreter.js';
import { Budget } from '../../../src/support/budget.js';
import { take } from '../../../src/support/iterate.js';
import { seededRandom } from '../../../src/support/random.js';
import { descends } from '../../../src/trace/descent.js';
import { readerFor } from '../../../src/trace/model-run.js';
import { randomStep } from '../../../src/trace/random-run.js';
import { replayModel } from '../../../src/trace/replay-model.js';
import { countedBudget, modelOf, resultOf, runs } from '../../harness/models.js';
import { oneOf, several, text } from '../../harness/text.js';
import { LOOPS, loopModel } from './loops.js';

function readerOf(source) {
  const model = modelOf(source);
  return readerFor(model, model.properties.at(-1), new Budget());
}

function runOf(reader, steps, seed = 1) {
  const { model } = reader;
  const random = seededRandom(seed);
  const run = take(firstStates(startingFrom(model), { model }), 1);
  while (run.length <= steps) run.push(randomStep(run, reader, random));
  return run;
}

/** The pairs of nearby places in a run that are accepted as a turn of a growing loop. */
function* acceptedTurns(run, reader, longest) {
  for (let start = 0; start < run.length; start++) {
    for (let end = start + 1; end <= start + longest && end + reader.width <= run.length; end++) {
      const mayGrow =
        `${run[start].control}` === `${run[end].control}` &&
        (run[start].heap.size < run[end].heap.size || descends(reader.model, run[start], run[end]));
      if (mayGrow && reader.growsForEver(run, start, end)) yield [start, end];
    }
  }
}

/** Whether the plain interpreter can take so many more turns, with the same steps, atoms, flags and able processes. */
function goesOn(whole, [start, end], reader, turns, flags = (flag) => flag) {
  const { model, width, formula } = reader;
  const atoms = subformulas(formula, isSkeleton).filter((part) => !isSkeleton(part));
  const period = end - start;
  const reading = (run, index) => {
    const word = reader.word(run, run.length, 0);
    const state = run[index];
    return JSON.stringify([
      state.control,
      [...state.store.values()].map((value) => (typeof value === 'string' ? '@' : value)),
      reader.flagsOf(state).filter(flags),
      model.processes.map((process) => reader.canStep(process, state)),
      atoms.map((atom) => word.holds(atom, index)),
    ]);
  };
  const expected = Array.from({ length: period }, (_, offset) => reading(whole, start + offset));
  const extend = (run) => {
    const index = run.length - width;
    if (reading(run, index) !== expected[(index - start) % period]) return false;
    if (index === end + turns * period) return true;
    const twin = whole[start + 1 + ((run.length - start - 1) % period)];
    return take(successors(run.at(-1), reader.environmentAfter(run)), 64).some(
      (next) =>
        next.step?.process === twin.step?.process && `${next.control}` === `${twin.control}` && extend([...run, next]),
    );
  };
  return extend(whole.slice(0, end + width));
}

describe.each(Object.entries(LOOPS))('%s', (_, loop) => {
  test.each(['F G !new', 'F G !at(top) || G size() < 6'])('refutes %s by a growing lasso', (formula) => {
    const source = loopModel(loop, formula);
    const { verdict, outcome } = resultOf(source, 'a', { engine: 'explicit', budget: countedBudget(200_000) });
    expect([verdict, outcome.lasso?.grows]).toEqual(['violated', true]);
    const reader = readerOf(source);
    const { run } = replayModel(outcome.lasso, reader);
    expect(goesOn(run, [outcome.lasso.loop, outcome.lasso.states.length], reader, 4)).toBe(true);
  });
});

describe('no turn is accepted', () => {
  const DLL = LOOPS['a doubly linked list'];
  const EVEN = 'predicate even(a) = emp && a = null || exists c, d. a |-> {next: c} * c |-> {next: d} * even(d);';
  const turnsOf = (source) => {
    const reader = readerOf(source);
    return [...acceptedTurns(runOf(reader, 45), reader, 16)];
  };

  test('unlike in the loop that these are made from', () => {
    expect(turnsOf(loopModel(DLL, 'F done'))).not.toEqual([]);
  });

  test.each([
    ['of a predicate, which may count', EVEN + loopModel(DLL, 'G F even(x)')],
    ['before a size that the formula names', loopModel(DLL, 'F size() > 30')],
    [
      'before the ends are too far apart for the terms',
      loopModel(DLL, `F x${'.next'.repeat(8)} = y${'.prev'.repeat(8)}`),
    ],
    [
      'before quantifiers have room',
      loopModel(DLL, 'F exists c. exists d. exists e. c.next.next = d && d.next.next = e'),
    ],
    ['where an assert counts', loopModel([DLL[0], `${DLL[1]} assert size() < 30;`], 'F done')],
    [
      'where a step walks back along the list',
      loopModel([DLL[0], `${DLL[1]} atomic { t := y; while t != null { t := t.prev; } }`], 'F done'),
    ],
    [
      'where a process that waits walks the list',
      `process q { atomic { t := y; while t != null { t := t.prev; } await false; } } ${loopModel(DLL, 'F done')}`,
    ],
    [
      'where a cursor uses up the list',
      loopModel(
        [`init { x := new {next: null, prev: null}; y := x; ${DLL[1].repeat(20)} }`, `${DLL[1]} y := y.prev.prev;`],
        'F done',
      ),
    ],
    ['where every cell is shared', loopModel(['', 'y := x; x := new {next: x, far: t}; t := y;'], 'F done')],
  ])('%s', (_, source) => {
    expect(turnsOf(source)).toEqual([]);
  });
});

/** A loop with a statement that may spoil it, perhaps another process, and a formula about its fields. */
function variantOf(loop) {
  const variable = oneOf('x', 'y', 't');
  const field = oneOf(...new Set(loop.join(' ').match(/next|prev|down|left|right|parent|owner|far/g)));
  const path = fc.tuple(variable, field, fc.nat(6)).map(([name, link, depth]) => name + `.${link}`.repeat(depth));
  const bound = fc.integer({ min: 4, max: 16 });
  const simple = oneOf(
    text`${path} = ${oneOf(path, 'null')}`,
    text`alloc(${path})`,
    text`size() >= ${bound}`,
    text`reach(${path}, ${oneOf(path, 'null')}, ${field})`,
    text`ls(${path}, ${oneOf(path, 'null')}, ${field})`,
  );
  const atom = oneOf(
    simple,
    simple,
    text`size() >= ${bound}`,
    text`(${simple}) * ${oneOf('', '!')}(${simple}) * size() >= ${bound}`,
    text`exists c. c.${field}.${field} = ${oneOf(path, 'c', 'null')} && c != ${path}`,
    text`exists c. ls(${variable}, c, ${field}) * ls(c.next, ${oneOf(variable, 'null')}, ${field}) * size() >= ${bound}`,
    text`${variable}' = ${path}`,
    'leak',
  );
  const meddling = oneOf(
    'skip;',
    'skip;',
    'b := any;',
    text`b := ${path} = ${path};`,
    text`if has(${variable}, ${field}) { b := !b; }`,
    field.map((link) => `if has(y, ${link}) && has(y.${link}, ${link}) { y := y.${link}; }`),
    field.map((link) => `if has(x, ${link}) && has(x.${link}, ${link}) { x.${link} := x.${link}.${link}; }`),
    field.map(
      (link) =>
        `atomic { t := x; b := false; while has(t, ${link}) && t.${link} != x { t := t.${link}; b := !b; await t != y; } }`,
    ),
    text`${variable} := ${oneOf(variable, 'null')};`,
    text`assert !(${simple});`,
  );
  const other = oneOf('', '', text`process q { while true { ${meddling} } }`);
  return fc
    .tuple(meddling, other, atom)
    .map(
      ([more, process, part]) =>
        `allow leak; ${process} ${loopModel([loop[0], `${loop[1]} ${more}`], `G F (${part})`)}`,
    );
}

test('every turn that is accepted can be run again and again, and reads the same', () => {
  let accepted = 0;
  fc.assert(
    fc.property(fc.constantFrom(...Object.values(LOOPS)).chain(variantOf), fc.nat(), (source, seed) => {
      const reader = readerOf(source);
      const run = runOf(reader, 110, seed);
      // The earliest turns have the least to spare.
      for (const turn of take(acceptedTurns(run, reader, 24), 3)) {
        expect(goesOn(run, turn, reader, 10), `${turn}`).toBe(true);
        accepted++;
      }
    }),
    runs(60, 1),
  );
  expect(accepted).toBeGreaterThan(30);
});

test('a cell that only the frame of a caller names is in no chain', () => {
  const reader = readerOf(`var x; process p { grow(true); } property a: F done;
    proc grow(outer: bool) { var mine; if outer { x := new {next: null}; mine := x; grow(false); mine.next := null; }
      else { while true { x := new {next: x}; } } }`);
  const state = runOf(reader, 20).at(-1);
  const chained = chainsOf(reader.model, [state], 0).flatMap(({ blocks }) => blocks.flatMap(({ cells }) => cells));
  expect(chained).toContain('@2');
  expect(chained).not.toContain('@1');
});

describe('endless recursion', () => {
  const RING = 'x := new {next: null}; x := new {next: x}; x.next.next := x;';
  const descent = (body, formula, processes = 'process p { f(x); }') =>
    `allow leak; var x, y, b: bool; init { ${RING} } proc f(u) { var t; ${body} } proc g(u, d: 0..2) { if d > 0 { g(u, d - 1); } } ${processes} property a: ${formula};`;

  test.each([
    ['round a ring', 'f(u.next);', 'F done'],
    ['round a ring, under a quantifier', 'f(u.next);', 'F (leak || exists c. c.next = null)'],
    ['with calls that return', 'g(u, 2); f(u); b := true;', 'F b'],
    ['with a cell for each frame', 't := new; f(u);', 'F G size() < 6'],
    ['with a list that the frames hold', 't := new {next: u}; f(t);', 'F done'],
    ['with a list that no frame holds', 'y := new {next: y}; f(null);', 'F (leak || done)'],
    ['with a prime', 'y := u; f(u.next);', "F G y' = y"],
    ['with blocks', 't := malloc(2); free t; t := null; f(u);', 'F done'],
    ['in two fair processes', 'b := !b; f(u.next);', 'F done', 'fair process p[2] { f(x); }'],
  ])('%s is a growing lasso', (_, body, formula, processes) => {
    const source = descent(body, formula, processes);
    const { verdict, outcome } = resultOf(source, 'a', { engine: 'explicit', budget: countedBudget(200_000) });
    expect([verdict, outcome.lasso?.grows]).toEqual(['violated', true]);
    const reader = readerOf(source);
    const { run } = replayModel(outcome.lasso, reader);
    expect(goesOn(run, [outcome.lasso.loop, outcome.lasso.states.length], reader, 4)).toBe(true);
  });

  test.each([
    ['a counter runs out', 'g(u, 2);', 'F done'],
    ['a size is still to come', 't := new; f(u);', 'F size() > 40'],
    [
      'a quantifier sees the cells of the frames',
      't := new {next: y}; y := t.next; f(u);',
      'F exists c. c.next = null && size() > 40',
    ],
  ])('no turn is accepted where %s', (_, body, formula) => {
    const reader = readerOf(descent(body, formula));
    expect([...acceptedTurns(runOf(reader, 45), reader, 16)]).toEqual([]);
  });

  test('every turn that is accepted can be run again and again, and reads the same', () => {
    const pointer = oneOf('x', 'y', 't', 'u');
    const simple = oneOf(
      text`${pointer} := ${oneOf(pointer, 'null')};`,
      text`${pointer} := new {next: ${oneOf(pointer, 'null')}};`,
      pointer.chain(
        (p) =>
          text`atomic { if has(${oneOf(p)}, next) { ${oneOf(text`${pointer} := ${oneOf(p)}.next;`, `free ${p};`)} } }`,
      ),
      oneOf('b := !b;', 'g(u, 1);', 'if b && any { return; }'),
    );
    const atom = oneOf(
      'leak',
      'b',
      'x = y',
      'size() < 7',
      "x' = y",
      'reach(y, null)',
      'exists c. c.next = null',
      'forall c. c.next != y',
    );
    const other = oneOf('', '', 'process q { f(y); }', 'process q { while true { y := null; await b; } }');
    const parts = fc.tuple(
      text`${several(simple, 3)} f(${pointer}); ${oneOf('', simple, text`f(${pointer});`)}`,
      text`G F (${atom})`,
      text`process p { while true { f(x); } } ${other}`,
    );
    let accepted = 0;
    fc.assert(
      fc.property(parts, fc.nat(), ([body, formula, processes], seed) => {
        const reader = readerOf(descent(body, formula, processes));
        const run = runOf(reader, 60, seed);
        // Buried calls may keep cells from leaking, which matters only to a formula that looks.
        const flags = (flag) => flag !== 'leak';
        for (const turn of take(acceptedTurns(run, reader, 20), 3)) {
          expect(goesOn(run, turn, reader, 8, flags), `${turn}`).toBe(true);
          accepted++;
        }
      }),
      runs(60, 2),
    );
    expect(accepted).toBeGreaterThan(40);
  });
});
