// Finds a short predicate for the trees of a language: `ls`, one of the model's, or one that is made for it.
//
// A made one starts as the language's rules. It then gets the empty case that lets it do without the most of
// them. All of this is guessing, and the prover checks each guess: so a predicate holds of every tree of its
// language, and perhaps of a few more.
import type { Predicate } from '../../../logic/formula.js';
import { fieldsOf } from '../../../logic/traverse.js';
import { address } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import { startingFrom } from '../../../program/run/interpreter.js';
import { cached } from '../../../support/cached.js';
import { combinations, take } from '../../../support/iterate.js';
import type { Domain } from '../heap/fold.js';
import { AT_ROOT, shapeOf } from '../heap/shape.js';
import type { Language } from '../region/language.js';
import { cellOf } from '../region/members.js';
import { edgeTo, type Rule, type State, type Subtree } from '../region/rule.js';
import { calledBy, type Definition, Definitions, variablesIn } from '../truth/clauses.js';
import { Inclusion } from '../truth/inclusion.js';
import { type Argument, type Call, Compiler, type Grammar, type Nonterminal, type Production } from './grammar.js';

/** What a parameter of a made predicate is: the root, an exit of backward pointers, another entry, or another exit. */
export type Role = 'root' | 'back' | 'entry' | 'end';
const ROLES: readonly Role[] = ['root', 'back', 'entry', 'end'];

export type Origin =
  | { readonly kind: 'list'; readonly field: string }
  | { readonly kind: 'declared'; readonly predicate: Predicate }
  | { readonly kind: 'made'; readonly roles: readonly Role[]; readonly recursive: boolean };

/** Limits on the guessing. Past them a predicate is only longer than it could be. */
const MOST_ARGUMENT_LISTS = 1500;
const MOST_EMPTY_CASES = 16;
const MOST_PRODUCTIONS = 48;
const MOST_PORTS = 5;
const MOST_OUTLINES = 24;

function rolesOf({ entries, forward }: State): Role[] {
  return forward.map((count, port) => (port === 0 ? 'root' : port < entries ? 'entry' : count > 0 ? 'end' : 'back'));
}

/** The ports of a state in the order of a made predicate's parameters. */
function portsOf(state: State): number[] {
  const roles = rolesOf(state);
  return [...roles.keys()].sort((a, b) => ROLES.indexOf(roles[a]) - ROLES.indexOf(roles[b]));
}

const sizeOf = (grammar: Grammar): number => grammar.reduce((sum, { productions }) => sum + productions.length, 0);

/** Whether the model may declare something that hides a built-in atom, which then cannot be printed. */
export function hides({ source }: Model, atom: 'ls' | 'alloc'): boolean {
  return new RegExp(`\\b(define|predicate)\\s+${atom}\\s*\\(`).test(source.text);
}

/** Whether guessing is likely to pay. */
function isSimple({ rules }: Language): boolean {
  const outlines = new Set(rules.map(({ state }) => state.outline));
  return outlines.size <= MOST_OUTLINES && rules.every(({ state }) => state.forward.length <= MOST_PORTS);
}

export class Vocabulary {
  private readonly origins = new Map<Definition, Origin>();
  /** The predicates to try, in this order. */
  private readonly candidates: Definition[];
  private readonly calls = new Map<Language, Call>();
  private readonly grammars = new Map<string, Definition>();
  private readonly definitions = new Definitions();
  private readonly compiler = new Compiler();
  private readonly prover: Inclusion;
  /** The pointer fields, in the order in which the model's predicates have them. */
  readonly links: readonly string[];

  /** Unless it `guesses`, each predicate is just the rules of its language. */
  constructor(
    private readonly domain: Domain,
    private readonly guesses: boolean,
  ) {
    const { definitions, origins } = this;
    this.prover = new Inclusion(domain, definitions, true);
    const named = [...domain.model.predicates.values()].flatMap(({ body }) => fieldsOf(body));
    this.links = [...new Set([...named.filter((field) => domain.links.includes(field)), ...domain.links])];
    for (const field of hides(domain.model, 'ls') ? [] : domain.links)
      origins.set(definitions.ofList(field), { kind: 'list', field });
    const declared = [...domain.model.predicates.values()].sort((a, b) => a.parameters.length - b.parameters.length);
    for (const predicate of declared) {
      const definition = definitions.ofPredicate(predicate);
      const { roots, loose, strays } = definitions.footingOf(definition);
      if (roots.size === 1 && !loose && !strays) origins.set(definition, { kind: 'declared', predicate });
    }
    this.candidates = [...origins.keys()];
  }

  originOf(definition: Definition): Origin {
    return this.origins.get(definition) as Origin;
  }

  /** How many made predicates some definitions need. */
  madeFor(definitions: readonly Definition[]): number {
    const needed = new Set(definitions.flatMap((definition) => [...calledBy(definition)]));
    return [...needed].filter((definition) => this.origins.get(definition)?.kind === 'made').length;
  }

  /** A call that holds of each tree of the language. Its variables are the ports. */
  callFor(language: Language): Call {
    return cached(this.calls, language, () => {
      this.domain.budget.check();
      if (!this.guesses || !isSimple(language)) {
        const { grammar, states } = this.grammarOf(language);
        return this.madeCall(language, grammar, states);
      }
      const known = this.knownCall(language);
      if (known) return known;
      const { grammar, states } = this.grammarOf(language);
      // The predicates that were made for its subtrees may do for the whole.
      return this.knownCall(language) ?? this.madeCall(language, this.shortened(grammar, states, language), states);
    });
  }

  private includes(language: Language, call: Call): boolean {
    const args = language.roots[0].forward.map((_, port) => address(port + 1));
    const state = { ...startingFrom(this.domain.model), heap: new Map(), fresh: args.length + 1 };
    const shape = shapeOf(state, [{ language, args, source: 0, line: AT_ROOT }]);
    this.domain.budget.check();
    return this.prover.proves(this.compiler.definitionOf(call, args.length), args, shape, 0);
  }

  /** Whether a predicate names the pointer fields of the language, and follows none that is always null there. */
  private fits(language: Language, definition: Definition): boolean {
    const [named, followed] = [new Set<string>(), new Set<string>()];
    for (const { arity, clauses } of calledBy(definition)) {
      for (const goal of clauses.flatMap(({ goals }) => goals)) {
        for (const [index, field] of goal.kind === 'cell' ? goal.fields.entries() : []) {
          named.add(field);
          if (variablesIn(goal.operands[index + 1]).some((variable) => variable >= arity)) followed.add(field);
        }
      }
    }
    return this.domain.links.every((field) => {
      if (language.rules.some(({ label }) => label.links.includes(field))) return named.has(field);
      const isNull = language.rules.some(({ label }) => label.values.has(field));
      return named.has(field) === isNull && (!followed.has(field) || followed.size === 1);
    });
  }

  /** The ways to give a predicate all the ports, with the fewest blanks first. */
  private argumentLists(state: State, definition: Definition, origin: Origin): Argument[][] {
    const roles = rolesOf(state);
    const ports = [...roles.keys()];
    const [root] = this.definitions.footingOf(definition).roots;
    const optionsFor = (parameter: number): Argument[] => {
      if (parameter === root) return [0];
      if (origin.kind === 'declared') return [...ports, null, '_'];
      if (origin.kind === 'list') return [...ports.slice(1), null];
      const role = origin.roles[parameter];
      return role === 'entry'
        ? ports.filter((port) => roles[port] === role)
        : [...ports.slice(state.entries), ...(role === 'back' ? [null] : [])];
    };
    const options = Array.from({ length: definition.arity }, (_, parameter) => () => optionsFor(parameter));
    const blanks = (args: readonly Argument[]): number => args.filter((arg) => arg === '_').length;
    return take(combinations(options), MOST_ARGUMENT_LISTS)
      .filter((args) => ports.every((port) => args.includes(port)))
      .sort((a, b) => blanks(a) - blanks(b));
  }

  private knownCall(language: Language): Call | undefined {
    for (const callee of this.candidates) {
      if (!this.fits(language, callee)) continue;
      const lists = this.argumentLists(language.roots[0], callee, this.originOf(callee));
      const args = lists.find((each) => this.includes(language, { callee, args: each }));
      if (args) return { callee, args };
    }
    return undefined;
  }

  /** One nonterminal for each outline of the states that lead back to a root, with one of those states. */
  private grammarOf(language: Language): { grammar: Grammar; states: State[] } {
    const { languages } = this.domain.automaton;
    const cyclic = new Set(language.roots);
    for (let size = 0; size < cyclic.size; ) {
      size = cyclic.size;
      for (const { state, children } of language.rules)
        if (children.some((child) => cyclic.has(child.state))) cyclic.add(state);
    }
    const groups = new Map<number, State[]>();
    for (const state of cyclic) cached(groups, state.outline, () => []).push(state);
    const outlines = [...groups.keys()];
    const productionOf = ({ state, label, targets, children }: Rule): Production => {
      const ports = portsOf(state);
      const rename = (name: number): number => (name < ports.length ? ports.indexOf(name) : name);
      const cell = cellOf(label, targets.map(rename));
      const placeOf = ({ args }: Subtree): number => this.links.indexOf(edgeTo({ label, targets }, args[0]));
      const calls = children
        .toSorted((a, b) => placeOf(a) - placeOf(b))
        .map((child) => {
          const { callee, args } = cyclic.has(child.state)
            ? { callee: outlines.indexOf(child.state.outline), args: portsOf(child.state) }
            : this.callFor(languages.below(language, [child.state]));
          return { callee, args: args.map((arg) => (typeof arg === 'number' ? rename(child.args[arg]) : arg)) };
        });
      const fields = this.links.filter((field) => cell.has(field));
      return { fields: fields.map((field) => [field, cell.get(field) as Argument]), calls };
    };
    const grammar = [...groups.values()].map((states): Nonterminal => {
      const all = states.flatMap((state) => language.rulesOf.get(state) as Rule[]).map(productionOf);
      const distinct = [...new Map(all.map((production) => [textOf(production), production]))];
      const productions = distinct.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, production]) => production);
      return { arity: states[0].forward.length, productions };
    });
    return { grammar, states: [...groups.values()].map(([state]) => state) };
  }

  /** With no cells, the root is null or an exit, and each other entry is an exit too. */
  private emptyCases(state: State): Nonterminal['empty'][] {
    const roles = portsOf(state).map((port) => rolesOf(state)[port]);
    const those = (role: Role): number[] => [...roles.keys()].filter((parameter) => roles[parameter] === role);
    const sides = [[...those('end'), null, ...those('back')], ...those('entry').map(() => those('back'))];
    const entries = [0, ...those('entry')];
    return take(combinations(sides.map((side) => () => side)), MOST_EMPTY_CASES).map((others) =>
      others.map((other, index) => [entries[index], other]),
    );
  }

  private shortened(given: Grammar, states: readonly State[], language: Language): Grammar {
    if (sizeOf(given) > MOST_PRODUCTIONS) return given;
    const args = portsOf(states[0]);
    const pruned = (start: Grammar): Grammar => {
      let grammar = start;
      for (const [index, { productions }] of start.entries()) {
        for (const production of productions.toSorted((a, b) => weightOf(a) - weightOf(b))) {
          const rest = grammar[index].productions.filter((other) => other !== production);
          const shorter = grammar.with(index, { ...grammar[index], productions: rest });
          if (rest.length > 0 && this.includes(language, { callee: this.compiler.definitionsOf(shorter)[0], args }))
            grammar = shorter;
        }
      }
      return grammar;
    };
    let best = pruned(given);
    for (const index of given.keys()) {
      const before = best;
      for (const empty of isCalled(before, index) ? this.emptyCases(states[index]) : []) {
        const grammar = pruned(before.with(index, { ...before[index], empty }));
        if (sizeOf(grammar) < sizeOf(best)) best = grammar;
      }
    }
    return best;
  }

  private madeCall(language: Language, grammar: Grammar, states: readonly State[]): Call {
    const text = grammar.map(({ arity, empty, productions }) => `${arity} ${empty} ${productions.map(textOf)}`);
    const callee = cached(this.grammars, text.join('\n'), () => {
      const definitions = this.compiler.definitionsOf(grammar);
      for (const [index, state] of states.entries()) {
        const roles = portsOf(state).map((port) => rolesOf(state)[port]);
        const recursive = isCalled(grammar, index);
        this.origins.set(definitions[index], { kind: 'made', roles, recursive });
        if (recursive && isSimple(language)) this.candidates.push(definitions[index]);
      }
      return definitions[0];
    });
    return { callee, args: portsOf(language.roots[0]) };
  }
}

const isCalled = (grammar: Grammar, index: number): boolean =>
  grammar.some(({ productions }) => productions.some(({ calls }) => calls.some(({ callee }) => callee === index)));

/** The productions with few calls, and of those the ones that do not recurse, are likeliest to be special cases. */
const weightOf = ({ calls }: Production): number =>
  calls.reduce((sum, { callee }) => sum + (typeof callee === 'number' ? 3 : 2), 0);

const textOf = ({ fields, calls }: Production): string =>
  `${calls.length} ${fields.join(' ')} ${calls.map(({ callee, args }) => `${typeof callee === 'number' ? callee : `#${callee.id}`}(${args})`)}`;
