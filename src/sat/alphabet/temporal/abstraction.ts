// LTL^mem as plain LTL over a theory. State formulas become propositions, the links say which letter
// may follow which, and the theory says which letters exist.
import type { Formula } from '../../../logic/formula.js';
import { fieldsOf, isSkeleton } from '../../../logic/traverse.js';
import { address, type Heap } from '../../../logic/value.js';
import type { Budget } from '../../../support/budget.js';
import type { Task } from '../../../support/task.js';
import type { Context } from '../context.js';
import { groupByNames, joinByHeap, separates, usesHeap } from '../formulas/independence.js';
import { equation, leavesOf, mapLeaves, substitute } from '../formulas/rewrite.js';
import type { Variable } from '../formulas/syntax.js';
import type { SymbolicState } from '../letters/symbolic-state.js';
import { type Component, componentOf } from './component.js';
import { type Clause, ComponentTheory, signsOf, type Valuation } from './component-theory.js';
import { ahead, FIRST, nameOf, successionRules } from './succession.js';

/** What it takes to make a part of a letter concrete. */
interface Part {
  readonly component: Pick<Component, 'constants' | 'offsets' | 'realisable'>;
  symbolicState(now: Valuation): SymbolicState;
}

export interface Abstraction {
  /** Over propositions without primes. */
  readonly formula: Formula;
  readonly theory?: { readonly propositions: readonly string[]; conflicts(now: Valuation): Task<Clause[]> };
  readonly parts: readonly Part[];
  /** The context, perhaps with a heap that the abstraction chose. */
  readonly context: Context;
}

/**
 * Finds the tests that can be true or false at will in every state, and so are mere propositions
 * to the temporal search. Those that differ only in the names of their variables share the work.
 */
class FreeTests {
  private readonly patterns = new Map<Formula, ComponentTheory | undefined>();

  constructor(
    readonly context: Context,
    private readonly budget: Budget,
  ) {}

  *partFor(group: readonly Formula[]): Task<Part | undefined> {
    if (group.length > 1) return undefined;
    const { formulas } = this.context;
    const standIns = new Map<string, string>();
    const pattern = substitute(formulas, group[0], (variable) => {
      const name = standIns.get(variable.name) ?? `#${standIns.size}`;
      standIns.set(variable.name, name);
      return formulas.variable(name, variable.primes);
    });
    const theory = yield* this.theoryOf(pattern);
    if (!theory) return undefined;
    const name = nameOf(group[0]);
    const names = new Map([...standIns].map(([original, standIn]) => [standIn, original]));
    const own = (standIn: Variable): Variable =>
      formulas.variable(names.get(standIn.name) as string, standIn.primes) as Variable;
    const symbolicState = (isFirst: boolean, truth: boolean): SymbolicState => {
      const shared = theory.symbolicState((asked) => (asked === FIRST ? isFirst : truth));
      return { ...shared, values: new Map([...shared.values].map(([standIn, symbolic]) => [own(standIn), symbolic])) };
    };
    const symbolicStates: SymbolicState[] = [];
    return {
      component: theory.component,
      symbolicState(now) {
        const index = 2 * +now(FIRST) + +now(name);
        symbolicStates[index] ??= symbolicState(now(FIRST), now(name));
        return symbolicStates[index];
      },
    };
  }

  private *theoryOf(pattern: Formula): Task<ComponentTheory | undefined> {
    const { context, patterns } = this;
    if (!patterns.has(pattern)) {
      const theory = new ComponentTheory(componentOf([pattern], context, this.budget), new Map(), context.formulas);
      patterns.set(pattern, (yield* theory.isFree()) ? theory : undefined);
    }
    return patterns.get(pattern);
  }
}

/**
 * Tests with variables of their own, such as `x |-> y`, all speak of the one heap. But if a heap of
 * one cell lets each be true or false at will, then nothing is lost by fixing that heap.
 */
function* onOneCell(groups: readonly Formula[][], context: Context, budget: Budget): Task<FreeTests | undefined> {
  const onHeap = groups.filter(usesHeap);
  if (context.heap || onHeap.length < 2 || onHeap.some((group) => group.length > 1) || !onHeap.some(separates)) {
    return undefined;
  }
  const fields = fieldsOf(context.formulas.and(onHeap.flat()));
  const heap: Heap = new Map([[address(1), new Map(fields.map((field) => [field, null]))]]);
  const free = new FreeTests({ ...context, heap, heapStays: true }, budget);
  for (const group of onHeap) if (!(yield* free.partFor(group))) return undefined;
  return free;
}

export function* abstract(original: Formula, given: Context, budget: Budget): Task<Abstraction> {
  const { formulas } = given;
  if (leavesOf(original).every((leaf) => leaf.kind === 'proposition' && leaf.primes === 0)) {
    return { formula: original, parts: [], context: given };
  }
  const formula = mapLeaves(formulas, original, isSkeleton, (leaf) =>
    leaf.kind === 'equal' && leaf.left.kind !== 'plus' ? equation(formulas, leaf.left, leaf.right) : leaf,
  );
  const groups = groupByNames(leavesOf(formula).filter(({ kind }) => kind !== 'proposition'));
  const free = (yield* onOneCell(groups, given, budget)) ?? new FreeTests(given, budget);
  const { context } = free;
  const signs = signsOf(formula);
  const parts: Part[] = [];
  for (const tests of context.heapStays ? groups : joinByHeap(groups, context.heap !== undefined)) {
    parts.push(
      (yield* free.partFor(tests)) ?? new ComponentTheory(componentOf(tests, context, budget), signs, formulas),
    );
  }
  const theories = parts.filter((part) => part instanceof ComponentTheory);
  const theory = {
    propositions: [...new Set(theories.flatMap(({ names }) => names))],
    *conflicts(now: Valuation): Task<Clause[]> {
      const clauses: Clause[] = [];
      for (const own of theories) clauses.push(...(yield* own.conflicts(now)));
      return clauses;
    },
  };
  const skeleton = mapLeaves(formulas, formula, isSkeleton, (leaf) => {
    if (leaf.kind === 'proposition') return ahead(formulas, leaf.name, leaf.primes);
    return leaf.kind === 'true' || leaf.kind === 'false' ? leaf : ahead(formulas, nameOf(leaf), 0);
  });
  const components = theories.map(({ component }) => component);
  const rules = successionRules(formulas, components, context.heap !== undefined && !context.heapStays);
  return {
    formula: formulas.and([skeleton, ...rules]),
    theory: theories.length > 0 ? theory : undefined,
    parts,
    context,
  };
}
