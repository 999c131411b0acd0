// Runs of a model as the interpreter makes them, and what makes the end of one a loop.
import type { Flag, Formula } from '../logic/formula.js';
import { isSkeleton, primeDepth, subformulas } from '../logic/traverse.js';
import type { Address } from '../logic/value.js';
import { countingBound } from '../memory/counting.js';
import type { CallProperty, Model, Process, Property, Type } from '../program/model.js';
import { canonicalForm, lostCells, observableReuse } from '../program/run/canonical.js';
import { type Configuration, holdsIn, withoutTemporaries } from '../program/run/configuration.js';
import { canStep, flagsOf, type RunEnvironment, successors } from '../program/run/interpreter.js';
import { foldStack, heldBy, type Stack } from '../program/stack.js';
import { Future } from '../program/static/future.js';
import { assertedIn } from '../program/traverse.js';
import type { Budget } from '../support/budget.js';
import { positionOf } from '../support/source.js';
import { CallReader } from './calls/call-reader.js';
import { descends, levelled } from './descent.js';
import type { EnumNames, Frame, LassoState, Step } from './lasso.js';
import { isSettledBy } from './prefix-truth.js';
import { pumps, repeatsNeeded } from './pumping.js';
import type { Word } from './temporal-truth.js';

/** In a growing loop, every step must be listed, so no atomic block may add more cells or open calls than this. */
const MAX_TURN_GROWTH = 16;
const MAX_TURN_DEPTH = 200;

/** What a run must satisfy to be a witness, or a counterexample to a property. */
export function soughtFormula(model: Model, { kind, formula }: Property): Formula {
  return kind === 'witness' ? formula : model.formulas.not(formula);
}

export function fairProcesses(model: Model, calls: CallProperty | undefined): Process[] {
  return calls ? [] : model.processes.filter(({ fair }) => fair);
}

/** The reader for the witnesses of a property, or for its counterexamples. */
export function readerFor(model: Model, property: Property, budget: Budget): RunReader {
  return new RunReader(model, soughtFormula(model, property), budget, property.calls);
}

function enumNamesOf(model: Model): EnumNames | undefined {
  const named = (types: Iterable<readonly [string, Type]>): EnumNames['fields'] =>
    new Map(
      [...types].flatMap(([name, type]) =>
        type.kind === 'range' && type.enumeration ? [[name, type.enumeration.values]] : [],
      ),
    );
  const variables = named(
    model.variables.flatMap(({ name, type, temporary }) => (temporary ? [] : [[name, type] as const])),
  );
  const fields = named(model.fields);
  return variables.size + fields.size > 0 ? { variables, fields } : undefined;
}

/** Reads runs of a model with one formula in mind. */
export class RunReader {
  /** How many states in a row an atom can speak of. */
  readonly width: number;
  readonly calls?: CallReader;
  /** The processes that a run must be fair to. */
  readonly fair: readonly Process[];
  /** The formula, and those in `assert`s, which decide steps. */
  readonly observers: readonly Formula[];
  private readonly garbageBound: number;
  private readonly enums?: EnumNames;
  private readonly flags = new WeakMap<Configuration, Flag[]>();
  private readonly frames = new WeakMap<Stack, Frame>();

  constructor(
    readonly model: Model,
    readonly formula: Formula,
    readonly budget: Budget,
    calls?: CallProperty,
  ) {
    this.calls = calls && new CallReader(calls, this);
    this.fair = fairProcesses(model, calls);
    this.enums = enumNamesOf(model);
    this.width = primeDepth(formula) + 1;
    this.observers = [formula, ...assertedIn(model.processes)];
    // A bound is of one state, and the state formulas of a temporal one are each read in states of their own.
    this.garbageBound = this.observers
      .flatMap((observer) => subformulas(observer, ({ temporal }) => temporal))
      .reduce((most, part) => (part.temporal ? most : Math.max(most, countingBound(part))), 0);
  }

  /** For the step after the end of a run. */
  environmentAfter(run: readonly Configuration[]): RunEnvironment {
    const { model, budget } = this;
    return { model, budget, mayReuse: observableReuse(model, run.slice(-this.width)), calls: this.calls?.property };
  }

  canStep(process: Process, state: Configuration): boolean {
    return canStep(process, state, { ...this.environmentAfter([state]), calls: undefined });
  }

  flagsOf(state: Configuration): Flag[] {
    if (!this.flags.has(state)) this.flags.set(state, flagsOf(state, this.environmentAfter([state])));
    return this.flags.get(state) as Flag[];
  }

  /** The cells that are lost for good, as far as the formulas can count them. */
  visibleGarbage(state: Configuration): number {
    return this.garbageBound === 0 ? 0 : Math.min(this.garbageBound, lostCells(this.model, state));
  }

  /** Where two places in a run have the same key, the steps between them can be repeated for ever. */
  keyAt(run: readonly Configuration[], index: number, width = this.width): string {
    return `${this.visibleGarbage(run[index])} ${canonicalForm(this.model, run.slice(index, index + width)).key}`;
  }

  /** Whether the steps from `start` to `end` add reachable cells or open calls, and can be repeated for ever all the same. */
  growsForEver(run: readonly Configuration[], start: number, end: number): boolean {
    const { model, width, observers } = this;
    let known: { touched?: Set<Address> } | undefined;
    const touched = (): Set<Address> | undefined => {
      known ??= { touched: this.touchedIn(run, start, end + this.width) };
      return known.touched;
    };
    const addsCells = (states: readonly Configuration[]): boolean =>
      this.visibleGarbage(states[0]) === this.visibleGarbage(states[states.length - width]) &&
      pumps(model, states, width, touched, repeatsNeeded(observers));
    const turn = run.slice(start, end + width);
    if (!descends(model, run[start], run[end])) return addsCells(turn);
    for (const states of levelled(model, turn, width, observers))
      if (this.keyAt(states, 0) === this.keyAt(states, states.length - width) || addsCells(states)) return true;
    return false;
  }

  /** The addresses that any step from these states looks at; undefined if the steps cannot all be listed. */
  private touchedIn(run: readonly Configuration[], start: number, end: number): Set<Address> | undefined {
    const touched = new Set<Address>();
    for (const [index, state] of run.slice(start, end).entries()) {
      const growth = { cells: MAX_TURN_GROWTH, calls: MAX_TURN_DEPTH, cutOff: false };
      const environment = { ...this.environmentAfter(run.slice(0, start + index + 1)), growth };
      for (const _ of successors({ ...state, touched }, environment));
      if (growth.cutOff) return undefined;
    }
    return touched;
  }

  /**
   * The first of these processes that does not step from `start` to `end`, although it could in all of
   * those states; or in one of them, if it is strongly fair.
   */
  starved(run: readonly Configuration[], start: number, end: number, processes = this.fair): Process | undefined {
    const stepping = new Set(run.slice(start + 1, end + 1).map(({ step }) => step?.process));
    const states = run.slice(start, end);
    return processes.find((process) => {
      const isEnabled = (state: Configuration): boolean => this.canStep(process, state);
      return !stepping.has(process.index) && (process.stronglyFair ? states.some(isEnabled) : states.every(isEnabled));
    });
  }

  /** The first `length` states as a word. The run goes on far enough for the primes. */
  word(run: readonly Configuration[], length: number, loop: number): Word {
    const ofCalls = this.calls?.along(run.slice(0, length + 1));
    const holds = (formula: Formula, index: number): boolean => {
      const meaning = this.calls?.property.atoms.get(formula);
      if (meaning && ofCalls) return ofCalls(meaning, index);
      return holdsIn(this.model, formula, run.slice(index, index + this.width), this.flagsOf(run[index]), this.budget);
    };
    return { length, loop, holds };
  }

  /**
   * If a run settles the formula together with what the code can still do after it: the atoms and negated
   * atoms that this needs to stay true for ever.
   */
  factsThatSettle(run: readonly Configuration[]): Formula[] | undefined {
    const { model, formula } = this;
    const future = new Future(model, run[run.length - 1], this.budget);
    const word = this.word(run, run.length, 0);
    const used = new Set(
      subformulas(formula, isSkeleton).filter((part) => future.valueOf(part) !== undefined && !isSkeleton(part)),
    );
    const settles = (): boolean =>
      isSettledBy(word, formula, (atom) => (used.has(atom) ? future.valueOf(atom) : undefined));
    if (!settles()) return undefined;
    const atoms = [...used].filter(({ kind }) => kind !== 'true' && kind !== 'false');
    for (const atom of atoms) if (used.delete(atom) && !settles()) used.add(atom);
    return atoms
      .filter((atom) => used.has(atom))
      .map((atom) => (future.valueOf(atom) ? atom : model.formulas.not(atom)));
  }

  stepInto({ step }: Configuration): Step | undefined {
    return step && { ...step, process: this.model.processes[step.process].name, line: positionOf(step.span).line };
  }

  shown(state: Configuration): LassoState {
    const at = new Map(
      this.model.processes.map(({ name, index, states }) => {
        const { span } = states[state.control[index]];
        return [name, span ? positionOf(span) : null];
      }),
    );
    const { heap, fault } = state;
    const store = withoutTemporaries(this.model, state.store);
    const shown = { store, heap, flags: this.flagsOf(state), at, step: this.stepInto(state), fault, enums: this.enums };
    return state.stacks ? { ...shown, stacks: this.shownStacks(state) } : shown;
  }

  private shownStacks({ stacks }: Configuration): LassoState['stacks'] {
    const frameOf = (caller: Frame | undefined, { call, saved, depth }: Stack): Frame => ({
      procedure: call.procedure,
      line: positionOf(call.span).line,
      depth,
      caller,
      saved: new Map(call.variables.flatMap(({ name, temporary }, index) => (temporary ? [] : [[name, saved[index]]]))),
    });
    return new Map(
      this.model.processes.flatMap(({ name, index }) => {
        const top = foldStack(stacks?.get(index), this.frames, frameOf);
        return top ? [[name, { top, holds: heldBy(stacks?.get(index)) }]] : [];
      }),
    );
  }
}
