// State formulas as JavaScript over the working memory. A term is a tagged word, or 0 if it is undefined.
import { type Formula, type Location, OPERATIONS, type Term } from '../../logic/formula.js';
import { readDepth } from '../../logic/threshold.js';
import { primeDepth, subformulas, subterms } from '../../logic/traverse.js';
import type { Type, Variable } from '../../program/model.js';
import { sortOf } from '../../program/read/names.js';
import { constantOperand, fieldOperand, tagged } from './emit.js';
import { ALLOCATED, FLAG, FLAGS, GARBAGE, isTagged, type Layout, LIVE, TAG } from './layout.js';

/** The functions that compiled formulas share. `part` is where a frame's words start within a cell. */
export function formulaSupport({ regionSize, heapAt, maxRegions }: Layout): string {
  return `
const pointerOf = (word) => ((word & 3) === ${TAG.pointer} ? word >> 2 : 0);
const integer = (value) => (value === value ? heap.tagInteger(value) : 0);
const exact = (value) => (Number.isSafeInteger(value) ? value + 0 : NaN);
const quotient = (a, b) => Math.floor(a / b);
const remainder = (a, b) => a - b * Math.floor(a / b);
const same = (a, b) => a !== 0 && a === b;
function cell(word, offset, part) {
  return (offset === 0 ? ${heapAt} + pointerOf(word) * ${regionSize} : heap.cellAt(pointerOf(word), offset)) + part;
}
// The number of cells on the way from one word to another, or -1. A way that is longer than the heap goes in circles.
function distance(from, to, field, isTagged, part, cells) {
  for (let length = 0; from !== 0 && length <= Math.min(cells, ${maxRegions}); length++) {
    if (from === to) return length;
    from = m[cell(from, 0, part) + field];
    if (!isTagged && from !== 0) from = (from - 1) << 2 | ${TAG.pointer};
  }
  return -1;
}
const cellsOf = (frame, part) =>
  heap.reachable(frame).filter((region) => m[heap.header(region) + part] >= ${ALLOCATED}).map((region) => region << 2 | ${TAG.pointer});`;
}

/** Code this deep would overflow the stack of JavaScript's own parser. */
const MAX_DEPTH = 100;

export class FormulaCompiler {
  /** The formulas that the code leaves to `host.interpreted(index, frame)`. */
  readonly interpreted: Formula[] = [];
  private readonly variables: ReadonlyMap<string, Variable>;
  private frame = 0;
  private bound: string[] = [];

  constructor(private readonly layout: Layout) {
    this.variables = new Map(layout.model.variables.map((variable) => [variable.name, variable]));
  }

  /** An expression for the truth of a formula. With n primes it is about the state n steps ago. */
  test(formula: Formula): string {
    this.frame = primeDepth(formula);
    const sizes = new Map<Formula, { depth: number; size: number }>();
    for (const part of subformulas(formula)) {
      const operands = part.operands.map((operand) => sizes.get(operand) as { depth: number; size: number });
      const depth = 1 + operands.reduce((most, operand) => Math.max(most, operand.depth), 0);
      sizes.set(part, { depth, size: operands.reduce((sum, operand) => sum + operand.size, 1) });
    }
    const { depth = 0, size = 0 } = sizes.get(formula) ?? {};
    const sums = subterms(formula).filter((term) => 'left' in term || 'index' in term).length;
    return depth + readDepth(formula) + sums > MAX_DEPTH || size > 100_000
      ? this.delegate(formula)
      : this.formula(formula);
  }

  private delegate(formula: Formula): string {
    return `host.interpreted(${this.interpreted.push(formula) - 1}, ${this.frame})`;
  }

  private get part(): number {
    return this.frame * this.layout.partSize;
  }

  private register(index: number, frame = this.frame): string {
    return `m[${frame * this.layout.frameSize + index}]`;
  }

  private get size(): string {
    return `(${this.register(LIVE)} + ${this.register(GARBAGE)})`;
  }

  private number(term: Term): string {
    if ('left' in term) {
      const [left, right] = [this.number(term.left), this.number(term.right)];
      if (term.kind === 'quotient' || term.kind === 'remainder') return `exact(${term.kind}(${left}, ${right}))`;
      return `exact(${left} ${OPERATIONS[term.kind]} ${right})`;
    }
    return term.kind === 'constant' && typeof term.value === 'number'
      ? `(${term.value})`
      : `heap.integerOf(${this.term(term)})`;
  }

  private header({ base, offset }: Location): string {
    return `cell(${this.term(base)}, ${this.number(offset)}, ${this.part})`;
  }

  private word(location: Location, field: string): string {
    return `m[${this.header(location)} + ${this.layout.fieldAt.get(field)}]`;
  }

  private read(location: Location, field: string): string {
    const type = this.layout.model.fields.get(field) as Type;
    return `((word = ${this.word(location, field)}) === 0 ? 0 : ${tagged(fieldOperand('word', type))})`;
  }

  private term(term: Term): string {
    switch (term.kind) {
      case 'constant':
        return tagged(constantOperand(term.value, this.layout));
      case 'variable': {
        const { index, type } = this.variables.get(term.name) as Variable;
        return tagged({
          code: this.register(this.layout.variableAt[index], this.frame - term.primes),
          sort: sortOf(type),
        });
      }
      case 'bound':
        return `bound${this.bound.lastIndexOf(term.name)}`;
      case 'read':
        return this.read(term, term.field);
      case 'element':
        return `([${term.elements.map((element) => this.term(element))}][${this.number(term.index)}] ?? 0)`;
      default:
        return `integer(${this.number(term)})`;
    }
  }

  private done(): string {
    const ends = this.layout.model.processes.map(({ index, states }) =>
      this.atOneOf(
        index,
        states.map(({ edges }) => edges.length === 0),
      ),
    );
    return `(${[`(${this.register(FLAGS)} & ${FLAG.err}) === 0`, ...ends].join(' && ')})`;
  }

  private atOneOf(process: number, wanted: readonly boolean[]): string {
    const control = this.register(this.layout.controlAt[process]);
    return `(${wanted.flatMap((yes, state) => (yes ? `${control} === ${state}` : [])).join(' || ') || 'false'})`;
  }

  private formula(formula: Formula): string {
    const { model, fieldAt } = this.layout;
    const operands = (): string[] => formula.operands.map((operand) => this.formula(operand));
    switch (formula.kind) {
      case 'true':
      case 'false':
        return formula.kind;
      case 'not':
        return `!${operands()[0]}`;
      case 'and':
      case 'or':
        return `(${operands().join(formula.kind === 'and' ? ' && ' : ' || ')})`;
      case 'implies':
        return `(!${operands().join(' || ')})`;
      case 'iff':
        return `(${operands().join(' === ')})`;
      case 'equal':
        return `same(${this.term(formula.left)}, ${this.term(formula.right)})`;
      case 'less':
        return `(${this.number(formula.left)} < ${this.number(formula.right)})`;
      case 'emp':
        return `(${this.size} === 0)`;
      case 'atLeast':
        return `(${this.size} >= ${formula.count})`;
      case 'alloc':
        return `(m[${this.header(formula)}] >= ${ALLOCATED})`;
      case 'has':
        return `(${this.word(formula, formula.field)} !== 0)`;
      case 'pointsTo': {
        const contents = formula.fields.map(
          ([field, term]) => ` && same(${this.read(formula, field)}, ${this.term(term)})`,
        );
        return `(${this.size} === 1 && m[${this.header(formula)}] >= ${ALLOCATED}${contents.join('')})`;
      }
      case 'ls':
      case 'reach': {
        const field = `${fieldAt.get(formula.field)}, ${isTagged(model.fields.get(formula.field) as Type)}`;
        const distance = `distance(${this.term(formula.from)}, ${this.term(formula.to)}, ${field}, ${this.part}, ${this.register(LIVE)})`;
        return `(${distance} ${formula.kind === 'ls' ? `=== ${this.size}` : '>= 0'})`;
      }
      case 'flag':
        if (formula.flag === 'done') return this.done();
        if (formula.flag !== 'deadlock') return `((${this.register(FLAGS)} & ${FLAG[formula.flag]}) !== 0)`;
        return `((${this.register(FLAGS)} & ${FLAG.stuck | FLAG.err}) === ${FLAG.stuck} && !${this.done()})`;
      case 'at':
        return this.atOneOf(
          formula.process,
          model.processes[formula.process].states.map(({ labels }) => labels.includes(formula.label)),
        );
      case 'exists':
      case 'forall': {
        // A word cannot hold the address of a later cell of a block.
        if (
          model.usesOffsets ||
          subformulas(formula).some(({ kind }) => kind === 'star' || kind === 'wand' || kind === 'predicate')
        )
          return this.delegate(formula);
        const name = `bound${this.bound.push(formula.name) - 1}`;
        const [body] = operands();
        this.bound.pop();
        return `cellsOf(${this.frame}, ${this.part}).${formula.kind === 'exists' ? 'some' : 'every'}((${name}) => ${body})`;
      }
      default:
        return this.delegate(formula);
    }
  }
}
