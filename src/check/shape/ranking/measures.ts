// The kinds of cell that a ranking can count, and what an edge does to their numbers.
import type { Model } from '../../../program/model.js';
import { valuesOf } from '../../../program/values.js';
import { take } from '../../../support/iterate.js';
import { isFrameLabel, YOUNG } from '../heap/frames.js';
import type { Move } from '../heap/moves.js';
import { AT_ROOT, type Part, UNSURE } from '../heap/shape.js';
import type { Label } from '../region/rule.js';

/** At least `least` cells, each in one of the counters `from` before and `to` after. With no `from` it is one cell. */
export interface Flow {
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly least: number;
}

export interface Measure {
  /** What follows "the cells". */
  readonly words: string;
  readonly flows: (move: Move) => Flow[];
}

/** Each region has two counters. The second is for the cells on a spine, which a ranking counts only if it must. */
export const counterOf = (region: number): number => 2 * region;

const labelsOf = ({ cells }: Part): readonly Label[] =>
  'links' in cells ? [cells] : cells.rules.map(({ label }) => label);

/** The cells with some labels. Only a cell that is concrete can change its label. */
function byLabel(words: string, counts: (label: Label) => boolean): Measure {
  const counters = (part?: Part): number[] => (part && labelsOf(part).some(counts) ? [counterOf(part.region)] : []);
  const flows = ({ from, to }: Move): Flow[] => [
    { from: counters(from), to: counters(to), least: from && labelsOf(from).every(counts) ? 1 : 0 },
  ];
  return { words, flows };
}

export const ALL_CELLS: Measure = {
  words: '',
  flows: ({ from, to }) => [
    { from: from ? [counterOf(from.region)] : [], to: to ? [counterOf(to.region)] : [], least: 1 },
  ],
};

/** A frame comes and goes with its call, and a young cell was made on the way. Neither shows progress. */
export const BESIDE_FRAMES: readonly Measure[] = [
  byLabel('', (label) => !isFrameLabel(label)),
  byLabel(' older than the recursion', (label) => !isFrameLabel(label) && !label.values.has(YOUNG)),
];

/** The spine of a region is its root, and the cells that tree edges of this field lead to. A rotation adds to it. */
function offSpine(field: string): Measure {
  const ofTop = (part?: Part): number[] => {
    if (!part) return [];
    const off = counterOf(part.region);
    return part.line === UNSURE ? [off, off + 1] : [part.line === AT_ROOT || part.line === field ? off + 1 : off];
  };
  const flows = ({ from, to }: Move): Flow[] => {
    // The spine of a piece goes with its topmost cell, and its other cells are off every spine above it.
    const own = { from: ofTop(from), to: ofTop(to), least: 1 };
    if (!from || 'links' in from.cells) return [own];
    return [own, { from: [counterOf(from.region)], to: to ? [counterOf(to.region)] : [], least: 0 }];
  };
  return { words: ` off the ${field} spines`, flows };
}

const MOST_VALUES = 8;

/** The measures to try when counting all cells is not enough. */
export function finerMeasures({ fields }: Model): Measure[] {
  const links = [...fields].filter(([, type]) => type.kind === 'pointer').map(([field]) => field);
  const has = (label: Label, field: string): boolean => label.values.has(field) || label.links.includes(field);
  return [
    ...[...fields.keys()].flatMap((field) => [
      byLabel(` with a field ${field}`, (label) => has(label, field)),
      byLabel(` with no field ${field}`, (label) => !has(label, field) && !isFrameLabel(label)),
    ]),
    ...(links.length > 1 ? links.map(offSpine) : []),
    ...[...fields].flatMap(([field, type]) =>
      (type.kind === 'pointer' ? [null] : take(valuesOf(type), MOST_VALUES)).flatMap((value) => [
        byLabel(` whose ${field} is ${value}`, ({ values }) => values.get(field) === value),
        byLabel(
          ` whose ${field} is not ${value}`,
          ({ values, links }) => values.get(field) !== value && !isFrameLabel({ values, links }),
        ),
      ]),
    ),
  ];
}
