import { type Address, indexOf, isAddress, type Value } from '../../logic/value.js';
import type { Model } from '../model.js';
import { stacksKey } from '../stack.js';
import { addressesIn, type Configuration, garbageCount } from './configuration.js';

/** The addresses that keep their identity under renaming: written ones, and with offsets their surroundings. */
export function literalAddresses(model: Model): Address[] {
  return model.usesOffsets && model.memory ? [...model.literals, ...addressesIn(model.memory)] : [...model.literals];
}

/** With offsets, every address below this one is literal, and fresh blocks start here. */
export function literalLimit(model: Model): number {
  const greatest = literalAddresses(model).reduce((most, location) => Math.max(most, indexOf(location)), -1);
  return (greatest < 0 ? 1 : Math.floor(greatest / model.spacing) + 2) * model.spacing;
}

/** Whether allocation may reuse an address once it is freed. It never starts a block in the middle of an earlier one. */
export function startsBlocks(model: Model, location: Address): boolean {
  if (indexOf(location) >= literalLimit(model)) return indexOf(location) % model.spacing === 0;
  return !model.usesOffsets || model.requires !== undefined || literalAddresses(model).includes(location);
}

/**
 * The freed addresses that are worth trying after these states. Any other is held by nothing, so
 * taking it is the same as taking a fresh one.
 */
export function observableReuse(model: Model, window: readonly Configuration[]): (location: Address) => boolean {
  let held: Set<Address> | undefined;
  return (location) => {
    held ??= new Set([...model.literals, ...window.flatMap((state) => [...addressesIn(state)])]);
    if (held.has(location) || !window[window.length - 1].freed.has(location)) return true;
    return model.usesOffsets && indexOf(location) < literalLimit(model);
  };
}

function literalTest(model: Model): (location: Address) => boolean {
  const limit = model.usesOffsets ? literalLimit(model) : 0;
  return (location) => model.literals.includes(location) || (limit > 0 && indexOf(location) < limit);
}

/** The cells that a canonical form leaves out: neither a variable nor a literal address leads to them. */
export function lostCells(model: Model, state: Configuration): number {
  return garbageCount({ ...model, anchors: [...state.heap.keys()].filter(literalTest(model)) }, state);
}

export interface CanonicalForm {
  /** Two sequences of states share it just if one renaming of addresses turns one into the other. */
  readonly key: string;
  /** The addresses that the states can reach, in an order that renaming keeps. */
  readonly order: readonly Address[];
}

/** A renaming keeps offsets and the addresses below `keep`. Cells that nothing can reach are left out. */
export function canonicalForm(model: Model, window: readonly Configuration[], keep = 0): CanonicalForm {
  const { spacing, usesOffsets } = model;
  const isLiteral = literalTest(model);
  const isFixed = (location: Address): boolean => isLiteral(location) || (keep > 0 && indexOf(location) < keep);
  const known = new Set(
    keep > 0 || usesOffsets || model.literals.length > 0
      ? window.flatMap(({ heap, freed }) => [...heap.keys(), ...freed.keys()])
      : [],
  );
  const sorted = [...known].sort((a, b) => indexOf(a) - indexOf(b));
  const names = new Map<Address, string>(sorted.filter(isFixed).map((location) => [location, location]));
  const inner = sorted.filter(
    (location) => indexOf(location) % spacing > 0 && window.some(({ heap }) => heap.has(location)),
  );
  const show = (value: Value | undefined): string => {
    if (!isAddress(value)) return String(value);
    let name = names.get(value);
    if (name !== undefined) return name;
    if (isFixed(value)) return value;
    name = `#${names.size}`;
    names.set(value, name);
    for (const location of inner) {
      const offset = indexOf(location) - indexOf(value);
      if (offset > 0 && offset < spacing) names.set(location, `${name}+${offset}`);
    }
    return name;
  };
  let key = '';
  for (const { control, fault, allocated, leaked, store, stacks } of window) {
    key += `${control}${fault === undefined ? '' : 'e'}${allocated ? 'n' : ''}${leaked ? 'l' : ''}`;
    for (const value of store.values()) key += ` ${show(value)}`;
    key += `${stacksKey(stacks, show)};`;
  }
  for (const [location, name] of names) {
    key += `\n${name}`;
    for (const { heap, freed, blockStart } of window) {
      const cell = heap.get(location);
      // Of an address that is not literal, it cannot be told whether it was freed or is still to be used.
      if (!cell) key += freed.has(location) && isLiteral(location) ? ' freed' : ' -';
      else for (const field of model.fields.keys()) key += cell.has(field) ? `,${show(cell.get(field))}` : ',';
      key += blockStart.has(location) ? `in ${show(blockStart.get(location))};` : ';';
    }
  }
  return { key, order: [...names.keys()] };
}
