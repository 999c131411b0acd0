// Takes a region apart: at its root, or at any cell inside it.
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { TreeAutomaton } from './automaton.js';
import type { Language } from './language.js';
import { type NamedRegion, Nonterminal, type Production, rerun, unchanged } from './rerun.js';
import type { Label, Rule, State, Subtree } from './rule.js';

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

export class Cutter {
  private readonly knownTops = new Map<string, Top[]>();
  private readonly knownCuts = new Map<Language, Cut[]>();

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

  /** Each cell of each tree is the root of the subtree in one of these. */
  cuts(language: Language): readonly Cut[] {
    return cached(this.knownCuts, language, () => {
      const ports = language.roots[0].forward.map((_, port) => port);
      const inner = new Set(language.rules.flatMap(({ children }) => children.map(({ state }) => state)));
      return [
        { subtree: { language, args: ports } },
        ...[...inner].flatMap((state) =>
          this.contexts(language, state).map((context) => ({
            context,
            subtree: { language: this.automaton.languages.below(language, [state]), args: context.hole as number[] },
          })),
        ),
      ];
    });
  }

  /** The trees of a language with one proper subtree of this state cut out. */
  private contexts(language: Language, cut: State): NamedRegion[] {
    const { automaton, budget } = this;
    const nonterminals = new Map<State, Nonterminal>();
    const whole = ({ state, args }: Subtree): Nonterminal[] => [
      unchanged(automaton.languages.below(language, [state]), args),
    ];
    /** The hole is the child itself, or somewhere inside it. */
    const production = (rule: Rule, index: number, isHole: boolean): Production => {
      const child = rule.children[index];
      const others = rule.children.toSpliced(index, 1);
      const inRule = (name: number): number => (name >= HOLE ? name : child.args[name]);
      return {
        children: [...others.map(whole), ...(isHole ? [] : [[withHole(child.state)]])],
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
    const productionsOf = (state: State): Production[] =>
      (language.rulesOf.get(state) as Rule[]).flatMap((rule) =>
        rule.children.flatMap((child, index) => [
          production(rule, index, false),
          ...(child.state === cut ? [production(rule, index, true)] : []),
        ]),
      );
    const withHole = (state: State): Nonterminal =>
      cached(nonterminals, state, () => new Nonterminal(() => productionsOf(state)));
    return rerun(language.roots.map(withHole), automaton, budget);
  }
}
