// The encodings of one state.
import type { Formula, Formulas } from '../../../logic/formula.js';
import { atomsOf } from '../../../logic/traverse.js';
import { type Heap, isAddress, type Value } from '../../../logic/value.js';
import type { Budget } from '../../../support/budget.js';
import type { Task } from '../../../support/task.js';
import type { Literal } from '../../solver/solver.js';
import { Encoder } from '../encoding/encoder.js';
import { Layout } from '../encoding/layout.js';
import { Refiner } from '../encoding/refiner.js';
import { smallModel } from '../encoding/small-model.js';
import type { Space, View } from '../encoding/view.js';
import { fixedView, identify, identifyAliases, unknownView } from '../encoding/whole-heap.js';
import { variablesOf } from '../formulas/syntax.js';
import { type Candidate, candidateView } from '../prefilter/candidate.js';
import { Circuit } from '../symbolic/circuit.js';
import { Equalities, type Partition } from '../symbolic/equalities.js';
import { Bases } from '../symbolic/values.js';
import { readState, type SymbolicState, sizeOf } from './symbolic-state.js';

/** Up to this many slots, all pairs are identified at the start, and beyond it as models need. */
const FEW_SLOTS = 48;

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

export interface StateEncoding {
  readonly circuit: Circuit;
  /** The literal of a part of the whole formula, or of an equation between its terms. */
  encode(formula: Formula): Literal;
  /** The equalities of a model, or else undefined, with a core in the circuit's solver. */
  solve(assumptions: readonly Literal[]): Task<Partition | undefined>;
  /** The last model, or a smaller one that meets the same assumptions. */
  symbolicState(partition: Partition, assumptions: readonly Literal[]): SymbolicState;
}

export function basesFor({ constants }: Setting): Bases {
  return new Bases(constants.filter((value) => !isAddress(value)));
}

function assemble(
  whole: Formula,
  setting: Setting,
  space: Space,
  heap: View,
  partitionOfModel: () => Partition | undefined,
): StateEncoding {
  const { circuit } = space;
  const atoms = atomsOf(whole).filter(({ kind }) => kind === 'proposition');
  const propositions = new Map(atoms.map((atom) => [atom, circuit.fresh()]));
  const variables = variablesOf(whole);
  const encoder = new Encoder(space, setting.formulas, (atom) => propositions.get(atom) as Literal);
  const refiner = new Refiner(encoder, partitionOfModel);
  const snapshot = (partition: Partition): SymbolicState => ({
    ...readState(space, partition, variables, setting.heap ? undefined : heap),
    truePropositions: atoms.filter((atom) => circuit.holds(propositions.get(atom) as Literal)),
  });
  const small = (assumptions: readonly Literal[]): Partition | undefined =>
    setting.heap ? undefined : smallModel(refiner, circuit, heap, assumptions);
  return {
    circuit,
    *solve(assumptions) {
      const quick = refiner.attempt(assumptions);
      if (quick !== undefined) return quick || undefined;
      // Large heaps have many splits to rule out, so small ones get a turn before the search goes on.
      return small(assumptions) ?? (yield* refiner.solve(assumptions));
    },
    encode: (formula) => encoder.encode(formula, heap),
    symbolicState(partition, assumptions) {
      const found = snapshot(partition);
      const smaller = sizeOf(found) > 0 ? small(assumptions) : undefined;
      const other = smaller && snapshot(smaller);
      return other && sizeOf(other) < sizeOf(found) ? other : found;
    },
  };
}

/** Every state with this many slots besides those that terms name. */
export function anyState(whole: Formula, setting: Setting, extraSlots: number, budget: Budget): StateEncoding {
  const circuit = new Circuit(budget);
  const bases = basesFor(setting);
  const equalities = new Equalities(circuit, bases, setting.anchors);
  const layout = new Layout(whole, bases, setting.heap, extraSlots);
  const space = { circuit, comparer: equalities, layout };
  if (setting.heap)
    return assemble(whole, setting, space, fixedView(space, setting.heap), () => equalities.partition());
  const heap = unknownView(space, whole);
  if (layout.slots.length <= FEW_SLOTS) {
    for (const slot of layout.slots.keys())
      for (let other = 0; other < slot; other++) identify(space, heap, other, slot);
  }
  return assemble(whole, setting, space, heap, () => {
    const partition = equalities.partition();
    return partition && !identifyAliases(space, heap, partition) && !heap.contents.forest?.refine()
      ? partition
      : undefined;
  });
}

/** The few states that a candidate stands for. `bases` are those of its partition. */
export function candidateState(
  whole: Formula,
  setting: Setting,
  bases: Bases,
  candidate: Candidate,
  budget: Budget,
): StateEncoding {
  const layout = new Layout(whole, bases, undefined, 0);
  const space = { circuit: new Circuit(budget), comparer: candidate.partition, layout };
  return assemble(whole, setting, space, candidateView(space, whole, candidate), () => candidate.partition);
}
