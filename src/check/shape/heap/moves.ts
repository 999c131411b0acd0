// Where the cells of a shape's regions go when it is folded. Rankings and the relations between sizes rest on this.
import type { Address } from '../../../logic/value.js';
import type { TreeAutomaton } from '../region/automaton.js';
import type { Language } from '../region/language.js';
import type { Vertex } from './forest.js';
import { AT_ROOT, type Line, lineBelow, type Part, rootOf, type Shape } from './shape.js';

/** A cell, or all the cells of a piece of a region, with the regions that they are in before and after an edge. */
export interface Move {
  readonly from?: Part;
  readonly to?: Part;
}

/** Where the cells go, if the trees become the regions with these numbers. */
export function movesOf(
  shape: Shape,
  trees: readonly Vertex[],
  numbers: readonly number[],
  automaton: TreeAutomaton,
): Move[] {
  const targets = new Map<Address, Part>();
  const visit = ({ root, cell, region, children }: Vertex, number: number, line: Line): void => {
    const label = cell && automaton.label(cell);
    targets.set(root, { region: number, line, cells: label ?? (region?.language as Language) });
    for (const child of children) {
      const field = label?.links.find((link) => cell?.get(link) === child.root);
      visit(child, number, lineBelow(line, field));
    }
  };
  for (const [index, root] of trees.entries()) visit(root, numbers[index], AT_ROOT);
  const moves: Move[] = [];
  const move = (location: Address, from: Part): void => {
    moves.push({ from, to: targets.get(location) });
    targets.delete(location);
  };
  for (const region of shape.regions)
    move(rootOf(region), { region: region.source, line: region.line, cells: region.language });
  for (const [location, from] of shape.taken) move(location, from);
  for (const to of targets.values()) moves.push({ to });
  return moves;
}
