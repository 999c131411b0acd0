// A process as one JavaScript function, which takes a step from a control state in the working memory
// and returns the control state that it ends in. Every choice is asked of `choose`, and the machine
// runs the function once for each sequence of answers.
import type { Formula } from '../../logic/formula.js';
import { callSites } from '../../program/calls.js';
import type {
  CallMark,
  CallProperty,
  Choice,
  Edge,
  Element,
  Expression,
  Instruction,
  Place,
  Process,
  Slot,
  Type,
} from '../../program/model.js';
import { sortOf } from '../../program/read/names.js';
import { instructionIn } from '../../program/recursive-calls.js';
import { typeOfPlace } from '../../program/traverse.js';
import type { Sort } from '../../syntax/resolve-term.js';
import { variablesWritten } from '../reduction/dead-variables.js';
import {
  constantOperand,
  Emitter,
  fieldOperand,
  headerCode,
  type Operand,
  TAGGED_FALSE,
  TAGGED_TRUE,
  tagged,
  wordOf,
} from './emit.js';
import { ALLOCATED, bias, isTagged, type Layout, RESHAPED, TAG } from './layout.js';

/** What the function returns where there is no step, and for a fault. */
export const BLOCKED = -1;
export const FAULT = -2;

/** V8 does not optimise a very long function, so one has at most this many control states. */
const STATES_PER_FUNCTION = 100;

const ORDERINGS: readonly string[] = ['<', '<=', '>', '>='];

class ProcessCompiler {
  readonly out = new Emitter();

  constructor(
    private readonly process: Process,
    private readonly layout: Layout,
    private readonly testOf: (formula: Formula) => string,
  ) {}

  controlState(index: number): void {
    const { out } = this;
    const { edges, atomic, loopHead } = this.process.states[index];
    out.forget();
    out.emit(`case ${index}: { reached[${index}] = 1;`);
    if (atomic && loopHead) out.emit(`if (!host.passLoop(${index})) return ${BLOCKED};`);
    const [first, second] = edges;
    if (first && instructionIn(first, 'pop')) {
      out.emit(`switch (heap.stacks.siteOf(${this.process.index})) {`);
      for (const edge of edges) {
        out.emit(`case ${instructionIn(edge, 'pop')?.site}: {`);
        this.edge(index, edge);
        out.emit('}');
      }
      out.emit(`} return ${BLOCKED};`);
    } else if (
      edges.length === 2 &&
      first.guard &&
      second.guard?.kind === 'not' &&
      second.guard.operand === first.guard
    ) {
      out.emit(`if (${this.as('bool', this.value(first.guard))}) {`);
      this.edge(index, { ...first, guard: undefined });
      out.emit('}');
      this.edge(index, { ...second, guard: undefined });
    } else if (edges.length > 1) {
      out.emit(`switch (choose(${edges.length})) {`);
      for (const [way, edge] of edges.entries()) {
        out.emit(`case ${way}: {`);
        this.edge(index, edge);
        out.emit('}');
      }
      out.emit('}');
    } else if (first) this.edge(index, first);
    else out.emit(`return ${BLOCKED};`);
    out.emit('}');
  }

  private edge(source: number, edge: Edge): void {
    const { out, layout, process } = this;
    if (edge.guard) out.emit(`if (!${this.as('bool', this.value(edge.guard))}) return ${BLOCKED};`);
    if (edge.instructions.length > 0) out.emit('host.changed = true;');
    const { calls } = layout.view;
    const mark = calls && callSites(process, calls).edges.has(edge) ? edge.mark : undefined;
    const result = mark?.kind === 'return' && calls?.kind === 'linearizable' ? mark.value : undefined;
    const results = result && result.kind !== 'any' ? [out.keep(tagged(this.value(result)))] : [];
    for (const instruction of edge.instructions) this.instruction(instruction);
    if (calls && mark) {
      const mayBeCovered = callSites(process, calls).covering.size > 0;
      if (mayBeCovered) out.emit(`if (!heap.stacks.isCovered(${process.index})) {`);
      this.event(mark, results, calls);
      if (mayBeCovered) out.emit('}');
    }
    const dead = layout.view.dead[process.index];
    const written = variablesWritten(edge);
    for (const variable of dead[edge.target].filter((v) => written.includes(v) || !dead[source].includes(v))) {
      out.emit('host.changed = true;');
      this.writer({ kind: 'variable', variable })(`${wordOf(variable.initial, layout)}`);
    }
    out.emit(process.states[edge.target].atomic ? `at = ${edge.target}; continue;` : `return ${edge.target};`);
  }

  private event(mark: CallMark, results: readonly string[], { kind, procedures }: CallProperty): void {
    const { out, layout, process } = this;
    out.emit('host.changed = true;');
    if (kind !== 'linearizable') {
      if (mark.kind === 'return') out.emit(`m[${layout.callsAt}] = 1;`);
      return;
    }
    const words =
      mark.kind === 'call'
        ? mark.parameters.map((variable) => tagged(this.value({ kind: 'variable', variable })))
        : results;
    out.emit(
      `host.notify(${process.index}, ${mark.kind === 'call'}, ${procedures.indexOf(mark.procedure)}, [${words}]);`,
    );
  }

  private faultIf(condition: string): void {
    this.out.emit(`if (${condition}) return ${FAULT};`);
  }

  /** The operand as a word of the given sort. Only a block's cell can turn out to be of another. */
  private as(sort: Sort, operand: Operand): string {
    if (sort === 'any') return tagged(operand);
    const { code } = operand;
    if (operand.sort !== 'any') return code;
    if (sort === 'int') {
      const integer = this.out.keep(`(${code} & 3) === ${TAG.integer} ? ${code} >> 2 : heap.integerOf(${code})`);
      this.faultIf(`${integer} !== ${integer}`);
      return integer;
    }
    this.faultIf(
      sort === 'bool'
        ? `${code} !== ${TAGGED_FALSE} && ${code} !== ${TAGGED_TRUE}`
        : `(${code} & 3) !== ${TAG.pointer}`,
    );
    return `(${code} >> 2)`;
  }

  /** The header at an address. There is no cell at a value that is not a pointer. */
  private header({ base, offset }: Pick<Slot, 'base' | 'offset'>): string {
    const pointer = this.pointerOrNull(base);
    return this.out.keep(headerCode(pointer, offset && this.as('int', this.value(offset)), this.layout));
  }

  private pointerOrNull(expression: Expression): string {
    const { code, sort } = this.value(expression);
    return sort === 'any' ? `((${code} & 3) === ${TAG.pointer} ? ${code} >> 2 : 0)` : code;
  }

  private word(slot: Slot): string {
    return `m[${this.header(slot)} + ${this.layout.fieldAt.get(slot.field)}]`;
  }

  /** The variables of an array lie in a row. */
  private element({ variables, index }: Element): string {
    const at = this.out.keep(this.as('int', this.value(index)));
    this.faultIf(`${at} < 0 || ${at} >= ${variables.length}`);
    return `m[${this.layout.variableAt[variables[0].index]} + ${at}]`;
  }

  private value(expression: Expression): Operand {
    const { out, layout } = this;
    switch (expression.kind) {
      case 'constant':
        return constantOperand(expression.value, layout);
      case 'variable':
        return {
          code: out.keep(`m[${layout.variableAt[expression.variable.index]}]`),
          sort: sortOf(expression.variable.type),
        };
      case 'element':
        return { code: out.keep(this.element(expression)), sort: sortOf(expression.variables[0].type) };
      case 'slot': {
        // Where there is no cell, every field is absent.
        const word = out.keep(this.word(expression));
        this.faultIf(`${word} === 0`);
        return fieldOperand(word, typeOfPlace(expression, layout.model.fields));
      }
      case 'site':
        return { code: out.keep(`heap.stacks.siteOf(${expression.process})`), sort: 'int' };
      case 'has':
        return { code: out.keep(`${this.word(expression.slot)} !== 0 ? 1 : 0`), sort: 'bool' };
      case 'not':
        return { code: `(1 - ${this.as('bool', this.value(expression.operand))})`, sort: 'bool' };
      case 'binary':
        return this.binary(expression);
    }
  }

  private binary({ operator, left, right }: Expression & { kind: 'binary' }): Operand {
    const { out } = this;
    const truth = (condition: string): Operand => ({ code: out.keep(`${condition} ? 1 : 0`), sort: 'bool' });
    if (operator === '&&' || operator === '||') {
      const result = out.keep(this.as('bool', this.value(left)));
      out.emit(`if (${operator === '&&' ? '' : '!'}${result}) {`);
      out.emit(`${result} = ${this.as('bool', this.value(right))}; }`);
      return { code: result, sort: 'bool' };
    }
    if (operator === '=' || operator === '!=') {
      const sides = [this.value(left), this.value(right)];
      const codes = sides.map((side) => (sides[0].sort === sides[1].sort ? side.code : tagged(side)));
      return truth(codes.join(operator === '=' ? ' === ' : ' !== '));
    }
    const [a, b] = [left, right].map((side) => this.as('int', this.value(side)));
    if (ORDERINGS.includes(operator)) return truth(`${a} ${operator} ${b}`);
    const quotient = `Math.floor(${a} / ${b})`;
    const result = out.keep(
      operator === '/' ? quotient : operator === '%' ? `${a} - ${b} * ${quotient}` : `${a} ${operator} ${b}`,
    );
    this.faultIf(`${result} !== (${result} | 0)`);
    return { code: `(${result} | 0)`, sort: 'int' };
  }

  /** The word that a choice puts in a variable of this type; for `any`, a tagged word. */
  private checked(choice: Choice, type: Type): string {
    const [low, high] = type.kind === 'range' ? [type.low, type.high] : [0, 1];
    if (choice.kind === 'any') return this.out.keep(`${low} + choose(${high - low + 1})`);
    const word = this.out.keep(this.as(sortOf(type), this.value(choice)));
    if (type.kind === 'range') this.faultIf(`${word} < ${low} || ${word} > ${high}`);
    return word;
  }

  private fieldWord(word: string, type: Type): string {
    return isTagged(type) ? tagged({ code: word, sort: sortOf(type) }) : `${word} + (${bias(type)})`;
  }

  /** Finds a place now, and gives the means to write a checked word to it later. */
  private writer(place: Place): (word: string) => void {
    const { out, layout } = this;
    const type = typeOfPlace(place, layout.model.fields);
    let target = place.kind === 'variable' ? `m[${layout.variableAt[place.variable.index]}]` : '';
    if (place.kind === 'element') target = this.element(place);
    if (place.kind === 'slot') {
      const header = this.header(place);
      this.faultIf(`m[${header}] < ${ALLOCATED}`);
      target = `m[${header} + ${layout.fieldAt.get(place.field)}]`;
    }
    return (word) => {
      const stored = out.keep(place.kind === 'slot' ? this.fieldWord(word, type) : word);
      if (type.kind === 'pointer') out.emit(`if (${target} !== ${stored}) m[${RESHAPED}] = 1;`);
      if (type.kind === 'any') {
        out.emit(`if ((${target} & 3) === ${TAG.pointer} || (${stored} & 3) === ${TAG.pointer}) m[${RESHAPED}] = 1;`);
      }
      out.emit(`${target} = ${stored};`);
    };
  }

  private allocation(target: Place, count: string, fill: (pointer: string) => void): void {
    const write = this.writer(target);
    const pointer = this.out.keep(`heap.allocate(${count}, choose)`);
    fill(pointer);
    write(this.as(sortOf(typeOfPlace(target, this.layout.model.fields)), { code: pointer, sort: 'pointer' }));
  }

  private instruction(instruction: Instruction): void {
    const { out, layout } = this;
    const { fields } = layout.model;
    switch (instruction.kind) {
      case 'assign': {
        const write = this.writer(instruction.target);
        write(this.checked(instruction.value, typeOfPlace(instruction.target, fields)));
        return;
      }
      case 'new': {
        const words = instruction.fields.map(([name, value]) => this.checked(value, fields.get(name) as Type));
        this.allocation(instruction.target, '1', (pointer) => {
          for (const [index, [name]] of instruction.fields.entries()) {
            const word = this.fieldWord(words[index], fields.get(name) as Type);
            out.emit(`m[${headerCode(pointer, undefined, layout)} + ${layout.fieldAt.get(name)}] = ${word};`);
          }
        });
        return;
      }
      case 'malloc': {
        const count = this.as('int', this.value(instruction.count));
        this.faultIf(`${count} < 1`);
        this.allocation(instruction.target, count, (pointer) => {
          out.emit(
            `for (let i = 0; i < ${count}; i++) m[heap.cellAt(${pointer}, i) + ${layout.fieldAt.get('next')}] = ${TAG.pointer};`,
          );
        });
        return;
      }
      case 'free':
        this.faultIf(
          instruction.offset
            ? `!heap.freeCell(${this.header(instruction)})`
            : `!heap.freeBlock(${this.pointerOrNull(instruction.base)})`,
        );
        return;
      case 'delete': {
        const header = this.header(instruction.slot);
        this.faultIf(`m[${header}] < ${ALLOCATED}`);
        out.emit(`m[${header} + ${layout.fieldAt.get(instruction.slot.field)}] = 0; m[${RESHAPED}] = 1;`);
        return;
      }
      case 'push': {
        const { process, site, variables, values } = instruction;
        const words = variables.map(({ type }, index) => this.checked(values[index], type));
        out.emit(`heap.stacks.push(${process}, ${site});`);
        for (const [index, variable] of variables.entries()) this.writer({ kind: 'variable', variable })(words[index]);
        return;
      }
      case 'pop':
        out.emit(`heap.stacks.pop(${instruction.process}, ${instruction.site});`);
        return;
      case 'assert':
        this.faultIf(`!${this.testOf(instruction.formula)}`);
    }
  }
}

/** `testOf` gives the code that evaluates a state formula. */
export function compileProcess(process: Process, layout: Layout, testOf: (formula: Formula) => string): string {
  const { states, index } = process;
  const parts: string[] = [];
  for (let first = 0; first < states.length; first += STATES_PER_FUNCTION) {
    const compiler = new ProcessCompiler(process, layout, testOf);
    compiler.out.emit('for (;;) switch (at) { default: return at;');
    for (let state = first; state < Math.min(states.length, first + STATES_PER_FUNCTION); state++)
      compiler.controlState(state);
    parts.push(`function (at) {\n${compiler.out}\n} }`);
  }
  // A part hands back a control state that is not its own, and the step goes on if that is inside an atomic block.
  const joined = `((parts, atomic) => function (at) {
do at = parts[Math.floor(at / ${STATES_PER_FUNCTION})](at); while (at >= 0 && atomic[at]);
return at;
})([${parts}], [${states.map(({ atomic }) => Number(atomic))}])`;
  return `((reached) => ${parts.length === 1 ? parts[0] : joined})(host.reached[${index}])`;
}
