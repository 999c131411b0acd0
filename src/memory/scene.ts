// The meaning of terms, and the cells that an atom looks at.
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
  readonly bound?: ReadonlyMap<string, Address>;
  flag?(flag: Flag): boolean;
  at?(process: number, label: string): boolean;
}

/** A world, as a subformula sees it. */
export interface Scene {
  readonly world: World;
  /** The world's heap, less what `*` took and with what `-*` added. */
  readonly heap: Heap;
  readonly bound: ReadonlyMap<string, Address>;
}

export function termValue(term: Term, scene: Scene): Value | undefined {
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

export function placeOf(location: Location, scene: Scene): Address | undefined {
  return shift(termValue(location.base, scene), termValue(location.offset, scene));
}

/** The cells on the way from `from` to the first arrival at `to`, if the way leads there. */
export function chainOf(atom: { from: Term; to: Term; field: string }, scene: Scene): Set<Address> | undefined {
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
export function placesOf(atom: Formula, scene: Scene): Address[] {
  const locations: Location[] = [atom, ...termOccurrences(atom)].filter((part) => 'base' in part);
  return locations.map((location) => placeOf(location, scene)).filter(isAddress);
}

/** One scene for each value of a quantified variable. */
export function* instancesOf(name: string, scene: Scene): Generator<Scene> {
  for (const place of scene.world.reachable?.() ?? []) {
    yield { world: scene.world, heap: scene.heap, bound: new Map(scene.bound).set(name, place) };
  }
}
