// The cells that no variable reaches: how many there are, and whether a step adds to them.
import type { Address } from '../../../logic/value.js';
import { current, LOSES, REGAINS, rootOf, type Shape } from './shape.js';

/** The garbage counts that each state of the window can have once what is not kept is dropped. */
export function garbageOf(shape: Shape, kept: ReadonlySet<Address>, bound: number): number[][] {
  const dropped = shape.regions.filter((region) => !kept.has(rootOf(region))).map(({ language }) => language);
  const least = dropped.reduce((sum, language) => sum + language.least, 0);
  const most = dropped.reduce((sum, language) => sum + language.most, 0);
  const counts = shape.window.map(({ heap }, index) =>
    bound === 0 ? 0 : shape.garbage[index] + [...heap.keys()].filter((location) => !kept.has(location)).length,
  );
  const cases: number[][] = [];
  for (let more = least; more === least || (more <= most && Math.min(...counts) + more <= bound); more++)
    cases.push(counts.map((count) => Math.min(count + more, bound)));
  return cases;
}

/**
 * What the step has done to the cells that no variable reaches, and the values that `leak` may then have. It
 * compares their numbers, so if the step both loses and regains cells, by way of a literal, it may go either way.
 */
export function leaksOf(
  shape: Shape,
  live: ReadonlySet<Address>,
  leaks?: 'so far' | 'in all',
): { drift: number; leaked: boolean }[] {
  if (!leaks) return [{ drift: 0, leaked: false }];
  const lost = [...current(shape).heap.keys(), ...shape.regions.map(rootOf)].filter((at) => !live.has(at));
  const drift =
    shape.drift |
    (lost.some((location) => !shape.lost.has(location)) ? LOSES : 0) |
    ([...shape.lost].some((location) => !lost.includes(location)) ? REGAINS : 0);
  if (leaks === 'so far') return [{ drift, leaked: false }];
  return (drift === (LOSES | REGAINS) ? [false, true] : [drift === LOSES]).map((leaked) => ({ drift: 0, leaked }));
}
