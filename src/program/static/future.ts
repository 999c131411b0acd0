// What the code can still do, whatever the heap holds and however the processes interleave: the control
// states that may be reached, and for each variable an interval of all the values that it may have.
// This is part of the trusted base.
import type { Flag, Formula, Term } from '../../logic/formula.js';
import { isSkeleton, subformulas } from '../../logic/traverse.js';
import type { Budget } from '../../support/budget.js';
import type { Choice, ControlState, Instruction, Model, Process, Type, Variable } from '../model.js';
import type { Configuration } from '../run/configuration.js';
import { callsOn } from '../stack.js';
import { allCode, allocates, typeOfPlace, variablesAt } from '../traverse.js';
import {
  ADDRESS,
  ANYTHING,
  both,
  EITHER,
  either,
  equal,
  estimate,
  type Interval,
  intervalOf,
  intervalOfType,
  isWithin,
  join,
  less,
  negated,
} from './intervals.js';
import { alwaysSteps } from './waiting.js';

/** An interval that has grown this often becomes its whole type, so that the analysis ends soon. */
const MOST_WIDENINGS = 4;

/** Whether an instruction may take away the last pointer to a cell. */
function mayLoseCells(instruction: Instruction, model: Model): boolean {
  if (instruction.kind === 'assert') return false;
  if (instruction.kind === 'pop') return instruction.variables.some(({ type }) => type.kind === 'pointer');
  if (!('target' in instruction)) return instruction.kind !== 'push';
  const { target } = instruction;
  const { kind } = typeOfPlace(target, model.fields);
  if (kind !== 'pointer' && kind !== 'any') return false;
  // `x := new {next: x}` keeps the old value in a cell that `x` reaches.
  const isOldValue = (value: Choice): boolean =>
    value.kind === 'variable' && target.kind === 'variable' && value.variable === target.variable;
  return !(instruction.kind === 'new' && instruction.fields.some(([, value]) => isOldValue(value)));
}

export class Future {
  private readonly values = new Map<string, Interval>();
  private readonly widenings = new Map<Variable, number>();
  private readonly reached = new Map<Process, Set<number>>();
  /** Of `err`, `new` and `leak`, those that may come to hold. */
  private readonly raised = new Set<Flag>();
  private changed = true;

  /** It covers `state` and all that can follow it; with no `state`, every state of every run. */
  constructor(
    private readonly model: Model,
    state?: Configuration,
    budget?: Budget,
  ) {
    const given = state?.store ?? model.memory?.store;
    for (const { name, type, initial, free } of [...model.variables, ...(model.init?.locals ?? [])]) {
      const isOpen = free && model.requires !== undefined;
      const first = isOpen ? intervalOfType(type) : intervalOf(initial);
      this.values.set(name, given?.has(name) ? intervalOf(given.get(name) ?? null) : first);
    }
    for (const { call, saved } of [...(state?.stacks?.values() ?? [])].flatMap((stack) => callsOn(stack))) {
      for (const [index, { name }] of call.variables.entries())
        this.values.set(name, join(this.values.get(name) as Interval, intervalOf(saved[index])));
    }
    for (const process of state ? model.processes : allCode(model))
      this.reached.set(process, new Set([state?.control[process.index] ?? 0]));
    if (state?.fault !== undefined) this.raised.add('err');
    if (state?.allocated) this.raised.add('new');
    if (state?.leaked) this.raised.add('leak');
    while (this.changed) {
      this.changed = false;
      for (const [process, controls] of this.reached) {
        for (const control of controls) this.leave(process, control, controls);
        budget?.tick();
      }
    }
  }

  /** The value that a state formula has in all of these states, if the code shows that it has one. */
  valueOf(formula: Formula): boolean | undefined {
    const truths = new Map<Formula, Interval>();
    for (const part of subformulas(formula, isSkeleton)) {
      const sides = part.operands.map((operand) => truths.get(operand) as Interval);
      truths.set(part, this.truthOf(part, sides));
    }
    const [low, high] = truths.get(formula) as Interval;
    return low === high ? low === 1 : undefined;
  }

  private truthOf(atom: Formula, sides: readonly Interval[]): Interval {
    switch (atom.kind) {
      case 'not':
        return negated(sides[0]);
      case 'and':
        return sides.reduce(both);
      case 'or':
        return sides.reduce(either);
      case 'implies':
        return either(negated(sides[0]), sides[1]);
      case 'true':
      case 'false':
        return intervalOf(atom.kind === 'true');
      case 'flag':
        return [0, Number(this.mayHold(atom.flag))];
      case 'at': {
        const there = this.statesOf(this.model.processes[atom.process]).map(({ labels }) =>
          labels.includes(atom.label),
        );
        return [Number(there.every(Boolean)), Number(there.some(Boolean))];
      }
      case 'equal':
        return equal(this.termValues(atom.left), this.termValues(atom.right));
      case 'less':
        return less(this.termValues(atom.left), this.termValues(atom.right));
      default:
        return EITHER;
    }
  }

  private termValues(term: Term): Interval {
    if (term.kind === 'constant') return intervalOf(term.value);
    return (term.kind === 'variable' && this.values.get(term.name)) || ANYTHING;
  }

  private statesOf(process: Process): ControlState[] {
    return [...(this.reached.get(process) ?? [])].map((at) => process.states[at]).filter(({ atomic }) => !atomic);
  }

  private mayHold(flag: Flag): boolean {
    const { processes } = this.model;
    const mayEnd = (process: Process): boolean => this.statesOf(process).some(({ edges }) => edges.length === 0);
    const mayWait = (process: Process): boolean =>
      [...(this.reached.get(process) ?? [])].some((control) => {
        const { atomic, edges } = process.states[control];
        return !atomic && edges.length > 0 && !alwaysSteps(process)[control];
      });
    if (flag === 'done') return processes.every(mayEnd);
    if (flag !== 'deadlock') return this.raised.has(flag);
    return processes.some(mayWait) && processes.every((process) => mayWait(process) || mayEnd(process));
  }

  private leave(process: Process, control: number, controls: Set<number>): void {
    for (const { guard, instructions, target } of process.states[control].edges) {
      if (guard && this.evaluate(guard, { kind: 'bool' })[1] === 0) continue;
      for (const instruction of instructions) {
        this.execute(instruction);
        if (process === this.model.init) continue;
        if (allocates(instruction)) this.raised.add('new');
        if (mayLoseCells(instruction, this.model)) this.raised.add('leak');
      }
      // An `assert` that was judged earlier may speak of this state's label.
      this.changed ||= !controls.has(target);
      controls.add(target);
    }
  }

  /** The values that a choice may give to a place of this type. */
  private evaluate(choice: Choice, type: Type): Interval {
    const allowed = intervalOfType(type);
    if (choice.kind === 'any') return allowed;
    const { values, mayFault } = estimate(choice, this.model, ({ name }) => this.values.get(name) as Interval);
    const fits = isWithin(values, allowed);
    if (mayFault || !fits) this.raised.add('err');
    return fits ? values : allowed;
  }

  private execute(instruction: Instruction): void {
    const { fields } = this.model;
    if (instruction.kind === 'assert') {
      if (this.valueOf(instruction.formula) !== true) this.raised.add('err');
      return;
    }
    if (instruction.kind === 'free' || instruction.kind === 'delete') {
      this.raised.add('err');
      return;
    }
    // A `pop` brings back values that the variables have had, or that were on the stack at the start.
    if (instruction.kind === 'pop') return;
    if (instruction.kind === 'push') {
      for (const [index, variable] of instruction.variables.entries())
        this.admit(variable, this.evaluate(instruction.values[index], variable.type));
      return;
    }
    const { target } = instruction;
    const values =
      instruction.kind === 'assign' ? this.evaluate(instruction.value, typeOfPlace(target, fields)) : ADDRESS;
    if (instruction.kind === 'malloc') this.evaluate(instruction.count, { kind: 'range', low: 1, high: 2 ** 31 });
    if (instruction.kind === 'new')
      for (const [field, value] of instruction.fields) this.evaluate(value, fields.get(field) as Type);
    for (const variable of variablesAt(target)) this.admit(variable, values);
    if (target.kind !== 'variable') this.evaluate(target, { kind: 'any' });
  }

  private admit(variable: Variable, values: Interval): void {
    const before = this.values.get(variable.name) as Interval;
    if (isWithin(values, before)) return;
    const count = (this.widenings.get(variable) ?? 0) + 1;
    this.widenings.set(variable, count);
    this.values.set(variable.name, count > MOST_WIDENINGS ? intervalOfType(variable.type) : join(before, values));
    this.changed = true;
  }
}
