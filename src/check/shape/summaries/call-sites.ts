// Which calls a summary may stand for, and the model in which it does.
//
// Such a call becomes three steps: the arguments are computed, the summary is applied, and the result is stored.
// The states inside the call are gone, so every atom must be blind to them, and no property may count steps.
import type { Formula } from '../../../logic/formula.js';
import type { ControlState, Edge, Instruction, Model, Place, Process, Variable } from '../../../program/model.js';
import { recursiveCalls } from '../../../program/recursive-calls.js';
import { cached } from '../../../support/cached.js';
import { observedBy } from '../../reduction/observed.js';
import { NO_REDUCTIONS, viewOf } from '../../reduction/view.js';
import { assign, Body, ghost, isCall, read, reset } from './body.js';

const MOST_CUT_POINTS = 6;

/** A procedure whose calls are summarised. */
export interface Routine {
  /** The control state at which its copy starts. */
  readonly start: number;
  /** The variables that its copy shares with the caller: the arguments, the result, and globals. */
  readonly shared: readonly Variable[];
}

export interface Rewritten {
  readonly model: Model;
  /** By the control state at which the summary is applied. The one after it stores the result. */
  readonly sites: ReadonlyMap<number, Routine>;
  readonly cutPoints: readonly Variable[];
  /** Whether a formula can tell that a call loses a cell, other than by counting all cells. */
  readonly seesRoots: boolean;
}

/** An atom's value throughout a call: known, as it was when the call started, or neither. */
type Steadiness = boolean | 'kept' | undefined;

/** `flag` is the one that holds, if any: storing the result can fault, and what follows it in the step can wait. */
function steadiness(formula: Formula, body: Body, flag?: 'err' | 'deadlock'): Steadiness {
  const { kind, operands } = formula;
  if (formula.kind === 'flag') return formula.flag === 'new' ? undefined : formula.flag === flag;
  if (formula.kind === 'at')
    return body.controls.some((control) => body.process.states[control].labels.includes(formula.label))
      ? undefined
      : false;
  if (kind === 'not' || kind === 'and' || kind === 'or' || kind === 'implies') {
    const negated = (value: Steadiness): Steadiness => (typeof value === 'boolean' ? !value : value);
    const values = operands.map((operand) => steadiness(operand, body, flag));
    if (kind === 'not') return negated(values[0]);
    if (kind === 'implies') values[0] = negated(values[0]);
    if (values.includes(kind !== 'and')) return kind !== 'and';
    return values.includes(undefined) ? undefined : values.includes('kept') ? 'kept' : kind === 'and';
  }
  const { heap, flags, labels, variables } = observedBy([formula]);
  const changes = [...body.written, ...body.locals].some(({ name }) => variables.has(name));
  return heap || changes || flags.size + labels.size > 0 ? undefined : 'kept';
}

/** A procedure with no loop takes too few steps to repay the cutting and gluing. */
function isWorthwhile({ controls, process }: Body): boolean {
  return controls.some((control) => process.states[control].loopHead);
}

function canStandFor(body: Body, atoms: readonly Formula[]): boolean {
  const flags = [undefined, 'err', 'deadlock'] as const;
  return (
    !body.process.states[body.call.target].atomic &&
    !body.loopsAtomically &&
    body.exits.length > 0 &&
    body.farSighted.size === 0 &&
    body.returns.every(({ value }) => value?.kind !== 'any') &&
    atoms.every((atom) => flags.every((flag) => steadiness(atom, body, flag) !== undefined))
  );
}

/** The calls that are made with an empty stack, outermost first. With `once`, only those that no run makes twice. */
function summarisable(model: Model, atoms: readonly Formula[], once: boolean): Body[] {
  const [process] = model.processes;
  const bodies = new Map<Edge, Body>();
  const bodyOf = (edge: Edge): Body | undefined =>
    isCall(edge) ? cached(bodies, edge, () => new Body(process, edge, model.variables)) : undefined;
  const walk = (from: number, skipped: (body: Body) => boolean): Edge[] => {
    const controls = new Set([from]);
    const edges: Edge[] = [];
    for (const control of controls) {
      for (const edge of process.states[control].edges) {
        const body = bodyOf(edge);
        const skips = body && (skipped(body) || edge.instructions.some(({ kind }) => kind === 'push'));
        for (const { target } of skips ? body.exits : [edge]) controls.add(target);
        edges.push(edge);
      }
    }
    return edges;
  };
  const callsIn = (edges: readonly Edge[]): Body[] => edges.flatMap((edge) => bodyOf(edge) ?? []);
  const isRepeated = ({ exits, call }: Body): boolean => walk(exits[0].target, () => false).includes(call);
  const fit = callsIn(walk(0, () => false)).filter(
    (body) => isWorthwhile(body) && canStandFor(body, atoms) && !(once && isRepeated(body)),
  );
  const chosen = new Set(
    fit.filter((body) => fit.some((other) => other !== body && other.procedure === body.procedure)),
  );
  return callsIn(walk(0, (body) => chosen.has(body))).filter((body) => chosen.has(body));
}

/** Where the caller puts the result, if it takes one. */
function placeOfResult({ exits }: Body): Place | undefined {
  for (const { instructions, mark } of exits) {
    const popped = instructions.findIndex(({ kind }) => kind === 'pop');
    const storing = instructions[popped + 1];
    if (mark?.kind === 'return' && storing?.kind === 'assign' && (popped >= 0 || storing.value === mark.value))
      return storing.target;
  }
  return undefined;
}

/** The instructions of a call, with the arguments going to `inputs`. */
function passing({ call }: Body, inputs: readonly Variable[]): Instruction[] {
  return call.instructions.flatMap((each) => {
    if (each.kind === 'push') return inputs.map((input, index) => assign(input, each.values[index]));
    const index =
      each.kind === 'assign' && each.target.kind === 'variable'
        ? call.mark.parameters.indexOf(each.target.variable)
        : -1;
    return each.kind === 'assign' && index >= 0 ? assign(inputs[index], each.value) : each;
  });
}

/** Undefined if no call can be summarised. With `once`, none is that lies on a cycle, where a ranking would need it. */
export function withSummarisedCalls(model: Model, atoms: readonly Formula[], once: boolean): Rewritten | undefined {
  if (model.processes.length !== 1 || model.literals.length > 0) return undefined;
  const bodies = summarisable(model, atoms, once);
  if (bodies.length === 0) return undefined;
  const [process] = model.processes;
  const { formulas } = model;
  const result = ghost('#result', { kind: 'any' });
  const cutPoints = Array.from({ length: MOST_CUT_POINTS }, (_, index) => ghost(`#cut ${index}`, { kind: 'pointer' }));
  const variables = [...model.variables, result, ...cutPoints];
  const added: ControlState[] = [];
  const routines = new Map<string, Routine & { readonly inputs: readonly Variable[] }>();
  const [sites, calls] = [new Map<number, Routine>(), new Map<Edge, Edge>()];
  for (const body of bodies) {
    const routine = cached(routines, body.procedure, () => {
      const inputs = body.call.mark.parameters.map(({ name, type, initial }) =>
        ghost(`#argument ${name}`, type, initial),
      );
      const start = process.states.length + added.length;
      const site = recursiveCalls({ ...process, states: [...process.states, ...added] }).length;
      for (const state of body.copy({ control: start, site, inputs, entering: inputs.map(reset), result }, formulas))
        added.push(state);
      variables.push(...inputs);
      return { start, inputs, shared: [...inputs, result, ...body.globals] };
    });
    const [control, { span, guard }, target] = [process.states.length + added.length, body.call, placeOfResult(body)];
    const step = (instructions: Instruction[], to: number): ControlState => {
      return { edges: [{ span, instructions, target: to }], atomic: false, loopHead: false, labels: [], span };
    };
    const storing: Instruction[] = target ? [{ kind: 'assign', target, value: read(result) }] : [];
    // This step is never run. It tells the reductions what the call reads, and that it is no local step.
    const reading = routine.shared.map((each) => assign(each, read(each)));
    added.push(step([...reading, { kind: 'assert', formula: formulas.true, span }], control + 1));
    added.push(step([...storing, reset(result)], body.exits[0].target));
    calls.set(body.call, { span, guard, instructions: passing(body, routine.inputs), target: control });
    sites.set(control, routine);
  }
  // The old edge of a recursive call stays, where no run comes, since the sites must have no gap.
  for (const edge of calls.keys()) added.push({ edges: [edge], atomic: false, loopHead: false, labels: [] });
  const own = process.states.map((state) => ({ ...state, edges: state.edges.map((edge) => calls.get(edge) ?? edge) }));
  const { seesRoots } = viewOf(model, atoms, NO_REDUCTIONS, true);
  const rewritten: Process = { ...process, states: [...own, ...added] };
  return { model: { ...model, variables, processes: [rewritten] }, sites, cutPoints, seesRoots };
}
