import { type Address, type Cell, shift, type Value } from '../../logic/value.js';
import { textOf } from '../../support/source.js';
import type { Element, Expression, Slot, Variable } from '../model.js';
import { calculate } from '../values.js';
import type { Configuration } from './configuration.js';

/** Thrown with the fault in words. It is not an `Error`, which would be slow to make. */
export class Fault {
  constructor(readonly message: string) {}
}

export function integerOf(expression: Expression, state: Configuration): number {
  const value = evaluate(expression, state);
  if (typeof value !== 'number') throw new Fault(`${describe(expression, value)}, not an integer`);
  return value;
}

export function truthOf(expression: Expression, state: Configuration): boolean {
  const value = evaluate(expression, state);
  if (typeof value !== 'boolean') throw new Fault(`${describe(expression, value)}, not true or false`);
  return value;
}

function describe(expression: Expression, value: Value): string {
  if (expression.kind === 'variable' && !expression.variable.temporary)
    return `${expression.variable.name.split('.').pop()} is ${value}`;
  return `${'span' in expression ? textOf(expression.span) : 'the value'} is ${value}`;
}

export function variableAt({ variables, index, span }: Element, state: Configuration): Variable {
  const at = integerOf(index, state);
  if (!variables[at]) throw new Fault(`${textOf(span)}: the index ${at} is outside 0..${variables.length - 1}`);
  return variables[at];
}

type Target = Pick<Slot, 'base' | 'offset' | 'span'>;

function locate({ base, offset }: Target, state: Configuration): Address | undefined {
  const location = shift(evaluate(base, state), offset ? integerOf(offset, state) : 0);
  if (location) state.touched?.add(location);
  return location;
}

/** The address of the cell that `action` needs, or the fault of finding none. */
export function cellFor(action: string, target: Target, state: Configuration): Address {
  const location = locate(target, state);
  if (location && state.heap.has(location)) return location;
  const line = location && state.freed.get(location);
  let why = location ? `there is no cell at ${location}` : describe(target.base, evaluate(target.base, state));
  if (line !== undefined) why = `${location} was freed at line ${line}`;
  throw new Fault(`${action}${textOf(target.span).replace(/\s*;$/, '')}: ${why}`);
}

function evaluateBinary({ operator, left, right }: Expression & { kind: 'binary' }, state: Configuration): Value {
  if (operator === '&&') return truthOf(left, state) && truthOf(right, state);
  if (operator === '||') return truthOf(left, state) || truthOf(right, state);
  if (operator === '=') return evaluate(left, state) === evaluate(right, state);
  if (operator === '!=') return evaluate(left, state) !== evaluate(right, state);
  const [a, b] = [integerOf(left, state), integerOf(right, state)];
  if (operator === '<') return a < b;
  if (operator === '<=') return a <= b;
  if (operator === '>') return a > b;
  if (operator === '>=') return a >= b;
  const result = calculate(operator, a, b);
  if (result === undefined)
    throw new Fault(`${a} ${operator} ${b}: ${b === 0 ? 'division by zero' : 'the result passes 32 bits'}`);
  return result;
}

export function evaluate(expression: Expression, state: Configuration): Value {
  switch (expression.kind) {
    case 'constant':
      return expression.value;
    case 'variable':
      return state.store.get(expression.variable.name) as Value;
    case 'element':
      return state.store.get(variableAt(expression, state).name) as Value;
    case 'slot': {
      const location = cellFor('read of ', expression, state);
      const value = (state.heap.get(location) as Cell).get(expression.field);
      if (value === undefined)
        throw new Fault(`read of ${textOf(expression.span)}: ${location} has no field ${expression.field}`);
      return value;
    }
    case 'has': {
      const location = locate(expression.slot, state);
      return location !== undefined && state.heap.get(location)?.has(expression.slot.field) === true;
    }
    case 'site':
      return state.stacks?.get(expression.process)?.call.site ?? -1;
    case 'not':
      return !truthOf(expression.operand, state);
    case 'binary':
      return evaluateBinary(expression, state);
  }
}
