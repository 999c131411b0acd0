// The routes of one state's arrows, by channel routing on the grid.
//
// An arrow leaves its field sideways, runs along the vertical channel on that side of its column, then along the
// horizontal channel above its target's row, and drops into a port on top of the target. Channels hold no boxes,
// arrows that meet in a channel get different tracks, and each has its own port. So none hides another.
import type { JsonState } from '../json-types.js';
import type { GridPosition, Placement } from './placement.js';
import { isPointer } from './pointers.js';

export interface Route {
  readonly source: string;
  readonly field: string;
  readonly target: string;
  readonly from: GridPosition;
  readonly to: GridPosition;
  /** The field's place among those of its cell. */
  readonly line: number;
  /** It leaves to the left, or to the right. */
  readonly side: -1 | 1;
  /** It goes straight into the side of the next box, and needs none of the rest. */
  straight: boolean;
  /** Tracks count outwards from the source's column, and upwards from the target's row. */
  verticalTrack: number;
  horizontalTrack: number;
  port: number;
  ports: number;
}

/** The lines of a box below its address. An address with no cell has one, which says so. */
export const linesOf = ({ heap }: JsonState, address: string): number =>
  Math.max(1, Object.keys(heap[address] ?? {}).length);

function groups(routes: readonly Route[], keyOf: (route: Route) => unknown): Iterable<Route[]> {
  const found = new Map<unknown, Route[]>();
  for (const route of routes) {
    const key = keyOf(route);
    if (!found.get(key)?.push(route)) found.set(key, [route]);
  }
  return found.values();
}

/** Gives each route the first track on which its stretch meets no other. Short ones go first, so long ones pass outside. */
function assignTracks(
  channel: Route[],
  track: 'verticalTrack' | 'horizontalTrack',
  ends: (route: Route) => number[],
): void {
  const stretches = channel.map((route) => ({ route, low: Math.min(...ends(route)), high: Math.max(...ends(route)) }));
  const tracks: (typeof stretches)[] = [];
  for (const stretch of stretches.sort((a, b) => a.high - a.low - (b.high - b.low))) {
    let index = 0;
    while (tracks[index]?.some(({ low, high }) => low <= stretch.high && stretch.low <= high)) index++;
    tracks[index] ??= [];
    tracks[index].push(stretch);
    stretch.route[track] = index;
  }
}

/** Within its own column, an arrow leaves on the side that its cell's other arrows use less. */
function exitsOf(state: JsonState, source: string, placement: Placement): Route[] {
  const from = placement.get(source) as GridPosition;
  const pointers = Object.entries(state.heap[source]).flatMap(([field, target], line) =>
    isPointer(target) ? { field, target, line, to: placement.get(target) as GridPosition } : [],
  );
  let lean = pointers.reduce((sum, { to }) => sum + Math.sign(to.column - from.column), 0);
  return pointers.map((pointer): Route => {
    const across = pointer.to.column - from.column;
    const side = (across === 0 ? lean <= 0 : across > 0) ? 1 : -1;
    if (across === 0) lean += side;
    return { ...pointer, source, from, side, straight: false, verticalTrack: 0, horizontalTrack: 0, port: 0, ports: 0 };
  });
}

export function routesOf(state: JsonState, placement: Placement): Route[] {
  const routes = Object.keys(state.heap).flatMap((source) => exitsOf(state, source, placement));
  const exits = new Set(routes.map(({ source, line, side }) => `${source} ${line} ${side}`));
  for (const route of routes) {
    const { from, to, target, line, side } = route;
    const isNext = to.row === from.row && to.column === from.column + side;
    route.straight = isNext && line < linesOf(state, target) && !exits.has(`${target} ${line} ${-side}`);
  }
  const bent = routes.filter(({ straight }) => !straight);
  // In these units a column is at a whole number with its channels a quarter away, and a row starts with its channel.
  const channelOf = ({ from, side }: Route): number => from.column + side / 4;
  for (const channel of groups(bent, channelOf))
    assignTracks(channel, 'verticalTrack', ({ from, to, line }) => [from.row + (line + 1) / (line + 2), to.row]);
  for (const channel of groups(bent, ({ to }) => to.row))
    assignTracks(channel, 'horizontalTrack', (route) => [channelOf(route), route.to.column]);
  for (const arriving of groups(bent, ({ target }) => target)) {
    // The lower its track, the nearer its port to the side that it comes from: then arrivals do not cross.
    const rank = (route: Route): number => Math.sign(channelOf(route) - route.to.column) / (route.horizontalTrack + 1);
    for (const [port, route] of arriving.sort((a, b) => rank(a) - rank(b)).entries())
      Object.assign(route, { port, ports: arriving.length });
  }
  return routes;
}
