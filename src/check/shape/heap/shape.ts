// An abstract state is a plain configuration beside some regions, which stand for the cells that it lacks.
// So the interpreter can run on it for as long as it looks at no entry of a region.
import { type Address, isAddress, type Value } from '../../../logic/value.js';
import type { Configuration } from '../../../program/run/configuration.js';
import type { Language, Languages } from '../region/language.js';
import type { Label } from '../region/rule.js';

/** The field of all the tree edges from a region's root down to a cell, or one of the three below. */
export type Line = string;
export const AT_ROOT: Line = '';
export const CROOKED: Line = '*';
export const UNSURE: Line = '?';

/** The line of a child. `field` is undefined where the edges between are not known. */
export function lineBelow(line: Line, field: string | undefined): Line {
  if (line === CROOKED) return CROOKED;
  if (field === undefined || line === UNSURE) return UNSURE;
  return line === AT_ROOT || line === field ? field : CROOKED;
}

/** Some cells, by the number of the region that they are in and the line of the topmost. */
export interface Part<Cells extends Label | Language = Label | Language> {
  readonly region: number;
  readonly line: Line;
  readonly cells: Cells;
}

/** One or more cells that form a tree of the language. Its entries are distinct from all other addresses. */
export interface Region {
  readonly language: Language;
  /** The value at each port. */
  readonly args: readonly Value[];
  /** Along an edge: where it was in the edge's source. */
  readonly source: number;
  readonly line: Line;
}

/** What a step has done so far to the cells that no variable reaches, as bits. */
export const LOSES = 1;
export const REGAINS = 2;

export interface Shape {
  /** The state, after the earlier ones that primes look back on. They share their regions. */
  readonly window: readonly Configuration[];
  readonly regions: readonly Region[];
  /** For each state of the window, the unreachable cells that were dropped, up to the bound. */
  readonly garbage: readonly number[];
  /** The cells, and roots of regions, that no variable reached when it was folded. A literal or a prime keeps them. */
  readonly lost: ReadonlySet<Address>;
  readonly drift: number;
  /** Along an edge: the cells that were taken out of the source's regions. */
  readonly taken: ReadonlyMap<Address, Part<Label>>;
}

export const NOTHING_LOST: ReadonlySet<Address> = new Set();
export const NOTHING_TAKEN: Shape['taken'] = new Map();

export function shapeOf(state: Configuration, regions: readonly Region[] = []): Shape {
  return { window: [state], regions, garbage: [0], lost: NOTHING_LOST, drift: 0, taken: NOTHING_TAKEN };
}

export const current = ({ window }: Shape): Configuration => window[window.length - 1];

export function withCurrent(shape: Shape, state: Configuration): Shape {
  return { ...shape, window: shape.window.with(-1, state) };
}

export const rootOf = ({ args }: Region): Address => args[0] as Address;
export const entriesIn = ({ language, args }: Region): Address[] =>
  args.slice(0, language.roots[0].entries) as Address[];

/** The region that has this entry. */
export function regionAt({ regions }: Pick<Shape, 'regions'>, value: Value | undefined): Region | undefined {
  if (!isAddress(value)) return undefined;
  return regions.find(({ language, args }) => {
    const port = args.indexOf(value);
    return port >= 0 && port < language.roots[0].entries;
  });
}

/** A shape that covers two which differ only in their regions' languages; undefined if `known` does already. */
export function widened(known: Shape, other: Shape, languages: Languages): Shape | undefined {
  const regions = known.regions.map((region, index) => {
    const language = languages.union(region.language, other.regions[index].language);
    return language === region.language ? region : { ...region, language };
  });
  return regions.some((region, index) => region !== known.regions[index]) ? { ...known, regions } : undefined;
}
