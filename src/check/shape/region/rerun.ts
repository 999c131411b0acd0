// Runs the automaton on all the trees that a grammar makes. This is how a region is built from other
// regions: the result has every such tree, and those that cannot be told from one.
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import { combinations } from '../../../support/iterate.js';
import type { TreeAutomaton } from './automaton.js';
import type { Language } from './language.js';
import type { NamedCell, Rule, Subtree } from './rule.js';

/** The trees of a nonterminal that have one state, with the same names at the same ports. */
export interface Variant extends Subtree {
  /** In a tree with a hole: the names at the ports of what was cut out. */
  readonly hole?: readonly number[];
  readonly rules: Set<Rule>;
  readonly below: Set<Variant>;
}

export interface Production {
  /** For each child, the nonterminals that it may be. */
  readonly children: readonly (readonly Nonterminal[])[];
  /** Puts the cell above the children's variants, in this nonterminal's names. */
  join(variants: readonly Variant[]): {
    readonly cell: NamedCell;
    readonly subtrees: readonly Subtree[];
    readonly needed: (name: number) => boolean;
    readonly hole?: readonly number[];
  };
}

export class Nonterminal {
  readonly variants: Variant[] = [];
  /** It is called once, and may make more nonterminals. */
  constructor(readonly productions: () => readonly Production[]) {}
}

/** A nonterminal for the trees of a language of one root, as they are. */
export function unchanged({ roots: [state], rules }: Language, args: readonly number[]): Nonterminal {
  const nonterminal = new Nonterminal(() => []);
  nonterminal.variants.push({ state, args, rules: new Set(rules), below: new Set() });
  return nonterminal;
}

export interface NamedRegion {
  readonly language: Language;
  readonly args: readonly number[];
  readonly hole?: readonly number[];
}

interface Job {
  readonly parent: Nonterminal;
  readonly production: Production;
  /** For each child, the variants that have been combined. */
  readonly seen: Set<Variant>[];
}

function jobsFrom(starts: readonly Nonterminal[]): { jobs: Job[]; users: Map<Nonterminal, Job[]> } {
  const users = new Map<Nonterminal, Job[]>(starts.map((start) => [start, []]));
  const jobs: Job[] = [];
  for (const parent of users.keys()) {
    for (const production of parent.productions()) {
      const job = { parent, production, seen: production.children.map(() => new Set<Variant>()) };
      jobs.push(job);
      for (const child of production.children.flat()) cached(users, child, () => []).push(job);
    }
  }
  return { jobs, users };
}

/** The regions that together have all the trees of `starts`. They differ in their ports or their outline. */
export function rerun(
  starts: readonly Nonterminal[],
  automaton: TreeAutomaton,
  budget: Budget,
  widest?: number,
): NamedRegion[] {
  const { jobs, users } = jobsFrom(starts);
  const queue = new Set(jobs.reverse());
  for (const job of queue) {
    queue.delete(job);
    const { parent, production, seen } = job;
    const options = production.children.map((child) => child.flatMap(({ variants }) => variants));
    for (const below of combinations(options.map((list) => () => list))) {
      if (below.length > 0 && below.every((variant, child) => seen[child].has(variant))) continue;
      budget.tick();
      const { cell, subtrees, needed, hole } = production.join(below);
      const { state, args, rule } = automaton.compose(cell, subtrees, needed, widest);
      const names = `${args} ${hole}`;
      let variant = parent.variants.find((other) => other.state === state && `${other.args} ${other.hole}` === names);
      if (!variant) {
        variant = { state, args, hole, rules: new Set(), below: new Set() };
        parent.variants.push(variant);
        for (const user of users.get(parent) as Job[]) queue.add(user);
      }
      variant.rules.add(rule);
      for (const child of below) variant.below.add(child);
    }
    for (const [child, list] of options.entries()) seen[child] = new Set(list);
  }
  const groups = new Map<string, Variant[]>();
  for (const variant of starts.flatMap(({ variants }) => variants))
    cached(groups, `${variant.state.outline} ${variant.args} ${variant.hole}`, () => []).push(variant);
  return Array.from(groups.values(), (tops) => {
    const used = new Set(tops);
    for (const { below } of used) for (const variant of below) used.add(variant);
    const roots = tops.map(({ state }) => state);
    const rules = [...used].flatMap((variant) => [...variant.rules]);
    return { language: automaton.languages.of(roots, rules) as Language, args: tops[0].args, hole: tops[0].hole };
  });
}
