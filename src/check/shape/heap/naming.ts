// Names addresses in the order in which they are met, so that heaps that are equal up to renaming read alike.
import { type Address, isAddress, type Value } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import { type Region, regionAt, type Shape } from './shape.js';

export class Naming {
  /** In the order in which `heap` met them. */
  readonly regions: Region[] = [];
  private readonly names: Map<Address, string>;

  /** The `literals` keep their names. */
  constructor(
    private readonly fields: Model['fields'],
    private readonly literals: readonly Address[] = [],
  ) {
    this.names = new Map(literals.map((location) => [location, location]));
  }

  /** How many addresses have a name. */
  get size(): number {
    return this.names.size;
  }

  value(value: Value | undefined): string {
    if (!isAddress(value)) return String(value);
    let name = this.names.get(value);
    if (name === undefined) {
      name = `#${this.names.size}`;
      this.names.set(value, name);
    }
    return name;
  }

  /**
   * All that the addresses named so far lead to. A region is known by its language, or by its outline alone.
   * Nothing is said of what is more than `depth` pointers away.
   */
  heap(shape: Shape, detail: 'language' | 'outline', depth = Number.POSITIVE_INFINITY): string {
    let text = '';
    let [place, layer, layerEnd] = [0, 0, this.names.size];
    for (const location of this.names.keys()) {
      if (place++ === layerEnd) [layer, layerEnd] = [layer + 1, this.names.size];
      if (layer > depth) break;
      text += '\n';
      const region = regionAt(shape, location);
      if (region && !this.regions.includes(region)) {
        this.regions.push(region);
        text += detail === 'language' ? `L${region.language.id}` : `O${region.language.roots[0].outline}`;
        for (const value of region.args) text += ` ${this.value(value)}`;
      }
      for (const { heap, freed } of region ? [] : shape.window) {
        const cell = heap.get(location);
        // Of an address that is not literal, it cannot be told whether it was freed or is still to be used.
        if (!cell) text += freed.has(location) && this.literals.includes(location) ? 'freed' : '-';
        else for (const field of this.fields.keys()) text += cell.has(field) ? `,${this.value(cell.get(field))}` : ',';
        text += ';';
      }
    }
    return text;
  }
}
