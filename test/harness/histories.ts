// Linearisability and progress straight from their definitions, by brute force on the plain interpreter.
import { cyclicComponents } from '../../src/automata/components.js';
import { firstStates, startingFrom, successors } from '../../src/program/run/interpreter.js';
import { stacksKey } from '../../src/program/stack.js';
import { modelOf } from './models.js';

/** Real addresses are kept, and allocation tries every freed one. */
const keyOf = ({ control, store, heap, freed, fault, stacks }) =>
  JSON.stringify([
    control,
    [...store.values()],
    [...heap].map(([at, cell]) => [at, ...cell]),
    [...freed.keys()],
    fault,
    stacksKey(stacks),
  ]);

/** Every state with what `remember` makes of the events on the way there; undefined if there are too many. */
function explore(model, calls, remember, limit) {
  const nodes = [];
  const ids = new Map();
  const idOf = (state, before) => {
    const memory = (state.events ?? []).reduce(remember, before);
    const key = keyOf(state) + JSON.stringify(memory);
    return ids.get(key) ?? ids.set(key, nodes.push({ state, memory }) - 1).size - 1;
  };
  for (const state of firstStates(startingFrom(model), { model, calls })) idOf(state, []);
  for (const node of nodes) {
    if (nodes.length > limit) return undefined;
    node.edges = [...successors(node.state, { model, calls })].map((next) => ({ next, to: idOf(next, node.memory) }));
  }
  return nodes;
}

/** Whether the calls, made in this order, can give their results. A pending call may give any. */
function structureTest(formula) {
  const [, kind, list] = /\((\w+)\((.*)\)\)/.exec(formula);
  const methods = {
    stack: ['push', 'pop'],
    queue: ['push', 'shift'],
    deque: ['unshift', 'push', 'shift', 'pop'],
    set: ['add', 'delete', 'has'],
  }[kind];
  return (order) => {
    const items = kind === 'set' ? new Set() : [];
    return order.every(({ procedure, item, end, result }) => {
      const method = methods[list.split(', ').indexOf(procedure)];
      const expected = method === 'add' ? !items.has(item) : undefined;
      const given = items[method](item);
      return end === undefined || /push|unshift/.test(method) || (expected ?? given ?? 0) === (result ?? 0);
    });
  };
}

/** The same test, by a new model in which one process makes the calls. */
function sequentialTest(source) {
  const declarations = source.slice(0, source.search(/^(fair )?process/m));
  const type = /got(: [\w.]+)?;/.exec(source)[1] ?? '';
  const known = new Map();
  return (order) => {
    const body = order
      .map(
        ({ procedure, item = '', end, result }) =>
          `got := ${procedure}(${item}); ${end === undefined ? '' : `await got = ${result};`}`,
      )
      .join(' ');
    if (!known.has(body)) {
      const model = modelOf(`${declarations} process alone { var got${type}; ${body} }`);
      const ends = ({ state }) => model.processes[0].states[state.control[0]].edges.length === 0;
      known.set(body, explore(model, undefined, () => [], 1e5).some(ends));
    }
    return known.get(body);
  };
}

function hasOrder(left, isSequential, order = []) {
  if (!isSequential(order)) return false;
  const rest = (call) => left.filter((other) => other !== call);
  return (
    left.every(({ end }) => end === undefined) ||
    left.some(
      (call) => !left.some(({ end }) => end < call.start) && hasOrder(rest(call), isSequential, [...order, call]),
    )
  );
}

export function plainLinearizable(model, { calls }, limit) {
  const nodes = explore(model, calls, (events, event) => [...events, event], limit);
  if (!nodes) return undefined;
  const isSequential = calls.structure ? structureTest(calls.text) : sequentialTest(model.source.text);
  const histories = new Map(nodes.map(({ memory }) => [JSON.stringify(memory), memory]));
  const isLinearizable = (events) => {
    const made = events.flatMap(({ kind, process, procedure, values: [item] }, start) => {
      const end = events.findIndex((other, at) => at > start && other.process === process);
      return kind === 'call' ? { procedure, item, start, ...(end > 0 && { end, result: events[end].values[0] }) } : [];
    });
    return hasOrder(made, isSequential);
  };
  return [...histories.values()].every(isLinearizable) ? 'holds' : 'violated';
}

export function plainProgress(model, { calls }, limit) {
  const toggle = (inside, { kind, process }) =>
    kind === 'call' ? [...inside, process].sort() : inside.filter((other) => other !== process);
  const nodes = explore(model, calls, toggle, limit);
  if (!nodes) return undefined;
  const waits = ({ state, memory, edges }) =>
    !state.fault && memory.some((process) => !edges.some(({ next }) => next.step?.process === process));
  const arcs = nodes.flatMap(({ memory, edges }, from) =>
    edges.map(({ next: { step, events = [] }, to }) => ({
      from,
      to,
      process: step?.process,
      isInside: memory.includes(step?.process),
      ends: events.some(({ kind }) => kind === 'return'),
    })),
  );
  const spins = (counts) =>
    cyclicComponents(arcs.filter((arc) => !(counts(arc) && arc.ends))).some((cycle) =>
      cycle.some((arc) => counts(arc) && arc.isInside),
    );
  const isStuck =
    calls.kind === 'lock_free'
      ? spins(() => true)
      : model.processes.some(({ index }) => spins(({ process }) => process === index));
  return isStuck || nodes.some(waits) ? 'violated' : 'holds';
}
