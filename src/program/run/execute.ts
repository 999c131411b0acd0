// What one instruction does to a configuration. Nothing is changed in place.
import { type Address, address, type Cell, indexOf, isAddress, type Store, type Value } from '../../logic/value.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { combinations, take } from '../../support/iterate.js';
import { positionOf, textOf } from '../../support/source.js';
import type { Choice, Instruction, Model, Place, Type, Variable } from '../model.js';
import { pushed, type Stack, type Stacks, withStack } from '../stack.js';
import { typeOfPlace } from '../traverse.js';
import { fits, printType, valuesOf } from '../values.js';
import { startsBlocks } from './canonical.js';
import { type Configuration, holdsIn, reachableCells } from './configuration.js';
import { cellFor, evaluate, Fault, integerOf, variableAt } from './evaluate.js';

export interface Environment {
  readonly model: Model;
  readonly budget?: Budget;
  /** Narrows the freed addresses that allocation tries. A fresh one is always tried, and first. */
  readonly mayReuse?: (location: Address) => boolean;
}

export const MAX_BLOCK = 4096;

type Write = (state: Configuration, value: Value) => Configuration;

/** Finds the place now, and writes to it later. */
function writerFor(target: Place, before: Configuration): Write {
  if (target.kind !== 'slot') {
    const { name } = target.kind === 'variable' ? target.variable : variableAt(target, before);
    return (state, value) => ({ ...state, store: new Map(state.store).set(name, value) });
  }
  const location = cellFor('write of ', target, before);
  return (state, value) => {
    const cell = new Map(state.heap.get(location)).set(target.field, value);
    return { ...state, heap: new Map(state.heap).set(location, cell) };
  };
}

function options(choice: Choice, type: Type, name: string, state: Configuration): () => Iterable<Value> {
  if (choice.kind === 'any') return () => valuesOf(type);
  const value = evaluate(choice, state);
  if (fits(value, type)) return () => [value];
  throw new Fault(`write of ${name}: ${value} is ${type.kind === 'range' ? 'outside' : 'not a'} ${printType(type)}`);
}

/** Where `count` cells can go: to a fresh address, or to a freed one if the rest are free too. */
function* placesFor(count: number, state: Configuration, { model, mayReuse }: Environment): Generator<number, void> {
  yield state.fresh;
  for (const location of state.freed.keys()) {
    if ((mayReuse && !mayReuse(location)) || !startsBlocks(model, location)) continue;
    const start = indexOf(location);
    if (Array.from({ length: count }, (_, offset) => address(start + offset)).some((cell) => state.heap.has(cell)))
      continue;
    // What is left of a lost block stays lost.
    const leftover = [...state.blockStart].find(([, first]) => first === location);
    if (!leftover || reachableCells(model, state).includes(leftover[0])) yield start;
  }
}

function* allocate(
  cells: readonly Cell[],
  write: Write,
  state: Configuration,
  environment: Environment,
): Generator<Configuration, void> {
  for (const start of placesFor(cells.length, state, environment)) {
    const [heap, freed, blockStart] = [new Map(state.heap), new Map(state.freed), new Map(state.blockStart)];
    for (const [offset, cell] of cells.entries()) {
      heap.set(address(start + offset), cell);
      freed.delete(address(start + offset));
      if (offset > 0) blockStart.set(address(start + offset), address(start));
    }
    const fresh = start === state.fresh ? start + environment.model.spacing : state.fresh;
    yield write({ ...state, heap, freed, blockStart, fresh, allocated: true }, address(start));
  }
}

function free(instruction: Instruction & { kind: 'free' }, state: Configuration): Configuration {
  const start = instruction.offset ? undefined : evaluate(instruction.base, state);
  const cells = [...state.blockStart].filter(([, first]) => first === start).map(([member]) => member);
  if (cells.length === 0 || (isAddress(start) && state.heap.has(start))) cells.unshift(cellFor('', instruction, state));
  const [heap, freed, blockStart] = [new Map(state.heap), new Map(state.freed), new Map(state.blockStart)];
  for (const location of cells) {
    heap.delete(location);
    blockStart.delete(location);
    freed.set(location, positionOf(instruction.span).line);
  }
  return { ...state, heap, freed, blockStart };
}

function withValues({ store }: Configuration, variables: readonly Variable[], values: readonly Value[]): Store {
  const changed = new Map(store);
  for (const [index, { name }] of variables.entries()) changed.set(name, values[index]);
  return changed;
}

/** The states after an instruction. A `Fault` is thrown before any is given. */
export function* execute(
  instruction: Instruction,
  state: Configuration,
  environment: Environment,
): Generator<Configuration, void> {
  const { model } = environment;
  switch (instruction.kind) {
    case 'assign': {
      const { target } = instruction;
      const name = target.kind === 'variable' ? target.variable.name : textOf(target.span);
      const values = options(instruction.value, typeOfPlace(target, model.fields), name, state);
      const write = writerFor(target, state);
      for (const value of values()) yield write(state, value);
      return;
    }
    case 'new': {
      const { fields } = instruction;
      const choices = fields.map(([name, value]) => options(value, model.fields.get(name) as Type, name, state));
      const write = writerFor(instruction.target, state);
      for (const values of combinations(choices)) {
        yield* allocate([new Map(fields.map(([name], index) => [name, values[index]]))], write, state, environment);
      }
      return;
    }
    case 'malloc': {
      const count = integerOf(instruction.count, state);
      if (count < 1) throw new Fault(`malloc(${count}): a block has one cell or more`);
      const write = writerFor(instruction.target, state);
      if (count > MAX_BLOCK) throw new GaveUp(`a block has more than ${MAX_BLOCK} cells`);
      yield* allocate(Array(count).fill(new Map([['next', null]])), write, state, environment);
      return;
    }
    case 'free':
      yield free(instruction, state);
      return;
    case 'delete': {
      const location = cellFor('delete of ', instruction.slot, state);
      const cell = new Map(state.heap.get(location));
      cell.delete(instruction.slot.field);
      yield { ...state, heap: new Map(state.heap).set(location, cell) };
      return;
    }
    case 'push': {
      const { process, variables, values } = instruction;
      const choices = variables.map(({ name, type }, index) => options(values[index], type, name, state));
      const saved = variables.map(({ name }) => state.store.get(name) as Value);
      const stacks = withStack(state.stacks, process, pushed(state.stacks?.get(process), instruction, saved));
      const open = [...values.keys()].filter((index) => values[index].kind === 'any');
      const given = choices.map((each) => take(each(), 1)[0]);
      for (const chosen of combinations(open.map((index) => choices[index]))) {
        for (const [place, index] of open.entries()) given[index] = chosen[place];
        yield { ...state, store: withValues(state, variables, given), stacks };
      }
      return;
    }
    case 'pop': {
      const { process, variables } = instruction;
      const { saved, below } = (state.stacks as Stacks).get(process) as Stack;
      yield { ...state, store: withValues(state, variables, saved), stacks: withStack(state.stacks, process, below) };
      return;
    }
    case 'assert':
      if (!holdsIn(model, instruction.formula, [state], [], environment.budget)) {
        throw new Fault(instruction.message ?? `${textOf(instruction.span).replace(/\s*;$/, '')} is false`);
      }
      yield state;
  }
}
