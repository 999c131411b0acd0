// The truth of a state formula in a shape: true or false if every state of the shape agrees, else undefined.
import type { Flag, Formula, Term } from '../../../logic/formula.js';
import { type Address, address, type Cell, type Heap, isAddress, type Value } from '../../../logic/value.js';
import { termValue } from '../../../memory/scene.js';
import { holds, type World } from '../../../memory/truth.js';
import { reachableCells } from '../../../program/run/configuration.js';
import { allEnded } from '../../../program/run/interpreter.js';
import { GaveUp } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import { combinations } from '../../../support/iterate.js';
import { limitReached } from '../../limits.js';
import type { Domain } from '../heap/fold.js';
import { isFrame, isFrameLabel } from '../heap/frames.js';
import { leadsToJunk } from '../heap/junk.js';
import { reachOf } from '../heap/reach.js';
import { current, entriesIn, type Region, regionAt, rootOf, type Shape } from '../heap/shape.js';
import { unfoldAnywhere } from '../heap/unfold.js';
import { type Member, place, representatives } from '../region/members.js';
import type { Rule } from '../region/rule.js';
import { Definitions } from './clauses.js';
import { type Facts, factsOf, hoistExists } from './facts.js';
import { Inclusion } from './inclusion.js';
import { agreed, junction, not, type Truth } from './three-valued.js';

/** What a formula is judged in, besides the shape. */
interface Setting {
  /** The place in the window of the state that it speaks of. */
  readonly index: number;
  readonly flag: (flag: Flag) => boolean;
  readonly bound: ReadonlyMap<string, Address>;
  /** Quantifiers do not look into regions. */
  readonly hasty: boolean;
}

type Quantified = Formula & { readonly name: string };

const MOST_CASES = 2000;
const NO_FIELDS: Cell = new Map();
const NOTHING_BOUND: Setting['bound'] = new Map();

export class ShapeTruth {
  readonly definitions = new Definitions();
  private readonly facts = new Map<Formula, Facts>();
  private readonly hoisted = new Map<Formula, Formula>();
  private readonly members = new Map<string, Member[] | undefined>();
  private readonly known = new Map<string, Truth>();
  private readonly provers: readonly Inclusion[];

  constructor(private readonly domain: Domain) {
    this.provers = [false, true].map((wanted) => new Inclusion(domain, this.definitions, wanted));
  }

  /** An atom with n primes speaks of the state n steps ago. `deadlock` is about the current state. */
  of(formula: Formula, shape: Shape, { deadlock = false, hasty = false } = {}): Truth {
    const { primes, quantifies } = this.factsOf(formula);
    const index = shape.window.length - 1 - primes;
    const { fault, allocated, leaked } = shape.window[index];
    const flag = (name: Flag): boolean => {
      if (name === 'deadlock' && primes > 0) throw new GaveUp('whether an earlier state was a deadlock is not kept');
      if (name !== 'done') return { err: fault !== undefined, new: allocated, leak: leaked, deadlock }[name];
      return fault === undefined && allEnded(this.domain.model, shape.window[index]);
    };
    try {
      // A witness is most often a cell that is concrete, which is quickly seen.
      const setting = { index, flag, bound: NOTHING_BOUND, hasty: true };
      const value = this.truth(formula, shape, setting);
      return value === undefined && quantifies && !hasty ? this.truth(formula, shape, { ...setting, hasty }) : value;
    } catch (error) {
      limitReached(error);
      return undefined;
    }
  }

  private factsOf(formula: Formula): Facts {
    return cached(this.facts, formula, () => factsOf(formula));
  }

  private truth(formula: Formula, shape: Shape, setting: Setting): Truth {
    this.domain.budget.tick();
    const { counts, inductive } = this.factsOf(formula);
    const unsure = this.mayReadJunk(formula, shape, setting);
    if (shape.regions.length === 0 && !inductive && !unsure) return this.byMembers(formula, shape, setting);
    const { kind, operands } = formula;
    const operand = (part: Formula): Truth => this.truth(part, shape, setting);
    let value: Truth;
    if (kind === 'not') return not(operand(operands[0]));
    if (kind === 'and' || kind === 'or') value = junction(kind === 'or', operands, operand);
    else if (kind === 'implies')
      value = junction(true, [0, 1], (side) => (side === 0 ? not(operand(operands[0])) : operand(operands[1])));
    else if (kind === 'iff') {
      const [left, right] = operands.map(operand);
      value = left === undefined || right === undefined ? undefined : left === right;
    } else if (unsure) return undefined;
    else if (!counts)
      return cached(this.known, this.keyOf(formula, shape, setting), () => this.spatial(formula, shape, setting));
    // The operands may be unknown in ways that depend on each other.
    return value === undefined && counts && !unsure ? this.byMembers(formula, shape, setting) : value;
  }

  private mayReadJunk(formula: Formula, shape: Shape, { index, bound }: Setting): boolean {
    const { follows, quantifies, names } = this.factsOf(formula);
    if (!this.domain.precision.forgetful || !follows) return false;
    const values = names.map((term) =>
      term.kind === 'variable'
        ? shape.window[index + term.primes].store.get(term.name)
        : bound.get((term as Term & { name: string }).name),
    );
    return leadsToJunk(
      shape,
      index,
      quantifies || this.factsOf(formula).inductive ? undefined : values.filter(isAddress),
    );
  }

  /** All that the formula can see. A local one sees only what lies near its own names, and the addresses `around`. */
  private keyOf(formula: Formula, shape: Shape, setting: Setting, around?: readonly Value[]): string {
    const naming = this.domain.naming();
    const world = this.world(shape, shape.window[setting.index].heap, setting);
    const scene = { world, heap: world.heap, bound: setting.bound };
    const { names, controls } = this.factsOf(formula);
    const values = [...(around ?? []), ...names.map((term) => termValue(term, scene))];
    const flags = controls.map((atom) => Number(holds(atom, world)));
    const key = `${formula.id} ${setting.index}${setting.hasty} ${flags} ${values.map((value) => naming.value(value))}`;
    if (around) return `near ${key}${naming.heap(shape, 'language', this.factsOf(formula).depth)}`;
    const roots = [...shape.window[setting.index].store.values()].filter((value) => typeof value === 'string');
    const reached = `${roots.map((value) => naming.value(value))}${naming.heap(shape, 'language')}`;
    const count = naming.size;
    for (const location of [...world.heap.keys(), ...shape.regions.map(rootOf)]) naming.value(location);
    return `${key};${shape.garbage};${reached}${naming.size > count ? `|${naming.heap(shape, 'language')}` : ''}`;
  }

  /** A quantifier, a predicate, or a `*` or `-*` over those. */
  private spatial(formula: Formula, shape: Shape, setting: Setting): Truth {
    if (formula.kind === 'exists' || formula.kind === 'forall') return this.quantifier(formula, shape, setting, 0);
    const hoisted = cached(this.hoisted, formula, () => hoistExists(this.domain.model.formulas, formula));
    if (hoisted !== formula) return this.truth(hoisted, shape, setting);
    const { definition, inputs } = this.definitions.ofFormula(formula);
    const world = this.world(shape, shape.window[setting.index].heap, setting);
    const args = inputs.map((term) => termValue(term, { world, heap: world.heap, bound: setting.bound }) as Value);
    const proved = [true, false].find((value) =>
      this.provers[Number(value)].proves(definition, args, shape, setting.index),
    );
    return proved ?? (shape.regions.length === 0 ? this.byMembers(formula, shape, setting) : undefined);
  }

  private quantifier(formula: Quantified, shape: Shape, setting: Setting, unfoldings: number): Truth {
    const state = shape.window[setting.index];
    const { reached, partial } = reachOf(shape, [state]);
    if (partial) {
      const cases = unfoldings < 3 ? this.domain.unfold(shape, partial) : [];
      return agreed(cases, (each) => this.quantifier(formula, each, setting, unfoldings + 1));
    }
    // This is the value of the body that settles the quantifier.
    const decisive = formula.kind === 'exists';
    const regions = shape.regions.filter((region) => reached.has(rootOf(region)));
    const cells = [
      ...[...state.heap].flatMap(([location, cell]) => (reached.has(location) && !isFrame(cell) ? location : [])),
      ...regions.filter(({ language }) => !language.rules.some(({ label }) => isFrameLabel(label))).flatMap(entriesIn),
    ];
    const named = junction(decisive, cells, (cell) => this.instance(formula, shape, cell, setting));
    if (named === decisive || regions.length === 0) return named;
    if (setting.hasty) return undefined;
    const inside = junction(decisive, regions, (region) => {
      const judge = (): Truth => this.inside(formula, shape, region, setting);
      const { local } = this.factsOf(formula.operands[0]);
      return local ? cached(this.known, this.keyOf(formula, shape, setting, region.args), judge) : judge();
    });
    return junction(decisive, [named, inside], (value) => value);
  }

  private instance({ name, operands }: Quantified, shape: Shape, cell: Address, setting: Setting): Truth {
    const [body] = operands;
    const inner = { ...setting, bound: new Map(setting.bound).set(name, cell) };
    const judge = (): Truth => this.truth(body, shape, inner);
    return this.factsOf(body).local
      ? cached(this.known, this.keyOf(body, shape, { ...inner, hasty: false }, []), judge)
      : judge();
  }

  /** The quantifier over the cells of one region. It is settled if no tree avoids the rules that surely settle it. */
  private inside(formula: Quantified, shape: Shape, region: Region, setting: Setting): Truth {
    const { cutter, automaton } = this.domain;
    const decisive = formula.kind === 'exists';
    const unsettling = new Set<Rule>();
    let never = true;
    for (const each of unfoldAnywhere(shape, region, cutter)) {
      const value = isFrameLabel(each.rules[0].label)
        ? !decisive
        : this.instance(formula, each.shape, each.cell, setting);
      never &&= value === !decisive;
      if (value !== decisive) for (const rule of each.rules) unsettling.add(rule);
    }
    if (never) return !decisive;
    return automaton.languages.restricted(region.language, (rule) => unsettling.has(rule)) ? undefined : decisive;
  }

  private world(shape: Shape, heap: Heap, { index, flag, bound }: Setting): World {
    const { model } = this.domain;
    const state = shape.window[index];
    return {
      heap,
      bound,
      flag,
      fields: model.fields,
      valueOf: (name, primes): Value => shape.window[index + primes].store.get(name) ?? null,
      reachable: () => reachableCells(model, { ...state, heap }),
      at: (process, label) => model.processes[process].states[state.control[process]].labels.includes(label),
    };
  }

  /** Once no term reads a cell of a region, the trusted base judges each combination of their representatives. */
  private byMembers(formula: Formula, shape: Shape, setting: Setting): Truth {
    const { budget } = this.domain;
    const { bases, local, walked, threshold } = this.factsOf(formula);
    const world = this.world(shape, shape.window[setting.index].heap, setting);
    for (const term of shape.regions.length > 0 ? bases : []) {
      const value = termValue(term, { world, heap: world.heap, bound: setting.bound });
      if (regionAt(shape, value))
        return agreed(this.domain.unfold(shape, value as Address), (each) => this.byMembers(formula, each, setting));
    }
    if (local) return holds(formula, world, budget);
    const options: Member[][] = [];
    for (const { language } of shape.regions) {
      const members = cached(this.members, `${language.id} ${walked} ${threshold}`, () =>
        representatives(language, walked, threshold, (label) => !isFrameLabel(label), budget),
      );
      if (!members) return undefined;
      options.push(members);
    }
    if (options.reduce((cases, { length }) => cases * length, 1) > MOST_CASES) return undefined;
    return agreed(combinations(options.map((members) => () => members)), (members) => {
      const heap = new Map(world.heap);
      let { fresh } = current(shape);
      for (const [index, member] of members.entries())
        place(member, shape.regions[index].args, heap, () => address(fresh++));
      for (let lost = 0; lost < shape.garbage[setting.index]; lost++) heap.set(address(fresh++), NO_FIELDS);
      const whole = this.world(shape, heap, setting);
      if (!this.domain.hasFrames) return holds(formula, whole, budget);
      const cells = new Map([...heap].filter(([, cell]) => !isFrame(cell)));
      const reachable = (): Address[] => whole.reachable?.().filter((location) => cells.has(location)) ?? [];
      return holds(formula, { ...whole, heap: cells, reachable }, budget);
    });
  }
}
