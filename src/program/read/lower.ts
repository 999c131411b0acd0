// Lowers a process to control states and edges. Procedures that are not recursive are inlined at each call.
import type { Formulas } from '../../logic/formula.js';
import { join, refuse, type Span } from '../../support/source.js';
import { MAX_STATEMENT_NESTING, refuseNesting } from '../../syntax/limits.js';
import { expectArguments } from '../../syntax/resolve-atom.js';
import { didYouMean } from '../../syntax/suggest.js';
import type {
  Branch,
  Procedure,
  Statement,
  StatementOf,
  Syntax,
  SyntaxOf,
  Transition,
  Variables,
} from '../../syntax/tree.js';
import type { Choice, ControlState, Decision, Expression, Instruction, Place, Type, Variable } from '../model.js';
import { typeOfPlace } from '../traverse.js';
import { ControlFlow, type Point } from './control-flow.js';
import { branch, Evaluation, type Exit, hasEffects, isProcedureCall, isUpdate, type Site } from './effects.js';
import { binary, choice, constant, evaluating, isAny, not, place, typed, variable } from './expression.js';
import { type Frame, namesInLoop, resets } from './frame.js';
import { INTEGER } from './infer.js';
import { lowerSimple, type PendingAssertion } from './instruction.js';
import type { Names } from './names.js';
import { Procedures } from './procedures.js';
import { type Body, endsWithoutValue, Recursion } from './recursion.js';
import type { Owner } from './variables.js';

/** What the processes of a model add to as they are lowered. */
export interface Collected {
  readonly formulas: Formulas;
  readonly variables: Variable[];
  readonly assertions: PendingAssertion[];
  controlStates: number;
}

interface Call {
  readonly procedure: Procedure;
  readonly result?: Place;
  readonly after: Point;
}

interface Loop {
  readonly labels: readonly string[];
  /** Where `continue` and `break` lead. */
  readonly head: Point;
  readonly after: Point;
  readonly outer?: Loop;
}

interface Context {
  readonly frame: Frame;
  readonly names: Names;
  readonly atomic: boolean;
  readonly depth: number;
  readonly loop?: Loop;
  /** Where `return` leads: to the end of an inlined call, or out of a recursive procedure. */
  readonly call?: Call;
  readonly body?: Body;
}

const MAX_CONTROL_STATES = 1_000_000;

const assign = (target: Variable, value: Choice): Instruction => ({
  kind: 'assign',
  target: variable(target),
  value,
});

export class Lowering {
  private readonly flow = new ControlFlow();
  private readonly procedures: Procedures;
  private readonly recursion: Recursion;

  /** `names` are those of the instance, with `self` but before its locals. */
  constructor(
    owner: Owner,
    names: Names,
    private readonly collected: Collected,
  ) {
    this.procedures = new Procedures(owner, names, collected.variables);
    this.recursion = new Recursion(owner.index, this.flow, this.procedures, collected.formulas.false);
  }

  process(body: readonly Statement[], span: Span, atomic: boolean): ControlState[] {
    const statements: readonly Statement[] = atomic ? [{ kind: 'atomic', span, body }] : body;
    this.block(
      statements,
      this.flow.point(false),
      this.flow.point(false),
      this.contextOf(this.procedures.newFrame(body, '')),
    );
    this.recursiveBodies();
    return this.flow.finish();
  }

  automaton(body: readonly (Transition | Variables)[], span: Span): ControlState[] {
    const declarations = body.filter((line) => line.kind === 'var');
    const assignment = declarations.flatMap(({ names }) => names).find((each) => each.assignment)?.assignment;
    if (assignment) refuse(assignment.span, 'only a transition assigns in an automaton', 'give a first value with =');
    const context = this.contextOf(this.procedures.newFrame(declarations, ''));
    const points = new Map<string, Point>();
    const pointOf = (label: string): Point => {
      if (!points.has(label))
        points.set(label, Object.assign(this.flow.point(false), { labels: [label], loopHead: true }));
      return points.get(label) as Point;
    };
    for (const line of body) {
      if (line.kind === 'var') continue;
      this.transition(line, pointOf(line.from.text), pointOf(line.to.text), context);
    }
    return points.size > 0 ? this.flow.finish() : refuse(span, 'an automaton needs a transition');
  }

  /** Lowers a procedure that nothing calls, for the sake of its errors. */
  checkProcedure(procedure: Procedure): void {
    const call = { procedure, after: this.flow.point(false) };
    this.block(procedure.body, this.flow.point(false), call.after, {
      ...this.contextOf(this.procedures.frameOf(procedure)),
      call,
    });
    this.recursiveBodies();
  }

  private contextOf(frame: Frame): Context {
    return { frame, names: frame.names, atomic: false, depth: 0 };
  }

  /** Lowers the recursive procedures that have been called. No temporary is held by then. */
  private recursiveBodies(): void {
    for (const body of this.recursion.bodies.values()) {
      const { procedure, start, atomic } = body;
      const context = { ...this.contextOf(this.procedures.frameOf(procedure)), atomic, body };
      const end = this.flow.point(atomic);
      this.block(procedure.body, start, end, context);
      end.span = procedure.close;
      body.returns.push({ from: end, span: procedure.close, names: context.names, isEnd: true });
    }
    this.recursion.finish();
  }

  private site(span: Span, context: Context): Site {
    const { frame, names, atomic } = context;
    const call: Site['call'] = (syntax, result, evaluation, to) => this.call(syntax, result, evaluation, to, context);
    return { flow: this.flow, frame, names, atomic, span, call };
  }

  private block(body: readonly Statement[], from: Point, to: Point, outer: Context): void {
    const statements = body.flatMap((statement): Statement[] =>
      statement.kind === 'var' ? statement.names.flatMap(({ assignment }) => assignment ?? []) : [statement],
    );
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

  private statement(statement: Statement, from: Point, to: Point, context: Context): void {
    const { names } = context;
    const { span } = statement;
    const site = this.site(span, context);
    switch (statement.kind) {
      case 'label':
        from.labels.push(statement.name.text);
        this.block([statement.body], from, to, context);
        return;
      case 'break':
      case 'continue':
        from.sameAs = this.loopOf(statement, context)[statement.kind === 'break' ? 'after' : 'head'];
        return;
      case 'atomic': {
        const start = this.flow.point(true);
        new Evaluation(site, from).finish({ to: start });
        this.block(statement.body, start, to, { ...context, atomic: true });
        return;
      }
      case 'if':
        this.conditional(statement, from, to, context);
        return;
      case 'while':
        this.whileLoop(statement, from, to, context);
        return;
      case 'for':
        this.forLoop(statement, from, to, context);
        return;
      case 'repeat':
        this.guardedLoop(statement, from, to, context);
        return;
      case 'choice':
        from.span = span;
        this.choose(statement.branches, from, to, context);
        return;
      case 'return':
        this.leave(statement, from, context);
        return;
      case 'call':
        if (isUpdate(statement.call as Syntax, names)) break;
        this.call(statement.call, undefined, new Evaluation(site, from), to, context);
        return;
      case 'assign':
        if (!isProcedureCall(statement.value, names) || hasEffects(statement.target, names)) break;
        this.call(statement.value, place(statement.target, names), new Evaluation(site, from), to, context);
        return;
    }
    lowerSimple(statement, site, from, to, this.collected.assertions);
  }

  private transition({ guard, action, span }: Transition, from: Point, to: Point, context: Context): void {
    const site = { ...this.site(span, context), call: undefined };
    const { assertions } = this.collected;
    if (guard && (isAny(guard) || hasEffects(guard, context.names))) {
      const start = this.flow.point(true);
      branch(site, guard, from, { to: start });
      lowerSimple(action, site, start, to, assertions);
      return;
    }
    const when = guard && typed(guard, 'bool', context.names);
    const earlier = from.edges.length;
    lowerSimple(action, site, from, to, assertions);
    for (const edge of from.edges.splice(earlier))
      from.edges.push({ ...edge, guard: when && edge.guard ? binary('&&', when, edge.guard) : (when ?? edge.guard) });
  }

  private loopOf({ kind, label, span }: StatementOf<'break' | 'continue'>, context: Context): Loop {
    const labels: string[] = [];
    for (let { loop } = context; loop; loop = loop.outer) {
      if (!label || loop.labels.includes(label.text)) return loop;
      labels.push(...loop.labels);
    }
    return label
      ? refuse(label, `no loop around this has the label ${label.text}`, didYouMean(label.text, labels))
      : refuse(span, `${kind} is outside a loop`);
  }

  /** The context of a loop's body. `start` has the labels of the loop. */
  private inLoop(start: Point, head: Point, after: Point, context: Context): Context {
    head.loopHead = true;
    return { ...context, loop: { labels: [...start.labels], head, after, outer: context.loop } };
  }

  /** The exits of a test, which say which way it went. */
  private ways(test: Span, yes: Point, no: Point, { atomic }: Context): [Exit, Exit] {
    const decisions = (value: boolean): Decision[] | undefined =>
      atomic ? undefined : [{ kind: 'test', value, span: test }];
    return [
      { to: yes, decisions: decisions(true) },
      { to: no, decisions: decisions(false) },
    ];
  }

  private conditional({ branches, otherwise }: StatementOf<'if'>, from: Point, to: Point, context: Context): void {
    let test = from;
    for (const { guard, body, span } of branches) {
      const [rest, start] = [this.flow.point(context.atomic), this.flow.point(context.atomic)];
      branch(this.site(span, context), guard, test, ...this.ways(guard.span, start, rest, context));
      this.block(body, start, to, context);
      test = rest;
    }
    this.block(otherwise, test, to, context);
  }

  private isAlwaysTrue(test: Syntax, { names }: Context): boolean {
    const guard = isAny(test) || hasEffects(test, names) ? undefined : typed(test, 'bool', names);
    return guard?.kind === 'constant' && guard.value === true;
  }

  private whileLoop({ test, body, span }: StatementOf<'while'>, head: Point, to: Point, context: Context): void {
    const start = this.flow.point(context.atomic);
    const [yes, no] = this.ways(test.span, start, to, context);
    if (this.isAlwaysTrue(test, context)) branch(this.site(span, context), test, head, { to: start });
    else branch(this.site(span, context), test, head, yes, no);
    this.block(body, start, head, this.inLoop(head, head, to, context));
  }

  /** The first step finds both ends and tests them. Each later one adds 1 to the counter, or leaves it at the last. */
  private forLoop({ name, range, body, span }: StatementOf<'for'>, from: Point, to: Point, context: Context): void {
    const { frame } = context;
    const site = this.site(span, context);
    const counter = frame.counter(name);
    const [head, start] = [this.flow.point(context.atomic), this.flow.point(context.atomic)];
    const [yes, no] = this.ways(join(name, range.high.span), start, to, context);
    const entry = new Evaluation(site, from);
    const [first, last] = entry
      .run([range.low, range.high], false, () => INTEGER)
      .map((end) => typed(end, 'int', entry.names));
    const lastType = frame.typeOf(range.high, context.names);
    const kept = last.kind === 'constant' ? [] : [frame.hold(lastType.kind === 'any' ? INTEGER : lastType)];
    const enters = binary('<=', first, last);
    entry.finish(
      { ...yes, guard: enters, instructions: [...kept.map((end) => assign(end, last)), assign(counter, first)] },
      { ...no, guard: not(enters) },
    );
    const goesOn = binary('<', variable(counter), kept[0] ? variable(kept[0]) : last);
    new Evaluation(site, head).finish(
      { ...yes, guard: goesOn, instructions: [assign(counter, binary('+', variable(counter), constant(1)))] },
      { ...no, guard: not(goesOn), instructions: resets(kept) },
    );
    head.entry = from;
    const names = namesInLoop(name, counter, context.names);
    this.block(body, start, head, { ...this.inLoop(from, head, to, context), names });
    for (const end of kept) frame.held.delete(end);
  }

  /** The guards are evaluated in the step that chooses, so they cannot call procedures. */
  private choose(branches: readonly Branch[], from: Point, to: Point, context: Context): void {
    for (const { guard, body, span } of branches) {
      const start = this.flow.point(context.atomic);
      branch({ ...this.site(span, context), call: undefined }, guard, from, { to: start });
      this.block(body, start, to, context);
    }
  }

  private guardedLoop(
    { branches, span }: StatementOf<'repeat' | 'choice'>,
    head: Point,
    to: Point,
    context: Context,
  ): void {
    head.span = span;
    this.choose(branches, head, head, this.inLoop(head, head, to, context));
    const operands = branches.map(({ guard }) => guard);
    if (operands.some((guard) => this.isAlwaysTrue(guard, context))) return;
    branch(this.site(span, context), { kind: 'infix', operator: '||', operands, span }, head, undefined, { to });
  }

  private call(
    syntax: SyntaxOf<'call'>,
    result: Place | undefined,
    evaluation: Evaluation,
    to: Point,
    context: Context,
  ): void {
    const { name } = syntax;
    const meaning =
      context.names.find(name) ?? context.names.refuseUnknown(name, syntax.span, ['cas', 'swap', 'fetch_add']);
    if (meaning.kind !== 'procedure') refuse(syntax.span, `${name} is not a procedure`);
    const procedure = meaning.syntax;
    expectArguments(syntax, procedure.parameters.length);
    const frame = this.procedures.frameOf(procedure);
    if (result && frame.returns.length === 0) refuse(syntax.span, `${name} returns no value`);
    const operands = evaluation.runArguments(syntax.operands, (position) => frame.variables[position].type);
    const parameters = frame.variables.slice(0, operands.length);
    const values = operands.map((operand, index) => choice(operand, parameters[index].type, evaluation.names));
    if (this.procedures.graph.isRecursive(procedure)) {
      const { atomic } = context;
      this.recursion.call(procedure, values, evaluation, { span: syntax.span, atomic, result, after: to });
      return;
    }
    const instructions = values.map((value, index) => assign(parameters[index], value));
    const [start, end] = [this.flow.point(context.atomic), this.flow.point(context.atomic)];
    evaluation.finish({ to: start, instructions, mark: { kind: 'call', procedure: name, parameters } });
    const call: Call = { procedure, result, after: to };
    const inside: Context = { frame, names: frame.names, atomic: context.atomic, depth: context.depth, call };
    this.block(procedure.body, start, end, inside);
    const span = procedure.close;
    if (!result) {
      this.leave({ kind: 'return', span }, end, inside);
      return;
    }
    new Evaluation(this.site(span, inside), end).finish({
      to,
      instructions: [endsWithoutValue(procedure, this.collected.formulas.false)],
      mark: { kind: 'return', procedure: name },
    });
  }

  private leave({ value, span }: StatementOf<'return'>, from: Point, context: Context): void {
    const { frame, names, body } = context;
    const typeReturned = (): Type | undefined => (value && !isAny(value) ? frame.typeOf(value, names) : undefined);
    if (body) {
      const evaluation = new Evaluation(this.site(span, context), from);
      const [returned] = evaluation.run(value ? [value] : []);
      const exit = { span, names: evaluation.names, value: returned, type: typeReturned(), isEnd: false };
      body.returns.push({ ...exit, from: evaluation.abandon() });
      return;
    }
    const { procedure, result, after } = context.call ?? refuse(span, 'return is outside a procedure');
    const instructions = resets([...frame.variables, ...frame.held]);
    const type = result && typeOfPlace(result, names.vocabulary.fields);
    const evaluation = new Evaluation(this.site(span, context), from);
    const [returned] = evaluation.run(value ? [value] : [], false, () => type);
    let guard: Expression | undefined;
    let chosen: Choice | undefined = returned && { kind: 'any' };
    if (result && type) {
      chosen = choice(returned ?? refuse(span, 'a caller needs a value here'), type, evaluation.names);
      instructions.unshift({ kind: 'assign', target: result, value: chosen });
    } else if (returned && !isAny(returned)) {
      // Nothing takes the value, but computing it may still be a fault.
      chosen = typed(returned, 'any', evaluation.names);
      guard = evaluating(chosen);
    }
    evaluation.finish({
      to: after,
      guard,
      instructions,
      mark: {
        kind: 'return',
        procedure: procedure.name.text,
        value: chosen,
        type: typeReturned(),
      },
    });
  }
}
