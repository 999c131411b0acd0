// Lowers a process to control states and edges. Procedures are inlined at each call.
import type { Formulas } from '../../logic/formula.js';
import { refuse, type Span } from '../../support/source.js';
import { counted } from '../../support/words.js';
import { MAX_STATEMENT_NESTING, refuseNesting } from '../../syntax/limits.js';
import type { Branch, Procedure, Statement, SyntaxOf, Transition, Variables } from '../../syntax/tree.js';
import type { ControlState, Expression, Instruction, Place, Variable } from '../model.js';
import { typeOfPlace } from '../traverse.js';
import { ControlFlow, type Point } from './control-flow.js';
import { binary, chain, choice, constant, declareVariable, place, typed } from './expression.js';
import { effectOf, type PendingAssertion } from './instruction.js';
import type { Names } from './names.js';

/** What the processes of a model add to as they are lowered. */
export interface Collected {
  readonly formulas: Formulas;
  readonly variables: Variable[];
  readonly assertions: PendingAssertion[];
  controlStates: number;
}

interface Call {
  readonly procedure: Procedure;
  readonly frame: Frame;
  readonly result?: Place;
  readonly after: Point;
  readonly caller?: Call;
}

/** A procedure's names and variables in one process. There is no recursion, so all calls share them. */
interface Frame {
  readonly names: Names;
  readonly variables: readonly Variable[];
}

interface Context {
  readonly names: Names;
  readonly atomic: boolean;
  readonly depth: number;
  readonly afterLoop?: Point;
  readonly call?: Call;
}

const MAX_CONTROL_STATES = 1_000_000;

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

const not = (operand: Expression): Expression => ({ kind: 'not', operand });

export class Lowering {
  private readonly flow = new ControlFlow();
  private readonly frames = new Map<Procedure, Frame>();

  /** `names` are those of the instance, with `self` but before its locals. */
  constructor(
    private readonly owner: { readonly index: number; readonly prefix: string },
    private readonly names: Names,
    private readonly collected: Collected,
  ) {}

  process(body: readonly Statement[], span: Span, atomic: boolean): ControlState[] {
    const names = this.names.inner();
    this.declareLocals(body, names, this.owner.prefix);
    const statements: readonly Statement[] = atomic ? [{ kind: 'atomic', span, body }] : body;
    this.block(statements, this.flow.point(false), this.flow.point(false), { names, atomic: false, depth: 0 });
    return this.flow.finish();
  }

  automaton(body: readonly (Transition | Variables)[], span: Span): ControlState[] {
    const names = this.names.inner();
    this.declareLocals(
      body.filter((line) => line.kind === 'var'),
      names,
      this.owner.prefix,
    );
    const points = new Map<string, Point>();
    const pointOf = (label: string): Point => {
      if (!points.has(label))
        points.set(label, Object.assign(this.flow.point(false), { labels: [label], loopHead: true }));
      return points.get(label) as Point;
    };
    for (const line of body) {
      if (line.kind === 'var') continue;
      const from = pointOf(line.from.text);
      const when = line.guard && typed(line.guard, 'bool', names);
      const { guard, instructions } = effectOf(line.action, names, this.collected.assertions);
      const both = when && guard ? binary('&&', when, guard) : (when ?? guard);
      from.span ??= line.span;
      from.edges.push({ guard: both, instructions, to: pointOf(line.to.text), span: line.span });
    }
    return points.size > 0 ? this.flow.finish() : refuse(span, 'an automaton needs a transition');
  }

  /** Lowers a procedure that nothing calls, for the sake of its errors. */
  checkProcedure(procedure: Procedure): void {
    const frame = this.frameOf(procedure);
    const call = { procedure, frame, after: this.flow.point(false) };
    this.block(procedure.body, this.flow.point(false), call.after, {
      names: frame.names,
      atomic: false,
      depth: 0,
      call,
    });
  }

  private declareLocals(body: readonly Statement[], names: Names, prefix: string): void {
    const labels = new Set<string>();
    for (const statement of allStatements(body)) {
      if (statement.kind === 'label') {
        if (labels.has(statement.name.text)) refuse(statement.name, `the label ${statement.name.text} is used twice`);
        labels.add(statement.name.text);
      }
      if (statement.kind !== 'var') continue;
      for (const declarator of statement.names) {
        declareVariable(declarator, names, this.collected.variables, { index: this.owner.index, prefix });
      }
    }
  }

  private frameOf(procedure: Procedure): Frame {
    let frame = this.frames.get(procedure);
    if (!frame) {
      const { variables } = this.collected;
      const first = variables.length;
      const names = this.names.inner();
      const parameters: Statement = { kind: 'var', span: procedure.span, names: procedure.parameters };
      this.declareLocals([parameters, ...procedure.body], names, `${this.owner.prefix}${procedure.name.text}.`);
      frame = { names, variables: variables.slice(first) };
      this.frames.set(procedure, frame);
    }
    return frame;
  }

  private block(body: readonly Statement[], from: Point, to: Point, outer: Context): void {
    const statements = body.filter((statement) => statement.kind !== 'var');
    const context = { ...outer, depth: outer.depth + 1 };
    if (statements.length === 0) from.sameAs = to;
    let point = from;
    for (const [index, statement] of statements.entries()) {
      if (context.depth > MAX_STATEMENT_NESTING) refuseNesting(statement.span, 'statements', MAX_STATEMENT_NESTING);
      if (++this.collected.controlStates > MAX_CONTROL_STATES) {
        refuse(statement.span, `with its instances and calls the model has over ${MAX_CONTROL_STATES} statements`);
      }
      const next = index === statements.length - 1 ? to : this.flow.point(context.atomic);
      this.statement(statement, point, next, context);
      point = next;
    }
  }

  /** An edge from `from` into a block that goes on to `to`. */
  private enter(
    { guard, body, span }: Omit<Branch, 'guard'> & { guard?: Expression },
    from: Point,
    to: Point,
    context: Context,
  ): void {
    const start = this.flow.point(context.atomic);
    from.span ??= span;
    from.edges.push({ guard, instructions: [], to: start, span });
    this.block(body, start, to, context);
  }

  private statement(statement: Statement, from: Point, to: Point, context: Context): void {
    const { names } = context;
    const { span } = statement;
    switch (statement.kind) {
      case 'label':
        from.labels.push(statement.name.text);
        this.block([statement.body], from, to, context);
        return;
      case 'break':
        from.sameAs = context.afterLoop ?? refuse(span, 'break is outside a loop');
        return;
      case 'atomic':
        this.enter({ body: statement.body, span }, from, to, { ...context, atomic: true });
        return;
      case 'if':
        this.conditional(statement.branches, statement.otherwise, from, to, context);
        return;
      case 'while':
        this.loop([{ span, guard: statement.test, body: statement.body }], span, from, to, context);
        return;
      case 'repeat':
        this.loop(statement.branches, span, from, to, context);
        return;
      case 'choice':
        from.span = span;
        for (const branch of statement.branches) {
          this.enter({ ...branch, guard: typed(branch.guard, 'bool', names) }, from, to, context);
        }
        return;
      case 'return':
        this.leave(context.call ?? refuse(span, 'return is outside a procedure'), statement, from);
        return;
      case 'call':
        this.call(statement.call, undefined, span, from, to, context);
        return;
      case 'assign':
        if (statement.value.kind !== 'call' || names.find(statement.value.name)?.kind !== 'procedure') break;
        this.call(statement.value, place(statement.target, names), span, from, to, context);
        return;
    }
    from.span = span;
    from.edges.push({ ...effectOf(statement, names, this.collected.assertions), to, span });
  }

  private conditional(
    branches: readonly Branch[],
    otherwise: readonly Statement[],
    from: Point,
    to: Point,
    context: Context,
  ): void {
    let test = from;
    for (const branch of branches) {
      const guard = typed(branch.guard, 'bool', context.names);
      const rest = this.flow.point(context.atomic);
      this.enter({ ...branch, guard }, test, to, context);
      test.edges.push({ guard: not(guard), instructions: [], to: rest, span: branch.span });
      test = rest;
    }
    this.block(otherwise, test, to, context);
  }

  private loop(branches: readonly Branch[], span: Span, head: Point, to: Point, context: Context): void {
    head.loopHead = true;
    head.span = span;
    const guards = branches.map((branch) => {
      const guard = typed(branch.guard, 'bool', context.names);
      this.enter({ ...branch, guard }, head, head, { ...context, afterLoop: to });
      return guard;
    });
    if (guards.some((guard) => guard.kind === 'constant' && guard.value === true)) return;
    head.edges.push({ guard: not(chain('||', guards)), instructions: [], to, span });
  }

  private call(
    syntax: SyntaxOf<'call'>,
    result: Place | undefined,
    span: Span,
    from: Point,
    to: Point,
    context: Context,
  ): void {
    const { name, operands } = syntax;
    const meaning = context.names.find(name) ?? context.names.refuseUnknown(name, syntax.span);
    if (meaning.kind !== 'procedure') refuse(syntax.span, `${name} is not a procedure`);
    const procedure = meaning.syntax;
    for (let open = context.call; open; open = open.caller) {
      if (open.procedure === procedure)
        refuse(syntax.span, `${name} calls itself, and recursion is not supported`, 'use a loop');
    }
    const count = procedure.parameters.length;
    if (operands.length !== count)
      refuse(syntax.span, `${name} takes ${counted(count, 'argument')}, not ${operands.length}`);
    if (result && !allStatements(procedure.body).some((statement) => statement.kind === 'return')) {
      refuse(syntax.span, `${name} returns no value`);
    }
    const frame = this.frameOf(procedure);
    const instructions = operands.map((operand, index): Instruction => {
      const variable = frame.variables[index];
      return {
        kind: 'assign',
        target: { kind: 'variable', variable },
        value: choice(operand, variable.type, context.names),
      };
    });
    const [start, end] = [this.flow.point(context.atomic), this.flow.point(context.atomic)];
    from.span = span;
    from.edges.push({ instructions, to: start, span });
    const call: Call = { procedure, frame, result, after: to, caller: context.call };
    this.block(procedure.body, start, end, { names: frame.names, atomic: context.atomic, depth: context.depth, call });
    if (!result) {
      this.leave(call, { kind: 'return', span: procedure.close }, end);
      return;
    }
    const message = `${name} ends without returning a value`;
    const fault: Instruction = {
      kind: 'assert',
      formula: this.collected.formulas.false,
      span: procedure.close,
      message,
    };
    end.span = procedure.close;
    end.edges.push({ instructions: [fault], to, span: procedure.close });
  }

  private leave({ frame, result, after }: Call, { value, span }: Statement & { kind: 'return' }, from: Point): void {
    const { names } = frame;
    const instructions = frame.variables.map(
      (variable): Instruction => ({
        kind: 'assign',
        target: { kind: 'variable', variable },
        value: constant(variable.initial),
      }),
    );
    let guard: Expression | undefined;
    if (result) {
      const type = typeOfPlace(result, names.vocabulary.fields);
      const returned = choice(value ?? refuse(span, 'a caller needs a value here'), type, names);
      instructions.unshift({ kind: 'assign', target: result, value: returned });
    } else if (value && !(value.kind === 'name' && value.name === 'any')) {
      // Nothing takes the value, but computing it may still be a fault.
      const unused = typed(value, 'any', names);
      guard = binary('=', unused, unused);
    }
    from.span = span;
    from.edges.push({ guard, instructions, to: after, span });
  }
}
