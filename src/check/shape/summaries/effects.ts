// What a call does to the cells of each origin, gathered from every edge that is run on a shape.
import type { Address, Cell } from '../../../logic/value.js';
import type { Edge } from '../../../program/model.js';
import type { Configuration } from '../../../program/run/configuration.js';
import { allocates } from '../../../program/traverse.js';
import { cached } from '../../../support/cached.js';
import type { Span } from '../../../support/source.js';
import type { Probe } from '../edges.js';
import { current, type Shape } from '../heap/shape.js';
import { ghost } from './body.js';
import { ORIGIN, type Origin, originsIn } from './origins.js';

/** How often a field of an old cell has changed: 0, 1, or 2 for more. */
export const CHANGES = { ...ghost('#changes', { kind: 'range', low: 0, high: 2 }, 0), temporary: true };

export interface RegionEffect {
  readonly reachedFrom: readonly string[];
  /** If present, only the cells that just these names hold. */
  readonly at?: readonly string[];
  /** False if no cell of it is even read, so that the call does not need it. */
  readonly accessed: boolean;
  /** The fields that may get another value. */
  readonly changed: readonly string[];
  readonly freed: 'none' | 'some' | 'all';
}

export class Effects implements Probe {
  readonly faults = new Set<Span>();
  allocates = false;
  private readonly accessed = new Set<unknown>();
  private readonly freed = new Set<unknown>();
  private readonly changed = new Map<unknown, Set<string>>();

  looksAt(cells: ReadonlySet<Address>, { heap }: Configuration): void {
    for (const location of cells) this.accessed.add(heap.get(location)?.get(ORIGIN));
  }

  fails({ span }: Edge): void {
    this.faults.add(span);
  }

  follows(edge: Edge, before: Configuration, after: Configuration): Configuration {
    this.allocates ||= edge.instructions.some(allocates);
    let changes = before.store.get(CHANGES.name) as number;
    for (const [location, old] of before.heap === after.heap ? [] : before.heap) {
      const [origin, cell] = [old.get(ORIGIN), after.heap.get(location)];
      if (origin === undefined || cell === old) continue;
      if (cell?.has(ORIGIN)) changes += this.noteChanges(origin, old, cell);
      else this.freed.add(origin);
    }
    if (changes === before.store.get(CHANGES.name)) return after;
    return { ...after, store: new Map(after.store).set(CHANGES.name, Math.min(2, changes)) };
  }

  /** Addresses that differ in a shape differ in its states, and junk equals nothing that is written. */
  private noteChanges(origin: unknown, old: Cell, cell: Cell): number {
    const fields = [...new Set([...old.keys(), ...cell.keys()])].filter((field) => old.get(field) !== cell.get(field));
    for (const field of fields) cached(this.changed, origin, () => new Set()).add(field);
    return fields.length;
  }

  /** The regions that the same names reach are one, if the same happens to them. */
  regions(origins: readonly Origin[], exits: readonly Shape[], seesAll: boolean): RegionEffect[] {
    const left = new Set(exits.flatMap((shape) => [...originsIn(shape)]));
    const mayBeLost = exits.some(({ garbage }) => garbage[0] > 0);
    const groups = new Map<string, RegionEffect[]>();
    for (const [number, origin] of origins.entries()) {
      const effect: RegionEffect = {
        ...origin,
        accessed: seesAll || this.accessed.has(number),
        changed: [...(this.changed.get(number) ?? [])].sort(),
        freed: !this.freed.has(number) ? 'none' : left.has(number) || mayBeLost ? 'some' : 'all',
      };
      cached(groups, `${origin.reachedFrom}`, () => []).push(effect);
    }
    const fateOf = ({ accessed, changed, freed }: RegionEffect): string => `${accessed} ${changed} ${freed}`;
    const inOrder = [...groups].sort(([a], [b]) => (a < b ? -1 : 1));
    return inOrder.flatMap(([, group]) =>
      new Set(group.map(fateOf)).size === 1
        ? { ...group[0], at: undefined }
        : group.toSorted((a, b) => (b.at?.length ?? 0) - (a.at?.length ?? 0)),
    );
  }
}

export const changesOnce = (exits: readonly Shape[]): boolean =>
  exits.every((shape) => (current(shape).store.get(CHANGES.name) as number) < 2);
