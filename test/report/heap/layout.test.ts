import fc from 'fast-check';
import { expect, test } from 'vitest';
import { holdersIn, LABEL, LABEL_GAP, LINE, layoutOf, pathOf, textWidth } from '../../../src/report/heap/layout.js';
import { addressesOf, isPointer } from '../../../src/report/heap/pointers.js';
import { linesOf, routesOf } from '../../../src/report/heap/routes.js';
import { runs } from '../../harness/models.js';
import { HEAPS } from '../heaps.js';

const ADDRESSING = { spacing: 1, anchors: [] };
/** Lines that run side by side are at least this far apart. */
const APART = 5;

const rectangle = ([x1, y1], [x2, y2]) => ({
  left: Math.min(x1, x2),
  right: Math.max(x1, x2),
  top: Math.min(y1, y2),
  bottom: Math.max(y1, y2),
});
const overlap = (a, b, gap = 0) =>
  a.left < b.right + gap && b.left < a.right + gap && a.top < b.bottom + gap && b.top < a.bottom + gap;
const isLevel = ({ top, bottom }) => top === bottom;
const touches = ([x, y], box) => overlap(rectangle([x, y], [x, y]), box, 0.5);
const pairs = (items) => items.flatMap((a, index) => items.slice(index + 1).map((b) => [a, b]));

/** What is wrong with the drawing of one state. */
function faultsOf(layout, index, state) {
  const boxes = new Map();
  const solids = [...layout.placements[index]].flatMap(([address, { row, column }]) => {
    const [{ middle, half }, top] = [layout.columns[column], layout.tops[row]];
    const bottom = top + LINE * (1 + linesOf(state, address));
    boxes.set(address, rectangle([middle - half, top], [middle + half, bottom]));
    const labels = (holdersIn(state).get(address) ?? []).map((name, line) => {
      const [reach, y] = [textWidth(name) / 2, bottom + LABEL_GAP + LABEL * line];
      return rectangle([middle - reach, y], [middle + reach, y + LABEL]);
    });
    return [boxes.get(address), ...labels];
  });
  const arrows = routesOf(state, layout.placements[index]).map((route) => ({ route, path: pathOf(route, layout) }));
  const segments = arrows.flatMap(({ route, path }) =>
    path.slice(1).map((end, place) => ({ route, ...rectangle(path[place], end) })),
  );
  const pointers = Object.values(state.heap).flatMap((cell) => Object.values(cell).filter(isPointer));
  const checks = {
    'something is not drawn': arrows.length !== pointers.length || boxes.size !== addressesOf(state).size,
    'an arrow misses its ends': arrows.some(
      ({ route, path }) => !touches(path[0], boxes.get(route.source)) || !touches(path.at(-1), boxes.get(route.target)),
    ),
    'boxes or labels overlap': pairs(solids).some(([a, b]) => overlap(a, b)),
    'an arrow passes through a box or a label': segments.some((part) => solids.some((solid) => overlap(part, solid))),
    'an arrow hides another': pairs(segments).some(
      ([a, b]) => a.route !== b.route && isLevel(a) === isLevel(b) && overlap(a, b, APART),
    ),
    'something is outside the image': [...solids, ...segments].some(
      ({ left, right, top, bottom }) => left < 0 || top < 0 || right > layout.width || bottom > layout.height,
    ),
  };
  return Object.keys(checks).filter((fault) => checks[fault]);
}

test.each(Object.keys(HEAPS))('nothing hides anything in a %s', (shape) => {
  const state = { store: { root: '@1' }, heap: HEAPS[shape] };
  expect(faultsOf(layoutOf([state], ADDRESSING, 0), 0, state)).toEqual([]);
});

test.each(['balanced tree', 'search tree', 'tree with parents'])(
  'a %s has each child one row below its parent',
  (shape) => {
    const [placement] = layoutOf([{ store: { root: '@1' }, heap: HEAPS[shape] }], ADDRESSING, 0).placements;
    for (const [address, { left, right }] of Object.entries(HEAPS[shape])) {
      for (const child of [left, right].filter(isPointer))
        expect(placement.get(child).row).toBe(placement.get(address).row + 1);
      if (left && right) expect(placement.get(left).column).toBeLessThan(placement.get(right).column);
    }
  },
);

test('nor in any run of random heaps, where each cell keeps its place', () => {
  const address = fc.integer({ min: 1, max: 24 }).map((index) => `@${index}`);
  const value = fc.oneof(address, address, fc.constantFrom(null, 7, true));
  const cell = fc.record({ left: value, right: value, a_long_field: value }, { requiredKeys: [] });
  const state = fc.record({
    store: fc.dictionary(fc.constantFrom('x', 'y', 'z', 'worker[0].dequeue.successor'), value),
    heap: fc.dictionary(address, cell, { maxKeys: 24, size: 'max' }),
  });
  fc.assert(
    fc.property(fc.array(state, { minLength: 1, maxLength: 3 }), fc.constantFrom(1, 100), (states, spacing) => {
      const layout = layoutOf(states, { spacing, anchors: [] }, 0);
      for (const [index, each] of states.entries()) {
        expect(faultsOf(layout, index, each)).toEqual([]);
        for (const [location, position] of layout.placements[index])
          expect(layout.placements[index + 1]?.get(location) ?? position).toEqual(position);
      }
    }),
    runs(150, 1),
  );
});
