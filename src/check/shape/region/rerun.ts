// Runs the automaton on all the trees that a grammar makes. This is how a region is built from other
// regions: the result has every such tree, and those that cannot be told from one.
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { TreeAutomaton } from './automaton.js';
import type { Language } from './language.js';
import type { Demand, NamedCell, Rule, Subtree } from './rule.js';

/** The trees of a nonterminal that have one state, with the same names at the same ports. */
export interface Variant extends Subtree {
  /** In a tree with a hole: the names at the ports of what was cut out. */
  readonly hole?: readonly number[];
  readonly rules: readonly Rule[];
  readonly below: readonly Variant[];
}

export interface Production {
  /** For each child, the nonterminals that it may be. */
  readonly children: readonly (readonly Nonterminal[])[];
  /** Puts the cell above the children's variants, in this nonterminal's names. */
  join(variants: readonly Variant[]): {
    readonly cell: NamedCell;
    readonly subtrees: readonly Subtree[];
    readonly demand: Demand;
    readonly hole?: readonly number[];
  };
}

export class Nonterminal {
  readonly variants: Variant[] = [];
  readonly byKey = new Map<string, Variant & { rules: Rule[]; below: Variant[] }>();
  /** It is called once, and may make more nonterminals. */
  constructor(readonly productions: () => readonly Production[]) {}
}

/** A nonterminal for the trees of a language of one root, as they are. */
export function unchanged({ roots: [state], rules }: Language, args: readonly number[]): Nonterminal {
  const nonterminal = new Nonterminal(() => []);
  nonterminal.variants.push({ state, args, rules, below: [] });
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
  /** For each child, its variants so far. */
  readonly options: Variant[][];
  /** How many variants of each child had been combined, if any had. */
  seen?: number[];
}

/** Where the variants of a nonterminal go: to one child of a job. */
type Users = Map<Nonterminal, { readonly job: Job; readonly child: number }[]>;

function jobsFrom(starts: readonly Nonterminal[]): { jobs: Job[]; users: Users } {
  const users: Users = new Map(starts.map((start) => [start, []]));
  const jobs: Job[] = [];
  for (const parent of users.keys()) {
    for (const production of parent.productions()) {
      const job: Job = { parent, production, options: [] };
      jobs.push(job);
      for (const [child, nonterminals] of production.children.entries()) {
        job.options.push([]);
        for (const nonterminal of nonterminals) {
          job.options[child].push(...nonterminal.variants);
          cached(users, nonterminal, () => []).push({ job, child });
        }
      }
    }
  }
  return { jobs, users };
}

/** Calls `use` with each combination of a job's options that it has not had yet. */
function forNewCombinations(job: Job, use: (below: readonly Variant[]) => void): void {
  const { options, seen } = job;
  const counts = options.map(({ length }) => length);
  job.seen = counts;
  const picked: Variant[] = [];
  const pick = (child: number, isNew: boolean): void => {
    if (child === options.length) return void (isNew && use(picked));
    for (let index = 0; index < counts[child]; index++) {
      picked[child] = options[child][index];
      pick(child + 1, isNew || index >= (seen?.[child] ?? 0));
    }
  };
  pick(0, !seen);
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
    const { parent, production } = job;
    forNewCombinations(job, (below) => {
      budget.tick();
      const { cell, subtrees, demand, hole } = production.join(below);
      const { state, args, rule, key } = automaton.compose(cell, subtrees, demand, widest);
      const variant = cached(parent.byKey, hole ? `${key} ${hole}` : key, () => {
        const found = { state, args, hole, rules: [], below: [] };
        parent.variants.push(found);
        for (const user of users.get(parent) ?? []) {
          user.job.options[user.child].push(found);
          queue.add(user.job);
        }
        return found;
      });
      variant.rules.push(rule);
      variant.below.push(...below);
    });
  }
  const groups = new Map<string, Variant[]>();
  for (const variant of starts.flatMap(({ variants }) => variants))
    cached(groups, `${variant.state.outline} ${variant.args} ${variant.hole}`, () => []).push(variant);
  return Array.from(groups.values(), (tops) => {
    const used = new Set(tops);
    for (const { below } of used) for (const variant of below) used.add(variant);
    const roots = tops.map(({ state }) => state);
    const rules = new Set<Rule>();
    for (const variant of used) for (const rule of variant.rules) rules.add(rule);
    return { language: automaton.languages.of(roots, rules), args: tops[0].args, hole: tops[0].hole };
  });
}
