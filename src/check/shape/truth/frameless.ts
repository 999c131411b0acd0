// The frames of calls lie among the cells of a shape, and no goal needs them.
import type { Address } from '../../../logic/value.js';
import { combinations } from '../../../support/iterate.js';
import type { Domain } from '../heap/fold.js';
import { isFrame, isFrameLabel } from '../heap/frames.js';
import { current, type Region, rootOf, type Shape, shapeOf } from '../heap/shape.js';

const isAllFrames = ({ language }: Region): boolean => language.rules.every(({ label }) => isFrameLabel(label));

/** The cells, and roots of regions, that may have a cell that is no frame; or, unless `possibly`, that surely have one. */
export function countable(shape: Shape, { hasFrames, automaton }: Domain, possibly: boolean): Address[] {
  const hasOther = (region: Region): boolean =>
    possibly
      ? !isAllFrames(region)
      : !automaton.languages.restricted(region.language, ({ label }) => isFrameLabel(label));
  return [
    ...[...current(shape).heap].flatMap(([location, cell]) => (isFrame(cell) ? [] : location)),
    ...shape.regions.filter((region) => !hasFrames || hasOther(region)).map(rootOf),
  ];
}

/** Shapes that cover the other cells of one state, in which no frame points out of its region. */
export function withoutFrames(shape: Shape, { hasFrames, planner }: Domain): Shape[] {
  if (!hasFrames) return [shape];
  const heap = new Map([...current(shape).heap].filter(([, cell]) => !isFrame(cell)));
  const cases = shape.regions
    .filter((region) => !isAllFrames(region))
    .map((region) => {
      const { entries, forward, back } = region.language.roots[0];
      const args = region.args.map((value, port) => (port < entries || forward[port] + back[port] > 0 ? value : null));
      return args.includes(null) ? planner.rebuilt({ ...region, args }) : [region];
    });
  return Array.from(combinations(cases.map((regions) => () => regions)), (regions) =>
    shapeOf({ ...current(shape), heap }, regions),
  );
}
