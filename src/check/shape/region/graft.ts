// Makes one region of a tree of cells and regions.
import { address } from '../../../logic/value.js';
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { TreeAutomaton } from './automaton.js';
import type { Language } from './language.js';
import { type NamedRegion, Nonterminal, type Production, rerun, unchanged } from './rerun.js';
import { entriesOf, exitsOf, type NamedCell, type Rule, type Subtree } from './rule.js';

/** The name of null, which may stand at a region's exit. So may one name at two ports. */
export const NULL = -1;

/** A cell or a region. Each child's root is held by just one of its forward pointers, or one of its backward ones. */
export type Piece = (NamedCell | Pick<NamedRegion, 'language' | 'args'>) & {
  readonly children: readonly Piece[];
  /** Whether its parent holds it by a backward pointer. */
  readonly byBack: boolean;
};

const rootOf = (piece: Piece): number => ('self' in piece ? piece.self : piece.args[0]);

/** The entries and the pointers of a part of the result, which say what the other parts need of it. */
interface Extent {
  readonly holds: readonly number[];
  readonly refers: readonly number[];
}

function withPieces(own: Extent, pieces: readonly Piece[]): Extent {
  const all = [own, ...pieces.map(extentOf)];
  return { holds: all.flatMap(({ holds }) => holds), refers: all.flatMap(({ refers }) => refers) };
}

const extentOfSubtree = (subtree: Subtree): Extent => ({ holds: entriesOf(subtree), refers: exitsOf(subtree) });

function extentOf(piece: Piece): Extent {
  const own =
    'self' in piece
      ? { holds: [piece.self], refers: piece.targets }
      : extentOfSubtree({ state: piece.language.roots[0], args: piece.args });
  return withPieces(own, piece.children);
}

/** The children of a region that hang from this subtree of it. */
function hanging({ children }: Piece, { state, args }: Subtree): Piece[] {
  return children.filter((child) =>
    args.some((name, port) => name === rootOf(child) && (child.byBack ? state.back : state.forward)[port] > 0),
  );
}

/** The grammar of the grafted trees. Names from `firstLocal` on belong to one nonterminal: it is the port's number. */
class Grafting {
  private readonly nonterminals = new Map<Piece, Map<string, Nonterminal>>();

  constructor(
    private readonly automaton: TreeAutomaton,
    private readonly firstLocal: number,
  ) {}

  ofPiece(piece: Piece, needed: readonly number[]): Nonterminal[] {
    if (!('self' in piece))
      return piece.language.roots.map((state) => this.ofSubtree(piece, { ...piece, state }, needed));
    const made = this.nonterminalsIn(piece);
    return [cached(made, `${needed}`, () => new Nonterminal(() => [this.production(piece, piece, [], needed)]))];
  }

  private nonterminalsIn(piece: Piece): Map<string, Nonterminal> {
    return cached(this.nonterminals, piece, () => new Map());
  }

  private ofSubtree(piece: Piece, { state, args: given }: Subtree, outside: readonly number[]): Nonterminal {
    const { firstLocal, automaton } = this;
    const { language } = piece as { language: Language };
    const own = (name: number): number => (name < firstLocal ? name : firstLocal + given.indexOf(name));
    const [args, needed] = [given.map(own), outside.map(own)];
    return cached(this.nonterminalsIn(piece), `${state.id} ${args} ${needed}`, () => {
      const isAsBefore =
        hanging(piece, { state, args }).length === 0 &&
        new Set([NULL, ...args]).size > args.length &&
        args.slice(1, state.entries).every((name) => needed.includes(name));
      if (isAsBefore) return unchanged(automaton.languages.below(language, [state]), args);
      const names = (list: readonly number[]): number[] => list.map((name) => args[name] ?? firstLocal + name);
      return new Nonterminal(() =>
        (language.rulesOf.get(state) as Rule[]).map(({ label, targets, children }) => {
          const below = children.map((child) => ({ state: child.state, args: names(child.args) }));
          return this.production(
            piece,
            this.withNulls({ self: args[0], label, targets: names(targets) }),
            below,
            needed,
          );
        }),
      );
    });
  }

  private withNulls(cell: NamedCell): NamedCell {
    const { self, label, targets } = cell;
    if (!targets.includes(NULL)) return cell;
    const links = label.links.map((field, link) => [field, targets[link] === NULL ? null : address(0)] as const);
    const known = this.automaton.label(new Map([...label.values, ...links]));
    return { self, label: known, targets: targets.filter((name) => name !== NULL) };
  }

  private production(piece: Piece, cell: NamedCell, below: readonly Subtree[], needed: readonly number[]): Production {
    const { backward } = this.automaton.distinctions;
    const held = piece.children.filter((child) =>
      cell.label.links.some(
        (field, link) => cell.targets[link] === rootOf(child) && backward.has(field) === child.byBack,
      ),
    );
    const extents = [
      ...below.map((subtree) => withPieces(extentOfSubtree(subtree), hanging(piece, subtree))),
      ...held.map(extentOf),
    ];
    const neededOf = (index: number): number[] => {
      const around = [...needed, ...cell.targets, ...extents.flatMap(({ refers }, i) => (i === index ? [] : refers))];
      return extents[index].holds.filter((name) => around.includes(name));
    };
    return {
      children: [
        ...below.map((subtree, index) => [this.ofSubtree(piece, subtree, neededOf(index))]),
        ...held.map((child, index) => this.ofPiece(child, neededOf(below.length + index))),
      ],
      join: (variants) => ({
        cell,
        subtrees: variants.map(({ state, args }, index) => ({
          state,
          args: args.map((name) => (name < this.firstLocal ? name : below[index].args[name - this.firstLocal])),
        })),
        needed: (name) => needed.includes(name),
      }),
    };
  }
}

function keyOf(piece: Piece): string {
  const own =
    'self' in piece ? `${piece.self}${piece.label.key}${piece.targets}` : `L${piece.language.id} ${piece.args}`;
  return `(${piece.byBack ? '^' : ''}${own}${piece.children.map(keyOf).join('')})`;
}

export class Grafter {
  private readonly known = new Map<string, NamedRegion[]>();

  constructor(
    private readonly automaton: TreeAutomaton,
    private readonly budget: Budget,
  ) {}

  /** The regions that cover a tree whose names are below `names`. Those in `needed` are pointed to from outside. */
  graft(tree: Piece, needed: readonly number[], names: number, widest: number): readonly NamedRegion[] {
    const { automaton, budget } = this;
    return cached(this.known, `${keyOf(tree)}${needed}`, () =>
      rerun(new Grafting(automaton, names).ofPiece(tree, needed), automaton, budget, widest),
    );
  }
}
