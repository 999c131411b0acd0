// The variables of a process or a procedure: those that it declares, its counters and its temporaries.
import { refuse } from '../../support/source.js';
import { MAX_STATEMENT_NESTING, refuseNesting } from '../../syntax/limits.js';
import { literal } from '../../syntax/resolve-term.js';
import type { Declarator, Statement, StatementOf, Syntax, Token } from '../../syntax/tree.js';
import type { Instruction, Type, Variable } from '../model.js';
import { lowestOf, printType } from '../values.js';
import { constant, variable } from './expression.js';
import { hull, intervalOf, type ResultOf, rangeOf, typeOf } from './infer.js';
import { enumOf, type Names, POINTER } from './names.js';
import { addVariable, declaredType, declareVariable, type Owner } from './variables.js';

function blocksOf(statement: Statement): readonly (readonly Statement[])[] {
  if (statement.kind === 'label') return [[statement.body]];
  const branches = 'branches' in statement ? statement.branches.map((branch) => branch.body) : [];
  if (statement.kind === 'if') branches.push(statement.otherwise);
  return 'body' in statement ? [statement.body] : branches;
}

/** The statements of a body at every depth, outer ones first. */
function allStatements(body: readonly Statement[]): Statement[] {
  const all = [...body];
  for (const statement of all) for (const block of blocksOf(statement)) for (const inner of block) all.push(inner);
  return all;
}

export function resets(variables: Iterable<Variable>): Instruction[] {
  return Array.from(variables, (each) => ({ kind: 'assign', target: variable(each), value: constant(each.initial) }));
}

/** The names inside a `for` loop. */
export function namesInLoop(name: Token, counter: Variable, outer: Names): Names {
  const meaning = outer.find(name.text);
  if (meaning?.kind === 'variable' && meaning.counter)
    refuse(name, `${name.text} already counts the loop around this one`);
  const names = outer.inner();
  names.declare(name, { kind: 'variable', variable: counter, counter: true });
  return names;
}

export class Frame {
  readonly names: Names;
  /** Its parameters come first. The temporaries are not among them. */
  readonly variables: Variable[] = [];
  /** The temporaries that hold a value at the point being lowered. */
  readonly held = new Set<Variable>();
  /** For each `return`: the type of its value, if it has one. */
  readonly returns: (() => Type | undefined)[] = [];
  readonly temporaries: Variable[] = [];
  private readonly counters = new Map<string, Variable>();
  private readonly counterTypes = new Map<string, { readonly name: Token; readonly type: Type }>();
  private readonly assigned = new Map<string, Type>();

  /** `all` has the variables of the whole model, and is added to. */
  constructor(
    body: readonly Statement[],
    outer: Names,
    private readonly owner: Owner,
    private readonly all: Variable[],
    private readonly resultOf: ResultOf,
  ) {
    this.names = outer.inner();
    const labels = new Set<string>();
    for (const statement of allStatements(body)) {
      if (statement.kind === 'label') {
        if (labels.has(statement.name.text)) refuse(statement.name, `the label ${statement.name.text} is used twice`);
        labels.add(statement.name.text);
      }
      if (statement.kind !== 'var') continue;
      for (const declarator of statement.names) if (!declarator.assignment) this.declare(declarator);
    }
    this.infer(body, this.names, new Set(), 0);
    for (const { name, type } of this.counterTypes.values())
      this.counters.set(name.text, this.declareCounter(name, type));
  }

  typeOf(syntax: Syntax, names: Names): Type {
    return typeOf(syntax, names, this.resultOf);
  }

  /** The loops that count with one name share a variable. */
  counter(name: Token): Variable {
    return this.counters.get(name.text) as Variable;
  }

  /** A temporary that no other holds until it is deleted from `held`. */
  hold(type: Type): Variable {
    const isFree = (other: Variable): boolean => !this.held.has(other) && printType(other.type) === printType(type);
    let temporary = this.temporaries.find(isFree);
    if (!temporary) {
      temporary = addVariable(this.all, { ...this.local(`#${this.temporaries.length + 1}`, type), temporary: true });
      this.temporaries.push(temporary);
    }
    this.held.add(temporary);
    return temporary;
  }

  private local(name: string, type: Type): Omit<Variable, 'index'> {
    return { name: this.owner.prefix + name, type, initial: lowestOf(type), free: false, owner: this.owner.index };
  }

  private declare(declarator: Declarator, type?: Type): void {
    this.variables.push(...declareVariable(declarator, this.names, this.all, this.owner, type));
  }

  /** A counter is a new variable, unless one of its name is declared beside it. */
  private declareCounter(name: Token, type: Type): Variable {
    const meaning = this.names.findOwn(name.text);
    if (meaning?.kind === 'variable' && meaning.variable.type.kind === 'range') return meaning.variable;
    if (meaning) refuse(name, `${name.text} is declared twice`);
    const counter = addVariable(this.all, this.local(name.text, type));
    this.variables.push(counter);
    return counter;
  }

  /** Goes through the text in order, since a type may come from a variable before it. `open` are the names assigned so far. */
  private infer(body: readonly Statement[], names: Names, open: Set<string>, depth: number): void {
    for (const statement of body) {
      if (depth > MAX_STATEMENT_NESTING) refuseNesting(statement.span, 'statements', MAX_STATEMENT_NESTING);
      if (statement.kind === 'return') this.returns.push(() => statement.value && this.typeOf(statement.value, names));
      if (statement.kind === 'var')
        for (const declarator of statement.names) this.declareAssigned(declarator, names, open);
      const inner = statement.kind === 'for' ? this.noteCounter(statement, names) : names;
      for (const block of blocksOf(statement))
        this.infer(block, inner, statement.kind === 'label' ? open : new Set(open), depth + 1);
    }
  }

  private noteCounter({ name, range }: StatementOf<'for'>, names: Names): Names {
    const [first, last] = [this.typeOf(range.low, names), this.typeOf(range.high, names)];
    const [low] = intervalOf(first);
    const isEnum = enumOf(first) !== undefined && enumOf(first) === enumOf(last);
    const type = isEnum ? first : rangeOf([low, Math.max(low, intervalOf(last)[1])]);
    const earlier = this.counterTypes.get(name.text);
    this.counterTypes.set(name.text, earlier ? { ...earlier, type: hull(earlier.type, type) } : { name, type });
    return namesInLoop(name, { index: -1, ...this.local(name.text, type) }, names);
  }

  /** Blocks that lie apart may each have a `var t := …` of one type, and then share the variable. */
  private declareAssigned(declarator: Declarator, names: Names, open: Set<string>): void {
    const { name, assignment } = declarator;
    if (!assignment) return;
    const isInferred = !declarator.type && assignment.kind === 'assign';
    const type = isInferred ? this.inferredType(name, assignment.value, names) : declaredType(declarator, names);
    const earlier = this.assigned.get(name.text);
    if (!earlier || open.has(name.text) || printType(earlier) !== printType(type)) this.declare(declarator, type);
    this.assigned.set(name.text, type);
    open.add(name.text);
  }

  /** A range is taken over from where it is declared. That of a constant or a sum would be too narrow for later values. */
  private inferredType(name: Token, value: Syntax, names: Names): Type {
    const type = this.typeOf(value, names);
    if (type.kind === 'any') return POINTER;
    const isConstant =
      literal(value) !== undefined || (value.kind === 'name' && names.find(value.name)?.kind === 'constant');
    if (type.kind === 'range' && !type.enumeration && (isConstant || 'operator' in value))
      refuse(name, `${name.text} holds an integer, so it needs a range`, `write var ${name.text}: 0..9 := …`);
    return type;
  }
}
