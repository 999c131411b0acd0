// LTL^mem as plain LTL over a theory. State formulas become propositions, the links say which letter
// may follow which, and the theory says which letters exist.
import type { Formula } from '../../logic/formula.js';
import { fieldsOf, isSkeleton } from '../../logic/traverse.js';
import { address, type Heap } from '../../logic/value.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { groupByNames, joinByHeap, separates, usesHeap } from './components.js';
import type { Picture } from './picture.js';
import { equation, leavesOf, mapLeaves, substitute } from './rewrite.js';
import { type Frame, type Strand, strandOf } from './strand.js';
import { ahead, FIRST, nameOf, successionRules } from './succession.js';
import type { Variable } from './syntax.js';
import { type Clause, signsOf, Track, type Valuation } from './track.js';

/** What it takes to make a part of a letter concrete. */
interface Part {
  readonly strand: Pick<Strand, 'constants' | 'offsets' | 'realisable'>;
  picture(now: Valuation): Picture;
}

export interface Abstraction {
  /** Over propositions without primes. */
  readonly formula: Formula;
  readonly theory?: { readonly propositions: readonly string[]; conflicts(now: Valuation): Task<Clause[]> };
  readonly parts: readonly Part[];
  /** The frame, perhaps with a heap that the abstraction chose. */
  readonly frame: Frame;
}

/**
 * Finds the tests that can be true or false at will in every state, and so are mere propositions
 * to the temporal search. Those that differ only in the names of their variables share the work.
 */
class FreeTests {
  private readonly patterns = new Map<Formula, Track | undefined>();

  constructor(
    readonly frame: Frame,
    private readonly budget: Budget,
  ) {}

  *partFor(group: readonly Formula[]): Task<Part | undefined> {
    if (group.length > 1) return undefined;
    const { formulas } = this.frame;
    const standIns = new Map<string, string>();
    const pattern = substitute(formulas, group[0], (variable) => {
      const name = standIns.get(variable.name) ?? `#${standIns.size}`;
      standIns.set(variable.name, name);
      return formulas.variable(name, variable.primes);
    });
    const track = yield* this.trackOf(pattern);
    if (!track) return undefined;
    const name = nameOf(group[0]);
    const names = new Map([...standIns].map(([original, standIn]) => [standIn, original]));
    const own = (standIn: Variable): Variable =>
      formulas.variable(names.get(standIn.name) as string, standIn.primes) as Variable;
    const picture = (isFirst: boolean, truth: boolean): Picture => {
      const shared = track.picture((asked) => (asked === FIRST ? isFirst : truth));
      return { ...shared, values: new Map([...shared.values].map(([standIn, sketch]) => [own(standIn), sketch])) };
    };
    const pictures: Picture[] = [];
    return {
      strand: track.strand,
      picture(now) {
        const index = 2 * +now(FIRST) + +now(name);
        pictures[index] ??= picture(now(FIRST), now(name));
        return pictures[index];
      },
    };
  }

  private *trackOf(pattern: Formula): Task<Track | undefined> {
    const { frame, patterns } = this;
    if (!patterns.has(pattern)) {
      const track = new Track(strandOf([pattern], frame, this.budget), new Map(), frame.formulas);
      patterns.set(pattern, (yield* track.isFree()) ? track : undefined);
    }
    return patterns.get(pattern);
  }
}

/**
 * Tests with variables of their own, such as `x |-> y`, all speak of the one heap. But if a heap of
 * one cell lets each be true or false at will, then nothing is lost by fixing that heap.
 */
function* onOneCell(groups: readonly Formula[][], frame: Frame, budget: Budget): Task<FreeTests | undefined> {
  const onHeap = groups.filter(usesHeap);
  if (frame.heap || onHeap.length < 2 || onHeap.some((group) => group.length > 1) || !onHeap.some(separates)) {
    return undefined;
  }
  const fields = fieldsOf(frame.formulas.and(onHeap.flat()));
  const heap: Heap = new Map([[address(1), new Map(fields.map((field) => [field, null]))]]);
  const free = new FreeTests({ ...frame, heap, heapStays: true }, budget);
  for (const group of onHeap) if (!(yield* free.partFor(group))) return undefined;
  return free;
}

export function* abstract(original: Formula, given: Frame, budget: Budget): Task<Abstraction> {
  const { formulas } = given;
  if (leavesOf(original).every((leaf) => leaf.kind === 'proposition' && leaf.primes === 0)) {
    return { formula: original, parts: [], frame: given };
  }
  const formula = mapLeaves(formulas, original, isSkeleton, (leaf) =>
    leaf.kind === 'equal' && leaf.left.kind !== 'plus' ? equation(formulas, leaf.left, leaf.right) : leaf,
  );
  const groups = groupByNames(leavesOf(formula).filter(({ kind }) => kind !== 'proposition'));
  const free = (yield* onOneCell(groups, given, budget)) ?? new FreeTests(given, budget);
  const { frame } = free;
  const signs = signsOf(formula);
  const parts: Part[] = [];
  for (const tests of frame.heapStays ? groups : joinByHeap(groups, frame.heap !== undefined)) {
    parts.push((yield* free.partFor(tests)) ?? new Track(strandOf(tests, frame, budget), signs, formulas));
  }
  const tracks = parts.filter((part) => part instanceof Track);
  const theory = {
    propositions: [...new Set(tracks.flatMap((track) => track.names))],
    *conflicts(now: Valuation): Task<Clause[]> {
      const clauses: Clause[] = [];
      for (const track of tracks) clauses.push(...(yield* track.conflicts(now)));
      return clauses;
    },
  };
  const skeleton = mapLeaves(formulas, formula, isSkeleton, (leaf) => {
    if (leaf.kind === 'proposition') return ahead(formulas, leaf.name, leaf.primes);
    return leaf.kind === 'true' || leaf.kind === 'false' ? leaf : ahead(formulas, nameOf(leaf), 0);
  });
  const strands = tracks.map(({ strand }) => strand);
  const rules = successionRules(formulas, strands, frame.heap !== undefined && !frame.heapStays);
  return { formula: formulas.and([skeleton, ...rules]), theory: tracks.length > 0 ? theory : undefined, parts, frame };
}
