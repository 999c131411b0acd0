// A model checker on the plain interpreter, with no packing, no compilation and no reduction.
import { Buchi } from '../../src/automata/buchi.js';
import { cyclicComponents } from '../../src/automata/components.js';
import { PromiseSets } from '../../src/automata/promises.js';
import { mostCells } from '../../src/check/starts/heap-bound.js';
import { holdsIn } from '../../src/program/run/configuration.js';
import { firstStates, startingFrom, successors } from '../../src/program/run/interpreter.js';
import { valuesOf } from '../../src/program/values.js';
import { Budget } from '../../src/support/budget.js';
import { combinations } from '../../src/support/iterate.js';
import { RunReader, soughtFormula } from '../../src/trace/model-run.js';

class TooLarge extends Error {}

/** Every memory of at most one cell that satisfies `requires`, over the literals and three other addresses. */
function memoriesOf(model) {
  if (!model.requires) return [model.memory];
  if (model.usesOffsets || mostCells(model.requires) > 1) throw new TooLarge();
  const addresses = [...model.literals, '@11', '@12', '@13'];
  const entries = (name, type) => () =>
    [...(type.kind === 'pointer' ? [null, ...addresses] : valuesOf(type))].map((value) => [name, value]);
  const cells = [...combinations([...model.fields].map(([name, type]) => entries(name, type)))];
  const heaps = addresses.slice(0, -2).flatMap((at) => cells.map((cell) => new Map([[at, new Map(cell)]])));
  const free = model.variables.filter(({ free }) => free);
  const stores = [...combinations(free.map(({ name, type }) => entries(name, type)))];
  return [new Map(), ...heaps]
    .flatMap((heap) => stores.map((store) => ({ store: new Map(store), heap })))
    .filter((memory) => holdsIn(model, model.requires, [startingFrom(model, memory)], []));
}

/** A node is a window of states: the first is the present, and the others are what its primes see. */
function windowGraph(reader, limit) {
  const { model, width } = reader;
  const nodes = [];
  const ids = new Map();
  const idOf = (window, depth) => {
    const key = `${window.map((state) => reader.visibleGarbage(state))} ${reader.keyAt(window, 0)}`;
    if (!ids.has(key)) ids.set(key, nodes.push({ window, depth }) - 1);
    if (nodes.length > limit) throw new TooLarge();
    return ids.get(key);
  };
  const longer = (run) => {
    const growth = { cells: 6, cutOff: false };
    const runs = [...successors(run.at(-1), { ...reader.environmentAfter(run), growth })].map((next) => [...run, next]);
    if (growth.cutOff) throw new TooLarge();
    return runs;
  };
  const firsts = memoriesOf(model).flatMap((memory) => [...firstStates(startingFrom(model, memory), { model })]);
  let starts = [...new Map(firsts.map((state) => [reader.keyAt([state], 0), [state]])).values()];
  for (let length = 1; length < width; length++) starts = starts.flatMap(longer);
  const roots = starts.map((window) => idOf(window, 0));
  for (const node of nodes) {
    const { window, depth } = node;
    node.enabled = new Set(longer([window[0]]).map(([, next]) => next.step?.process));
    node.edges = longer(window).map((run) => ({
      to: idOf(run.slice(1), depth + 1),
      process: run[width].step?.process,
    }));
    // Fairness is judged at the end of the window, which along a cycle comes to the same.
    if (width > 1) node.enabled = new Set(node.edges.map(({ process }) => process));
  }
  return { nodes, roots };
}

/** Tries each choice of the strongly fair processes that never can step on the cycle. The others must step. */
function hasFairCycle(arcs, model) {
  const strong = model.processes.filter(({ stronglyFair }) => stronglyFair).map(({ index }) => index);
  return [...combinations(strong.map(() => () => [false, true]))].some((steps) =>
    cyclicComponents(arcs.filter(({ enabled }) => strong.every((index, i) => steps[i] || !enabled.has(index)))).some(
      (cycle) =>
        cycle[0].owed.every((owed) => cycle.some((arc) => !arc.owed.includes(owed))) &&
        strong.every((index, i) => !steps[i] || cycle.some(({ process }) => process === index)),
    ),
  );
}

/** The verdict, with the length of a shortest counterexample to an invariant; undefined if there are too many states. */
export function plainVerdict(model, property, limit) {
  const budget = new Budget();
  const reader = new RunReader(model, soughtFormula(model, property), budget);
  let graph: ReturnType<typeof windowGraph>;
  try {
    graph = windowGraph(reader, limit);
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
  const { nodes, roots } = graph;
  const truth = (formula, { window }) => holdsIn(model, formula, window, reader.flagsOf(window[0]));
  const promises = new PromiseSets();
  const automaton = new Buchi(model.formulas, reader.formula, promises, budget, {});
  const pairs = [...new Set(roots)].map((root) => [root, 0]);
  const ids = new Map(pairs.map((pair, id) => [`${pair}`, id]));
  const arcs = [];
  for (const [from, [state, position]] of pairs.entries()) {
    const node = nodes[state];
    for (const move of automaton.moves(position, (atom, value) => truth(atom, node) === value)) {
      for (const { to, process } of node.edges) {
        if (!ids.has(`${to},${move.target}`)) ids.set(`${to},${move.target}`, pairs.push([to, move.target]) - 1);
        const waiting = model.processes.filter(
          ({ fair, index }) => fair && index !== process && node.enabled.has(index),
        );
        const owed = [...promises.members(move.putOff), ...waiting];
        arcs.push({ from, to: ids.get(`${to},${move.target}`), owed, process, enabled: node.enabled });
      }
    }
  }
  const found = hasFairCycle(arcs, model);
  const { kind, formula } = property;
  const isInvariant =
    kind === 'property' && formula.kind === 'globally' && !formula.operands[0].temporal && reader.width === 1;
  const shortest = isInvariant ? nodes.find((node) => !truth(formula.operands[0], node))?.depth : undefined;
  return { verdict: found === (kind === 'witness') ? 'holds' : 'violated', shortest };
}
