// The heaps that `A -* B` has to try adding, up to what A and B can tell apart.
import type { Formula, Location, Term } from '../logic/formula.js';
import {
  atomsOf,
  fieldsOf,
  locationsOf,
  readsHeap,
  subformulas,
  subterms,
  termsOf,
  withBodies,
} from '../logic/traverse.js';
import { type Address, address, type Cell, type Heap, indexOf, isAddress, type Value } from '../logic/value.js';
import { GaveUp } from '../support/budget.js';
import { countingBound } from './counting.js';
import { type FieldType, placeOf, placesOf, type Scene, termValue } from './scene.js';
import { combinations } from './splits.js';
import { traitsOf } from './traits.js';

/** Where the extensions cannot be exhausted, this many are tried for a counterexample. */
const MOST_GUESSES = 20_000;
const MOST_OUTLINES = 100_000;
const GUESSED_CELLS = 2;
const WIDEST_RANGE = 4096;

type FieldUse = Location & { readonly field: string; readonly compared?: Term };

interface Survey {
  readonly atoms: readonly Formula[];
  readonly terms: readonly Term[];
  readonly fields: readonly string[];
  /** Every look at a field, if each is at a fixed address and at most compares it with a fixed value. */
  readonly simpleUses?: readonly FieldUse[];
  /** Whether an offset is added to an address that may be any cell's. */
  readonly strays: boolean;
  /** Whether a field may be ordered, added, or used as an offset. */
  readonly calculates: boolean;
}

function usesOf(atom: Formula): FieldUse[] | undefined {
  if (atom.kind === 'has') return [atom];
  if (atom.kind === 'pointsTo') return atom.fields.map(([field, compared]) => ({ ...atom, field, compared }));
  if (atom.kind === 'equal' && atom.left.kind === 'read') return [{ ...atom.left, compared: atom.right }];
  if (atom.kind === 'equal' && atom.right.kind === 'read') return [{ ...atom.right, compared: atom.left }];
  return termsOf(atom).some(readsHeap) ? undefined : [];
}

const surveyCache = new WeakMap<Formula, Survey>();

function surveyOf(wand: Formula): Survey {
  const known = surveyCache.get(wand);
  if (known) return known;
  const roots = withBodies([wand]);
  const atoms = roots.flatMap(atomsOf);
  const terms = roots.flatMap(subterms);
  const parts = [...atoms, ...terms];
  const locations = roots.flatMap(locationsOf);
  const uses = atoms.map(usesOf);
  const simple = uses.every((list) => list?.every(({ compared }) => !compared || !readsHeap(compared)));
  const survey: Survey = {
    atoms,
    terms,
    fields: [...new Set(roots.flatMap(fieldsOf))],
    simpleUses: simple && traitsOf(wand).flat ? uses.flatMap((list) => list ?? []) : undefined,
    strays: locations.some(
      ({ base, offset }) =>
        !(offset.kind === 'constant' && offset.value === 0) &&
        (readsHeap(base) || base.kind === 'bound' || readsHeap(offset)),
    ),
    calculates:
      parts.some((part) => ('left' in part && part.kind !== 'equal') || part.kind === 'element') ||
      locations.some(({ offset }) => readsHeap(offset)),
  };
  surveyCache.set(wand, survey);
  return survey;
}

/** Heaps such that every model of the formula is one of them with more fields, if its syntax lists them. */
function outlinesOf(formula: Formula, scene: Scene): Heap[] | undefined {
  switch (formula.kind) {
    case 'false':
      return [];
    case 'emp':
      return [new Map()];
    case 'pointsTo': {
      if (termsOf(formula).some(readsHeap)) return undefined;
      const place = placeOf(formula, scene);
      const cell = new Map(formula.fields.map(([field, term]) => [field, termValue(term, scene) ?? null]));
      return place && !scene.heap.has(place) ? [new Map([[place, cell]])] : [];
    }
    case 'ls': {
      if (termsOf(formula).some(readsHeap)) return undefined;
      const from = termValue(formula.from, scene);
      if (from === termValue(formula.to, scene)) return [new Map()];
      return isAddress(from) && !scene.heap.has(from) ? undefined : [];
    }
    case 'and':
      return formula.operands.map((operand) => outlinesOf(operand, scene)).find((outlines) => outlines);
    case 'or':
    case 'star': {
      const lists = formula.operands.map((operand) => outlinesOf(operand, scene));
      if (!lists.every((list) => list !== undefined)) return undefined;
      const count = lists.reduce((total, { length }) => (formula.kind === 'or' ? total + length : total * length), 1);
      if (count > MOST_OUTLINES) return undefined;
      if (formula.kind === 'or') return lists.flat();
      return Array.from(combinations(lists), (heaps) => new Map(heaps.flatMap((heap) => [...heap])));
    }
    default:
      return undefined;
  }
}

/** Addresses at which every model of the formula has a cell. */
function neededPlaces(formula: Formula, scene: Scene): Address[] {
  const parts = subformulas(formula, ({ kind }) => kind === 'and' || kind === 'star');
  return parts.flatMap((part) => (part.operands.length === 0 && traitsOf(part).flat ? placesOf(part, scene) : []));
}

function fits(value: Value, type: FieldType | undefined): boolean {
  if (type?.kind === 'range') return typeof value === 'number' && value >= type.low && value <= type.high;
  if (type?.kind === 'bool') return typeof value === 'boolean';
  return type?.kind !== 'pointer' || value === null || isAddress(value);
}

/** The search for the extensions of one heap. */
class Extender {
  /** Why the heaps listed so far may not be all. */
  doubt: string | undefined;
  private readonly survey: Survey;
  /** The addresses at which an atom looks for a cell. */
  private readonly places: Address[];
  /** Every value that the formula can come across. All other addresses are alike. */
  private readonly known: Set<Value>;
  private nextFresh = 0;

  constructor(
    private readonly wand: Formula,
    private readonly scene: Scene,
  ) {
    const { world, heap } = scene;
    this.survey = surveyOf(wand);
    this.places = [...new Set(this.survey.atoms.flatMap((atom) => placesOf(atom, scene)))];
    const values = this.survey.terms.map((term) => termValue(term, scene)).filter((value) => value !== undefined);
    this.known = new Set([null, ...(world.data ?? []), ...values, ...this.places]);
    if (!traitsOf(wand).flat) {
      this.places = [...this.known].filter(isAddress);
      for (const place of world.reachable?.() ?? []) this.known.add(place);
      for (const [place, cell] of heap) for (const value of [place, ...cell.values()]) this.known.add(value);
    }
    for (const value of [...this.known, ...heap.keys()]) {
      if (isAddress(value)) this.nextFresh = Math.max(this.nextFresh, indexOf(value) + 1);
    }
  }

  *heaps(): Generator<Heap> {
    for (const outline of outlinesOf(this.wand.operands[0], this.scene) ?? this.domains()) {
      const blanks = [...outline].flatMap(([place, cell]) =>
        this.survey.fields.filter((field) => !cell.has(field)).map((field) => ({ place, field })),
      );
      const typed = [...outline.values()].every((cell) =>
        [...cell].every(([field, value]) => fits(value, this.scene.world.fields?.get(field))),
      );
      if (!typed) continue;
      const choices = blanks.map(({ place, field }, index) => this.contents(place, field, outline, index + 1));
      for (const values of combinations(choices)) {
        const heap = new Map([...outline].map(([place, cell]) => [place, new Map(cell)]));
        values.forEach((value, index) => {
          if (value !== undefined) heap.get(blanks[index].place)?.set(blanks[index].field, value);
        });
        yield heap;
      }
    }
  }

  /** Any of the addresses looked at, and as many others as the formula can count. */
  private *domains(): Generator<Heap> {
    const { flat } = traitsOf(this.wand);
    const needed = neededPlaces(this.wand.operands[0], this.scene);
    if (needed.some((place) => this.scene.heap.has(place))) return;
    if (!flat) this.doubt = 'it could add lists of any length';
    const most = Math.max(flat ? 0 : GUESSED_CELLS, ...this.wand.operands.map(countingBound));
    const others = Array.from({ length: most }, () => address(this.nextFresh++));
    const free = this.places.filter((place) => !this.scene.heap.has(place));
    const blank: Cell = new Map();
    for (let count = 0; count <= most; count++) {
      for (const named of combinations(free.map((place) => (needed.includes(place) ? [[place]] : [[], [place]])))) {
        yield new Map([...named.flat(), ...others.slice(0, count)].map((place) => [place, blank]));
      }
    }
  }

  /** What a field of an added cell may hold; `undefined` for nothing. The n-th field needs n fresh values at most. */
  private contents(place: Address, field: string, outline: Heap, nth: number): (Value | undefined)[] {
    const { simpleUses, strays, calculates } = this.survey;
    const { world, heap } = this.scene;
    const { flat } = traitsOf(this.wand);
    if (flat && !this.places.includes(place)) return [undefined];
    const type = world.fields?.get(field);
    const uses = simpleUses?.filter((use) => use.field === field && placeOf(use, this.scene) === place);
    if (uses?.length === 0) return [undefined];
    const values = new Set(uses?.map(({ compared }) => compared && termValue(compared, this.scene)) ?? this.known);
    if (type?.kind === 'bool') return [undefined, false, true];
    if (type?.kind === 'range') {
      const count = Math.min(type.high - type.low + 1, uses ? uses.length + 1 : WIDEST_RANGE);
      if (!uses && type.low + count <= type.high) this.doubt = `the field ${field} has too many values`;
      for (let step = 0; step < count; step++) values.add(type.low + step);
    } else {
      for (let step = 0; step < (uses ? 1 : nth); step++) values.add(address(this.nextFresh + step));
      if (!uses) for (const added of outline.keys()) values.add(added);
      if (strays) this.doubt = 'an added pointer could lead to any address, to which an offset is then added';
      if (calculates && !uses && type?.kind === 'any') this.doubt = `the field ${field} could hold any integer`;
      if (!flat && world.fields) this.avoidUnreachable(values, heap);
    }
    return [undefined, ...[...values].filter((value) => value !== undefined && fits(value, type))];
  }

  private avoidUnreachable(values: Set<Value | undefined>, heap: Heap): void {
    const reachable = new Set(this.scene.world.reachable?.());
    for (const [place, cell] of heap) {
      if (cell.size > 0 || reachable.has(place) || !this.scene.world.heap.has(place)) continue;
      values.delete(place);
      this.doubt = 'an added pointer could lead to an unreachable cell';
    }
  }
}

/**
 * Heaps disjoint from the scene's. If a wand fails for some added heap then it fails for one of
 * these, or else the list ends by throwing `GaveUp`.
 */
export function* extensionsOf(wand: Formula, scene: Scene): Generator<Heap> {
  const extender = new Extender(wand, scene);
  let count = 0;
  for (const heap of extender.heaps()) {
    yield heap;
    if (extender.doubt && ++count >= MOST_GUESSES) break;
  }
  if (extender.doubt) throw new GaveUp(`the truth of a -* could not be settled: ${extender.doubt}`);
}
