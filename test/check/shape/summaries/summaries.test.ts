// Every call that the plain interpreter makes, on heaps of a few cells, must lie inside its procedure's summary.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inferSummaries } from '../../../../src/check/shape/summaries/summaries.js';
import { startsOf } from '../../../../src/check/starts/starts.js';
import { isAddress } from '../../../../src/logic/value.js';
import { holds } from '../../../../src/memory/truth.js';
import { evaluate, Fault } from '../../../../src/program/run/evaluate.js';
import { follow } from '../../../../src/program/run/interpreter.js';
import { summariesJson, summariesText } from '../../../../src/report/summaries.js';
import { Budget } from '../../../../src/support/budget.js';
import { seededRandom } from '../../../../src/support/random.js';
import { positionOf } from '../../../../src/support/source.js';
import { finish } from '../../../../src/support/task.js';
import { ROOT } from '../../../harness/cli.js';
import { countedBudget, modelOf, runs } from '../../../harness/models.js';
import { procedureModel } from '../../../harness/procedures.js';

const MOST_EDGES = 600;
const example = (name) => readFileSync(join(ROOT, `models/procedures/${name}.ptr`), 'utf8');

function summariesOf(text, options) {
  const model = modelOf(text, options);
  return summariesJson(model, finish(inferSummaries(model, new Budget())));
}

function reached(heap, from) {
  const found = new Set(from.filter(isAddress));
  for (const location of found)
    for (const value of heap.get(location)?.values() ?? []) if (isAddress(value)) found.add(value);
  return [...found].filter((location) => heap.has(location));
}

function satisfies(heaps, model, names, heap, cells) {
  const world = {
    heap: new Map(cells.map((location) => [location, heap.get(location)])),
    fields: model.fields,
    valueOf: (name) => names.get(name) ?? null,
    reachable: () => reached(heap, [...names.values()]),
  };
  return heaps.some(({ formula }) => holds(formula, world));
}

/** A call that has started, with the region of each cell that it found. */
function entered({ found, parameters, globals }, mark, { store, heap }, model) {
  const names = new Map([
    ...parameters.map((name, index) => [name, store.get(mark.parameters[index].name)]),
    ...globals.map((name) => [name, store.get(name)]),
  ]);
  const cells = reached(heap, [...names.values()]);
  expect(satisfies(found.footprint, model, names, heap, cells), 'the footprint').toBe(true);
  const those = (wanted) => `${[...names].flatMap(([name, value]) => (wanted(value) ? name : []))}`;
  const regions = new Map(
    cells.map((location) => {
      const [from, at] = [
        those((value) => reached(heap, [value]).includes(location)),
        those((value) => value === location),
      ];
      const region = found.regions.find((each) => `${each.reachedFrom}` === from && (!each.at || `${each.at}` === at));
      expect(region, `the region of ${location}`).toBeDefined();
      return [location, region];
    }),
  );
  return { found, globals, names, heap, regions, made: new Set(), freed: new Set() };
}

function stepped(call, before, after) {
  for (const location of after.touched)
    if (!call.freed.has(location)) expect(call.regions.get(location)?.accessed).not.toBe(false);
  for (const location of after.heap.keys()) if (!before.heap.has(location)) call.made.add(location);
  for (const location of before.heap.keys())
    if (!after.heap.has(location) && !call.made.delete(location)) call.freed.add(location);
}

function returned({ found, globals, names, heap: first, regions, made, freed }, result, { store, heap }, model) {
  let changes = 0;
  for (const [location, old] of first) {
    const { changed = [], freed: allowed = 'none' } = regions.get(location) ?? {};
    expect(freed.has(location) ? ['some', 'all'] : ['none', 'some']).toContain(allowed);
    const cell = freed.has(location) ? old : heap.get(location);
    const differing = [...model.fields.keys()].filter((field) => old.get(field) !== cell.get(field));
    expect(changed).toEqual(expect.arrayContaining(differing));
    changes += differing.length;
  }
  if (found.changesOnce) expect(changes).toBeLessThan(2);
  if (!found.allocates) expect(made.size).toBe(0);
  const last = new Map([
    ...names,
    ...[...found.old].map(([name, old]) => [old, names.get(name)]),
    ...globals.map((name) => [name, store.get(name)]),
    [found.result, result],
  ]);
  const cells = [...[...regions.keys()].filter((location) => !freed.has(location)), ...made];
  expect(satisfies(found.exits, model, last, heap, cells), 'the exits').toBe(true);
  if (!found.detaches) expect(reached(heap, [...last.values()])).toHaveLength(cells.length);
}

/** One random run, edge by edge. It gives the number of calls that returned. */
function compareRun(model, summaries, start, pick) {
  const [process] = model.processes;
  const open = [];
  let [state, control, count] = [start, 0, 0];
  for (let edges = 0; edges < MOST_EDGES && state.heap.size < 12; edges++) {
    const ways = process.states[control].edges.flatMap((edge) =>
      Array.from(follow(edge, { ...state, touched: new Set() }, { model }), (after) => ({ edge, after })),
    );
    const known = open.filter(Boolean);
    if (ways.length === 0)
      for (const { found } of known) expect([found.waits, found.rankings]).toEqual([true, undefined]);
    if (ways.length === 0) return count;
    const { edge, after } = ways[pick(ways.length)];
    // What the caller does with the result is its own affair.
    const inside = edge.mark?.kind === 'return' ? open.slice(0, -1).filter(Boolean) : known;
    if (after instanceof Fault) {
      for (const { found } of inside)
        expect(found.faults.map((span) => positionOf(span).line)).toContain(positionOf(edge.span).line);
      return count;
    }
    for (const call of inside) stepped(call, state, after);
    if (edge.mark?.kind === 'call') {
      const summary = summaries.find(({ procedure }) => procedure === edge.mark.procedure);
      expect(summary.found).not.toBe('never called');
      open.push(summary.found.complete ? entered(summary, edge.mark, after, model) : undefined);
    } else if (edge.mark) {
      const call = open.pop();
      if (call) returned(call, edge.mark.value ? evaluate(edge.mark.value, state) : null, state, model);
      if (call) count++;
    }
    [state, control] = [after, edge.target];
  }
  // No call on so few cells takes this long, unless it can go on for ever.
  if (open[0] && state.heap.size < 12) expect(open[0].found.rankings).toBeUndefined();
  return count;
}

function compareRuns(model, budget, seed, tries) {
  const summaries = finish(inferSummaries(model, budget));
  const starts = [];
  for (const { start, cells } of startsOf(model, countedBudget(1e6))) {
    if (start) starts.push(start.state);
    if (cells >= 5 || starts.length > 400) break;
  }
  const pick = seededRandom(seed);
  let count = 0;
  for (let run = 0; run < tries; run++) count += compareRun(model, summaries, starts[pick(starts.length)], pick);
  return count;
}

test.each([['lists', 0], ['trees', 3], ['trees', 4], ['trees', 5], ['contiki']])(
  'the calls in %s.ptr (%s) lie inside their summaries',
  (name, only) => {
    const model = modelOf(example(name), { constants: new Map(only ? [['ONLY', only]] : []) });
    expect(compareRuns(model, new Budget(), 1, 150)).toBeGreaterThan(150);
  },
);

test.each([
  [1, 30],
  [2, 8],
])('the calls of random procedures with %i pointer fields lie inside their summaries', (fields, count) => {
  let compared = 0;
  const agrees = (text, seed) => {
    compared += Number(compareRuns(modelOf(text), countedBudget(1500), seed, 25) > 0);
  };
  fc.assert(fc.property(procedureModel(fields), fc.nat(), agrees), { ...runs(count, 5), endOnFailure: true });
  expect(compared).toBeGreaterThan(count / 3);
});

test('the recursion and the loop of concat have one relation', () => {
  const [recursive, loop] = [5, 9].map((only) =>
    summariesOf(example('lists'), { constants: new Map([['ONLY', only]]) }).summaries.find(
      ({ status }) => status === 'summarised',
    ),
  );
  expect(recursive).toMatchObject({
    procedure: 'concat',
    changesOnce: true,
    allocates: false,
    ends: 'always',
    faults: [],
  });
  expect(recursive.regions).toEqual([
    { reachedFrom: ['a'], accessed: true, changed: ['next'], freed: 'none' },
    { reachedFrom: ['b'], accessed: false, changed: [], freed: 'none' },
  ]);
  expect([loop.procedure, loop.regions, loop.changesOnce]).toEqual(['concat_loop', recursive.regions, true]);
});

test('faults, waiting, endless calls and procedures that no run calls are told', () => {
  const result = summariesOf(`var x, b: bool; requires ls(x, null);
    proc pop() { var t := x; x := t.next; free t; }
    proc wait() { await b; }
    proc spin() { spin(); }
    proc unused(p) { skip; }
    proc unreached() { skip; }
    proc whole() { assert ls(x, null); }
    process p { if true -> pop(); [] true -> wait(); [] true -> spin(); [] false -> unreached(); [] true -> whole(); fi }
    process q { skip; }`);
  expect(result.summaries).toMatchObject([
    {
      faults: [2],
      ends: 'always',
      regions: [
        { at: ['x'], freed: 'all' },
        { at: [], accessed: false },
      ],
    },
    { waits: true, ends: 'unknown' },
    { waits: false, ends: 'unknown', exits: [] },
    { status: 'never called', parameters: ['p'] },
    { status: 'never called' },
    { faults: [7] },
  ]);
  expect(summariesText(result)).toMatch(/^The model has several processes/);
});

test('a model out of reach gives each procedure a reason', () => {
  const { summaries } = summariesOf('var x; proc f() { x := malloc(2); } process p { f(); }');
  expect(summaries).toMatchObject([{ status: 'unknown', reason: expect.stringContaining('malloc') }]);
});
