// The plain semantics of a model. It is slow, and it is what every trace is checked against.
import type { Flag } from '../../logic/formula.js';
import { indexOf, type MemoryState } from '../../logic/value.js';
import { GaveUp } from '../../support/budget.js';
import type { Span } from '../../support/source.js';
import { grouped } from '../../support/words.js';
import { callSites, isCovered } from '../calls.js';
import type { CallMark, CallProperty, Decision, Edge, Model, Process } from '../model.js';
import { canonicalForm, literalLimit } from './canonical.js';
import { addressesIn, type Configuration, garbageCount } from './configuration.js';
import { evaluate, Fault, truthOf } from './evaluate.js';
import { type Environment, execute } from './execute.js';

export interface RunEnvironment extends Environment {
  /**
   * A path through an atomic block is cut off at a loop once it has added more cells than `cells`, or more open
   * calls than `calls`, which is as many unless it is given.
   */
  readonly growth?: { readonly cells: number; readonly calls?: number; cutOff: boolean };
  /** The property whose calls are recorded as `events`. */
  readonly calls?: CallProperty;
}

const MAX_GROWTH = 5000;
/** The most open calls that an atomic block may add. */
export const MAX_DEPTH = 250_000;
/** A loop in an atomic block is followed through one state with at most this many different sequences of calls. */
const MAX_HISTORIES = 256;

export function giveUpOnDepth(): never {
  throw new GaveUp(`an atomic block recurses more than ${grouped(MAX_DEPTH)} deep`);
}

/** The states after an edge, none if its guard is false. A fault ends the list. */
export function* follow(
  edge: Edge,
  state: Configuration,
  environment: Environment,
  from = 0,
): Generator<Configuration | Fault, void> {
  try {
    if (from === 0 && edge.guard && !truthOf(edge.guard, state)) return;
    if (from === edge.instructions.length) yield state;
    else
      for (const next of execute(edge.instructions[from], state, environment))
        yield* follow(edge, next, environment, from + 1);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    yield error;
  }
}

/** The state after an edge that starts or ends a call, with that as one more event. */
function withEvent(mark: CallMark, { index }: Process, before: Configuration, after: Configuration): Configuration {
  const values =
    mark.kind === 'call'
      ? mark.parameters.map(({ name }) => after.store.get(name) ?? null)
      : mark.value && mark.value.kind !== 'any'
        ? [evaluate(mark.value, before)]
        : [];
  return {
    ...after,
    events: [...(before.events ?? []), { kind: mark.kind, process: index, procedure: mark.procedure, values }],
  };
}

type Ending = { readonly span: Span; readonly decisions: readonly Decision[] } & (
  | { readonly fault: string }
  | { readonly state: Configuration; readonly control: number }
);

/** Every way to go from a control state to the next one that is outside `atomic`, short paths first. */
function* paths(
  process: Process,
  control: number,
  start: Configuration,
  environment: RunEnvironment,
): Generator<Ending, void> {
  const { model, budget, growth, calls } = environment;
  const sites = calls && callSites(process, calls);
  const isFollowed = (edge: Edge, { stacks }: Configuration): boolean =>
    sites?.edges.has(edge) === true && !isCovered(stacks?.get(process.index), sites);
  /** For each state at the head of a loop, the events with which paths have come there. */
  const seen = new Map<string, Set<string>>();
  let mostAdded = 0;
  const depthIn = ({ stacks }: Configuration): number => stacks?.get(process.index)?.depth ?? 0;
  /** Whether a path is new at the head of a loop. One that came back to an earlier state adds no step. */
  const isNew = (at: number, state: Configuration): boolean => {
    const added = state.heap.size - start.heap.size;
    if (!growth && added > MAX_GROWTH) throw new GaveUp(`an atomic block allocates more than ${MAX_GROWTH} cells`);
    const deeper = depthIn(state) - depthIn(start);
    if (!growth && deeper > MAX_DEPTH) giveUpOnDepth();
    if (growth && (added > growth.cells || deeper > (growth.calls ?? growth.cells))) {
      growth.cutOff = true;
      return false;
    }
    // A heap that is larger than any before is no repeat. If it comes back, that is noticed on the turn after.
    if (added > mostAdded) {
      mostAdded = added;
      return true;
    }
    const key = `${at} ${added} ${canonicalForm(model, [state], start.fresh).key}`;
    const histories = seen.get(key) ?? new Set<string>();
    seen.set(key, histories);
    if (histories.size < MAX_HISTORIES) return histories.size < histories.add(JSON.stringify(state.events ?? [])).size;
    // A proof needs all the first states. Of other steps, it needs only that there is one.
    if (process === model.init && !growth) throw new GaveUp('init can make too many different sequences of calls');
    return false;
  };
  let layer: { at: number; state: Configuration; span?: Span; decisions: readonly Decision[] }[] = [
    { at: control, state: start, decisions: [] },
  ];
  while (layer.length > 0) {
    const next: typeof layer = [];
    for (const { at, state, span: first, decisions: earlier } of layer) {
      for (const edge of process.states[at].edges) {
        const span = first ?? edge.span;
        const decisions = edge.decisions ? [...earlier, ...edge.decisions] : earlier;
        const target = process.states[edge.target];
        for (const after of follow(edge, state, environment)) {
          budget?.tick();
          const isEvent = edge.mark && !(after instanceof Fault) && isFollowed(edge, after);
          const result = isEvent ? withEvent(edge.mark, process, state, after) : after;
          if (result instanceof Fault) yield { fault: result.message, span: edge.span, decisions: earlier };
          else if (!target.atomic) yield { state: result, control: edge.target, span, decisions };
          else if (!target.loopHead || isNew(edge.target, result))
            next.push({ at: edge.target, state: result, span, decisions });
        }
      }
    }
    layer = next;
  }
}

/** The state that follows a final one for ever. */
export function repeatOf(state: Configuration): Configuration {
  return { ...state, allocated: false, leaked: false, events: undefined, step: undefined };
}

/** The states after one step of a process. */
export function* stepsOf(
  process: Process,
  state: Configuration,
  environment: RunEnvironment,
): Generator<Configuration, void> {
  if (state.fault !== undefined) return;
  const { model } = environment;
  const start = repeatOf(state);
  let garbage: number | undefined;
  for (const ending of paths(process, state.control[process.index], start, environment)) {
    const step = { process: process.index, span: ending.span, decisions: ending.decisions };
    if ('fault' in ending) {
      yield { ...start, fault: ending.fault, step };
      continue;
    }
    garbage ??= garbageCount(model, state);
    const control = state.control.with(process.index, ending.control);
    yield { ...ending.state, control, leaked: garbageCount(model, ending.state) > garbage, step };
  }
}

export function canStep(process: Process, state: Configuration, environment: RunEnvironment): boolean {
  return !stepsOf(process, state, environment).next().done;
}

/** The states that may come next in a run. There is always one. */
export function* successors(state: Configuration, environment: RunEnvironment): Generator<Configuration, void> {
  let final = true;
  for (const process of environment.model.processes) {
    for (const next of stepsOf(process, state, environment)) {
      final = false;
      yield next;
    }
  }
  if (final) yield repeatOf(state);
}

/** Whether every process is at its end. */
export function allEnded({ processes }: Model, { control }: Configuration): boolean {
  return processes.every(({ index, states }) => states[control[index]].edges.length === 0);
}

export function flagsOf(state: Configuration, environment: RunEnvironment): Flag[] {
  const { processes } = environment.model;
  const flags: Flag[] = [];
  if (state.fault !== undefined) flags.push('err');
  else if (allEnded(environment.model, state)) flags.push('done');
  else if (!processes.some((process) => canStep(process, state, environment))) flags.push('deadlock');
  if (state.allocated) flags.push('new');
  if (state.leaked) flags.push('leak');
  return flags;
}

/** The state in which `init` starts. `origin` gives the heap, and the variables that differ from their declarations. */
export function startingFrom(model: Model, origin: MemoryState | undefined = model.memory): Configuration {
  const store = new Map(
    model.variables.map(({ name, initial }) => [
      name,
      origin?.store.has(name) ? (origin.store.get(name) ?? null) : initial,
    ]),
  );
  const heap = origin?.heap ?? new Map();
  const used = [...addressesIn({ store, heap })];
  const greatest = [...used, ...model.literals].reduce((most, location) => Math.max(most, indexOf(location)), 0);
  return {
    store,
    heap,
    control: model.processes.map(() => 0),
    allocated: false,
    leaked: false,
    blockStart: new Map(),
    freed: new Map(used.filter((location) => !heap.has(location)).map((location) => [location, undefined])),
    fresh: Math.max(
      (Math.floor(greatest / model.spacing) + 1) * model.spacing,
      model.usesOffsets ? literalLimit(model) : 0,
    ),
  };
}

/** A starting state with the locals of `init` added. */
export function enteringInit(init: Process, start: Configuration): Configuration {
  const locals = init.locals.map(({ name, initial }) => [name, initial] as const);
  return { ...start, store: new Map([...start.store, ...locals]) };
}

/** The first states that `init` makes of a starting state. */
export function* firstStates(start: Configuration, environment: RunEnvironment): Generator<Configuration, void> {
  const { init } = environment.model;
  if (!init) {
    yield start;
    return;
  }
  for (const ending of paths(init, 0, enteringInit(init, start), environment)) {
    if ('fault' in ending) {
      yield { ...start, fault: `in init, ${ending.fault}` };
      continue;
    }
    const store = new Map([...ending.state.store].filter(([name]) => start.store.has(name)));
    yield { ...ending.state, store, allocated: false };
  }
}
