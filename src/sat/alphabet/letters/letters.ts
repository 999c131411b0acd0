// Which letters exist. They are never listed: a solver finds one that meets a set of demands.
import type { Formula } from '../../../logic/formula.js';
import { atomsOf, subformulas, subterms } from '../../../logic/traverse.js';
import { inductive } from '../../../memory/traits.js';
import type { Budget } from '../../../support/budget.js';
import type { Task } from '../../../support/task.js';
import { type Literal, negate } from '../../solver/solver.js';
import { isListAtom } from '../formulas/syntax.js';
import { Prefilter } from '../prefilter/prefilter.js';
import type { Circuit } from '../symbolic/circuit.js';
import { anyState, basesFor, candidateState, type Setting, type StateEncoding } from './state-encoding.js';
import type { SymbolicState } from './symbolic-state.js';

/** A state formula that is to be true, or false. */
export interface Demand {
  readonly formula: Formula;
  readonly positive: boolean;
}

export type Answer<D extends Demand> =
  /** `symbolicState` must be called before the next question. */
  | { readonly possible: true; symbolicState(): SymbolicState }
  /** These demands alone cannot be met. */
  | { readonly possible: false; readonly conflict: readonly D[] };

/**
 * How many unnamed cells may be pointed to twice along lists that matter. Each walk runs into what
 * is already there at most once. Walks start where lists do, and at the pointers that wands add.
 * A formula that neither splits nor counts is as true if each walk has a copy of the shared cells.
 */
function meetingPoints(whole: Formula): number {
  const parts = subformulas(whole);
  const starts = new Set(parts.filter(isListAtom).map(({ from }) => from));
  if (starts.size === 0 || !parts.some(({ kind }) => kind === 'star' || kind === 'wand' || kind === 'atLeast'))
    return 0;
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

function* ask<D extends Demand>(demands: readonly D[], encoding: StateEncoding): Task<Answer<D>> {
  const assumptions = assumptionsFor(demands, encoding);
  const partition = yield* encoding.solve(assumptions);
  if (partition) return { possible: true, symbolicState: () => encoding.symbolicState(partition, assumptions) };
  return { possible: false, conflict: conflictIn(demands, assumptions, encoding.circuit) };
}

/**
 * Answers demands on a fixed set of state formulas, exactly if `weaken` leaves them as they are.
 * The cheap ways come first: the prefilter can only say no, and its candidates can only say yes.
 */
export class Letters {
  private readonly whole: Formula;
  private readonly prefilter: Prefilter | undefined;
  private readonly listField: string | undefined;
  private readonly meetings: number;
  private readonly encodings = new Map<number, StateEncoding>();
  private readonly meetingFree = new WeakMap<Formula, boolean>();

  constructor(
    tests: readonly Formula[],
    private readonly setting: Setting,
    private readonly budget: Budget,
  ) {
    this.whole = setting.formulas.and(tests);
    const parts = subformulas(this.whole);
    this.prefilter = parts.some(({ kind }) => kind === 'star') ? new Prefilter(basesFor(setting), budget) : undefined;
    this.listField = parts.find(isListAtom)?.field;
    this.meetings = setting.heap || setting.extraSlots !== undefined ? 0 : meetingPoints(this.whole);
  }

  *meet<D extends Demand>(demands: readonly D[]): Task<Answer<D>> {
    const { prefilter, whole, setting, budget } = this;
    if (prefilter) {
      const assumptions = assumptionsFor(demands, prefilter);
      const candidates = yield* prefilter.candidates(assumptions);
      if (!candidates) return { possible: false, conflict: conflictIn(demands, assumptions, prefilter.circuit) };
      const savesWork = this.listField !== undefined && this.encodings.size === 0;
      for (const candidate of savesWork && !setting.heap && !setting.anchors ? candidates : []) {
        const answer = yield* ask(demands, candidateState(whole, setting, prefilter.bases, candidate, budget));
        if (answer.possible) return answer;
      }
    }
    const answer = yield* ask(demands, this.encodingWith(setting.extraSlots ?? 0));
    if (answer.possible || this.meetings === 0) return answer;
    const excludesMeetings = ({ formula, positive }: D): boolean => positive && this.forbidsMeetings(formula);
    const excluding = answer.conflict.find(excludesMeetings) ?? demands.find(excludesMeetings);
    if (excluding) return { possible: false, conflict: [...new Set([...answer.conflict, excluding])] };
    // The demands that conflict without meetings mostly do so with them, and need far fewer by themselves.
    const suspects = answer.conflict.map(({ formula }) => formula);
    if (subterms(setting.formulas.and(suspects)).length < subterms(whole).length) {
      const narrowed = yield* new Letters(suspects, setting, budget).meet(answer.conflict);
      if (!narrowed.possible) return narrowed;
    }
    return yield* ask(demands, this.encodingWith(this.meetings));
  }

  private encodingWith(extraSlots: number): StateEncoding {
    const encoding = this.encodings.get(extraSlots) ?? anyState(this.whole, this.setting, extraSlots, this.budget);
    this.encodings.set(extraSlots, encoding);
    return encoding;
  }

  /** Whether every cell lies in one segment or points to a named value, so that no unnamed cell is shared. */
  private forbidsMeetings(root: Formula): boolean {
    return inductive(this.meetingFree, root, (formula, operands) => {
      if (formula.kind === 'and') return operands.includes(true);
      if (formula.kind === 'or' || formula.kind === 'star') return !operands.includes(false);
      if (formula.kind === 'pointsTo') return formula.fields.some(([field]) => field === this.listField);
      return formula.kind === 'ls' || formula.kind === 'emp' || formula.kind === 'false';
    });
  }
}
