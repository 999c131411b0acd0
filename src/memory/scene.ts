// The meaning of terms and atoms, and the cells that they look at.
import { type Flag, type Formula, type Location, operate, type Term } from '../logic/formula.js';
import { termOccurrences } from '../logic/traverse.js';
import { type Address, type Heap, isAddress, shift, type Value } from '../logic/value.js';

export type FieldType =
  | { readonly kind: 'pointer' | 'bool' | 'any' }
  | { readonly kind: 'range'; readonly low: number; readonly high: number };

/** A concrete state, with as much of the later ones as primes can see. */
export interface World {
  readonly heap: Heap;
  valueOf(name: string, primes: number): Value;
  /** In a formula file: what a field may hold besides `null` and addresses. */
  readonly data?: readonly Value[];
  /** In a model: what each field may hold. A cell with no fields may then stand for any unreachable one. */
  readonly fields?: ReadonlyMap<string, FieldType>;
  /** The range of quantifiers. It is the same under `*` and `-*`. */
  reachable?(): readonly Address[];
  /** The values of quantified variables whose quantifiers lie outside the formula. */
  readonly bound?: ReadonlyMap<string, Value>;
  flag?(flag: Flag): boolean;
  at?(process: number, label: string): boolean;
}

/** A world, as a subformula sees it. */
export interface Scene {
  readonly world: World;
  /** The world's heap, less what `*` took and with what `-*` added. */
  readonly heap: Heap;
  readonly bound: ReadonlyMap<string, Value>;
}

/** As much of a scene as a term needs. */
export type View = Omit<Scene, 'heap'> & { readonly heap: Pick<Heap, 'get'> };

export function termValue(term: Term, scene: View): Value | undefined {
  switch (term.kind) {
    case 'constant':
      return term.value;
    case 'variable':
      return scene.world.valueOf(term.name, term.primes);
    case 'bound':
      return scene.bound.get(term.name);
    case 'read': {
      const place = placeOf(term, scene);
      return place && scene.heap.get(place)?.get(term.field);
    }
    case 'element': {
      const index = termValue(term.index, scene);
      return typeof index === 'number' && term.elements[index] ? termValue(term.elements[index], scene) : undefined;
    }
    case 'blank':
      return undefined;
    default: {
      const left = termValue(term.left, scene);
      const right = termValue(term.right, scene);
      if (typeof left !== 'number' || typeof right !== 'number') return undefined;
      return operate(term.kind, left, right);
    }
  }
}

export function placeOf(location: Location, scene: View): Address | undefined {
  return shift(termValue(location.base, scene), termValue(location.offset, scene));
}

/** The cells on the way from `from` to the first arrival at `to`, if the way leads there. */
export function chainOf(atom: { from: Term; to: Term; field: string }, scene: View): Set<Address> | undefined {
  const goal = termValue(atom.to, scene);
  if (goal === undefined) return undefined;
  const chain = new Set<Address>();
  for (let at = termValue(atom.from, scene); at !== goal; at = scene.heap.get(at)?.get(atom.field)) {
    if (!isAddress(at) || chain.has(at)) return undefined;
    chain.add(at);
  }
  return chain;
}

/** The addresses that an atom and its terms look up, not counting a chain. */
export function placesOf(atom: Formula, scene: View): Address[] {
  const locations: Location[] = [atom, ...termOccurrences(atom)].filter((part) => 'base' in part);
  return locations.map((location) => placeOf(location, scene)).filter(isAddress);
}

/** One scene for each value of a quantified variable. */
export function* instancesOf(name: string, scene: Scene): Generator<Scene> {
  for (const place of scene.world.reachable?.() ?? []) {
    yield { world: scene.world, heap: scene.heap, bound: new Map(scene.bound).set(name, place) };
  }
}

/** The truth of an atom that is no use of a predicate. */
export function atomTruth(atom: Formula, scene: Scene): boolean {
  switch (atom.kind) {
    case 'true':
    case 'false':
      return atom.kind === 'true';
    case 'emp':
      return scene.heap.size === 0;
    case 'atLeast':
      return scene.heap.size >= atom.count;
    case 'proposition':
      return scene.world.valueOf(atom.name, atom.primes) === true;
    case 'flag':
      return scene.world.flag?.(atom.flag) ?? false;
    case 'at':
      return scene.world.at?.(atom.process, atom.label) ?? false;
    case 'equal': {
      const left = termValue(atom.left, scene);
      return left !== undefined && left === termValue(atom.right, scene);
    }
    case 'less': {
      const left = termValue(atom.left, scene);
      const right = termValue(atom.right, scene);
      return typeof left === 'number' && typeof right === 'number' && left < right;
    }
    case 'alloc':
    case 'has':
    case 'pointsTo': {
      const place = placeOf(atom, scene);
      const cell = place && scene.heap.get(place);
      if (!cell) return false;
      if (atom.kind !== 'pointsTo') return atom.kind === 'alloc' || cell.has(atom.field);
      return (
        scene.heap.size === 1 &&
        atom.fields.every(([field, term]) => cell.has(field) && cell.get(field) === termValue(term, scene))
      );
    }
    case 'ls':
      return chainOf(atom, scene)?.size === scene.heap.size;
    case 'reach':
      return chainOf(atom, scene) !== undefined;
    default:
      throw new Error(`${atom.kind} is not an atom`);
  }
}
