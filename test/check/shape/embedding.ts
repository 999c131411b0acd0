// Whether a shape stands for a window of concrete states, by matching cell against cell and rule against cell.
// It uses none of the engine's operations on shapes.
import { CALLER, frameVariables, savedField, siteField, stackOf } from '../../../src/check/shape/heap/frames.js';
import { cached } from '../../../src/support/cached.js';

const isAddress = (value) => typeof value === 'string';

const frameAddresses = new WeakMap();
let frameCount = 0;

/** A state with its stacks on the heap, as the engine keeps them. */
export function withFrames(model, state) {
  const [store, heap] = [new Map([...state.store, ...frameVariables(model)]), new Map(state.heap)];
  const addressOf = (frame) => (frame ? cached(frameAddresses, frame, () => `@frame${++frameCount}`) : null);
  for (const [index, stack] of state.stacks ?? []) {
    const process = model.processes[index];
    store.set(stackOf(process), addressOf(stack));
    for (let frame = stack; frame; frame = frame.below) {
      const { call, saved, below } = frame;
      const fields = call.variables.flatMap((each, at) =>
        saved[at] === each.initial ? [] : [[savedField(each, process), saved[at]]],
      );
      heap.set(addressOf(frame), new Map([...fields, [siteField(call.site), true], [CALLER, addressOf(below)]]));
    }
  }
  return { ...state, store, heap };
}

function reachable(model, window) {
  const found = new Set([...model.literals, ...window.flatMap(({ store }) => [...store.values()].filter(isAddress))]);
  for (const location of found)
    for (const { heap } of window)
      for (const value of heap.get(location)?.values() ?? []) if (isAddress(value)) found.add(value);
  return found;
}

/** Gives a name its value, unless it has another, or another name of its scope has this one. */
function assign(scope, name, value) {
  if (!isAddress(value)) return undefined;
  if (scope.has(name)) return scope.get(name) === value ? scope : undefined;
  return [...scope.values()].includes(value) ? undefined : new Map(scope).set(name, value);
}

/** Each way to parse a tree of this state at a cell: the values at its ports, and its cells with their tree edges. */
function* parses(language, state, root, heap, taken) {
  const cell = heap.get(root);
  if (!cell || taken.has(root)) return;
  for (const { label, targets, children } of language.rulesOf.get(state)) {
    if (cell.size !== label.values.size + label.links.length) continue;
    if (![...label.values].every(([field, value]) => cell.get(field) === value)) continue;
    const own = label.links.reduce(
      (scope, field, link) => scope && assign(scope, targets[link], cell.get(field)),
      new Map([[0, root]]),
    );
    function* rest(index, scope, cells) {
      if (index === children.length) return yield { ports: state.forward.map((_, port) => scope.get(port)), cells };
      const { state: below, args } = children[index];
      const field = label.links[targets.indexOf(args[0])];
      for (const child of parses(language, below, scope.get(args[0]), heap, new Set([...taken, ...cells.keys()]))) {
        const wider = args.reduce((so, name, port) => so && assign(so, name, child.ports[port]), scope);
        const paths = [...child.cells].map(([location, path]) => [location, [field, ...path]]);
        if (wider) yield* rest(index + 1, wider, new Map([...cells, ...paths]));
      }
    }
    if (own) yield* rest(0, own, new Map([[root, []]]));
  }
}

/**
 * Each way in which the shape stands for the states: for each region, its cells with the fields that lead to them.
 * `same` compares all but the memory.
 */
export function* embeddings(model, shape, window, bound, same) {
  if (!shape.window.every((state, index) => same(state, window[index]))) return;
  const kept = reachable(model, window);
  const lost = window.map(({ heap }) => Math.min(bound, [...heap.keys()].filter((at) => !kept.has(at)).length));
  if (`${lost}` !== `${shape.garbage}`) return;
  const match = (names, mine, theirs) =>
    names && (isAddress(mine) ? assign(names, mine, theirs) : mine === theirs ? names : undefined);
  const { heap } = window[0];

  function* solve(names, cells, regions, parts) {
    if (!names) return;
    const cell = cells.find((location) => names.has(location));
    if (cell) {
      let more = names;
      for (const [index, state] of shape.window.entries()) {
        const [mine, theirs] = [state.heap.get(cell), window[index].heap.get(names.get(cell))];
        if (mine?.size !== theirs?.size) return;
        for (const [field, value] of mine ?? []) more = match(more, value, theirs.get(field));
      }
      return yield* solve(
        more,
        cells.filter((other) => other !== cell),
        regions,
        parts,
      );
    }
    const taken = new Set(parts.flatMap((part) => [...part.keys()]));
    if (regions.length === 0) {
      const concrete = [...names]
        .filter(([mine]) => shape.window.some((state) => state.heap.has(mine)))
        .map(([, theirs]) => theirs);
      const entries = shape.regions.flatMap(({ language, args }) => args.slice(0, language.roots[0].entries));
      const covered = [...kept].every(
        (at) => taken.has(at) || concrete.includes(at) || window.every((state) => !state.heap.has(at)),
      );
      const apart = [...names].every(([mine, theirs]) => taken.has(theirs) === entries.includes(mine));
      const shared = [...taken].every(
        (at) =>
          kept.has(at) && window.every((state) => `${[...(state.heap.get(at) ?? [0])]}` === `${[...heap.get(at)]}`),
      );
      const reusable = [...names].every(
        ([mine, theirs]) => !window.at(-1).freed.has(theirs) || shape.window.at(-1).freed.has(mine),
      );
      if (cells.length === 0 && covered && apart && shared && reusable) yield parts;
      return;
    }
    const region = regions.find(({ args }) => names.has(args[0])) ?? regions[0];
    const { language, args } = region;
    for (const root of names.has(args[0]) ? [names.get(args[0])] : heap.keys()) {
      for (const state of language.roots) {
        for (const parse of parses(language, state, root, heap, taken)) {
          const more = args.reduce((so, value, port) => match(so, value, parse.ports[port]), names);
          yield* solve(
            more,
            cells,
            regions.filter((other) => other !== region),
            parts.with(shape.regions.indexOf(region), parse.cells),
          );
        }
      }
    }
  }

  let names = new Map(model.literals.map((location) => [location, location]));
  for (const [index, { store }] of shape.window.entries())
    for (const [name, value] of store) names = match(names, value, window[index].store.get(name));
  const cells = [...new Set(shape.window.flatMap((state) => [...state.heap.keys()]))];
  yield* solve(
    names,
    cells,
    shape.regions,
    shape.regions.map(() => new Map()),
  );
}
