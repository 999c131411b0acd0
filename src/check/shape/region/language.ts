// A set of trees is given by the rules that it may use and the states that its root may have.
import { cached } from '../../../support/cached.js';
import type { Rule, State } from './rule.js';

/** Equal ones are the same object. It is never empty, and each of its rules occurs in one of its trees. */
export interface Language {
  readonly id: number;
  /** They share their outline, and so their ports. */
  readonly roots: readonly State[];
  readonly rules: readonly Rule[];
  readonly rulesOf: ReadonlyMap<State, readonly Rule[]>;
  /** The sizes of its trees. `most` may be infinite. */
  readonly least: number;
  readonly most: number;
}

const byId = (a: { id: number }, b: { id: number }): number => a.id - b.id;

const keyOf = (roots: readonly State[], rules: readonly Rule[]): string =>
  `${roots.map(({ id }) => id)};${rules.map(({ id }) => id)}`;

/** The size of the smallest tree of each state that has one. */
function leastSizes(rules: readonly Rule[]): Map<State, number> {
  const sizes = new Map<State, number>();
  for (let changed = true; changed; ) {
    changed = false;
    for (const { state, children } of rules) {
      const size = children.reduce((sum, child) => sum + (sizes.get(child.state) ?? Number.POSITIVE_INFINITY), 1);
      if (size >= (sizes.get(state) ?? Number.POSITIVE_INFINITY)) continue;
      sizes.set(state, size);
      changed = true;
    }
  }
  return sizes;
}

function greatestSize(roots: readonly State[], rulesOf: Language['rulesOf']): number {
  const sizes = new Map<State, number>();
  const sizeOf = (state: State): number => {
    if (!sizes.has(state)) {
      // A state that is met again below itself has trees of any size.
      sizes.set(state, Number.POSITIVE_INFINITY);
      const each = (rulesOf.get(state) as Rule[]).map(({ children }) =>
        children.reduce((sum, child) => sum + sizeOf(child.state), 1),
      );
      sizes.set(
        state,
        each.reduce((a, b) => Math.max(a, b)),
      );
    }
    return sizes.get(state) as number;
  };
  return Math.max(...roots.map(sizeOf));
}

export class Languages {
  private readonly all = new Map<string, Language | undefined>();
  private count = 0;
  private readonly derived = new Map<string, Language>();

  /** The trees with these rules and roots; undefined if there is none. */
  of(allRoots: Iterable<State>, allRules: Iterable<Rule>): Language | undefined {
    const [roots, rules] = [[...new Set(allRoots)].sort(byId), [...new Set(allRules)].sort(byId)];
    return cached(this.all, keyOf(roots, rules), () => this.trimmed(roots, rules));
  }

  private trimmed(allRoots: readonly State[], given: readonly Rule[]): Language | undefined {
    const sizes = leastSizes(given);
    const roots = allRoots.filter((state) => sizes.has(state));
    if (roots.length === 0) return undefined;
    const usable = new Map<State, Rule[]>();
    for (const rule of given)
      if (rule.children.every(({ state }) => sizes.has(state))) cached(usable, rule.state, () => []).push(rule);
    const rulesOf = new Map(roots.map((state) => [state, usable.get(state) as Rule[]]));
    for (const rules of rulesOf.values())
      for (const { children } of rules)
        for (const { state } of children) rulesOf.set(state, usable.get(state) as Rule[]);
    const rules = [...rulesOf.values()].flat().sort(byId);
    return cached(this.all, keyOf(roots, rules), () => ({
      id: this.count++,
      roots,
      rules,
      rulesOf,
      least: Math.min(...roots.map((state) => sizes.get(state) as number)),
      most: greatestSize(roots, rulesOf),
    }));
  }

  /** The subtrees of a language that have one of these states. */
  below(language: Language, roots: readonly State[]): Language {
    const key = `${language.id}:${roots.map(({ id }) => id)}`;
    return cached(this.derived, key, () => this.of(roots, language.rules) as Language);
  }

  /** A language with the trees of both, and perhaps more. It is `known` itself if `other` adds nothing. */
  union(known: Language, other: Language): Language {
    if (known === other) return known;
    return cached(
      this.derived,
      `${known.id}+${other.id}`,
      () => this.of([...known.roots, ...other.roots], [...known.rules, ...other.rules]) as Language,
    );
  }

  /** The trees that use only rules that are kept. */
  restricted(language: Language, keep: (rule: Rule) => boolean): Language | undefined {
    return this.of(language.roots, language.rules.filter(keep));
  }
}
