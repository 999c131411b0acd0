// Makes one region of a tree of cells and regions.
import { address, type Value } from '../../../logic/value.js';
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { TreeAutomaton } from './automaton.js';
import type { Language } from './language.js';
import { type NamedRegion, Nonterminal, type Production, rerun, unchanged } from './rerun.js';
import { type Demand, entriesOf, exitsOf, type NamedCell, type Rule, type Side, type Subtree } from './rule.js';

/** Name -1 - i is the constant at i here. One may stand at a region's exit, and so may one name at two ports. */
export type Constants = readonly Value[];

/** A cell or a region. It points to the root of each child. */
export type Piece = (NamedCell | Pick<NamedRegion, 'language' | 'args'>) & {
  readonly children: readonly Piece[];
  /** Of the pointer by which its parent holds it. */
  readonly side: Side;
};

const rootOf = (piece: Piece): number => ('self' in piece ? piece.self : piece.args[0]);

/** The entries and the pointers of a part of the result, which say what the other parts need of it. */
interface Extent {
  readonly holds: readonly number[];
  readonly refers: readonly number[];
}

const knownExtents = new WeakMap<Piece, Extent>();

function withPieces(own: Extent, pieces: readonly Piece[]): Extent {
  let { holds, refers } = own;
  for (const piece of pieces) {
    const extent = cached(knownExtents, piece, () => extentOf(piece));
    [holds, refers] = [holds.concat(extent.holds), refers.concat(extent.refers)];
  }
  return { holds, refers };
}

const extentOfSubtree = (subtree: Subtree): Extent => ({ holds: entriesOf(subtree), refers: exitsOf(subtree) });

function extentOf(piece: Piece): Extent {
  const own =
    'self' in piece
      ? { holds: [piece.self], refers: piece.targets }
      : extentOfSubtree({ state: piece.language.roots[0], args: piece.args });
  return withPieces(own, piece.children);
}

/** Which of some pieces hang from a cell itself, and which from each subtree: each at the first pointer to it. */
function share(
  pieces: readonly Piece[],
  cell: NamedCell,
  below: readonly Subtree[],
  automaton: TreeAutomaton,
): Piece[][] {
  const shares: Piece[][] = [cell, ...below].map(() => []);
  for (const piece of pieces) {
    const root = rootOf(piece);
    const pointsTo = ({ state, args }: Subtree): boolean =>
      args.some((name, port) => name === root && state[piece.side][port] > 0);
    const holders = cell.targets.map((name, link) => {
      if (name === root && automaton.sideOf(cell.label.links[link]) === piece.side) return 0;
      const child = below.findIndex((subtree) => subtree.args[0] === name && pointsTo(subtree));
      return child < 0 ? -1 : child + 1;
    });
    shares[holders.find((holder) => holder >= 0) as number].push(piece);
  }
  return shares;
}

/** The grammar of the grafted trees. Names from `firstLocal` on belong to one nonterminal: it is the port's number. */
class Grafting {
  private readonly nonterminals = new Map<Piece, Map<string, Nonterminal>>();

  constructor(
    private readonly automaton: TreeAutomaton,
    private readonly constants: Constants,
    private readonly firstLocal: number,
  ) {}

  ofPiece(piece: Piece, demand: Demand): Nonterminal[] {
    const { children } = piece;
    if (!('self' in piece))
      return piece.language.roots.map((state) => this.ofSubtree(piece, { state, args: piece.args }, children, demand));
    const make = (): Nonterminal => new Nonterminal(() => [this.production(piece, piece, [], children, demand)]);
    return [cached(this.nonterminalsIn(piece), `${demand.needed}`, make)];
  }

  private nonterminalsIn(piece: Piece): Map<string, Nonterminal> {
    return cached(this.nonterminals, piece, () => new Map());
  }

  /** A subtree of a region, with the pieces that hang from it. */
  private ofSubtree(
    piece: Piece,
    { state, args: given }: Subtree,
    hanging: readonly Piece[],
    outside: Demand,
  ): Nonterminal {
    const { firstLocal, automaton } = this;
    const { language } = piece as { language: Language };
    const own = (name: number): number => (name < firstLocal ? name : firstLocal + given.indexOf(name));
    const [args, needed, marked] = [given.map(own), outside.needed.map(own), outside.marked];
    return cached(this.nonterminalsIn(piece), `${state.id} ${args} ${needed} ${hanging.map(rootOf)} ${marked}`, () => {
      const isAsBefore =
        hanging.length === 0 &&
        state.marked === marked &&
        args.every((name, port) => name >= 0 && args.indexOf(name) === port) &&
        args.slice(1, state.entries).every((name) => needed.includes(name));
      if (isAsBefore) return unchanged(automaton.languages.below(language, [state]), args);
      const names = (list: readonly number[]): number[] => list.map((name) => args[name] ?? firstLocal + name);
      return new Nonterminal(() =>
        (language.rulesOf.get(state) as Rule[]).map(({ label, targets, children }) => {
          const below = children.map((child) => ({ state: child.state, args: names(child.args) }));
          const cell = this.withConstants({ self: args[0], label, targets: names(targets) });
          return this.production(piece, cell, below, hanging, { needed, marked });
        }),
      );
    });
  }

  private withConstants(cell: NamedCell): NamedCell {
    const { self, label, targets } = cell;
    if (targets.every((name) => name >= 0)) return cell;
    const links = label.links.map(
      (field, link) => [field, targets[link] < 0 ? this.constants[-1 - targets[link]] : address(0)] as const,
    );
    const known = this.automaton.label(new Map([...label.values, ...links]));
    return { self, label: known, targets: targets.filter((name) => name >= 0) };
  }

  private production(
    piece: Piece,
    cell: NamedCell,
    below: readonly Subtree[],
    hanging: readonly Piece[],
    demand: Demand,
  ): Production {
    const [held, ...lower] = share(hanging, cell, below, this.automaton);
    const extents = [
      ...below.map((subtree, index) => withPieces(extentOfSubtree(subtree), lower[index])),
      ...held.map(extentOf),
    ];
    const demandOn = (index: number): Demand => {
      const isUsed = (name: number): boolean =>
        demand.needed.includes(name) ||
        cell.targets.includes(name) ||
        extents.some(({ refers }, other) => other !== index && refers.includes(name));
      return { needed: extents[index].holds.slice(1).filter(isUsed), marked: false };
    };
    return {
      children: [
        ...below.map((subtree, index) => [this.ofSubtree(piece, subtree, lower[index], demandOn(index))]),
        ...held.map((child, index) => this.ofPiece(child, demandOn(below.length + index))),
      ],
      join: (variants) => ({
        cell,
        subtrees: variants.map(({ state, args }, index) => ({
          state,
          args: args.map((name) => (name < this.firstLocal ? name : below[index].args[name - this.firstLocal])),
        })),
        demand,
      }),
    };
  }
}

function keyOf(piece: Piece): string {
  const own =
    'self' in piece ? `${piece.self}${piece.label.key}${piece.targets}` : `L${piece.language.id} ${piece.args}`;
  return `(${piece.side[0]}${own}${piece.children.map(keyOf).join('')})`;
}

export class Grafter {
  private readonly known = new Map<string, NamedRegion[]>();

  constructor(
    private readonly automaton: TreeAutomaton,
    private readonly constants: Constants,
    private readonly budget: Budget,
  ) {}

  /** The regions that cover a tree whose names are below `names`. */
  graft(tree: Piece, demand: Demand, names: number, widest: number): readonly NamedRegion[] {
    const { automaton, budget } = this;
    return cached(this.known, `${keyOf(tree)}${demand.needed} ${demand.marked}`, () =>
      rerun(new Grafting(automaton, this.constants, names).ofPiece(tree, demand), automaton, budget, widest),
    );
  }
}
