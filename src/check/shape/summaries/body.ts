// The code of one call, cut out of its process so that it can run by itself.
import type { Formula, Formulas } from '../../../logic/formula.js';
import { subformulas } from '../../../logic/traverse.js';
import type {
  CallMark,
  Choice,
  ControlState,
  Edge,
  Expression,
  Instruction,
  Pop,
  Process,
  Push,
  Type,
  Variable,
} from '../../../program/model.js';
import { instructionIn } from '../../../program/recursive-calls.js';
import { edgesOf, writtenBy } from '../../../program/traverse.js';
import { cached } from '../../../support/cached.js';
import { variablesRead } from '../../reduction/dead-variables.js';
import { observedBy } from '../../reduction/observed.js';

export type CallEdge = Edge & { readonly mark: CallMark & { readonly kind: 'call' } };

export const isCall = (edge: Edge): edge is CallEdge => edge.mark?.kind === 'call';

export const assign = (variable: Variable, value: Choice): Instruction => ({
  kind: 'assign',
  target: { kind: 'variable', variable },
  value,
});
export const read = (variable: Variable): Expression => ({ kind: 'variable', variable });
export const reset = (variable: Variable): Instruction =>
  assign(variable, { kind: 'constant', value: variable.initial });

/** A variable that no text declares. */
export const ghost = (name: string, type: Type, initial: Variable['initial'] = null): Variable => ({
  index: -1,
  name,
  type,
  initial,
  free: false,
});

/** The atoms that can tell what lies beyond the cells that their terms reach. */
const FAR_SIGHTED: readonly Formula['kind'][] = [
  'emp',
  'atLeast',
  'pointsTo',
  'ls',
  'predicate',
  'star',
  'wand',
  'exists',
  'forall',
  'at',
];

const pushOf = (edge: Edge): Push | undefined => instructionIn(edge, 'push');
const popOf = (edge: Edge): Pop | undefined => instructionIn(edge, 'pop');

/** A return's guard, for another site. */
function withSite(guard: Expression, site: number): Expression {
  if (guard.kind !== 'binary') return guard;
  return guard.left.kind === 'site'
    ? { ...guard, right: { kind: 'constant', value: site } }
    : { ...guard, left: withSite(guard.left, site) };
}

function neverWaits(edges: readonly Edge[]): boolean {
  return edges.some(
    ({ guard }) => !guard || (guard.kind === 'not' && edges.some((edge) => edge.guard === guard.operand)),
  );
}

/** Where the copy of a body goes, and how it is entered and left. */
export interface Placing {
  /** The numbers of its first control state and of its first site. */
  readonly control: number;
  readonly site: number;
  /** They hold the arguments. The first edge copies them, and then runs `entering`. */
  readonly inputs: readonly Variable[];
  readonly entering: readonly Instruction[];
  readonly result: Variable;
}

export class Body {
  readonly procedure: string;
  /** The control states that the call can pass, with those of the procedures that it calls. */
  readonly controls: readonly number[];
  /** The edges by which this call returns. */
  readonly exits: readonly Edge[];
  readonly globals: readonly Variable[];
  readonly locals: readonly Variable[];
  readonly written: ReadonlySet<Variable>;
  /** The assertions that can see more than these variables reach. */
  readonly farSighted: ReadonlySet<Instruction>;
  /** The edges that it can take before it returns. */
  readonly inner = new Set<Edge>();

  /** `variables` are those of the model. */
  constructor(
    readonly process: Process,
    readonly call: CallEdge,
    variables: readonly Variable[],
  ) {
    this.procedure = call.mark.procedure;
    this.controls = this.explore();
    const site = pushOf(call)?.site;
    const edges = this.controls.flatMap((control) => process.states[control].edges);
    this.exits = edges.filter((edge) => this.leaves(edge) && popOf(edge)?.site === site);
    const instructions = [...this.inner].flatMap((edge) => edge.instructions);
    this.written = new Set(instructions.flatMap(writtenBy));
    const used = new Set([
      ...(pushOf(call)?.variables ?? call.mark.parameters),
      ...this.written,
      ...[...this.inner].flatMap(variablesRead),
      ...this.exits.flatMap(({ span, mark }) => variablesRead({ span, mark, instructions: [], target: 0 })),
    ]);
    const byName = new Map([...variables, ...process.locals].map((each) => [each.name, each]));
    const farSighted = new Set<Instruction>();
    for (const instruction of instructions) {
      if (instruction.kind !== 'assert') continue;
      const { variables: names } = observedBy([instruction.formula]);
      const named = [...names].map((name) => byName.get(name));
      const seesAll = subformulas(instruction.formula).some(({ kind }) => FAR_SIGHTED.includes(kind));
      if (seesAll || named.some((each) => !each || (each.owner !== undefined && !used.has(each))))
        farSighted.add(instruction);
      else for (const each of named) used.add(each as Variable);
    }
    this.farSighted = farSighted;
    this.globals = variables.filter((each) => each.owner === undefined && used.has(each));
    this.locals = [...used].filter(({ owner }) => owner !== undefined);
  }

  get recurses(): boolean {
    return [this.call, ...this.inner].some(pushOf);
  }

  /** An endless path inside `atomic` is no step, so the process waits. A copy has no such blocks, and runs on. */
  get loopsAtomically(): boolean {
    return this.controls.map((control) => this.process.states[control]).some((each) => each.loopHead && each.atomic);
  }

  /** The marks of its returns. */
  get returns(): (CallMark & { readonly kind: 'return' })[] {
    return this.exits.flatMap(({ mark }) => (mark?.kind === 'return' ? mark : []));
  }

  get returnsPointer(): boolean {
    return this.returns.some(({ type }) => type?.kind === 'pointer');
  }

  private leaves({ mark }: Edge): boolean {
    return mark?.kind === 'return' && mark.procedure === this.procedure;
  }

  /** A recursive procedure returns only to the sites that have been passed. */
  private explore(): number[] {
    const controls = new Set([this.call.target]);
    const sites = new Set<number>();
    for (let size = -1; size < this.inner.size; ) {
      size = this.inner.size;
      for (const control of controls) {
        for (const edge of this.process.states[control].edges) {
          const [push, pop] = [pushOf(edge), popOf(edge)];
          if (pop ? !sites.has(pop.site) : this.leaves(edge)) continue;
          if (push) sites.add(push.site);
          this.inner.add(edge);
          controls.add(edge.target);
        }
      }
    }
    return [...controls];
  }

  /** The sites of the recursive calls that it makes. A copy numbers them anew, and its own call after them. */
  private get sites(): number[] {
    return [...this.inner].flatMap((edge) => pushOf(edge)?.site ?? []);
  }

  /**
   * A copy that runs alone: the call, then `controls`, then an end. No one looks at the states between, so a step
   * goes on until paths meet or it may have to wait. A far-sighted assertion may fail or pass.
   */
  copy(placing: Placing, formulas: Formulas): ControlState[] {
    const { process, call, controls, sites } = this;
    const { control: first, site: firstSite, inputs, entering, result } = placing;
    const numbers = new Map(controls.map((control, index) => [control, first + 1 + index]));
    const [push, end, outermost] = [pushOf(call), first + 1 + controls.length, firstSite + sites.length];
    const renumbered = (site: number): number => firstSite + sites.indexOf(site);
    const failing = ({ span, guard }: Edge, target: number): Edge => {
      return { span, guard, target, instructions: [{ kind: 'assert', formula: formulas.false, span }] };
    };
    const inside = (edge: Edge): Edge[] => {
      const [target, pop] = [numbers.get(edge.target) as number, popOf(edge)];
      const guard = pop ? withSite(edge.guard as Expression, renumbered(pop.site)) : edge.guard;
      const instructions = edge.instructions
        .filter((each) => !this.farSighted.has(each))
        .map((each) => (each.kind === 'push' || each.kind === 'pop' ? { ...each, site: renumbered(each.site) } : each));
      const copied = { span: edge.span, guard, instructions, target };
      return instructions.length < edge.instructions.length ? [copied, failing(copied, target)] : [copied];
    };
    // To end without a value is a fault only for a caller that takes one.
    const isTaken = edgesOf([process]).some(
      (edge) => this.leaves(edge) && edge.instructions.some(({ kind }) => kind === 'assert'),
    );
    const leaving = ({ span, mark }: Edge): Edge[] => {
      const value = mark?.kind === 'return' && mark.value?.kind !== 'any' ? mark.value : undefined;
      const guard: Expression | undefined = push && {
        kind: 'binary',
        operator: '=',
        left: { kind: 'site', process: push.process },
        right: { kind: 'constant', value: outermost },
      };
      const instructions: Instruction[] = [
        ...(value ? [assign(result, value)] : []),
        ...(push ? [{ kind: 'pop', process: push.process, site: outermost, variables: push.variables } as const] : []),
        ...this.locals.map(reset),
      ];
      const edge = { span, guard, instructions, target: end };
      return isTaken && mark?.kind === 'return' && !mark.value ? [edge, failing(edge, end)] : [edge];
    };
    const values = inputs.map(read);
    const passing: Instruction[] = push
      ? [{ ...push, site: outermost, values: [...values, ...push.values.slice(values.length)] }]
      : call.mark.parameters.map((parameter, index) => assign(parameter, values[index]));
    const start: Edge = { span: call.span, instructions: [...passing, ...entering], target: first + 1 };
    const edges = controls.map((control) =>
      process.states[control].edges.flatMap((edge) => [
        ...(this.inner.has(edge) ? inside(edge) : []),
        ...(this.exits.includes(edge) ? leaving(edge) : []),
      ]),
    );
    const arrivals = new Map<number, Edge[]>();
    for (const edge of [start, ...edges.flat()]) cached(arrivals, edge.target, () => []).push(edge);
    const copies = controls.map((control, index): ControlState => {
      const { loopHead, span } = process.states[control];
      const atomic = !loopHead && neverWaits(edges[index]) && arrivals.get(first + 1 + index)?.length === 1;
      // A state with no edge would count as the end.
      const stuck: Edge = { ...start, guard: { kind: 'constant', value: false }, instructions: [], target: end };
      return { edges: edges[index].length > 0 ? edges[index] : [stuck], atomic, loopHead, labels: [], span };
    });
    const plain = { atomic: false, loopHead: false, labels: [] };
    return [{ ...plain, edges: [start], span: call.span }, ...copies, { ...plain, edges: [] }];
  }

  /** Whether an assertion looks at cells. */
  get assertsOfCells(): boolean {
    const asserted = [...this.inner].flatMap(({ instructions }) =>
      instructions.flatMap((each) => (each.kind === 'assert' ? each.formula : [])),
    );
    return observedBy(asserted).heap;
  }
}
