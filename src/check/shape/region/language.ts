// A set of trees is given by the rules that it may use and the states that its root may have.
import { cached } from '../../../support/cached.js';
import type { Rule, State } from './rule.js';

const byId = (a: { id: number }, b: { id: number }): number => a.id - b.id;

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

function byState(rules: Iterable<Rule>): Map<State, Rule[]> {
  const lists = new Map<State, Rule[]>();
  for (const rule of rules) if (!lists.get(rule.state)?.push(rule)) lists.set(rule.state, [rule]);
  return lists;
}

/** The rules of the trees with these roots. */
function usedBy(roots: readonly State[], rulesOf: Language['rulesOf']): Rule[] {
  const used: Rule[] = [];
  const states = new Set(roots);
  for (const state of states) {
    for (const rule of rulesOf.get(state) as Rule[]) {
      used.push(rule);
      for (const child of rule.children) states.add(child.state);
    }
  }
  return used;
}

/** Equal ones are the same object. It is never empty, and each of its rules occurs in one of its trees. */
export class Language {
  readonly rulesOf: ReadonlyMap<State, readonly Rule[]>;
  private sizes?: { readonly least: number; readonly most: number };

  /** The `roots` share their outline, and so their ports. */
  constructor(
    readonly id: number,
    readonly roots: readonly State[],
    readonly rules: readonly Rule[],
  ) {
    this.rulesOf = byState(rules);
  }

  /** The size of its smallest tree. */
  get least(): number {
    return this.measured().least;
  }

  /** The size of its largest tree, which may be infinite. */
  get most(): number {
    return this.measured().most;
  }

  private measured(): { least: number; most: number } {
    if (this.sizes) return this.sizes;
    const [smallest, largest] = [leastSizes(this.rules), new Map<State, number>()];
    const largestOf = (state: State): number =>
      cached(largest, state, () => {
        // A state that is met again below itself has trees of any size.
        largest.set(state, Number.POSITIVE_INFINITY);
        return (this.rulesOf.get(state) as Rule[]).reduce(
          (most, { children }) =>
            Math.max(
              most,
              children.reduce((sum, child) => sum + largestOf(child.state), 1),
            ),
          0,
        );
      });
    const least = Math.min(...this.roots.map((state) => smallest.get(state) as number));
    this.sizes = { least, most: Math.max(...this.roots.map(largestOf)) };
    return this.sizes;
  }
}

export class Languages {
  private readonly all = new Map<string, Language>();
  private readonly derived = new Map<string, Language>();

  /** The trees with these roots and rules. Each rule must occur in one of them. */
  of(allRoots: Iterable<State>, allRules: Iterable<Rule>): Language {
    const [roots, rules] = [[...new Set(allRoots)].sort(byId), [...new Set(allRules)].sort(byId)];
    const key = `${roots.map(({ id }) => id)};${rules.map(({ id }) => id)}`;
    return cached(this.all, key, () => new Language(this.all.size, roots, rules));
  }

  /** The subtrees of a language that have one of these states. */
  below(language: Language, roots: readonly State[]): Language {
    const key = `${language.id}:${roots.map(({ id }) => id)}`;
    return cached(this.derived, key, () => this.of(roots, usedBy(roots, language.rulesOf)));
  }

  /** A language with the trees of both, and perhaps more. It is `known` itself if `other` adds nothing. */
  union(known: Language, other: Language): Language {
    if (known === other) return known;
    return cached(this.derived, `${known.id}+${other.id}`, () =>
      this.of([...known.roots, ...other.roots], [...known.rules, ...other.rules]),
    );
  }

  /** The trees that use only rules that are kept; undefined if there is none. */
  restricted(language: Language, keep: (rule: Rule) => boolean): Language | undefined {
    const kept = language.rules.filter(keep);
    const sizes = leastSizes(kept);
    const roots = language.roots.filter((state) => sizes.has(state));
    const usable = kept.filter(({ children }) => children.every(({ state }) => sizes.has(state)));
    return roots.length > 0 ? this.of(roots, usedBy(roots, byState(usable))) : undefined;
  }
}
