// The rankings that are tried, simplest first. Each is checked, so none needs to be right.
import { isAddress, type Value } from '../../../logic/value.js';
import type { Domain } from '../heap/fold.js';
import type { Move } from '../heap/moves.js';
import { current, regionAt, type Shape } from '../heap/shape.js';
import { ALL_CELLS, BESIDE_FRAMES, finerMeasures, type Measure } from './measures.js';

interface Selection {
  /** What follows "the cells" and the words of a measure. */
  readonly words: string;
  /** The numbers of the regions that count. */
  readonly pick: (shape: Shape, node: number) => number[];
}

type Arcs = readonly { readonly from: number; readonly moves: readonly Move[] }[];

const MOST_SEEDS = 24;

/** The regions that a variable reaches by forward fields, or by backward ones, before it meets a value. */
function regionsFrom(
  shape: Shape,
  variable: string,
  follows: (field: string) => boolean,
  side: 'forward' | 'back',
  stop?: Value,
): number[] {
  const { store, heap } = current(shape);
  const reached = new Set([store.get(variable)]);
  const found: number[] = [];
  for (const value of reached) {
    if (!isAddress(value) || value === stop) continue;
    for (const [field, next] of heap.get(value) ?? []) if (follows(field)) reached.add(next);
    const region = regionAt(shape, value);
    if (!region) continue;
    found.push(region.source);
    for (const [port, next] of region.args.entries()) if (region.language.roots[0][side][port] > 0) reached.add(next);
  }
  return found;
}

function seeds(arcs: Arcs): Selection[] {
  const shrinking = arcs.flatMap(({ from, moves }) =>
    moves.flatMap((move) => (move.from && !move.to ? { from, region: move.from.region } : [])),
  );
  const stride = Math.ceil(shrinking.length / MOST_SEEDS);
  return shrinking
    .filter((_, index) => index % stride === 0)
    .map(({ from, region }) => ({
      words: ' of a region that is walked',
      pick: (_, node) => (node === from ? [region] : []),
    }));
}

export function* candidates(
  arcs: Arcs,
  shapeOf: (node: number) => Shape,
  { model, precision: { backward }, hasFrames }: Domain,
): Generator<Selection & { readonly measure: Measure }, void> {
  // No region shrinks unless a cell is taken out of one, or a piece is dropped.
  if (!arcs.some(({ moves }) => moves.some(({ from, to }) => from && (!to || 'links' in from.cells)))) return;
  const stores = [...new Set(arcs.map(({ from }) => from))].map((node) => current(shapeOf(node)).store);
  const pointers = [...stores[0].keys()].filter(
    (name) => !name.startsWith('#') && stores.some((store) => isAddress(store.get(name))),
  );
  const ways = [
    { by: '', side: 'forward', follows: (field: string) => !backward.has(field) },
    ...[...backward].map(
      (own) => ({ by: ` by ${own}`, side: 'back', follows: (field: string) => field === own }) as const,
    ),
  ] as const;
  const reached = ways.flatMap(({ by, side, follows }) =>
    pointers.map(
      (name): Selection => ({
        words: ` that ${name} reaches${by}`,
        pick: (shape) => regionsFrom(shape, name, follows, side),
      }),
    ),
  );
  const all: Selection = { words: '', pick: ({ regions }) => regions.map(({ source }) => source) };
  const between = ways.flatMap(({ by, side, follows }) =>
    pointers.flatMap((name) =>
      pointers
        .filter((end) => end !== name)
        .map(
          (end): Selection => ({
            words: ` from ${name} to ${end}${by}`,
            pick: (shape) => regionsFrom(shape, name, follows, side, current(shape).store.get(end)),
          }),
        ),
    ),
  );
  const counting = (measure: Measure, selections: readonly Selection[]): (Selection & { measure: Measure })[] =>
    selections.map((each) => ({
      ...each,
      measure,
      words: `${each === all ? 'all' : 'the'} cells${measure.words}${each.words}`,
    }));
  for (const measure of hasFrames ? BESIDE_FRAMES : [ALL_CELLS])
    yield* counting(measure, [...reached, all, ...between, ...seeds(arcs)]);
  for (const measure of finerMeasures(model)) yield* counting(measure, [all, ...reached]);
}
