// The abstract graph must simulate the plain interpreter. That fails on a lost case even if no property sees it.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Buchi } from '../../../src/automata/buchi.js';
import { cyclicComponents } from '../../../src/automata/components.js';
import { SILENT } from '../../../src/automata/product.js';
import { fairnessPromise, PromiseSets } from '../../../src/automata/promises.js';
import { padded } from '../../../src/check/lassos/window.js';
import { NO_REDUCTIONS, viewOf } from '../../../src/check/reduction/view.js';
import { Abstractions } from '../../../src/check/shape/abstractions.js';
import { isFrame } from '../../../src/check/shape/heap/frames.js';
import { levelsFor } from '../../../src/check/shape/levels.js';
import { ALL_CELLS, BESIDE_FRAMES, counterOf, finerMeasures } from '../../../src/check/shape/ranking/measures.js';
import { unrankedComponents } from '../../../src/check/shape/ranking/ranking.js';
import { startsOf } from '../../../src/check/starts/starts.js';
import { primeDepth } from '../../../src/logic/traverse.js';
import { canonicalForm, observableReuse } from '../../../src/program/run/canonical.js';
import { garbageCount, holdsIn } from '../../../src/program/run/configuration.js';
import { flagsOf, successors } from '../../../src/program/run/interpreter.js';
import { GaveUp } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { countedBudget, modelOf, runs } from '../../harness/models.js';
import { finiteModel, growingModel, linkedModel, listModel } from '../../harness/programs.js';
import { embeddings, withFrames } from './embedding.js';
import { regainingModel } from './literal-programs.js';
import { recursiveModel } from './recursive-programs.js';

const [MOST_STARTS, MOST_PAIRS, MOST_CELLS] = [30, 500, 9];

function graphOf(model, level) {
  const budget = countedBudget(2500);
  const promises = new PromiseSets();
  const formulas = model.properties.map(({ formula }) => formula);
  const atoms = formulas.flatMap(
    (formula) => new Buchi(model.formulas, formula, promises, budget, { delayPrimes: true }).atoms,
  );
  const view = viewOf(model, [...new Set(atoms)], NO_REDUCTIONS, true);
  const levels = levelsFor(model, formulas);
  const graph = finish(
    new Abstractions(model, budget).graphFor(view, levels[level % levels.length], promises, () => true),
  );
  finish(graph.prune());
  return graph;
}

/** First states of every size up to five cells. */
function startsFor(model) {
  const found = [];
  let events = 0;
  for (const { start, cells } of startsOf(model, countedBudget(1e6))) {
    if (start) found.push(start.state);
    if (cells >= 5 || start?.state.heap.size > MOST_CELLS || ++events > 2000) break;
  }
  return found.filter((_, index) => index % Math.ceil(found.length / MOST_STARTS) === 0);
}

/** The ways from a node that end a step, past those inside it. */
function* waysFrom(graph, edges) {
  for (const first of edges) {
    const reached = new Map([[first.to, [first]]]);
    for (const [node, way] of reached) {
      if (!graph.nodes[node].inside) yield { to: node, way };
      else for (const edge of graph.nodes[node].edges) if (!reached.has(edge.to)) reached.set(edge.to, [...way, edge]);
    }
  }
}

/** How many cells each counter of a measure has, read off the concrete heap by the measure's words. */
function counters(measure, parts, heap) {
  const { words } = measure;
  const [, spine] = / off the (\w+) spines/.exec(words) ?? [];
  const [, some, present] = / with (a|no) field (\w+)/.exec(words) ?? [];
  const [, field, not, value] = / whose (\w+) is (not )?(\w+)/.exec(words) ?? [];
  const counts = parts.flatMap(() => [0, 0]);
  for (const [region, cells] of parts.entries()) {
    for (const [location, path] of cells) {
      const cell = heap.get(location);
      if (isFrame(cell) && !spine && measure !== ALL_CELLS) continue;
      if ((present && cell.has(present) !== (some === 'a')) || (field && (`${cell.get(field)}` === value) === !!not))
        continue;
      counts[counterOf(region) + Number(!!spine && path.every((step) => step === spine))]++;
    }
  }
  return counts;
}

/** What the ranking relies on: each counter, with all that flows into it, rises no more than its flows say. */
function flowsHold(measure, moves, before, after) {
  const flows = moves.flatMap(measure.flows);
  return [[...after.keys()], ...[...after.keys()].map((counter) => [counter])].every((chosen) => {
    const isIn = ({ to }) => to.some((counter) => chosen.includes(counter));
    const sources = new Set(flows.filter(isIn).flatMap(({ from }) => from));
    const gained = flows.filter((flow) => isIn(flow) && flow.from.length === 0).length;
    const gone = flows.filter(
      (flow) => !isIn(flow) && flow.from.length > 0 && flow.from.every((each) => sources.has(each)),
    );
    const sum = (counts, list) => [...list].reduce((total, counter) => total + counts[counter], 0);
    return sum(after, chosen) <= sum(before, sources) + gained - gone.reduce((total, { least }) => total + least, 0);
  });
}

function simulate(model, graph, seen) {
  const { view, domain, nodes, promises } = graph;
  const measures = [ALL_CELLS, BESIDE_FRAMES[0], ...finerMeasures(model)];
  const same = (mine, theirs) =>
    `${mine.control}` === `${theirs.control}` &&
    !mine.fault === !theirs.fault &&
    (!view.flags.has('new') || mine.allocated === theirs.allocated) &&
    (!view.flags.has('leak') || mine.leaked === theirs.leaked);
  const embed = (node, window) => [
    ...embeddings(
      model,
      nodes[node].shape,
      window.map((state) => withFrames(model, state)),
      domain.precision.garbage,
      same,
    ),
  ];
  const [pairs, ids, arcs] = [[], new Map(), []];
  const pairOf = (node, window, parts) => {
    const garbage = Math.min(domain.precision.garbage + 1, garbageCount(model, window.at(-1)));
    const key = `${node} ${garbage} ${canonicalForm(model, window).key} ${parts.map((cells) => [...cells.values()].join('/'))}`;
    if (!ids.has(key)) ids.set(key, pairs.push({ node, window, parts }) - 1);
    return ids.get(key);
  };
  const firsts = graph.roots.flatMap((root) =>
    nodes[root].inside ? [...waysFrom(graph, nodes[root].edges)].map(({ to }) => to) : root,
  );
  for (const state of startsFor(model)) {
    const window = padded([state], view.depth + 1);
    const root = firsts.find((node) => embed(node, window).length > 0);
    expect(root, 'a first state is covered').toBeDefined();
    pairOf(root, window, embed(root, window)[0]);
  }
  for (const [from, { node, window, parts }] of pairs.entries()) {
    const state = window.at(-1);
    if (from >= MOST_PAIRS || withFrames(model, state).heap.size > MOST_CELLS) continue;
    const environment = { model, mayReuse: observableReuse(model, window), growth: { cells: 4, cutOff: false } };
    const steps = [...successors(state, environment)];
    if (environment.growth.cutOff) continue;
    const truths = view.atoms.map((atom) => {
      const seenBy = window.slice(-1 - primeDepth(atom));
      return Number(holdsIn(model, atom, seenBy, flagsOf(seenBy[0], environment)));
    });
    const allows = ({ letter }) =>
      letter !== SILENT && truths.every((truth, index) => [`${truth}`, '?'].includes(graph.letters[letter][index]));
    const enabled = steps.flatMap(({ step }) => (step ? fairnessPromise(step.process) : []));
    const edges = nodes[node].edges.filter(
      (edge) => allows(edge) && promises.members(edge.putOff).every((each) => enabled.includes(each)),
    );
    for (const next of steps) {
      const later = [...window.slice(1), next];
      const ways = [
        ...waysFrom(
          graph,
          edges.filter(({ process }) => process?.index === next.step?.process),
        ),
      ];
      const covering = ways.flatMap(({ to, way }) => embed(to, later).map((after) => ({ to, way, after })));
      const found = covering.find(
        ({ way, after }) =>
          way.length > 1 ||
          measures.every((measure) =>
            flowsHold(
              measure,
              way[0].moves,
              counters(measure, parts, withFrames(model, state).heap),
              counters(measure, after, withFrames(model, next).heap),
            ),
          ),
      );
      expect(covering.length, `a step from ${canonicalForm(model, window).key} is covered`).toBeGreaterThan(0);
      expect(found, 'an edge says where the cells go').toBeDefined();
      arcs.push({ from, to: pairOf(found.to, later, found.after), node, target: found.to, edge: found.way[0] });
      if (parts.length > 0) seen.steps++;
    }
  }
  return arcs;
}

/** No ranking may remove all the edges that could take a step of a concrete cycle. */
function checkCycles(graph, concrete, seen) {
  const all = graph.nodes.flatMap(({ edges }, from) =>
    edges.map((edge) => ({ from, to: edge.to, moves: edge.moves, edge })),
  );
  const shapeOf = (node) => graph.nodes[node].shape;
  const { components, rankings } = finish(unrankedComponents(all, (arcs) => arcs, shapeOf, graph.domain, false));
  const left = components.flat();
  for (const { node, edge } of cyclicComponents(concrete).flat()) {
    const takesIt = (arc) =>
      arc.from === node && arc.edge.process === edge.process && (arc.to === edge.to || graph.nodes[arc.to].inside);
    expect(left.some(takesIt), 'a concrete cycle survives the rankings').toBe(true);
    if (rankings.length > 0) seen.cycles++;
  }
}

test.each([
  ['finite programs', finiteModel({ offsets: false }), 120, 1200, 0],
  ['programs that regain cells', regainingModel(), 60, 20, 0],
  ['programs on lists', listModel(), 30, 300, 1],
  ['recursive programs', recursiveModel(), 30, 300, 0],
  ['growing lists', growingModel(), 20, 200, 0],
  ['programs with two pointer fields', linkedModel(2), 30, 300, 1],
  ['programs with three pointer fields', linkedModel(3), 15, 150, 0],
])(
  'every state and step of %s is covered, and every cycle outlives the rankings',
  (_, programs, count, steps, cycles) => {
    const seen = { graphs: 0, steps: 0, cycles: 0 };
    fc.assert(
      fc.property(programs, fc.oneof(fc.constant(0), fc.nat(20)), (text, level) => {
        const model = modelOf(text);
        try {
          const graph = graphOf(model, level);
          checkCycles(graph, simulate(model, graph, seen), seen);
          seen.graphs++;
        } catch (error) {
          if (!(error instanceof GaveUp)) throw error;
        }
      }),
      // Shrinking a program would take minutes.
      { ...runs(count, 11), endOnFailure: true },
    );
    expect(seen.graphs).toBeGreaterThan(count / 4);
    expect(seen.steps).toBeGreaterThan(steps);
    expect(seen.cycles).toBeGreaterThanOrEqual(cycles);
  },
);
