// The automaton's transition function.
//
// The state of a tree is a function of that tree, and there are finitely many. All that the abstraction
// forgets is which of two trees with the same state it has.
import type { Cell } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import { GaveUp } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import { Languages } from './language.js';
import {
  type Demand,
  edgeTo,
  entriesOf,
  exitsOf,
  type Label,
  type NamedCell,
  type Rule,
  SIDES,
  type Side,
  type State,
  type Subtree,
} from './rule.js';

/** What a state tells of a tree besides its ports and the fields of its root. */
export interface Distinctions {
  /** The fields that lead back along another pointer, such as `prev`. They are tree edges only as a last resort. */
  readonly backward: ReadonlySet<string>;
  /** Sizes below this are told apart, and so are all sizes modulo `modulus`. */
  readonly length: number;
  readonly modulus: number;
  /** The data of the root, which lets rules say what may stand next to what. */
  readonly ordered: boolean;
  /** The set of all its data. */
  readonly inventory: boolean;
  /** How many edges of each field it has on one path, up to this; and if that is not 0, which fields of the root are null. */
  readonly nesting: number;
  /** Which fields of the root hold which exits. */
  readonly wired: boolean;
}

/** The heap is not made of a few trees with a few ports each, at least with these backward fields. */
export class TooShared extends GaveUp {}

interface Composed extends Subtree {
  readonly rule: Rule;
  /** Its state and its names. */
  readonly key: string;
}

/** Ports are bits of a number. */
const MOST_PORTS = 30;

const distinct = <T>(items: readonly T[]): T[] => [...new Set(items)];

/** The names that a name leads to, inside a cell and its subtrees. */
function reachedFrom(start: number, { self, targets }: NamedCell, children: readonly Subtree[]): Set<number> {
  const reached = new Set([start]);
  for (const name of reached) {
    if (name === self) for (const target of targets) reached.add(target);
    for (const { state, args } of children) {
      const bits = state.reach[args.indexOf(name)] ?? 0;
      for (const [port, arg] of args.entries()) if (bits & (1 << port)) reached.add(arg);
    }
  }
  return reached;
}

export class TreeAutomaton {
  readonly languages = new Languages();
  private readonly labels = new Map<string, Label>();
  private readonly outlines = new Map<string, number>();
  private readonly states = new Map<string, State>();
  private readonly rules = new Map<string, Rule>();
  private readonly composed = new Map<string, Composed>();

  constructor(
    readonly fields: Model['fields'],
    readonly distinctions: Distinctions,
    private readonly isHeld: (field: string) => boolean,
  ) {}

  sideOf(field: string): Side {
    return this.isHeld(field) ? 'held' : this.distinctions.backward.has(field) ? 'back' : 'forward';
  }

  /** Any address in the cell makes its field a link. */
  label(cell: Cell): Label {
    let key = '';
    for (const field of this.fields.keys()) {
      const value = cell.get(field);
      key += typeof value === 'string' ? '@,' : value === undefined ? ',' : `${value},`;
    }
    let label = this.labels.get(key);
    if (!label) {
      const present = [...this.fields.keys()].filter((field) => cell.has(field));
      const links = present.filter((field) => typeof cell.get(field) === 'string');
      const values = new Map([...cell].filter(([field]) => !links.includes(field)));
      const isJunk = (field: string): boolean =>
        this.fields.get(field)?.kind === 'pointer' && typeof cell.get(field) === 'number';
      label = {
        junk: `${present.filter(isJunk)}`,
        id: this.labels.size,
        key,
        values,
        links,
        kind: present.join(' '),
        data: key.replace(/@|null/g, ''),
      };
      this.labels.set(key, label);
    }
    return label;
  }

  /**
   * The transition function: the tree of a cell above subtrees, each of whose roots it points to.
   * The result may have `widest` ports.
   */
  compose(cell: NamedCell, subtrees: readonly Subtree[], demand: Demand, widest = MOST_PORTS): Composed {
    const { self, label, targets } = cell;
    // Names are small, and ids are split in two, so each is one character of the key.
    const codes = [label.id >> 16, label.id, Number(demand.marked), self, ...targets, subtrees.length];
    for (const { state, args } of subtrees) codes.push(state.id >> 16, state.id, ...args);
    const key = String.fromCharCode(...codes, ...demand.needed);
    const composed = cached(this.composed, key, () => this.transition(cell, subtrees, demand));
    if (composed.args.length > Math.min(widest, MOST_PORTS))
      throw new TooShared('too many pointers cross a part of it');
    return composed;
  }

  private transition(cell: NamedCell, subtrees: readonly Subtree[], { needed, marked }: Demand): Composed {
    const { self, label, targets } = cell;
    const children = subtrees.toSorted((a, b) => targets.indexOf(a.args[0]) - targets.indexOf(b.args[0]));
    const inside = [self, ...children.flatMap(entriesOf)];
    const pointers = (name: number, side: Side): number => {
      if (inside.includes(name)) return 0;
      const own = label.links.filter((field, link) => targets[link] === name && this.sideOf(field) === side);
      const count = children.reduce((sum, { state, args }) => sum + (state[side][args.indexOf(name)] ?? 0), own.length);
      return Math.min(2, count);
    };
    const exits = distinct([...children.flatMap(exitsOf), ...targets])
      .filter((name) => !inside.includes(name))
      .sort((a, b) => SIDES.map((side) => pointers(a, side) - pointers(b, side)).find(Boolean) ?? 0);
    const entries = inside.filter((name) => name === self || needed.includes(name));
    const args = [...entries, ...exits];
    const wiring = label.links.flatMap((field, link) =>
      this.distinctions.wired && exits.includes(targets[link]) ? `${field}${args.indexOf(targets[link])}` : [],
    );
    const state = this.stateOf(cell, children, `${wiring}`, {
      marked,
      entries: entries.length,
      forward: args.map((name) => pointers(name, 'forward')),
      back: args.map((name) => pointers(name, 'back')),
      held: args.map((name) => pointers(name, 'held')),
      reach: entries.map((entry) => {
        const reached = reachedFrom(entry, cell, children);
        return args.reduce((bits, name, port) => (reached.has(name) ? bits | (1 << port) : bits), 0);
      }),
    });
    const names = distinct([...args, ...inside]);
    const local = (list: readonly number[]): number[] => list.map((name) => names.indexOf(name));
    const below = children.map((child) => ({ state: child.state, args: local(child.args) }));
    const key = `${state.id} ${label.key} ${local(targets)} ${below.map((child) => `${child.state.id}(${child.args})`)}`;
    if (!this.rules.has(key))
      this.rules.set(key, { id: this.rules.size, state, label, targets: local(targets), children: below });
    return { state, args, rule: this.rules.get(key) as Rule, key: `${state.id} ${args}` };
  }

  private stateOf(
    cell: NamedCell,
    children: readonly Subtree[],
    wiring: string,
    ports: Pick<State, 'entries' | 'forward' | 'back' | 'held' | 'reach' | 'marked'>,
  ): State {
    const { length, modulus, ordered, nesting } = this.distinctions;
    const { label } = cell;
    const below = children.map(({ state }) => state);
    const size = Math.min(
      length,
      below.reduce((sum, state) => sum + state.size, 1),
    );
    const residue = below.reduce((sum, state) => sum + state.residue, 1) % modulus;
    const inventory = this.distinctions.inventory
      ? distinct([label.data, ...below.flatMap((state) => state.inventory)]).sort()
      : [];
    const depths = [...(nesting > 0 ? this.fields.keys() : [])].map((field, index) => {
      const along = children.map(({ state, args }) => state.depths[index] + Number(edgeTo(cell, args[0]) === field));
      return Math.min(nesting, Math.max(0, ...along));
    });
    const outline = `${ports.forward} ${ports.back} ${ports.held} ${ports.reach} ${size} ${residue} ${inventory.join('/')} ${ports.marked ? `${wiring} ${ordered ? label.data : ''}` : ''}`;
    const tainted = label.junk !== '' || below.some((state) => state.tainted);
    const key = `${outline};${label.kind};${label.junk};${tainted};${ordered ? label.data : ''};${depths};${nesting > 0 ? label.links : ''};${ports.marked};${wiring}`;
    if (!this.outlines.has(outline)) this.outlines.set(outline, this.outlines.size);
    if (!this.states.has(key)) {
      const id = this.states.size;
      const number = this.outlines.get(outline) as number;
      this.states.set(key, { ...ports, id, outline: number, size, residue, inventory, depths, tainted });
    }
    return this.states.get(key) as State;
  }
}
