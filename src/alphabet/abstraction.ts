// LTL^mem as plain LTL over a theory. State formulas become propositions, the links say which letter
// may follow which, and the theory says which letters exist.
import type { Formula, Formulas } from '../logic/formula.js';
import { isSkeleton, subformulas } from '../logic/traverse.js';
import { address, type Heap } from '../logic/value.js';
import type { Budget } from '../support/budget.js';
import { finish } from '../support/task.js';
import { groupByNames, joinByHeap, separates, usesHeap } from './components.js';
import type { Demand, Letters } from './letters.js';
import type { Picture } from './picture.js';
import { equation, leavesOf, mapLeaves } from './rewrite.js';
import { type Frame, type Strand, strandOf } from './strand.js';
import { ahead, FIRST, nameOf, successionRules } from './succession.js';
import { atomsOf, fieldsOf } from './syntax.js';

const MOST_CONFLICTS_AT_ONCE = 16;

const POSITIVE = 1;
const NEGATIVE = 2;
const BOTH = POSITIVE | NEGATIVE;

type Valuation = (name: string) => boolean;

interface Claim extends Demand {
  readonly name: string;
}

type Clause = readonly { readonly name: string; readonly positive: boolean }[];

/** The signs with which each leaf occurs. Every temporal operator is monotone. */
function signsOf(root: Formula): Map<Formula, number> {
  const signs = new Map([[root, POSITIVE]]);
  for (const formula of subformulas(root, isSkeleton).reverse()) {
    if (!isSkeleton(formula)) continue;
    const sign = signs.get(formula) ?? 0;
    for (const [index, operand] of formula.operands.entries()) {
      const flips = sign !== BOTH && (formula.kind === 'not' || (formula.kind === 'implies' && index === 0));
      signs.set(operand, (signs.get(operand) ?? 0) | (formula.kind === 'iff' ? BOTH : flips ? BOTH - sign : sign));
    }
  }
  return signs;
}

/** A strand as the temporal search sees it. */
class Track {
  /** For each test, what to ask of a letter in which it is false, and true. A test need not be met against its sign. */
  private readonly claims: { readonly name: string; readonly when: readonly (Claim | undefined)[] }[];
  private readonly possible = new Set<string>();
  private readonly pictures = new Map<string, Picture>();

  constructor(
    readonly strand: Strand,
    signs: ReadonlyMap<Formula, number>,
    private readonly formulas: Formulas,
  ) {
    const tests = new Map(strand.tests.map((test) => [test, signs.get(test) ?? BOTH]));
    for (const atom of strand.tests.flatMap(atomsOf)) if (atom.kind === 'proposition') tests.set(atom, BOTH);
    for (const { later, earlier } of strand.links) tests.set(earlier, BOTH).set(later, BOTH);
    this.claims = [...tests].map(([formula, sign]) => {
      const name = nameOf(formula);
      const claim = (positive: boolean): Claim | undefined =>
        sign & (positive ? POSITIVE : NEGATIVE) ? { formula, positive, name } : undefined;
      return { name, when: [claim(false), claim(true)] };
    });
  }

  get names(): string[] {
    return [...this.claims.map(({ name }) => name), ...(this.strand.firstLetters ? [FIRST] : [])];
  }

  /** Whether it is one test that can be true or false at will in every state. */
  isFree(): boolean {
    const valuations = this.strand.firstLetters
      ? [(name: string) => name === FIRST, (name: string) => name !== FIRST]
      : [];
    return (
      this.claims.length === 1 &&
      this.strand.realisable &&
      [() => false, () => true, ...valuations].every((now) => this.conflicts(now).length === 0)
    );
  }

  conflicts(now: Valuation): Clause[] {
    const key = this.keyOf(now);
    if (this.possible.has(key)) return [];
    const letters = this.lettersAt(now);
    const excuse = letters === this.strand.firstLetters ? [{ name: FIRST, positive: false }] : [];
    const clauses: Clause[] = [];
    let claims = this.claimsAt(now);
    while (clauses.length < MOST_CONFLICTS_AT_ONCE) {
      const answer = finish(letters.meet(claims));
      if (answer.possible) break;
      clauses.push([...answer.conflict.map(({ name, positive }) => ({ name, positive: !positive })), ...excuse]);
      const dropped = answer.conflict.at(-1);
      if (!dropped) break;
      claims = claims.filter((claim) => claim !== dropped);
    }
    if (clauses.length === 0) this.possible.add(key);
    return clauses;
  }

  /** Variables keep their values where they can, which keeps the concrete loop short. */
  picture(now: Valuation): Picture {
    const { formulas } = this;
    const key = this.keyOf(now);
    const known = this.pictures.get(key);
    if (known) return known;
    let wishes = [...this.strand.ranges]
      .filter(([, { low, high }]) => low < high)
      .map(([name, { high }]): Demand => {
        const formula = equation(formulas, formulas.variable(name, high - 1), formulas.variable(name, high));
        return { formula, positive: true };
      });
    for (;;) {
      const answer = finish(this.lettersAt(now).meet([...this.claimsAt(now), ...wishes]));
      if (answer.possible) {
        const picture = answer.picture();
        this.pictures.set(key, picture);
        return picture;
      }
      const dropped = answer.conflict.findLast((demand) => wishes.includes(demand));
      if (!dropped) throw new Error('a letter of the lasso does not exist');
      wishes = wishes.filter((wish) => wish !== dropped);
    }
  }

  private lettersAt(now: Valuation): Letters {
    const { letters, firstLetters } = this.strand;
    return firstLetters && now(FIRST) ? firstLetters : letters;
  }

  private claimsAt(now: Valuation): Claim[] {
    return this.claims.flatMap(({ name, when }) => when[+now(name)] ?? []);
  }

  private keyOf(now: Valuation): string {
    let key = this.strand.firstLetters && now(FIRST) ? '^' : '';
    for (const { name } of this.claims) key += now(name) ? '1' : '0';
    return key;
  }
}

export interface Abstraction {
  /** Over propositions without primes. */
  readonly formula: Formula;
  readonly theory?: { readonly propositions: readonly string[]; conflicts(now: Valuation): Clause[] };
  readonly tracks: readonly { readonly strand: Strand; picture(now: Valuation): Picture }[];
  /** The frame, perhaps with a heap that the abstraction chose. */
  readonly frame: Frame;
}

/**
 * Tests with variables of their own, such as `x |-> y`, all speak of the one heap. But if a heap of
 * one cell lets each be true or false at will, then nothing is lost by fixing that heap.
 */
function frameOfOneCell(groups: readonly Formula[][], frame: Frame): Frame | undefined {
  const onHeap = groups.filter(usesHeap);
  if (frame.heap || onHeap.length < 2 || onHeap.some((group) => group.length > 1) || !onHeap.some(separates)) {
    return undefined;
  }
  const cell = new Map(onHeap.flat().flatMap((test) => fieldsOf(test).map((field) => [field, null] as const)));
  const heap: Heap = new Map([[address(1), cell]]);
  return { ...frame, heap, heapStays: true };
}

export function abstract(original: Formula, given: Frame, budget: Budget): Abstraction {
  const { formulas } = given;
  const leaves = leavesOf(original);
  if (leaves.every((leaf) => leaf.kind === 'proposition' && leaf.primes === 0)) {
    return { formula: original, tracks: [], frame: given };
  }
  const formula = mapLeaves(formulas, original, isSkeleton, (leaf) =>
    leaf.kind === 'equal' && leaf.left.kind !== 'plus' ? equation(formulas, leaf.left, leaf.right) : leaf,
  );
  const signs = signsOf(formula);
  const groups = groupByNames(leavesOf(formula).filter(({ kind }) => kind !== 'proposition'));
  const tracksIn = (frame: Frame): Track[] =>
    (frame.heapStays ? groups : joinByHeap(groups, frame.heap !== undefined)).map(
      (tests) => new Track(strandOf(tests, frame, budget), signs, formulas),
    );
  const oneCell = frameOfOneCell(groups, given);
  const apart = oneCell && tracksIn(oneCell);
  const isEnough = apart?.every((track) => !usesHeap(track.strand.tests) || track.isFree());
  const [frame, tracks] = oneCell && apart && isEnough ? [oneCell, apart] : [given, tracksIn(given)];
  const bound = tracks.filter((track) => !track.isFree());
  const theory = {
    propositions: [...new Set(bound.flatMap((track) => track.names))],
    conflicts: (now: Valuation) => bound.flatMap((track) => track.conflicts(now)),
  };
  const skeleton = mapLeaves(formulas, formula, isSkeleton, (leaf) => {
    if (leaf.kind === 'proposition') return ahead(formulas, leaf.name, leaf.primes);
    return leaf.kind === 'true' || leaf.kind === 'false' ? leaf : ahead(formulas, nameOf(leaf), 0);
  });
  const rules = successionRules(
    formulas,
    tracks.map(({ strand }) => strand),
  );
  return { formula: formulas.and([skeleton, ...rules]), theory: bound.length > 0 ? theory : undefined, tracks, frame };
}
