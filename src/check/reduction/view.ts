import type { Flag, Formula } from '../../logic/formula.js';
import { primeDepth } from '../../logic/traverse.js';
import { countingBound } from '../../memory/counting.js';
import type { CallProperty, Model, Process, Variable } from '../../program/model.js';
import { assertedIn } from '../../program/traverse.js';
import { aroundCalls } from './call-steps.js';
import { deadValues } from './dead-variables.js';
import { localStates } from './local-steps.js';
import { type Observed, observedBy } from './observed.js';
import { interchangeable } from './symmetry.js';

export interface Reductions {
  readonly partialOrder: boolean;
  readonly symmetry: boolean;
  readonly deadVariables: boolean;
  /** The shape engine applies a procedure's summary at each of its calls. */
  readonly summaries?: boolean;
}

export const ALL_REDUCTIONS: Reductions = { partialOrder: true, symmetry: true, deadVariables: true, summaries: true };
export const NO_REDUCTIONS: Reductions = { partialOrder: false, symmetry: false, deadVariables: false };

/** What an exploration keeps of each state, so that its atoms have their true values. */
export interface View {
  readonly atoms: readonly Formula[];
  readonly flags: ReadonlySet<Flag>;
  /** Unreachable cells are counted up to here. */
  readonly garbageBound: number;
  /** How many earlier states are kept for atoms with primes, and what of them. */
  readonly depth: number;
  readonly history: Observed;
  /** For each process and control state: the variables that are reset there. */
  readonly dead: readonly (readonly (readonly Variable[])[])[];
  /** The variables that are reset before the `push` of a site saves them. */
  readonly unsaved: (process: Process, site: number) => readonly Variable[];
  /** For the shape engine: the fields that are likely to be dead during the call at a site. */
  readonly overwritten?: (process: Process, site: number) => readonly { variable: Variable; field: string }[];
  /** For each process and control state: whether its step is taken at once. */
  readonly local: readonly (readonly boolean[])[];
  /** For each process and control state: whether its step starts a call, and is put off until the step after. */
  readonly delayed: readonly (readonly boolean[])[];
  /**
   * Dead pointers are reset although a formula can tell which cells are reachable. That is exact if no step then
   * loses a cell, since more roots reach no more. The exploration must watch for it, and is void otherwise.
   */
  readonly leakFree: boolean;
  /** Whether a formula can tell which cells are reachable. */
  readonly seesRoots: boolean;
  readonly symmetric: readonly (readonly Process[])[];
  /** The property that the atoms are of, if it is one of calls. */
  readonly calls?: CallProperty;
}

/** `reductions.partialOrder` must be off if a property can count steps. A `hopeful` view may assume `leakFree`. */
export function viewOf(
  model: Model,
  atoms: readonly Formula[],
  reductions: Reductions,
  fairnessMatters: boolean,
  calls?: CallProperty,
  hopeful = false,
): View {
  const asserted = assertedIn(model.processes);
  const observed = observedBy([...atoms, ...asserted]);
  const primed = atoms.filter((atom) => primeDepth(atom) > 0);
  const depth = primed.reduce((most, atom) => Math.max(most, primeDepth(atom)), 0);
  // Every pointer variable is a root, which `leak`, a quantifier and the reuse of a block's address can tell.
  const rootsMatter = observed.flags.has('leak') || observed.quantifies || model.usesOffsets;
  const leakFree =
    hopeful &&
    rootsMatter &&
    reductions.deadVariables &&
    model.literals.length === 0 &&
    model.processes.some(({ locals }) => locals.some(({ type }) => type.kind === 'pointer'));
  const hidden = ({ name, type }: Variable): boolean =>
    !observed.variables.has(name) && !(rootsMatter && !leakFree && type.kind === 'pointer');
  const local = reductions.partialOrder
    ? localStates(model, observed, hidden)
    : model.processes.map(({ states }) => states.map(() => false));
  // The atoms of `wait_free` tell the processes apart.
  const maySort = reductions.symmetry && depth === 0 && calls?.kind !== 'wait_free';
  const dead = model.processes.map((process) =>
    deadValues(process, reductions.deadVariables ? process.locals.filter(hidden) : []),
  );
  return {
    atoms,
    calls,
    leakFree,
    seesRoots: rootsMatter,
    flags: observed.flags,
    garbageBound: [...atoms, ...asserted].reduce((most, formula) => Math.max(most, countingBound(formula)), 0),
    depth,
    history: observedBy(primed),
    dead: dead.map(({ atState }) => atState),
    unsaved: ({ index }, site) => dead[index]?.atSite[site] ?? [],
    ...aroundCalls(model, local, calls),
    symmetric: maySort ? interchangeable(model, atoms, fairnessMatters) : [],
  };
}
