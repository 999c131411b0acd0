// Takes a region apart: at its root, or at any cell inside it.
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { TreeAutomaton } from './automaton.js';
import type { Language } from './language.js';
import { type NamedRegion, Nonterminal, type Production, rerun, unchanged } from './rerun.js';
import { entriesOf, type Label, type Rule, type State, type Subtree } from './rule.js';

/** One case of a region's root cell. The first names are the region's ports, and the others are new. */
export interface Top {
  readonly label: Label;
  readonly targets: readonly number[];
  readonly children: readonly NamedRegion[];
  /** The rules of the region that it stands for. */
  readonly rules: readonly Rule[];
}

/** One case of a subtree anywhere in a region, and of the rest around it, named in the same way. */
export interface Cut {
  readonly context?: NamedRegion;
  readonly subtree: NamedRegion;
}

/** In a context, the name of the hole's port with this number, if the port is none of the context's own. */
const HOLE = 1000;

interface Bundle {
  readonly rules: readonly Rule[];
  /** For each child, the states that it may have. Every combination of these is a rule. */
  readonly states: readonly (readonly State[])[];
}

/** Puts together rules that differ only in their children's states, where that adds no combination. */
function bundled(rules: readonly Rule[]): Bundle[] {
  let bundles: Bundle[] = rules.map((rule) => ({ rules: [rule], states: rule.children.map(({ state }) => [state]) }));
  for (const child of rules[0].children.keys()) {
    const groups = new Map<string, Bundle[]>();
    for (const bundle of bundles) {
      const others = bundle.states.map((states, index) => (index === child ? '' : states.map(({ id }) => id)));
      cached(groups, others.join(';'), () => []).push(bundle);
    }
    bundles = Array.from(groups.values(), (group) => {
      const states = [...new Set(group.flatMap((bundle) => bundle.states[child]))].sort((a, b) => a.id - b.id);
      return { rules: group.flatMap((bundle) => bundle.rules), states: group[0].states.with(child, states) };
    });
  }
  return bundles;
}

/** The states of the proper subtrees whose root is an entry, or of all. */
function statesAt({ roots, rules, rulesOf }: Language, entry?: number): Set<State> {
  if (entry === undefined) return new Set(rules.flatMap(({ children }) => children.map(({ state }) => state)));
  const found = new Set<State>();
  const places = new Map(roots.map((state) => [`${state.id} ${entry}`, { state, port: entry }]));
  for (const { state, port } of places.values()) {
    for (const child of (rulesOf.get(state) as Rule[]).flatMap(({ children }) => children)) {
      const own = entriesOf(child).indexOf(port);
      if (own === 0) found.add(child.state);
      else if (own > 0) cached(places, `${child.state.id} ${own}`, () => ({ state: child.state, port: own }));
    }
  }
  return found;
}

export class Cutter {
  private readonly knownTops = new Map<string, Top[]>();
  private readonly knownCuts = new Map<string, Cut[]>();

  constructor(
    private readonly automaton: TreeAutomaton,
    private readonly budget: Budget,
  ) {}

  /** With `singly`, each stands for one rule. */
  tops(language: Language, singly = false): readonly Top[] {
    return cached(this.knownTops, `${language.id} ${singly}`, () => {
      const alike = new Map<string, Rule[]>();
      for (const rule of language.roots.flatMap((state) => language.rulesOf.get(state) as Rule[])) {
        const below = rule.children.map(({ state, args }) => `${state.outline}(${args})`);
        cached(alike, singly ? `${rule.id}` : `${rule.label.key} ${rule.targets} ${below}`, () => []).push(rule);
      }
      return [...alike.values()].flatMap(bundled).map(({ rules, states }) => {
        const [{ label, targets, children }] = rules;
        const regions = children.map(({ args }, child) => ({
          language: this.automaton.languages.below(language, states[child]),
          args,
        }));
        return { label, targets, children: regions, rules };
      });
    });
  }

  /** Each cell of each tree is the root of the subtree in one of these. With `entry`, only the cell at that port is. */
  cuts(language: Language, entry?: number): readonly Cut[] {
    return cached(this.knownCuts, `${language.id} ${entry}`, () => {
      const whole = { subtree: { language, args: [...language.roots[0].forward.keys()] } };
      if (entry === 0) return [whole];
      const inner = [...statesAt(language, entry)].flatMap((state) =>
        this.contexts(language, state, entry).map((context) => ({
          context,
          subtree: { language: this.automaton.languages.below(language, [state]), args: context.hole as number[] },
        })),
      );
      return entry === undefined ? [whole, ...inner] : inner;
    });
  }

  /** The trees of a language with one proper subtree of this state cut out, at an entry or anywhere. */
  private contexts(language: Language, cut: State, entry?: number): NamedRegion[] {
    const { automaton, budget } = this;
    const nonterminals = new Map<string, Nonterminal>();
    const whole = ({ state, args }: Subtree): Nonterminal[] => [
      unchanged(automaton.languages.below(language, [state]), args),
    ];
    /** The hole is the child itself, or inside it. */
    const production = (rule: Rule, index: number, inside?: Nonterminal): Production => {
      const isHole = !inside;
      const child = rule.children[index];
      const others = rule.children.toSpliced(index, 1);
      const inRule = (name: number): number => (name >= HOLE ? name : child.args[name]);
      return {
        children: [...others.map(whole), ...(inside ? [[inside]] : [])],
        join: (variants) => {
          const inner = variants[others.length];
          const ports = isHole ? child.args : (inner.hole as number[]).map(inRule);
          const isLocal = (name: number): boolean => name >= rule.state.forward.length && ports.includes(name);
          const own = (name: number): number => (isLocal(name) ? HOLE + ports.indexOf(name) : name);
          const below = isHole ? others : [...others, { state: inner.state, args: inner.args.map(inRule) }];
          return {
            cell: { self: 0, label: rule.label, targets: rule.targets.map(own) },
            subtrees: below.map(({ state, args }) => ({ state, args: args.map(own) })),
            demand: { needed: [...Array(rule.state.entries).keys(), ...ports.map(own)], marked: rule.state.marked },
            hole: ports.map(own),
          };
        },
      };
    };
    const productionsOf = (state: State, port?: number): Production[] =>
      (language.rulesOf.get(state) as Rule[]).flatMap((rule) =>
        rule.children.flatMap((child, index) => {
          const own = port === undefined ? undefined : entriesOf(child).indexOf(port);
          const inside = own === undefined || own > 0 ? [production(rule, index, withHole(child.state, own))] : [];
          return child.state === cut && !own ? [...inside, production(rule, index)] : inside;
        }),
      );
    const withHole = (state: State, port?: number): Nonterminal =>
      cached(nonterminals, `${state.id} ${port}`, () => new Nonterminal(() => productionsOf(state, port)));
    return rerun(
      language.roots.map((root) => withHole(root, entry)),
      automaton,
      budget,
    );
  }
}
