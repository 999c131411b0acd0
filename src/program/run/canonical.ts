import { type Address, indexOf, isAddress, type Value } from '../../logic/value.js';
import type { Model } from '../model.js';
import { addressesIn, type Configuration } from './configuration.js';

/** The addresses that keep their identity under renaming: written ones, and with offsets their surroundings. */
export function literalAddresses(model: Model): Address[] {
  return model.usesOffsets && model.memory ? [...model.literals, ...addressesIn(model.memory)] : [...model.literals];
}

/** With offsets, every address below this one is literal, and fresh blocks start here. */
export function literalLimit(model: Model): number {
  const greatest = literalAddresses(model).reduce((most, location) => Math.max(most, indexOf(location)), -1);
  return (greatest < 0 ? 1 : Math.floor(greatest / model.spacing) + 2) * model.spacing;
}

/**
 * A text that two sequences of states share just if one renaming of addresses, which keeps offsets,
 * turns one into the other, cells that nothing can reach aside. Addresses below `keep` are not renamed.
 */
export function canonicalKey(model: Model, window: readonly Configuration[], keep = 0): string {
  const { spacing, usesOffsets } = model;
  const limit = Math.max(keep, usesOffsets ? literalLimit(model) : 0);
  const regionOf = (location: Address): number => Math.floor(indexOf(location) / spacing);
  const literals = new Set(model.literals.map(regionOf));
  const isFixed = (region: number): boolean => region * spacing < limit || literals.has(region);
  const members = new Map<number, Set<Address>>();
  for (const location of window.flatMap(({ heap, freed }) => [...heap.keys(), ...freed.keys()])) {
    members.set(regionOf(location), (members.get(regionOf(location)) ?? new Set<Address>()).add(location));
  }
  const fixed = [...members.keys()].filter(isFixed).sort((a, b) => a - b);
  const names = new Map<number, string>(fixed.map((region) => [region, `@${region}`]));
  const show = (value: Value | undefined): string => {
    if (!isAddress(value)) return String(value);
    const region = regionOf(value);
    if (!names.has(region)) names.set(region, isFixed(region) ? `@${region}` : `#${names.size}`);
    return `${names.get(region)}+${indexOf(value) % spacing}`;
  };
  const parts = window.map(({ control, fault, allocated, leaked, store }) =>
    [control, fault !== undefined, allocated, leaked, ...[...store.values()].map(show)].join(' '),
  );
  const fields = [...model.fields.keys()];
  for (const region of names.keys()) {
    for (const location of [...(members.get(region) ?? [])].sort((a, b) => indexOf(a) - indexOf(b))) {
      const states = window.map(({ heap, freed, blockStart }) => {
        const cell = heap.get(location);
        if (cell) return [...fields.map((field) => show(cell.get(field))), show(blockStart.get(location))].join();
        // An address that is fresh in a later state of the window is as good as a freed one.
        return (usesOffsets || literals.has(region)) && freed.has(location) ? 'freed' : '-';
      });
      parts.push(`${show(location)}: ${states.join(' ')}`);
    }
  }
  return parts.join('\n');
}
