// Expressions that do more than give a value: calls, `cas`, `swap`, `fetch_add`, and `any` as a test.
//
// Their effects become edges of their own, and what is left is an expression with none. Points between the parts
// of one step are atomic, and a value that must wait is kept in a temporary.
import { refuse, type Span } from '../../support/source.js';
import { MAX_INNER_NESTING } from '../../syntax/limits.js';
import { expectSort, quote, refuseInnerNesting } from '../../syntax/resolve-term.js';
import type { Syntax, SyntaxOf } from '../../syntax/tree.js';
import type { CallMark, Decision, Expression, Instruction, Place, Type, Variable } from '../model.js';
import { partsOf, typeOfPlace, variablesAt } from '../traverse.js';
import type { ControlFlow, Point } from './control-flow.js';
import {
  binary,
  choice,
  constant,
  evaluating,
  isAny,
  not,
  place,
  procedureOf,
  typed,
  UPDATES,
  valueFor,
  variable,
} from './expression.js';
import { type Frame, resets } from './frame.js';
import { INTEGER } from './infer.js';
import { BOOL, type Names, POINTER, sortOf } from './names.js';

type Call = SyntaxOf<'call'>;

/** The statement that is being lowered. */
export interface Site {
  readonly flow: ControlFlow;
  readonly frame: Frame;
  readonly names: Names;
  readonly span: Span;
  /** Whether it is inside an atomic block. */
  readonly atomic: boolean;
  /** Lowers a call from where `evaluation` stands. If absent, the statement cannot call a procedure. */
  readonly call?: (syntax: Call, result: Place, evaluation: Evaluation, to: Point) => void;
}

/** The last edge of an evaluation. */
export interface Exit {
  readonly to: Point;
  readonly guard?: Expression;
  readonly instructions?: readonly Instruction[];
  readonly decisions?: readonly Decision[];
  readonly mark?: CallMark;
}

function operandsOf(syntax: Syntax): readonly Syntax[] {
  switch (syntax.kind) {
    case 'field':
      return [syntax.base];
    case 'index':
      return [syntax.base, syntax.index];
    case 'prefix':
      return [syntax.operand];
    case 'record':
      return syntax.fields.map(([, value]) => value);
    default:
      return 'operands' in syntax ? syntax.operands : [];
  }
}

function withOperands(syntax: Syntax, operands: readonly Syntax[]): Syntax {
  switch (syntax.kind) {
    case 'field':
      return { ...syntax, base: operands[0] };
    case 'index':
      return { ...syntax, base: operands[0], index: operands[1] };
    case 'prefix':
      return { ...syntax, operand: operands[0] };
    case 'record':
      return { ...syntax, fields: syntax.fields.map(([name], index) => [name, operands[index]]) };
    default:
      return 'operands' in syntax ? { ...syntax, operands } : syntax;
  }
}

/** What an operand must be. That gives a type to the content of a block's cell, which has none of its own. */
function neededBy(syntax: Syntax, position: number): Type | undefined {
  if (syntax.kind === 'field' || syntax.kind === 'index') return position === 0 ? POINTER : INTEGER;
  return 'operator' in syntax && !/^!?=$/.test(syntax.operator) ? INTEGER : undefined;
}

const isLogical = (syntax: Syntax): boolean => 'operator' in syntax && ['!', '&&', '||'].includes(syntax.operator);

export function isProcedureCall(syntax: Syntax, names: Names): syntax is Call {
  return syntax.kind === 'call' && procedureOf(syntax, names) !== undefined;
}

export function isUpdate(syntax: Syntax, names: Names): syntax is Call {
  return syntax.kind === 'call' && UPDATES.has(syntax.name) && names.find(syntax.name)?.kind !== 'procedure';
}

function someInside(root: Syntax, test: (syntax: Syntax) => boolean, depth = 0): boolean {
  if (depth > MAX_INNER_NESTING) refuseInnerNesting(root.span, 'expressions');
  return test(root) || operandsOf(root).some((operand) => someInside(operand, test, depth + 1));
}

export function hasEffects(root: Syntax, names: Names): boolean {
  const chooses = (syntax: Syntax): boolean => isLogical(syntax) && operandsOf(syntax).some(isAny);
  return someInside(root, (syntax) => isProcedureCall(syntax, names) || isUpdate(syntax, names) || chooses(syntax));
}

/** The way from a point through the effects of some expressions, to the edges that use their values. */
export class Evaluation {
  /** The names of the statement, and those of the temporaries that stand for parts of it. */
  readonly names: Names;
  private readonly temporaries: Variable[] = [];

  constructor(
    private readonly site: Site,
    private point: Point,
  ) {
    this.names = site.names.inner();
    point.span ??= site.span;
  }

  /**
   * Runs the calls in some operands, and then their other effects from left to right. What it gives has no effects,
   * and has the values that the operands had in that order. With `isPlace` the first is a place, and stays one.
   */
  run(
    operands: readonly Syntax[],
    isPlace = false,
    needed: (position: number) => Type | undefined = () => undefined,
  ): Syntax[] {
    return this.updates(
      operands.map((operand, position) => this.calls(operand, needed(position))),
      isPlace,
      needed,
    );
  }

  /** Ends with one edge for each exit. They reset the temporaries. */
  finish(...exits: readonly (Exit | undefined)[]): void {
    for (const exit of exits) {
      if (exit) this.edge({ ...exit, instructions: [...(exit.instructions ?? []), ...resets(this.temporaries)] });
    }
    for (const temporary of this.temporaries) this.site.frame.held.delete(temporary);
  }

  /** Whether some value is waiting in a temporary. */
  get holdsValues(): boolean {
    return this.temporaries.length > 0;
  }

  /** Ends with no edge, and gives the point from which the caller must add them and get rid of the temporaries. */
  abandon(): Point {
    this.finish();
    return this.point;
  }

  /** Instructions that reset the temporaries, for an edge that cannot leave that to its end. `finish` will not. */
  release(): Instruction[] {
    this.finish();
    return resets(this.temporaries.splice(0));
  }

  /** As `run`, for a call. That is a step of its own, which holds the updates in its arguments and nothing before them. */
  runArguments(operands: readonly Syntax[], needed: (position: number) => Type): Syntax[] {
    const rest = operands.map((operand, position) => this.calls(operand, needed(position)));
    this.point.atomic = this.site.atomic;
    return this.updates(rest, false, needed);
  }

  /** Goes on to one of two exits, by a test that is no `!`, `&&` or `||` of effects. */
  decide(test: Syntax, yes?: Exit, no?: Exit): void {
    if (isAny(test)) this.finish(yes, no);
    else if (isUpdate(test, this.names) && test.name === 'cas') this.compareAndSwap(test, yes, no);
    else {
      const guard = typed(this.run([test], false, () => BOOL)[0], 'bool', this.names);
      this.finish(yes && { ...yes, guard }, no && { ...no, guard: not(guard) });
    }
  }

  /** An update whose value nothing takes. */
  update(call: Call, to: Point): void {
    if (call.name === 'cas') this.compareAndSwap(call, { to }, { to });
    else {
      const { old, instructions } = this.exchange(call);
      this.finish({ to, guard: evaluating(old), instructions });
    }
  }

  /** An assignment to a variable that needs no temporary for its value. False if this is not one. */
  assignDirectly(target: Syntax, value: Syntax, to: Point): boolean {
    const { names } = this;
    if (target.kind !== 'name' || !isUpdate(value, names)) return false;
    const result = place(target, names);
    const type = typeOfPlace(result, names.vocabulary.fields);
    if (value.name === 'cas') {
      expectSort('bool', sortOf(type), value.span);
      this.compareAndSwap(value, ...this.truthInto(result, to));
      return true;
    }
    if (value.operands.some((operand) => hasEffects(operand, names))) return false;
    const { source, old, instructions } = this.exchange(value);
    const [written] = variablesAt(result);
    const parts = [
      ...partsOf(old),
      ...instructions.flatMap((each) => (each.kind === 'assign' ? partsOf(each.value) : [])),
    ];
    if (parts.some((part) => part.kind === 'variable' && part.variable === written)) return false;
    const keep: Instruction = {
      kind: 'assign',
      target: result,
      value: valueFor({ ...source, span: value.span }, type, names),
    };
    this.finish({ to, instructions: [keep, ...instructions] });
    return true;
  }

  private edge({ to, guard, instructions = [], decisions, mark }: Exit): void {
    this.point.edges.push({ guard, instructions, decisions, mark, to, span: this.site.span });
  }

  private nextPoint(atomic: boolean): Point {
    return Object.assign(this.site.flow.point(atomic), { span: this.site.span });
  }

  private perform(instructions: readonly Instruction[]): void {
    const to = this.nextPoint(true);
    this.edge({ to, instructions });
    this.point = to;
  }

  /** A temporary for the value of some syntax, and the syntax that stands for it from now on. */
  private temporaryFor(syntax: Syntax, needed: Type | undefined): { target: Place; name: Syntax } {
    const { frame } = this.site;
    const own = frame.typeOf(syntax, this.names);
    const type = own.kind === 'any' ? needed : own;
    if (!type || type.kind === 'any')
      refuse(syntax.span, `${quote(syntax.span)} could be any kind of value here`, 'assign it to a variable first');
    const temporary = frame.hold(type);
    this.temporaries.push(temporary);
    this.names.declare(
      { ...syntax.span, type: 'word', text: temporary.name },
      { kind: 'variable', variable: temporary },
    );
    return { target: variable(temporary), name: { kind: 'name', name: temporary.name, span: syntax.span } };
  }

  private calls(syntax: Syntax, needed: Type | undefined): Syntax {
    const { names, site } = this;
    if (!someInside(syntax, (part) => isProcedureCall(part, names))) return syntax;
    if (isLogical(syntax)) return this.truthOf(syntax);
    if (!isProcedureCall(syntax, names)) {
      return withOperands(
        syntax,
        operandsOf(syntax).map((operand, position) => this.calls(operand, neededBy(syntax, position))),
      );
    }
    if (!site.call)
      refuse(
        syntax.span,
        `${syntax.name} takes steps of its own, so it cannot be called here`,
        `assign it first: t := ${syntax.name}(…);`,
      );
    const { target, name } = this.temporaryFor(syntax, needed);
    const after = this.nextPoint(site.atomic);
    site.call(syntax, target, new Evaluation(site, this.point), after);
    this.point = after;
    return name;
  }

  private updates(
    operands: readonly Syntax[],
    isPlace: boolean,
    needed: (position: number) => Type | undefined,
  ): Syntax[] {
    const last = operands.findLastIndex((operand) => hasEffects(operand, this.names));
    return operands.map((operand, position) => {
      if (position > last) return operand;
      const staysPlace = isPlace && position === 0;
      const rest = staysPlace ? this.inOperands(operand) : this.effects(operand, needed(position));
      if (position === last) return rest;
      return staysPlace ? this.savedOperands(rest) : this.saved(rest, needed(position));
    });
  }

  private inOperands(syntax: Syntax): Syntax {
    return withOperands(
      syntax,
      this.updates(operandsOf(syntax), false, (position) => neededBy(syntax, position)),
    );
  }

  private effects(syntax: Syntax, needed: Type | undefined): Syntax {
    if (!hasEffects(syntax, this.names)) return syntax;
    if (isLogical(syntax)) return this.truthOf(syntax);
    if (!isUpdate(syntax, this.names)) return this.inOperands(syntax);
    if (syntax.name === 'cas') return this.truthOf(syntax);
    const { old, instructions } = this.exchange(syntax);
    const { target, name } = this.temporaryFor(syntax, syntax.name === 'fetch_add' ? INTEGER : needed);
    this.perform([{ kind: 'assign', target, value: old }, ...instructions]);
    return name;
  }

  /** Syntax that keeps the present value, whatever is written later. */
  private saved(syntax: Syntax, needed: Type | undefined): Syntax {
    const meaning = syntax.kind === 'name' ? this.names.find(syntax.name) : undefined;
    const mayChange = meaning?.kind === 'variable' && !meaning.variable.temporary && !meaning.counter;
    if (!mayChange && operandsOf(syntax).length === 0) return syntax;
    // A pointer plus an offset is no value, so a sum is kept by its parts.
    if (syntax.kind === 'infix' && '+-'.includes(syntax.operator)) {
      const [left, right] = syntax.operands;
      return withOperands(syntax, [this.saved(left, needed ?? INTEGER), this.saved(right, INTEGER)]);
    }
    const value = typed(syntax, 'any', this.names);
    if (value.kind === 'constant') return syntax;
    const { target, name } = this.temporaryFor(syntax, needed);
    this.perform([{ kind: 'assign', target, value }]);
    return name;
  }

  private savedOperands(syntax: Syntax): Syntax {
    return withOperands(
      syntax,
      operandsOf(syntax).map((operand, position) => this.saved(operand, neededBy(syntax, position))),
    );
  }

  private truthInto(target: Place, to: Point): [Exit, Exit] {
    const exit = (value: boolean): Exit => ({ to, instructions: [{ kind: 'assign', target, value: constant(value) }] });
    return [exit(true), exit(false)];
  }

  private truthOf(test: Syntax): Syntax {
    const { target, name } = this.temporaryFor(test, BOOL);
    const to = this.nextPoint(true);
    branch({ ...this.site, names: this.names }, test, this.point, ...this.truthInto(target, to));
    this.point = to;
    return name;
  }

  /** The place of an update, its type, and the other operands. */
  private operandsOfUpdate({ name, operands, span }: Call): {
    source: Syntax;
    target: Place;
    type: Type;
    rest: Syntax[];
  } {
    const usage = UPDATES.get(name) as readonly string[];
    if (operands.length !== usage.length) refuse(span, `${name} is written ${name}(${usage.join(', ')})`);
    const type = this.site.frame.typeOf(operands[0], this.names);
    const [source, ...rest] = this.run(operands, true, () => (name === 'fetch_add' ? INTEGER : type));
    return { source, target: place(source, this.names), type, rest };
  }

  /** The write of a `swap` or `fetch_add`, and what gives the old value before it. */
  private exchange(call: Call): { source: Syntax; old: Place; instructions: Instruction[] } {
    const { source, target, type, rest } = this.operandsOfUpdate(call);
    const write = (value: Syntax): Instruction => ({ kind: 'assign', target, value: choice(value, type, this.names) });
    if (call.name === 'fetch_add') {
      expectSort(sortOf(type), 'int', source.span);
      const sum: Syntax = { kind: 'infix', operator: '+', operands: [source, rest[0]], span: call.span };
      return { source, old: target, instructions: [write(sum)] };
    }
    return { source, old: target, instructions: [write(rest[0])] };
  }

  private compareAndSwap(call: Call, yes?: Exit, no?: Exit): void {
    const { target, type, rest } = this.operandsOfUpdate(call);
    const value = choice(rest[1], type, this.names);
    const holds = binary('=', target, valueFor(rest[0], type, this.names));
    // The new value is computed even if it is not written.
    const computed = evaluating(value);
    const guard = computed ? binary('&&', computed, holds) : holds;
    const decided = (exit: Exit, succeeds: boolean): Exit => ({
      to: exit.to,
      guard: succeeds ? guard : not(guard),
      instructions: [...(succeeds ? [{ kind: 'assign', target, value } as const] : []), ...(exit.instructions ?? [])],
      decisions: [{ kind: 'cas', value: succeeds, span: call.span }, ...(exit.decisions ?? [])],
    });
    this.finish(yes && decided(yes, true), no && decided(no, false));
  }
}

/** Edges from a point to `yes` where a test is true, and to `no` where it is false. Without an exit, that way waits. */
export function branch(site: Site, test: Syntax, from: Point, yes?: Exit, no?: Exit): void {
  if (!isLogical(test) || !hasEffects(test, site.names)) new Evaluation(site, from).decide(test, yes, no);
  else if (test.kind === 'prefix') branch(site, test.operand, from, no, yes);
  else if (test.kind === 'infix') {
    let point = from;
    for (const operand of test.operands.slice(0, -1)) {
      const onward = { to: site.flow.point(true) };
      if (test.operator === '&&') branch(site, operand, point, onward, no);
      else branch(site, operand, point, yes, onward);
      point = onward.to;
    }
    branch(site, test.operands[test.operands.length - 1], point, yes, no);
  }
}
