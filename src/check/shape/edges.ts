// One edge of a process, run on a shape by the plain interpreter. What needs the whole state is done here instead:
// an assertion is judged in the shape, and a recursive call keeps its frame on the heap.
import { type Address, address, type Cell, isAddress, type Value } from '../../logic/value.js';
import type { Edge, Expression, Instruction, Process, Push, Variable } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import { Fault } from '../../program/run/evaluate.js';
import { follow } from '../../program/run/interpreter.js';
import { expressionsOf, partsOf, targetOf } from '../../program/traverse.js';
import { cached } from '../../support/cached.js';
import { combinations } from '../../support/iterate.js';
import type { View } from '../reduction/view.js';
import type { Domain } from './heap/fold.js';
import { bottomOf, CALLER, DEEP, savedField, siteField, siteOf, stackOf, YOUNG } from './heap/frames.js';
import { JUNK } from './heap/junk.js';
import { regionAt, type Shape, withCurrent } from './heap/shape.js';
import type { ShapeTruth } from './truth/truth.js';

/** The abstraction hoped that no step would lose a cell, or read junk, and one may. */
export class HopeFailed extends Error {}

/** Thrown where code looks at an entry of a region, which must be unfolded first. It is no `Error`, which is slow to make. */
export class Needs {
  constructor(readonly entry: Address) {}
}

/** An assertion that the shape does not settle gives a fault and a state, and neither is `sure`. */
export type Result = { readonly sure: boolean } & (
  | { readonly state: Configuration }
  | { readonly ends: 'fault' | 'wrong guess' }
);

/** Watches the edges that are run. It may see more than the graph keeps, but no less. */
export interface Probe {
  /** Code looks for cells at these addresses. */
  looksAt?(cells: ReadonlySet<Address>, state: Configuration): void;
  fails?(edge: Edge): void;
  /** Gives the state after an edge, to which it may add what no code sees. Both have the regions of `shape`. */
  follows?(edge: Edge, before: Configuration, after: Configuration, shape: Shape): Configuration;
}

const isSpecial = ({ kind }: Instruction): boolean => kind === 'assert' || kind === 'push' || kind === 'pop';

function withSite(expression: Expression, site: number): Expression {
  if (expression.kind === 'site') return { kind: 'constant', value: site };
  if (expression.kind === 'not') return { ...expression, operand: withSite(expression.operand, site) };
  if (expression.kind !== 'binary') return expression;
  return { ...expression, left: withSite(expression.left, site), right: withSite(expression.right, site) };
}

/** Whether a call can return within the step that makes it, as it does inside `atomic`. */
function returnsAtOnce({ states }: Process, { target }: Edge): boolean {
  const inside = new Set([target]);
  for (const control of inside) {
    for (const edge of states[control].atomic ? states[control].edges : []) {
      if (edge.instructions.some(({ kind }) => kind === 'pop')) return true;
      inside.add(edge.target);
    }
  }
  return false;
}

export class EdgeRunner {
  private readonly guessed = new Map<Edge, boolean>();
  private readonly returning = new Map<Edge, boolean>();

  constructor(
    private readonly domain: Domain,
    private readonly truth: ShapeTruth,
    private readonly view: View,
    private readonly probe?: Probe,
  ) {}

  /** What an edge gives from a state that has the regions of `shape`. */
  run(process: Process, edge: Edge, state: Configuration, shape: Shape): Result[] {
    const { probe } = this;
    const results = this.results(process, edge, state, shape);
    if (!probe) return results;
    if (results.some((result) => 'ends' in result && result.ends === 'fault')) probe.fails?.(edge);
    return results.map((result) =>
      'state' in result && probe.follows
        ? { ...result, state: probe.follows(edge, state, result.state, shape) }
        : result,
    );
  }

  private results(process: Process, edge: Edge, state: Configuration, shape: Shape): Result[] {
    let { guard } = edge;
    if (cached(this.returning, edge, () => partsOf(guard).some(({ kind }) => kind === 'site'))) {
      const frame = this.topFrame(process, state, shape);
      if (!frame) return [{ ends: 'wrong guess', sure: true }];
      guard = withSite(guard as Expression, siteOf(frame));
    } else if (!edge.instructions.some(isSpecial)) return this.plain(edge, state, shape);
    let results = this.plain({ ...edge, guard, instructions: [] }, state, shape);
    for (const instruction of edge.instructions) {
      results = results.flatMap((result) =>
        'state' in result
          ? this.instruction(process, edge, instruction, result.state, shape).map((next) => ({
              ...next,
              sure: next.sure && result.sure,
            }))
          : result,
      );
    }
    return results;
  }

  private plain(edge: Edge, before: Configuration, shape: Shape): Result[] {
    const { model, budget, precision } = this.domain;
    const touched = new Set<Address>();
    const results = [...follow(edge, { ...before, touched }, { model, budget })];
    for (const location of touched) if (regionAt(shape, location)) throw new Needs(location);
    this.probe?.looksAt?.(touched, before);
    if (precision.forgetful && touched.size > 0) this.refuseJunk(edge, before, touched);
    return results.map((result) => {
      if (result instanceof Fault) return { ends: 'fault', sure: true };
      const state = { ...result, touched: undefined };
      return { state: before.store.get(DEEP) === true ? withYoung(state, before) : state, sure: true };
    });
  }

  private refuseJunk(edge: Edge, { heap }: Configuration, touched: ReadonlySet<Address>): void {
    // A field that is written is listed once for that.
    const read = expressionsOf(edge).flatMap((part) => (part.kind === 'slot' ? part.field : []));
    for (const target of edge.instructions.map(targetOf))
      if (target?.kind === 'slot') read.splice(read.indexOf(target.field), 1);
    for (const location of touched)
      if (read.some((field) => heap.get(location)?.get(field) === JUNK)) throw new HopeFailed();
  }

  private instruction(
    process: Process,
    edge: Edge,
    instruction: Instruction,
    state: Configuration,
    shape: Shape,
  ): Result[] {
    if (instruction.kind === 'push') return this.push(process, edge, instruction, state, shape);
    if (instruction.kind === 'pop') return [this.pop(process, instruction.variables, state, shape)];
    if (instruction.kind !== 'assert')
      return this.plain({ ...edge, guard: undefined, instructions: [instruction] }, state, shape);
    const passes = this.truth.of(instruction.formula, withCurrent(shape, state));
    const sure = passes !== undefined;
    return [
      ...(passes === false ? [] : [{ state, sure }]),
      ...(passes === true ? [] : [{ ends: 'fault', sure } as const]),
    ];
  }

  private topFrame(process: Process, { store, heap }: Configuration, shape: Shape): Cell | undefined {
    const top = store.get(stackOf(process)) as Address | null;
    if (regionAt(shape, top)) throw new Needs(top as Address);
    return top ? heap.get(top) : undefined;
  }

  private push(
    process: Process,
    edge: Edge,
    { site, variables, values }: Push,
    state: Configuration,
    shape: Shape,
  ): Result[] {
    // Each value is computed in the state before the call, and faults as an assignment would.
    const options: Value[][] = [];
    for (const [index, variable] of variables.entries()) {
      const value = values[index];
      const assign = { kind: 'assign', target: { kind: 'variable', variable }, value } as const;
      if (value.kind === 'constant' && value.value === variable.initial) options.push([value.value]);
      else {
        const results = this.plain({ ...edge, guard: undefined, instructions: [assign] }, state, shape);
        if (results.some((result) => 'ends' in result)) return [{ ends: 'fault', sure: true }];
        options.push(
          results.flatMap((result) => ('state' in result ? [result.state.store.get(variable.name) as Value] : [])),
        );
      }
    }
    let { heap } = state;
    for (const { variable, field } of this.view.overwritten?.(process, site) ?? []) {
      const location = state.store.get(variable.name) as Address;
      if (regionAt(shape, location)) throw new Needs(location);
      const cell = heap.get(location);
      if (cell && isAddress(cell.get(field))) heap = new Map(heap).set(location, new Map(cell).set(field, JUNK));
    }
    const dead = this.view.unsaved(process, site);
    const saved = variables
      .filter((variable) => !dead.includes(variable) && state.store.get(variable.name) !== variable.initial)
      .map((variable) => [savedField(variable, process), state.store.get(variable.name) as Value] as const);
    const pushed = (stack: string, from: Configuration): Configuration => {
      const frame = new Map<string, Value>([
        ...saved,
        [siteField(site), true],
        [CALLER, from.store.get(stack) ?? null],
      ]);
      const top = address(from.fresh);
      return {
        ...from,
        heap: new Map(from.heap).set(top, frame),
        store: new Map(from.store).set(stack, top),
        fresh: from.fresh + 1,
      };
    };
    const mayStay =
      this.domain.precision.prophetic &&
      state.store.get(stackOf(process)) === null &&
      cached(this.guessed, edge, () => process.index >= 0 && !returnsAtOnce(process, edge));
    return [...combinations(options.map((each) => () => each))].flatMap((chosen) => {
      const store = new Map(state.store);
      for (const [index, { name }] of variables.entries()) store.set(name, chosen[index]);
      const states = [pushed(stackOf(process), { ...state, store, heap })];
      // A frame that is never popped matters only as a root.
      const deep = { ...state, heap, store: new Map(store).set(DEEP, true) };
      if (mayStay) states.push(this.view.seesRoots ? pushed(bottomOf(process), deep) : deep);
      return states.map((each) => ({ state: each, sure: true }));
    });
  }

  private pop(process: Process, variables: readonly Variable[], state: Configuration, shape: Shape): Result {
    const frame = this.topFrame(process, state, shape);
    if (!frame) return { ends: 'wrong guess', sure: true };
    if ([...frame.values()].includes(JUNK)) throw new HopeFailed();
    const [store, heap] = [new Map(state.store), new Map(state.heap)];
    heap.delete(store.get(stackOf(process)) as Address);
    store.set(stackOf(process), frame.get(CALLER) as Value);
    for (const variable of variables) {
      const field = savedField(variable, process);
      store.set(variable.name, frame.has(field) ? (frame.get(field) as Value) : variable.initial);
    }
    return { state: { ...state, store, heap }, sure: true };
  }
}

function withYoung(state: Configuration, before: Configuration): Configuration {
  const made = state.heap === before.heap ? [] : [...state.heap].filter(([location]) => !before.heap.has(location));
  if (made.length === 0) return state;
  return {
    ...state,
    heap: new Map([...state.heap, ...made.map(([at, cell]) => [at, new Map(cell).set(YOUNG, true)] as const)]),
  };
}
