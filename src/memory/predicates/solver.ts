// The least fixpoint of predicates on one heap, found from the use downwards, as a tabled logic program is.
//
// A goal is a predicate with the arguments that are known, and a part of the heap. It starts with no answers, and
// is solved again whenever a goal that it asked gains some. Answers only come from finite unfoldings, so they
// are those of the least fixpoint. Deep goals wait on a list, so a long list does not overflow the stack.
import type { Formula, Term } from '../../logic/formula.js';
import { readsHeap } from '../../logic/traverse.js';
import type { Address, Cell, Value } from '../../logic/value.js';
import { GaveUp } from '../../support/budget.js';
import { extensionsOf } from '../extensions.js';
import { atomTruth, chainOf, placeOf, placesOf, termValue, type View, type World } from '../scene.js';
import { demandOf, traitsOf } from '../traits.js';
import { type Cells, type Part, partsOf } from './cells.js';
import { nextOperand } from './order.js';
import {
  type Bindings,
  cellGuess,
  type Domain,
  directGuess,
  freeNames,
  type Guess,
  solveFor,
  unknownIn,
} from './unknowns.js';

/** Goals and answers, beyond ten for each pair of cells. */
const MOST_ENTRIES = 30_000;

/** A new goal is solved at once, unless this many are being solved. */
const DEEPEST = 24;

/** A way in which a formula holds: on these cells, or if it is `open` on every part that has them. */
export interface Match {
  readonly bound: Bindings;
  readonly cells: Part;
  readonly open: boolean;
  /** The marks of the `|->` and `ls` that it rests on. */
  readonly marks: bigint;
}

type Matches = Iterable<Match>;
type Use = Formula & { kind: 'predicate' };

/** What is fixed while one formula is evaluated. */
export interface Setting {
  readonly world: World;
  readonly cells: Cells;
  domain(): Domain;
  step(): void;
  /** Bits to note for a cell that is described with these fields. */
  readonly mark?: (place: Address, fields: readonly string[]) => bigint;
}

/** With `whole` the formula must hold on all of `part`, and otherwise on any part of it. */
export interface Question {
  readonly formula: Formula;
  readonly bound: Bindings;
  readonly part: Part;
  readonly whole: boolean;
}

interface Goal extends Question {
  /** The names whose values the answers give. */
  readonly names: readonly string[];
  readonly answers: Match[];
  readonly keys: Set<string>;
  readonly askers: Set<Goal>;
  isPending: boolean;
}

function keyOf(names: readonly string[], bound: Bindings, ...sets: bigint[]): string {
  let key = '';
  for (const name of names) key += `${bound.get(name)} `;
  for (const set of sets) key += `${set.toString(32)} `;
  return key;
}

const isSome = (matches: Matches): boolean => !matches[Symbol.iterator]().next().done;
const on = (cells: Part, open: boolean, bound: Bindings, marks = 0n): Match => ({ bound, cells, open, marks });

export class Solver {
  private readonly goals = new Map<string, Goal>();
  private readonly pending: Goal[] = [];
  /** New goals that are put off until those being solved are finished. */
  private readonly asked: Goal[] = [];
  /** The goals being solved, each of which asked the next. */
  private readonly solving: Goal[] = [];
  private entries = 0;
  /** Why answers may be missing. */
  private doubt?: string;
  /** Settles what stands in a negative place. That uses only predicates which do not depend on these. */
  private negative?: Solver;

  constructor(private readonly setting: Setting) {}

  /** All the matches, or some of which one `suffices`. Throws `GaveUp` if that cannot be said. */
  answer(question: Question, suffices?: (match: Match) => boolean): readonly Match[] {
    const root = this.goal(question, freeNames(question.formula));
    const { pending } = this;
    for (let seen = 0; ; ) {
      for (; suffices && seen < root.answers.length; seen++) if (suffices(root.answers[seen])) return root.answers;
      // The deepest goals go first, so that most are solved again only once each goal below them is finished.
      for (const next of this.asked.splice(0)) pending.push(next);
      const goal = pending.pop();
      if (!goal) break;
      this.improve(goal);
    }
    if (this.doubt) throw new GaveUp(`the truth of a predicate could not be settled: ${this.doubt}`);
    return root.answers;
  }

  private goal(question: Question, names: readonly string[]): Goal {
    const key = `${question.formula.id} ${question.whole} ${names} ${keyOf(names, question.bound, question.part)}`;
    let goal = this.goals.get(key);
    if (!goal) {
      goal = { ...question, names, answers: [], keys: new Set(), askers: new Set(), isPending: true };
      this.goals.set(key, goal);
      this.count();
      if (this.solving.length < DEEPEST) this.improve(goal);
      else this.asked.push(goal);
    }
    return goal;
  }

  private count(): void {
    const pairs = Math.min(this.setting.cells.entries.length, 300) ** 2;
    if (++this.entries > MOST_ENTRIES + 10 * pairs)
      throw new GaveUp('a predicate unfolds in too many ways, or without end');
  }

  private improve(goal: Goal): void {
    const { formula, bound, part, whole, names, answers, keys } = goal;
    const before = answers.length;
    const needsOne = whole && !this.setting.mark && names.every((name) => bound.has(name));
    goal.isPending = false;
    if (needsOne && before > 0) return;
    this.solving.push(goal);
    for (const match of this.solve(formula, bound, part, whole)) {
      const key = `${match.open} ${keyOf(names, match.bound, match.cells, match.marks)}`;
      if (keys.has(key)) continue;
      keys.add(key);
      answers.push(match);
      this.count();
      if (needsOne) break;
    }
    this.solving.pop();
    for (const asker of answers.length > before ? [...goal.askers].reverse() : []) {
      if (!asker.isPending) this.pending.push(asker);
      asker.isPending = true;
    }
  }

  private view(bound: Bindings, part: Part): View {
    return { world: this.setting.world, heap: this.setting.cells.view(part), bound };
  }

  private solve(formula: Formula, bound: Bindings, part: Part, whole: boolean): Matches {
    this.setting.step();
    const { operands } = formula;
    switch (formula.kind) {
      case 'and':
        return this.together(operands, on(whole ? part : 0n, !whole, bound), part);
      case 'star':
        return this.apart(operands, on(0n, false, bound), part, whole);
      case 'or':
      case 'some':
      case 'exists':
        return this.either(formula, bound, part, whole);
      case 'predicate':
        return this.use(formula, bound, part, whole);
      case 'emp':
        return whole && part !== 0n ? [] : [on(0n, false, bound)];
      default:
        return operands.length > 0 || formula.kind === 'atLeast'
          ? this.tested(formula, bound, part, whole)
          : this.atom(formula, bound, part, whole);
    }
  }

  private *either(formula: Formula, bound: Bindings, part: Part, whole: boolean): Matches {
    if (!('name' in formula)) {
      for (const operand of formula.operands) yield* this.solve(operand, bound, part, whole);
      return;
    }
    const { name, operands } = formula;
    const withValue = (others: Bindings, value: Value | undefined): Bindings => {
      if (others.get(name) === value) return others;
      const changed = new Map(others);
      if (value === undefined) changed.delete(name);
      else changed.set(name, value);
      return changed;
    };
    for (const value of formula.kind === 'some' ? [undefined] : (this.setting.world.reachable?.() ?? [])) {
      for (const match of this.solve(operands[0], withValue(bound, value), part, whole))
        yield { ...match, bound: withValue(match.bound, bound.get(name)) };
    }
  }

  /** Once one operand of an `&&` has fixed the cells, the others must hold on just those. */
  private *together(operands: readonly Formula[], sofar: Match, part: Part): Matches {
    if (operands.length === 0) return yield sofar;
    const [next, rest] = nextOperand(operands, sofar.bound);
    for (const match of this.solve(next, sofar.bound, sofar.open ? part : sofar.cells, !sofar.open)) {
      if (!match.open && (sofar.cells & ~match.cells) !== 0n) continue;
      yield* this.together(
        rest,
        on(sofar.cells | match.cells, match.open, match.bound, sofar.marks | match.marks),
        part,
      );
    }
  }

  /** Each operand of a `*` takes from what the others have left. */
  private *apart(operands: readonly Formula[], sofar: Match, part: Part, whole: boolean): Matches {
    const left = part & ~sofar.cells;
    if (operands.length === 0) {
      if (!whole) yield sofar;
      else if (sofar.open || left === 0n) yield on(part, false, sofar.bound, sofar.marks);
      return;
    }
    const [next, rest] = nextOperand(operands, sofar.bound);
    const takesAll = whole && rest.length === 0 && (!sofar.open || demandOf(next) !== undefined);
    for (const { cells, open, bound, marks } of this.solve(next, sofar.bound, left, takesAll))
      yield* this.apart(rest, on(sofar.cells | cells, sofar.open || open, bound, sofar.marks | marks), part, whole);
  }

  /** Trying every value may miss the one that would serve. */
  private anyValue(name: string): Guess {
    const { values, doubt } = this.setting.domain();
    this.doubt ??= doubt;
    return [name, values];
  }

  /** Every way to go on until `guess` finds no name that needs a value. */
  private *guessing(bound: Bindings, guess: (bound: Bindings) => Guess | undefined): Iterable<Bindings> {
    const [name, values] = guess(bound) ?? [];
    if (name === undefined || !values) return yield bound;
    for (const value of values) {
      this.setting.step();
      yield* this.guessing(new Map(bound).set(name, value), guess);
    }
  }

  /** A term reads only the part on which its atom is judged. */
  private *atom(atom: Formula, given: Bindings, part: Part, whole: boolean): Matches {
    const { cells, world, mark } = this.setting;
    const guess = (bound: Bindings): Guess | undefined => {
      const name = freeNames(atom).find((each) => !bound.has(each));
      if (name === undefined) return undefined;
      const view = this.view(bound, part);
      return directGuess(atom, view) ?? cellGuess(atom, view, cells, part) ?? this.anyValue(name);
    };
    const isTight = atom.kind === 'pointsTo' || atom.kind === 'ls';
    for (const bound of this.guessing(given, guess)) {
      const view = this.view(bound, part);
      const chain = 'from' in atom ? [...(chainOf(atom, view) ?? [])] : [];
      const heap = new Map<Address, Cell>();
      let needed = 0n;
      for (const place of traitsOf(atom).pure ? [] : [...placesOf(atom, view), ...chain]) {
        const entry = cells.at(place, part);
        if (entry) heap.set(place, entry.cell);
        needed |= entry?.bit ?? 0n;
      }
      if ((whole && isTight && needed !== part) || !atomTruth(atom, { world, heap, bound })) continue;
      let marks = 0n;
      if (mark && atom.kind === 'pointsTo')
        marks = mark(
          placeOf(atom, view) as Address,
          atom.fields.map(([field]) => field),
        );
      if (mark && atom.kind === 'ls') for (const place of chain) marks |= mark(place, [atom.field]);
      yield whole ? on(part, false, bound, marks) : on(needed, !isTight, bound, marks);
    }
  }

  /** An argument that is not known goes in as `_`, and is solved for once an answer gives its value. */
  private *use(use: Use, given: Bindings, part: Part, whole: boolean): Matches {
    const { cells } = this.setting;
    const { args, predicate } = use;
    const { parameters, body } = predicate;
    const { pure } = traitsOf(body);
    const guess = (bound: Bindings): Guess | undefined => {
      const view = this.view(bound, part);
      const term = args.find((each) => unknownIn(each, bound) !== undefined && readsHeap(each));
      return term && (cellGuess(use, view, cells, part) ?? this.anyValue(unknownIn(term, bound) as string));
    };
    for (const bound of this.guessing(given, guess)) {
      const view = this.view(bound, part);
      const known = [...args.entries()].filter(
        ([, term]) => term.kind !== 'blank' && unknownIn(term, bound) === undefined,
      );
      const values = known.map(([index, term]) => [parameters[index], termValue(term, view)] as const);
      if (values.some(([, value]) => value === undefined)) continue;
      const read = placesOf(use, view).reduce((all, place) => all | (cells.at(place, part)?.bit ?? 0n), 0n);
      const question = {
        formula: body,
        bound: new Map(values) as Bindings,
        part: pure ? 0n : part,
        whole: whole || pure,
      };
      const goal = this.goal(question, parameters);
      goal.askers.add(this.solving[this.solving.length - 1]);
      for (const answer of [...goal.answers]) {
        const open = !whole && (pure || answer.open);
        const taken = whole ? part : open ? answer.cells | read : answer.cells;
        if ((read & ~taken) !== 0n) continue;
        for (const solved of this.passBack(use, answer.bound, bound, part)) yield on(taken, open, solved, answer.marks);
      }
    }
  }

  /** The ways in which the arguments can have the values of an answer. A parameter with none allows any. */
  private *passBack({ args, predicate }: Use, answer: Bindings, given: Bindings, part: Part): Iterable<Bindings> {
    const wanted = predicate.parameters.map((name) => answer.get(name));
    const isFree = (term: Term, index: number): boolean =>
      term.kind === 'blank' || (term.kind === 'bound' && wanted[index] === undefined);
    const guess = (bound: Bindings): Guess | undefined => {
      for (const [index, term] of args.entries()) {
        const name = isFree(term, index) ? undefined : unknownIn(term, bound);
        if (name === undefined) continue;
        const solved = wanted[index] === undefined ? undefined : solveFor(term, wanted[index], this.view(bound, part));
        return solved ?? this.anyValue(name);
      }
      return undefined;
    };
    for (const bound of this.guessing(given, guess)) {
      const fits = (term: Term, index: number): boolean => {
        const value = termValue(term, this.view(bound, part));
        return value !== undefined && (wanted[index] === undefined || wanted[index] === value);
      };
      if (args.every((term, index) => isFree(term, index) || fits(term, index))) yield bound;
    }
  }

  /** A formula that says neither which cells nor which values it needs is tried on them all. */
  private *tested(formula: Formula, given: Bindings, part: Part, whole: boolean): Matches {
    const open = !whole && traitsOf(formula).pure;
    const guess = (bound: Bindings): Guess | undefined => {
      const name = freeNames(formula).find((each) => !bound.has(each));
      return name === undefined ? undefined : this.anyValue(name);
    };
    for (const bound of this.guessing(given, guess)) {
      for (const cells of whole ? [part] : open ? [0n] : partsOf(part)) {
        this.setting.step();
        if (this.isTrue(formula, bound, cells)) yield on(cells, open, bound);
        if (formula.kind !== 'implies') continue;
        for (const { marks } of this.solve(formula.operands[1], bound, cells, true))
          yield on(cells, open, bound, marks);
      }
    }
  }

  /** Of an implication, only whether its left side is false. */
  private isTrue(formula: Formula, bound: Bindings, part: Part): boolean {
    const { cells, world } = this.setting;
    const [first, second] = formula.operands;
    switch (formula.kind) {
      case 'not':
      case 'implies':
        return !this.settle(first, bound, part);
      case 'iff':
        return this.settle(first, bound, part) === this.settle(second, bound, part);
      case 'every':
      case 'forall': {
        const { values, doubt }: Domain =
          formula.kind === 'every' ? this.setting.domain() : { values: world.reachable?.() ?? [] };
        const holds = values.every((value) =>
          isSome(this.solve(first, new Map(bound).set(formula.name, value), part, true)),
        );
        if (holds && doubt) throw new GaveUp(`the truth of a predicate could not be settled: ${doubt}`);
        return holds;
      }
      case 'wand':
        for (const heap of extensionsOf(formula, { world, heap: cells.heapOf(part), bound })) {
          const added = cells.partOf(heap);
          if (this.settle(first, bound, added) && !isSome(this.solve(second, bound, part | added, true))) return false;
        }
        return true;
      default:
        return atomTruth(formula, { world, heap: cells.heapOf(part), bound });
    }
  }

  /** The final truth of a formula whose names all have values. */
  private settle(formula: Formula, bound: Bindings, part: Part): boolean {
    if (formula.operands.length === 0 && formula.kind !== 'predicate')
      return isSome(this.solve(formula, bound, part, true));
    this.negative ??= new Solver({ ...this.setting, mark: undefined });
    return this.negative.answer({ formula, bound, part, whole: true }, () => true).length > 0;
  }
}
