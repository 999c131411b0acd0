// The heaps that satisfy a definition, as shapes: a least fixpoint from the smallest heaps upwards.
//
// The store of such a shape holds the definition's variables. An address with no cell is **open**: it stands
// for any value at all, until an equation says which. That it differs from another is forgotten.
import { type Address, address, type Cell, isAddress, type Value } from '../../../logic/value.js';
import type { Type } from '../../../program/model.js';
import { startingFrom } from '../../../program/run/interpreter.js';
import { fits, valuesOf } from '../../../program/values.js';
import { GaveUp } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { Domain } from '../heap/fold.js';
import { current, regionAt, type Shape, shapeOf, widened } from '../heap/shape.js';
import {
  type Clause,
  type Definition,
  type Goal,
  isTest,
  type Operand,
  substitute,
  testTruth,
} from '../truth/clauses.js';

/** A shape of one state, and whether its heap may have any more cells besides. */
export interface Instance {
  readonly shape: Shape;
  readonly loose: boolean;
}

/** The instances of a definition whose parameters have these values, where they are given. */
interface Table {
  readonly definition: Definition;
  readonly given: readonly (Value | undefined)[];
  readonly instances: Map<string, Instance>;
}

const MOST_TABLES = 2000;
const MOST_INSTANCES = 5000;

export function isOpen(shape: Shape, value: Value | undefined): value is Address {
  return isAddress(value) && !current(shape).heap.has(value) && !regionAt(shape, value);
}

/** The shape with each value, wherever it stands, replaced. */
export function renamed(shape: Shape, rename: (value: Value) => Value): Shape {
  const state = current(shape);
  const each = (values: Cell): Cell => new Map(Array.from(values, ([name, value]) => [name, rename(value)]));
  const heap = new Map(Array.from(state.heap, ([location, cell]) => [rename(location) as Address, each(cell)]));
  const regions = shape.regions.map((region) => ({ ...region, args: region.args.map(rename) }));
  return shapeOf({ ...state, store: each(state.store), heap }, regions);
}

/** The states of a shape in which two values are equal; undefined if there are none. */
export function unified(shape: Shape, a: Value, b: Value): Shape | undefined {
  if (a === b) return shape;
  const [open, value] = isOpen(shape, a) ? [a, b] : [b, a];
  if (!isOpen(shape, open)) return undefined;
  // Data fields are filled in as their cell is made, so a field that holds an open value is a pointer.
  const held = [
    ...[...current(shape).heap.values()].map((cell) => [...cell.values()]),
    ...shape.regions.map(({ args }) => args),
  ];
  if (value !== null && !isAddress(value) && held.some((values) => values.includes(open))) return undefined;
  return renamed(shape, (each) => (each === open ? value : each));
}

/** The shape with new open values under these names in its store. */
export function withOpen(shape: Shape, names: readonly string[]): Shape {
  const state = current(shape);
  const opens = names.map((name, index) => [name, address(state.fresh + index)] as const);
  return shapeOf(
    { ...state, store: new Map([...state.store, ...opens]), fresh: state.fresh + names.length },
    shape.regions,
  );
}

export const parameterName = (variable: number): string => `#${variable}`;

/** An operand with the values that are settled, which open ones are not. */
function settled(shape: Shape, operand: Operand): Operand {
  return substitute(operand, (variable) => {
    const value = current(shape).store.get(parameterName(variable)) as Value;
    return isOpen(shape, value) ? { variable } : { value };
  });
}

/** Undefined for a sum that cannot be computed yet, which then constrains nothing. */
function valueIn(shape: Shape, operand: Operand): Value | undefined {
  const known = settled(shape, operand);
  return 'value' in known
    ? known.value
    : 'variable' in known
      ? current(shape).store.get(parameterName(known.variable))
      : undefined;
}

function equated(shape: Shape, operand: Operand, value: Value | undefined): Shape | undefined {
  const own = valueIn(shape, operand);
  return own === undefined || value === undefined ? shape : unified(shape, own, value);
}

/** Whether no test of the clause is surely false. */
export function mayPass(shape: Shape, { goals }: Clause): boolean {
  return goals.filter(isTest).every((goal) => {
    const [left, right] = goal.operands.map((operand) => valueIn(shape, operand));
    if (goal.kind === 'equal' && !goal.holds && left !== undefined && left === right) return false;
    return testTruth({ ...goal, operands: goal.operands.map((operand) => settled(shape, operand)) }) !== false;
  });
}

export class Instances {
  private readonly tables = new Map<string, Table>();

  /** With `allFields`, a cell also has the pointer fields that its points-to does not name. */
  constructor(
    private readonly domain: Domain,
    private readonly allFields: boolean,
  ) {}

  get empty(): Shape {
    return shapeOf({ ...startingFrom(this.domain.model), store: new Map(), heap: new Map(), freed: new Map() });
  }

  /** Runs `use` until the instances that it asks for are all known, and gives its last results. It yields to give way. */
  *complete<T>(use: () => Iterable<T>): Generator<undefined, T[]> {
    for (;;) {
      const count = this.tables.size;
      const results: T[] = [];
      for (const result of use()) if (results.push(result) % 64 === 0) yield;
      if (this.tables.size === count) return results;
      for (let changed = true; changed; ) {
        const before = this.tables.size;
        changed = false;
        for (const table of this.tables.values()) changed = (yield* this.extend(table)) || changed;
        changed ||= this.tables.size > before;
      }
    }
  }

  /** The ways in which a shape can gain the cells of a clause. The store gains the variables that it lacks. */
  *satisfy(start: Shape, { variables }: Definition, clause: Clause): Generator<Instance, void> {
    const names = Array.from({ length: variables }, (_, variable) => parameterName(variable));
    const shape = withOpen(
      start,
      names.filter((name) => !current(start).store.has(name)),
    );
    const rank = (goal: Goal): number => (isTest(goal) ? 0 : goal.kind === 'cell' ? 1 : 2);
    const equations = clause.goals.filter((goal) => goal.kind === 'equal' && goal.holds);
    // An equation with a sum may have to wait for the data of the cells, and for the calls.
    const ordered = clause.goals.filter((goal) => !isTest(goal)).toSorted((a, b) => rank(a) - rank(b));
    const sums = equations.filter(({ operands }) => operands.some((operand) => 'operation' in operand));
    yield* this.meet(
      { shape, loose: clause.loose },
      [...equations, ...ordered.flatMap((goal) => [goal, ...sums])],
      clause,
    );
  }

  /** Each cell that can stand at an open address, with these fields holding these operands. */
  *cells(
    start: Shape,
    base: Value | undefined,
    fields: readonly string[],
    operands: readonly Operand[],
  ): Generator<Shape, void> {
    if (!isOpen(start, base)) return;
    const types = this.domain.model.fields;
    const own = [...types.keys()].filter(
      (field) => this.allFields || fields.includes(field) || types.get(field)?.kind !== 'pointer',
    );
    let { fresh } = current(start);
    const cell = new Map(own.map((field) => [field, address(fresh++)]));
    const shape = shapeOf(
      { ...current(start), heap: new Map(current(start).heap).set(base, cell), fresh },
      start.regions,
    );
    const filled = function* (each: Shape | undefined, index: number): Generator<Shape, void> {
      if (!each) return;
      if (index === own.length) return yield each;
      const field = own[index];
      const type = types.get(field) as Type;
      const wanted = operands.filter((_, position) => fields[position] === field);
      const known = wanted.map((operand) => settled(each, operand)).find((operand) => 'value' in operand);
      const state = current(each);
      const options = type.kind === 'pointer' ? [undefined] : known ? [known.value] : valuesOf(type);
      for (const data of options) {
        if (data !== undefined && !fits(data, type)) continue;
        const heap =
          data === undefined
            ? state.heap
            : new Map(state.heap).set(base, new Map(state.heap.get(base)).set(field, data));
        const next = wanted.reduce(
          (so: Shape | undefined, operand) => so && equated(so, operand, current(so).heap.get(base)?.get(field)),
          shapeOf({ ...state, heap }, each.regions),
        );
        yield* filled(next, index + 1);
      }
    };
    yield* filled(shape, 0);
  }

  /** The ways in which a shape can gain the cells of a call. An argument that is undefined may be anything. */
  *call(
    { shape, loose }: Instance,
    definition: Definition,
    args: readonly (Value | undefined)[],
  ): Generator<Instance, void> {
    const given = args.map((value) => (isAddress(value) ? undefined : value));
    const table = cached(this.tables, `${definition.id} ${given.map(String)}`, () => ({
      definition,
      given,
      instances: new Map(),
    }));
    if (this.tables.size > MOST_TABLES)
      throw new GaveUp('a predicate of requires is used with too many different data');
    for (const instance of [...table.instances.values()]) {
      const state = current(shape);
      let { fresh } = state;
      const addresses = new Map<Value, Value>();
      const copy = renamed(instance.shape, (value) =>
        isAddress(value) ? cached(addresses, value, () => address(fresh++)) : value,
      );
      const pairs = args.flatMap((value, index) =>
        value === undefined
          ? []
          : ([
              [`a${index}#`, value],
              [`p${index}#`, current(copy).store.get(parameterName(index)) as Value],
            ] as const),
      );
      const heap = new Map([...state.heap, ...current(copy).heap]);
      let both: Shape | undefined = shapeOf({ ...state, store: new Map([...state.store, ...pairs]), heap, fresh }, [
        ...shape.regions,
        ...copy.regions,
      ]);
      for (let index = 0; both && index < pairs.length; index += 2) {
        const [a, b]: Value[] = [index, index + 1].map(
          (each) => current(both as Shape).store.get(pairs[each][0]) as Value,
        );
        both = unified(both, a, b);
      }
      if (both) yield { shape: withNames(both, [...state.store.keys()]), loose: loose || instance.loose };
    }
  }

  private *meet(instance: Instance, goals: readonly Goal[], clause: Clause): Generator<Instance, void> {
    const { shape } = instance;
    this.domain.budget.tick();
    if (!mayPass(shape, clause)) return;
    const [goal, ...rest] = goals;
    if (!goal) return yield instance;
    const values = goal.operands.map((operand) => valueIn(shape, operand));
    if (goal.kind === 'call') {
      for (const each of this.call(instance, goal.callee, values)) yield* this.meet(each, rest, clause);
      return;
    }
    const shapes =
      goal.kind === 'cell'
        ? this.cells(shape, values[0], goal.fields, goal.operands.slice(1))
        : [equated(shape, goal.operands[0], values[1])];
    for (const each of shapes) if (each) yield* this.meet({ ...instance, shape: each }, rest, clause);
  }

  /** Adds what the clauses make of the instances known so far, and says whether any of it was new. */
  private *extend({ definition, given, instances }: Table): Generator<undefined, boolean> {
    const { domain } = this;
    const store = new Map(
      given.flatMap((value, index) => (value === undefined ? [] : [[parameterName(index), value] as const])),
    );
    const start = shapeOf({ ...current(this.empty), store });
    const parameters = given.map((_, index) => parameterName(index));
    let changed = false;
    for (const clause of definition.clauses) {
      for (const instance of this.satisfy(start, definition, clause)) {
        for (const { shape, key, drops } of domain.fold(withNames(instance.shape, parameters), { asPart: true })) {
          if (drops) throw new GaveUp('a predicate of requires has cells that its parameters do not reach');
          const name = `${instance.loose} ${key}`;
          const known = instances.get(name);
          const wider = known ? widened(known.shape, shape, domain.automaton.languages) : shape;
          if (wider) instances.set(name, { shape: wider, loose: instance.loose });
          changed ||= wider !== undefined;
          if (instances.size > MOST_INSTANCES) throw new GaveUp('a predicate of requires has too many shapes');
        }
        yield;
      }
    }
    return changed;
  }
}

/** The shape with just these variables, in this order. */
export function withNames(shape: Shape, names: readonly string[]): Shape {
  const state = current(shape);
  return shapeOf(
    { ...state, store: new Map(names.map((name) => [name, state.store.get(name) as Value])) },
    shape.regions,
  );
}
