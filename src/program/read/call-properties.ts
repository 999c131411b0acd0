// Reads `linearizable(…)`, `lock_free(…)` and `wait_free(…)`.
import type { Formulas } from '../../logic/formula.js';
import { isAddress } from '../../logic/value.js';
import { type Diagnostic, refuse, textOf } from '../../support/source.js';
import { counted } from '../../support/words.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Procedure, Syntax, SyntaxOf } from '../../syntax/tree.js';
import { callFormula } from '../calls.js';
import type { CallProperty, Choice, Edge, Model, Operation, Property, Structure, Type } from '../model.js';
import { allCode, edgesOf, typeOfPlace } from '../traverse.js';
import type { Names } from './names.js';
import { declaredType } from './variables.js';

const KINDS: readonly string[] = ['linearizable', 'lock_free', 'wait_free'];

/** Each structure's operations in the order in which they are listed, by their usual names. */
const STRUCTURES: ReadonlyMap<string, Readonly<Record<string, Operation>>> = new Map<string, Record<string, Operation>>(
  [
    ['stack', { push: 'pushRight', pop: 'popRight' }],
    ['queue', { enqueue: 'pushRight', dequeue: 'popLeft' }],
    ['set', { add: 'add', remove: 'remove', contains: 'contains' }],
    ['deque', { push_left: 'pushLeft', push_right: 'pushRight', pop_left: 'popLeft', pop_right: 'popRight' }],
  ],
);

/** What these properties are read against. */
export interface CallScope extends Pick<Model, 'init' | 'processes' | 'predicates'> {
  readonly formulas: Formulas;
  readonly globals: Names;
  readonly warnings: Diagnostic[];
}

/** A name that the file declares wins, except that of a procedure, which no formula can use. */
export function isCallProperty(
  syntax: Syntax,
  scope: Pick<CallScope, 'globals' | 'predicates'>,
): syntax is SyntaxOf<'call'> {
  if (syntax.kind !== 'call' || !KINDS.includes(syntax.name) || scope.predicates.has(syntax.name)) return false;
  const meaning = scope.globals.find(syntax.name);
  return !(meaning?.kind === 'define' && meaning.syntax.parameters.length > 0);
}

const isBlank = (syntax: Syntax): boolean => syntax.kind === 'name' && syntax.name === '_';
const holdsPointers = ({ kind }: Type): boolean => kind === 'pointer' || kind === 'any';

class CallReader {
  readonly listed: string[] = [];
  private readonly edges: readonly Edge[];

  constructor(private readonly scope: CallScope) {
    this.edges = edgesOf(allCode(scope)).filter(({ mark }) => mark);
  }

  procedure(syntax: Syntax): Procedure {
    const { globals, warnings } = this.scope;
    if (syntax.kind !== 'name' || isBlank(syntax))
      return refuse(syntax.span, 'the name of a procedure must stand here');
    const { name, span } = syntax;
    const meaning = globals.find(name) ?? globals.refuseUnknown(name, span);
    if (meaning.kind !== 'procedure') refuse(span, `${name} is not a procedure`);
    if (this.listed.includes(name)) refuse(span, `${name} is listed twice`);
    this.listed.push(name);
    if (this.marked(name).length === 0) warnings.push({ span, message: `nothing calls ${name}` });
    return meaning.syntax;
  }

  structure({ name, operands, span }: SyntaxOf<'call'>): Structure {
    const names = [...STRUCTURES.keys()];
    const roles = Object.entries(
      STRUCTURES.get(name) ??
        refuse(span, `there is no structure ${name}`, didYouMean(name, names) ?? `there are ${names.join(', ')}`),
    );
    const form = `${name}(${roles.map(([role]) => role).join(', ')})`;
    if (operands.length !== roles.length)
      refuse(span, `${name} is written ${form}`, 'write _ for an operation that it lacks');
    const operations = new Map<string, Operation>();
    let item: Type | undefined;
    for (const [index, [role, operation]] of roles.entries()) {
      if (isBlank(operands[index])) continue;
      const { name: own, parameters } = this.procedure(operands[index]);
      const place = operands[index].span;
      const count = operation.startsWith('pop') ? 0 : 1;
      if (parameters.length !== count)
        refuse(place, `as the ${role} of ${form}, ${own.text} must take ${counted(count, 'argument')}`);
      const isSilent = this.marked(own.text).length > 0 && this.results(own.text).length === 0;
      if (isSilent && !operation.startsWith('push'))
        refuse(place, `as the ${role} of ${form}, ${own.text} must return a value`);
      if (count > 0) item ??= declaredType(parameters[0], this.scope.globals);
      operations.set(own.text, operation);
    }
    if (!item) refuse(span, `this ${name} has no operation that takes an item`);
    return { operations, empty: item.kind === 'range' ? 0 : item.kind === 'bool' ? false : null };
  }

  /** Whether an address may be an argument or a result. */
  passesPointers(): boolean {
    const { fields } = this.scope.globals.vocabulary;
    const mayBeAddress = (value: Choice): boolean =>
      value.kind === 'constant'
        ? isAddress(value.value)
        : (value.kind === 'variable' || value.kind === 'slot' || value.kind === 'element') &&
          holdsPointers(typeOfPlace(value, fields));
    return this.listed.some(
      (name) =>
        this.results(name).some(mayBeAddress) ||
        this.marked(name).some(
          ({ mark }) => mark?.kind === 'call' && mark.parameters.some(({ type }) => holdsPointers(type)),
        ),
    );
  }

  /** A result is read before it is stored, and `any` has no value until then. */
  refuseOpenResults(): void {
    for (const { mark, span } of this.listed.flatMap((name) => this.marked(name))) {
      if (mark?.kind === 'return' && mark.value?.kind === 'any')
        refuse(span, 'linearizable cannot follow return any', 'assign any to a variable, and return that');
    }
  }

  private marked(name: string): Edge[] {
    return this.edges.filter(({ mark }) => mark?.procedure === name);
  }

  private results(name: string): Choice[] {
    return this.marked(name).flatMap(({ mark }) => (mark?.kind === 'return' && mark.value) || []);
  }
}

export function readCallProperty(syntax: SyntaxOf<'call'>, scope: CallScope): Pick<Property, 'formula' | 'calls'> {
  const { operands, span } = syntax;
  const kind = syntax.name as CallProperty['kind'];
  const reader = new CallReader(scope);
  const [first] = operands;
  if (!first) refuse(span, `${kind} needs the procedures that it speaks of`, `write ${kind}(push, pop)`);
  const isStructure = kind === 'linearizable' && first.kind === 'call' && operands.length === 1;
  const structure = isStructure ? reader.structure(first) : undefined;
  if (!structure) for (const operand of operands) reader.procedure(operand);
  if (kind === 'linearizable') reader.refuseOpenResults();
  const { formula, atoms } = callFormula(kind, scope.processes, scope.formulas);
  const passesPointers = reader.passesPointers();
  return { formula, calls: { kind, text: textOf(span), procedures: reader.listed, structure, passesPointers, atoms } };
}
