// Regions are sets of trees of cells, described by one deterministic bottom-up tree automaton that is built
// on demand. A tree's edges are pointers. Its other pointers go to its own cells or out of it.
//
// The **ports** of a subtree are its **entries**, the cells that are pointed to from outside it with its root
// first, and then its **exits**, the outside addresses that it points to. A link back to a parent or an owner
// is an exit of the subtree, which the rule above binds to its own cell. So a doubly linked list is a tree.
import type { Cell } from '../../../logic/value.js';

/** A cell without the addresses that it holds. */
export interface Label {
  readonly id: number;
  readonly key: string;
  /** Its data, and its fields that are null. */
  readonly values: Cell;
  /** Its fields that hold addresses. */
  readonly links: readonly string[];
  /** The names of all its fields; and its data alone. */
  readonly kind: string;
  readonly data: string;
  /** Its pointer fields that hold neither null nor an address. */
  readonly junk: string;
}

/** What a pointer is: in a forward field, in a backward one, or in a frame of a call. */
export const SIDES = ['forward', 'back', 'held'] as const;
export type Side = (typeof SIDES)[number];

export interface State {
  readonly id: number;
  readonly entries: number;
  /** For each port that is an exit, its pointers of each side: 0, 1, or 2 for more. */
  readonly forward: readonly number[];
  readonly back: readonly number[];
  readonly held: readonly number[];
  /** For each entry, the ports that it reaches inside the tree, as bits. */
  readonly reach: readonly number[];
  /** The same for states that may be the roots of one region. */
  readonly outline: number;
  /** It is the state of a region's root alone, so its rules say exactly what that cell may hold. */
  readonly marked: boolean;
  /** Some cell of the tree has junk. */
  readonly tainted: boolean;
  readonly size: number;
  readonly residue: number;
  readonly inventory: readonly string[];
  /** For each field, the most tree edges of it on one path, up to a bound. */
  readonly depths: readonly number[];
}

/** A subtree, with a name for each of its ports. */
export interface Subtree {
  readonly state: State;
  readonly args: readonly number[];
}

/** A cell above some subtrees. The first names are the ports of `state`, so 0 is the cell, and the rest are local. */
export interface Rule {
  readonly id: number;
  readonly state: State;
  readonly label: Label;
  /** What each link of the label holds. */
  readonly targets: readonly number[];
  readonly children: readonly Subtree[];
}

/** What the surroundings ask of a tree. */
export interface Demand {
  /** The entries that are pointed to from outside it. */
  readonly needed: readonly number[];
  readonly marked: boolean;
}

/** A cell whose links hold names. */
export interface NamedCell {
  readonly self: number;
  readonly label: Label;
  readonly targets: readonly number[];
}

export const entriesOf = ({ state, args }: Subtree): number[] => args.slice(0, state.entries);
export const exitsOf = ({ state, args }: Subtree): number[] => args.slice(state.entries);

/** The field of the tree edge from a cell to a child. */
export const edgeTo = ({ label, targets }: Omit<NamedCell, 'self'>, root: number): string =>
  label.links[targets.indexOf(root)];
