import type { Formula } from '../../../logic/formula.js';
import { isSkeleton, subformulas } from '../../../logic/traverse.js';
import { traitsOf } from '../../../memory/traits.js';
import type { Budget } from '../../../support/budget.js';
import type { Task } from '../../../support/task.js';
import { type Literal, negate } from '../../solver/solver.js';
import { connective } from '../encoding/encoder.js';
import { pointOf } from '../encoding/layout.js';
import { Circuit } from '../symbolic/circuit.js';
import { Equalities, type Partition } from '../symbolic/equalities.js';
import type { Bases } from '../symbolic/values.js';
import type { Candidate } from './candidate.js';
import { ShapeProver } from './entails.js';
import { SegmentMatcher, type SymbolicHeap, symbolicHeapOf } from './segments.js';

const MOST_DETOURS = 3;

interface Spatial {
  readonly formula: Formula;
  readonly literal: Literal;
  readonly heap?: SymbolicHeap;
  /** The formulas for which it has been worked out when this one entails them. */
  readonly compared: Set<Spatial>;
}

/**
 * A quick way to refute a letter that never builds a heap. Formulas about the heap are mere
 * variables, tied to the equalities and to each other by entailments that hold in every state.
 */
export class Prefilter {
  readonly circuit: Circuit;
  private readonly equalities: Equalities;
  private readonly matcher: SegmentMatcher;
  private readonly prover: ShapeProver;
  private readonly literals = new Map<Formula, Literal>();
  private readonly spatials: Spatial[] = [];

  constructor(
    readonly bases: Bases,
    budget: Budget,
  ) {
    this.circuit = new Circuit(budget);
    this.equalities = new Equalities(this.circuit, this.bases);
    this.matcher = new SegmentMatcher(this.circuit, this.equalities);
    this.prover = new ShapeProver(budget);
  }

  encode(root: Formula): Literal {
    const { literals } = this;
    const known = literals.get(root);
    if (known !== undefined) return known;
    for (const formula of subformulas(root, (part) => isSkeleton(part) && !literals.has(part))) {
      if (!literals.has(formula)) literals.set(formula, this.define(formula));
    }
    return literals.get(root) as Literal;
  }

  /** Undefined if the assumptions cannot hold together. Otherwise, states in which they may well hold. */
  *candidates(assumptions: readonly Literal[]): Task<Candidate[] | undefined> {
    const { solver, budget } = this.circuit;
    while (yield* solver.search(assumptions, budget)) {
      const partition = this.equalities.partition();
      if (partition && !this.matcher.walks.refine() && !this.compare()) return this.candidatesIn(partition);
    }
    return undefined;
  }

  /** The largest symbolic heap that is true, as it stands and with each of a few detours. */
  private candidatesIn(partition: Partition): Candidate[] {
    const heaps = this.spatials.flatMap(({ literal, heap }) => (heap && this.circuit.holds(literal) ? [heap] : []));
    const [heap] = heaps.sort((a, b) => b.pieces.length - a.pieces.length);
    if (!heap) return [];
    const detours = this.matcher.detoursOf(heap).slice(0, MOST_DETOURS);
    return [undefined, ...detours].map((detour) => ({ partition, pieces: heap.pieces, detour }));
  }

  private define(formula: Formula): Literal {
    const { circuit, bases } = this;
    if (isSkeleton(formula) || formula.kind === 'true' || formula.kind === 'false') {
      const inputs = formula.operands.map((operand) => this.literals.get(operand) as Literal);
      return connective(circuit, formula, inputs);
    }
    const { pure } = traitsOf(formula);
    if (formula.kind === 'equal' && pure) {
      return this.equalities.same(pointOf(formula.left, bases), pointOf(formula.right, bases));
    }
    const literal = circuit.fresh();
    const heap = symbolicHeapOf(formula, bases);
    if (heap) this.matcher.requireWellFormed(literal, heap);
    if (heap || formula.operands.length > 0) this.spatials.push({ formula, literal, heap, compared: new Set() });
    return literal;
  }

  /** Relates each true `*` or `-*` of the last model to each false formula, and says whether any pair was new. */
  private compare(): boolean {
    const { circuit } = this;
    const goals = this.spatials.filter(({ literal }) => !circuit.holds(literal));
    let found = false;
    for (const premise of this.spatials) {
      if (premise.formula.operands.length === 0 || !circuit.holds(premise.literal)) continue;
      for (const goal of goals.filter((other) => !premise.compared.has(other))) {
        premise.compared.add(goal);
        found = true;
        if (this.prover.entails(premise.formula, goal.formula)) circuit.require(negate(premise.literal), goal.literal);
        else if (premise.heap && goal.heap) {
          circuit.require(negate(premise.literal), negate(this.matcher.covers(premise.heap, goal.heap)), goal.literal);
        }
      }
    }
    return found;
  }
}
