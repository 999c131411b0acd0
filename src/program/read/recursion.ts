// The edges into and out of recursive procedures. The returns are made last, when every call is known.
import type { Formula } from '../../logic/formula.js';
import { cached } from '../../support/cached.js';
import { refuse, type Span } from '../../support/source.js';
import { quote } from '../../syntax/resolve-term.js';
import type { Procedure, Syntax } from '../../syntax/tree.js';
import type { CallMark, Choice, Expression, Instruction, Place, Type, Variable } from '../model.js';
import { typeOfPlace } from '../traverse.js';
import type { ControlFlow, Point } from './control-flow.js';
import type { Evaluation } from './effects.js';
import { binary, choice, constant, evaluating, isAny, typed, variable } from './expression.js';
import { type Frame, resets } from './frame.js';
import { hull } from './infer.js';
import type { Names } from './names.js';
import type { Procedures } from './procedures.js';

/** A `return` whose value has no effects left, or the end of the procedure. */
export interface Return {
  readonly from: Point;
  readonly span: Span;
  readonly names: Names;
  readonly value?: Syntax;
  /** That of the value, unless it is `any`. */
  readonly type?: Type;
  readonly isEnd: boolean;
}

interface CallSite {
  readonly site: number;
  readonly result?: Place;
  readonly after: Point;
  /** Those of its `push`. They are completed when the procedure's temporaries are known. */
  readonly values: Choice[];
}

/** The control states of a recursive procedure. It has one set for calls inside `atomic`, and one for the others. */
export interface Body {
  readonly procedure: Procedure;
  readonly atomic: boolean;
  readonly start: Point;
  readonly returns: Return[];
  readonly calls: CallSite[];
  readonly variables: Variable[];
}

export function endsWithoutValue(procedure: Procedure, never: Formula): Instruction {
  const message = `${procedure.name.text} ends without returning a value`;
  return { kind: 'assert', formula: never, span: procedure.close, message };
}

export class Recursion {
  /** Those that have been called. Lowering one may add others. */
  readonly bodies = new Map<string, Body>();
  /** Its temporaries carry values from one frame to another, within one edge. No `push` saves them. */
  private readonly carriers: Frame;
  private sites = 0;

  constructor(
    private readonly process: number,
    private readonly flow: ControlFlow,
    private readonly procedures: Procedures,
    private readonly never: Formula,
  ) {
    this.carriers = procedures.newFrame([], '#');
  }

  /** Ends an evaluation with the edge that calls a procedure. */
  call(
    procedure: Procedure,
    operands: readonly Choice[],
    evaluation: Evaluation,
    call: { readonly span: Span; readonly atomic: boolean; readonly result?: Place; readonly after: Point },
  ): void {
    const { span, atomic, result, after } = call;
    const name = procedure.name.text;
    const { start, calls, variables } = cached(this.bodies, `${name} ${atomic}`, (): Body => {
      const start = Object.assign(this.flow.point(atomic), { recurs: true });
      return { procedure, atomic, start, returns: [], calls: [], variables: [] };
    });
    const parameters = this.procedures.frameOf(procedure).variables.slice(0, operands.length);
    // The caller's temporaries must be reset before its frame is saved, so the arguments wait elsewhere.
    const carriers = evaluation.holdsValues
      ? parameters.map(({ type }) => this.carriers.hold(type))
      : ([] as Variable[]);
    this.carriers.held.clear();
    const values = operands.map((operand, index) => (carriers[index] ? variable(carriers[index]) : operand));
    const site = this.sites++;
    calls.push({ site, result, after, values });
    const instructions: Instruction[] = [
      ...carriers.map(
        (each, index): Instruction => ({ kind: 'assign', target: variable(each), value: operands[index] }),
      ),
      ...evaluation.release(),
      { kind: 'push', process: this.process, site, procedure: name, variables, values, span },
      ...resets(carriers),
    ];
    evaluation.finish({ to: start, instructions, mark: { kind: 'call', procedure: name, parameters } });
  }

  /** Once all the bodies are lowered, gives each return an edge to each call. */
  finish(): void {
    for (const body of this.bodies.values()) {
      const frame = this.procedures.frameOf(body.procedure);
      for (const each of [...frame.variables, ...frame.temporaries]) body.variables.push(each);
      for (const call of body.calls) {
        for (const { initial } of body.variables.slice(call.values.length)) call.values.push(constant(initial));
        for (const exit of body.returns) this.connect(body, exit, call);
      }
    }
  }

  private connect({ procedure, variables }: Body, exit: Return, { site, result, after }: CallSite): void {
    const { from, span, names, value, type } = exit;
    const { process } = this;
    let guard: Expression = binary('=', { kind: 'site', process }, constant(site));
    let instructions: Instruction[] = [{ kind: 'pop', process, site, variables }];
    let chosen: Choice | undefined = value && { kind: 'any' };
    if (result && exit.isEnd) instructions.unshift(endsWithoutValue(procedure, this.never));
    else if (result) {
      const needed = typeOfPlace(result, names.vocabulary.fields);
      chosen = choice(value ?? refuse(span, 'a caller needs a value here'), needed, names);
      // The carrier takes whatever is returned, so that a value out of range is a fault of the caller's place.
      const carried = !type || type.kind === 'any' ? needed : needed.kind === 'any' ? type : hull(needed, type);
      if (carried.kind === 'any')
        refuse(span, `${quote(value?.span ?? span)} could be any kind of value here`, 'assign it to a variable first');
      const carrier = this.carriers.hold(carried);
      this.carriers.held.clear();
      instructions = [
        { kind: 'assign', target: variable(carrier), value: chosen },
        ...instructions,
        { kind: 'assign', target: result, value: variable(carrier) },
        ...resets([carrier]),
      ];
    } else if (value && !isAny(value)) {
      // Nothing takes the value, but computing it may still be a fault.
      chosen = typed(value, 'any', names);
      const computed = evaluating(chosen);
      if (computed) guard = binary('&&', guard, computed);
    }
    const mark: CallMark = { kind: 'return', procedure: procedure.name.text, value: chosen, type };
    from.recurs = true;
    from.edges.push({ guard, instructions, to: after, span, mark });
  }
}
