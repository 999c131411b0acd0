// Splits a shape into cases in which one cell of a region is concrete. Together they cover it.
import { type Address, address, type Value } from '../../../logic/value.js';
import type { Cut, Cutter } from '../region/cut.js';
import { cellOf } from '../region/members.js';
import { edgeTo, type Rule } from '../region/rule.js';
import { current, lineBelow, type Region, regionAt, rootOf, type Shape } from './shape.js';

export interface Unfolded {
  readonly shape: Shape;
  readonly cell: Address;
  /** The rules of the region by which that cell may have been made. */
  readonly rules: readonly Rule[];
}

/** Gives a value to each name: a port of the region has its own, and any other gets a fresh address. */
function namer(args: readonly Value[], supply: { fresh: number }): (names: readonly number[]) => Value[] {
  const values = new Map(args.entries());
  return (names) =>
    names.map((name) => {
      if (!values.has(name)) values.set(name, address(supply.fresh++));
      return values.get(name) as Value;
    });
}

function unfoldCut(
  shape: Shape,
  region: Region,
  { context, subtree }: Cut,
  cutter: Cutter,
  singly = false,
): Unfolded[] {
  const { source } = region;
  const outerSupply = { fresh: current(shape).fresh };
  const outer = namer(region.args, outerSupply);
  const around = context ? [{ ...region, language: context.language, args: outer(context.args) }] : [];
  const ports = outer(subtree.args);
  const cell = ports[0] as Address;
  const line = context ? lineBelow(region.line, undefined) : region.line;
  return cutter.tops(subtree.language, singly).map((top) => {
    const supply = { ...outerSupply };
    const inner = namer(ports, supply);
    const below = top.children.map(({ language, args }) => ({
      language,
      args: inner(args),
      source,
      line: lineBelow(line, edgeTo(top, args[0])),
    }));
    const made = cellOf(top.label, inner(top.targets));
    const parts = [...around, ...below];
    const unfolded: Shape = {
      ...shape,
      window: shape.window.map((state) => ({
        ...state,
        heap: new Map(state.heap).set(cell, made),
        fresh: supply.fresh,
      })),
      regions: [...shape.regions.filter((other) => other !== region), ...parts],
      lost: shape.lost.has(rootOf(region)) ? new Set([...shape.lost, cell, ...parts.map(rootOf)]) : shape.lost,
      taken: new Map(shape.taken).set(cell, { region: source, line, cells: top.label }),
    };
    return { shape: unfolded, cell, rules: top.rules };
  });
}

/** The cases of the cell at an entry of a region. */
export function unfold(shape: Shape, entry: Address, cutter: Cutter): Shape[] {
  const region = regionAt(shape, entry) as Region;
  const cuts = cutter.cuts(region.language, region.args.indexOf(entry));
  return cuts.flatMap((cut) => unfoldCut(shape, region, cut, cutter)).map((each) => each.shape);
}

/** The cases of a cell anywhere in a region. With `singly`, each case is of one rule. */
export function* unfoldAnywhere(
  shape: Shape,
  region: Region,
  cutter: Cutter,
  singly = false,
): Generator<Unfolded, void> {
  for (const cut of cutter.cuts(region.language)) yield* unfoldCut(shape, region, cut, cutter, singly);
}
