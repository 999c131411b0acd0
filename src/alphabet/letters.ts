// Which letters exist. They are never listed: a solver finds one that meets a set of demands.
import type { Formula, Formulas } from '../logic/formula.js';
import { subformulas } from '../logic/traverse.js';
import { type Heap, isAddress, type Value } from '../logic/value.js';
import { inductive } from '../memory/traits.js';
import { type Literal, negate } from '../solver/solver.js';
import type { Budget } from '../support/budget.js';
import type { Task } from '../support/task.js';
import { Encoder } from './encoding/encoder.js';
import { Layout } from './encoding/layout.js';
import { Refiner } from './encoding/refiner.js';
import type { View } from './encoding/view.js';
import { fixedView, identify, identifyAliases, unknownView } from './encoding/whole-heap.js';
import { type Picture, takePicture } from './picture.js';
import { Screen } from './screening/screen.js';
import { Circuit } from './symbolic/circuit.js';
import { Equalities, type Partition } from './symbolic/equalities.js';
import { Bases } from './symbolic/values.js';
import { atomsOf, isListAtom, variablesOf } from './syntax.js';

/** Up to this many slots, all pairs are identified at the start, and beyond it as models need. */
const FEW_SLOTS = 48;

/** A state formula that is to be true, or false. */
export interface Demand {
  readonly formula: Formula;
  readonly positive: boolean;
}

export interface Setting {
  readonly formulas: Formulas;
  /** Every constant of the formulas and the heap, and any others that a value may be. */
  readonly constants: readonly Value[];
  /** The heap, if it is given. */
  readonly heap?: Heap;
  /** If given, every address is one of these or far from all others. */
  readonly anchors?: ReadonlySet<number>;
  /** More cells than an exact encoding needs, for the search among formulas that have none. */
  readonly extraSlots?: number;
}

export type Answer<D extends Demand> =
  /** `picture` must be called before the next question. */
  | { readonly possible: true; picture(): Picture }
  /** These demands alone cannot be met. */
  | { readonly possible: false; readonly conflict: readonly D[] };

/** One encoding of a state, with a fixed number of slots. */
class StateEncoding {
  readonly circuit: Circuit;
  readonly refiner: Refiner;
  private readonly encoder: Encoder;
  private readonly heap: View;
  private readonly propositions: ReadonlyMap<Formula, Literal>;

  constructor(
    private readonly whole: Formula,
    private readonly setting: Setting,
    extraSlots: number,
    budget: Budget,
  ) {
    const circuit = new Circuit(budget);
    const bases = new Bases(setting.constants.filter((value) => !isAddress(value)));
    const equalities = new Equalities(circuit, bases, setting.anchors);
    const layout = new Layout(whole, bases, setting.heap, extraSlots);
    const space = { circuit, comparer: equalities, layout };
    const atoms = atomsOf(whole).filter(({ kind }) => kind === 'proposition');
    this.circuit = circuit;
    this.propositions = new Map(atoms.map((atom) => [atom, circuit.fresh()]));
    this.heap = setting.heap ? fixedView(space, setting.heap) : unknownView(space, whole);
    this.encoder = new Encoder(space, setting.formulas, (atom) => this.propositions.get(atom) as Literal);
    this.refiner = new Refiner(this.encoder, () => {
      const partition = equalities.partition();
      return partition && (setting.heap || !identifyAliases(space, this.heap, partition)) ? partition : undefined;
    });
    if (setting.heap || layout.slots.length > FEW_SLOTS) return;
    for (const slot of layout.slots.keys())
      for (let other = 0; other < slot; other++) identify(space, this.heap, other, slot);
  }

  encode(formula: Formula): Literal {
    return this.encoder.encode(formula, this.heap);
  }

  picture(partition: Partition): Picture {
    const heap = this.setting.heap ? undefined : this.heap;
    const truePropositions = [...this.propositions].filter(([, bit]) => this.circuit.holds(bit)).map(([atom]) => atom);
    return { ...takePicture(this.encoder.space, partition, variablesOf(this.whole), heap), truePropositions };
  }
}

/**
 * How many unnamed cells may be pointed to twice along lists that matter. Each walk runs into what
 * is already there at most once. Walks start where lists do, and at the pointers that wands add.
 */
function meetingPoints(whole: Formula): number {
  const parts = subformulas(whole);
  const starts = new Set(parts.filter(isListAtom).map(({ from }) => from));
  if (starts.size === 0) return 0;
  for (const wand of parts.filter(({ kind }) => kind === 'wand')) {
    for (const atom of atomsOf(wand.operands[0])) {
      if (atom.kind === 'pointsTo') for (const [, value] of atom.fields) starts.add(value);
    }
  }
  return starts.size > 1 ? starts.size : 0;
}

function assumptionsFor(demands: readonly Demand[], encoding: { encode(formula: Formula): Literal }): Literal[] {
  return demands.map(({ formula, positive }) =>
    positive ? encoding.encode(formula) : negate(encoding.encode(formula)),
  );
}

function conflictIn<D extends Demand>(demands: readonly D[], assumptions: readonly Literal[], circuit: Circuit): D[] {
  const core = new Set(circuit.solver.core);
  return demands.filter((_, index) => core.delete(assumptions[index]));
}

/** Answers demands on a fixed set of state formulas, exactly if `isExact` holds of each. */
export class Letters {
  private readonly whole: Formula;
  private readonly screen: Screen | undefined;
  private readonly listField: string | undefined;
  private readonly meetings: number;
  private readonly encodings = new Map<number, StateEncoding>();
  private readonly sealed = new WeakMap<Formula, boolean>();

  constructor(
    tests: readonly Formula[],
    private readonly setting: Setting,
    private readonly budget: Budget,
  ) {
    this.whole = setting.formulas.and(tests);
    const parts = subformulas(this.whole);
    const constants = setting.constants.filter((value) => !isAddress(value));
    this.screen = parts.some(({ kind }) => kind === 'star') ? new Screen(constants, budget) : undefined;
    this.listField = parts.find(isListAtom)?.field;
    this.meetings = setting.heap || setting.extraSlots !== undefined ? 0 : meetingPoints(this.whole);
  }

  *meet<D extends Demand>(demands: readonly D[]): Task<Answer<D>> {
    const { screen } = this;
    if (screen) {
      const assumptions = assumptionsFor(demands, screen);
      if (yield* screen.refutes(assumptions)) {
        return { possible: false, conflict: conflictIn(demands, assumptions, screen.circuit) };
      }
    }
    const answer = yield* this.ask(demands, this.setting.extraSlots ?? 0);
    if (answer.possible || this.meetings === 0) return answer;
    const seals = ({ formula, positive }: D): boolean => positive && this.forbidsMeetings(formula);
    const seal = answer.conflict.find(seals) ?? demands.find(seals);
    if (seal) return { possible: false, conflict: [...new Set([...answer.conflict, seal])] };
    return yield* this.ask(demands, this.meetings);
  }

  private *ask<D extends Demand>(demands: readonly D[], extraSlots: number): Task<Answer<D>> {
    const encoding =
      this.encodings.get(extraSlots) ?? new StateEncoding(this.whole, this.setting, extraSlots, this.budget);
    this.encodings.set(extraSlots, encoding);
    const assumptions = assumptionsFor(demands, encoding);
    const partition = yield* encoding.refiner.solve(assumptions);
    if (partition) return { possible: true, picture: () => encoding.picture(partition) };
    return { possible: false, conflict: conflictIn(demands, assumptions, encoding.circuit) };
  }

  /** Whether every cell lies in one segment or points to a named value, so that no unnamed cell is shared. */
  private forbidsMeetings(root: Formula): boolean {
    return inductive(this.sealed, root, (formula, operands) => {
      if (formula.kind === 'and') return operands.includes(true);
      if (formula.kind === 'or' || formula.kind === 'star') return !operands.includes(false);
      if (formula.kind === 'pointsTo') return formula.fields.some(([field]) => field === this.listField);
      return formula.kind === 'ls' || formula.kind === 'emp' || formula.kind === 'false';
    });
  }
}
