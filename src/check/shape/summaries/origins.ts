// The cells that a call can reach are divided into regions by the names that reach them when it starts. Each cell
// carries the number of its region in a field that no code sees, wherever the call then moves it.
import { type Address, type Cell, isAddress, type Value } from '../../../logic/value.js';
import { cached } from '../../../support/cached.js';
import { combinations } from '../../../support/iterate.js';
import type { Domain } from '../heap/fold.js';
import { reachOf } from '../heap/reach.js';
import { current, regionAt, rootOf, type Shape, shapeOf } from '../heap/shape.js';
import { TooShared } from '../region/automaton.js';
import type { Language } from '../region/language.js';
import { cellOf } from '../region/members.js';
import { type NamedRegion, Nonterminal, rerun } from '../region/rerun.js';
import type { Rule, State } from '../region/rule.js';

export const ORIGIN = '(origin)';

/** The cells that just these names reach, and that just those hold. */
export interface Origin {
  readonly reachedFrom: readonly string[];
  readonly at: readonly string[];
}

const MOST_UNFOLDINGS = 8;

/** Cases of a shape in which each group of addresses reaches each region in all its cells or in none. */
export function separated(whole: Shape, groups: readonly (readonly Address[])[], domain: Domain): Shape[] {
  const cases: Shape[] = [];
  const pending = [{ shape: whole, depth: 0 }];
  for (const { shape, depth } of pending) {
    const entry = groups.map((group) => reachedIn(shape, group).partial).find(Boolean);
    if (!entry) cases.push(shape);
    else if (depth >= MOST_UNFOLDINGS) throw new TooShared('a part of a region is cut off from the rest');
    else pending.push(...domain.unfold(shape, entry).map((each) => ({ shape: each, depth: depth + 1 })));
  }
  return cases;
}

export function reachedIn(shape: Shape, from: readonly Address[]): ReturnType<typeof reachOf> {
  return reachOf(shape, [{ ...current(shape), store: new Map() }], from);
}

function withConcrete(shape: Shape, locations: readonly Address[], domain: Domain): Shape[] {
  const entry = locations.find((location) => regionAt(shape, location));
  return entry ? domain.unfold(shape, entry).flatMap((each) => withConcrete(each, locations, domain)) : [shape];
}

/** The trees of a language with each cell changed, for the automaton of a domain. Its names are the old ports. */
function relabelled(language: Language, change: (cell: Cell) => Cell, { automaton, budget }: Domain): NamedRegion[] {
  const nonterminals = new Map<State, Nonterminal>();
  const productionOf = ({ state, label, targets, children }: Rule) => {
    const links = targets.map((): Value => '@0' as Address);
    const cell = { self: 0, label: automaton.label(change(cellOf(label, links))), targets };
    const demand = { needed: [...Array(state.entries).keys()].slice(1), marked: state.marked };
    return {
      children: children.map((child) => [of(child.state)]),
      join: (variants: readonly { state: State; args: readonly number[] }[]) => ({
        cell,
        subtrees: variants.map(({ state: below, args }, index) => ({
          state: below,
          args: args.map((port) => children[index].args[port]),
        })),
        demand,
      }),
    };
  };
  const of = (state: State): Nonterminal =>
    cached(nonterminals, state, () => new Nonterminal(() => (language.rulesOf.get(state) as Rule[]).map(productionOf)));
  return rerun(language.roots.map(of), automaton, budget);
}

export class Origins {
  readonly all: Origin[] = [];
  private readonly numbers = new Map<string, number>();

  /** Shapes of the domain `to` that cover a shape of `from`. The names must reach all its cells. */
  marked(whole: Shape, names: ReadonlyMap<string, Value>, from: Domain, to: Domain): Shape[] {
    const roots = [...names].filter((pair): pair is [string, Address] => isAddress(pair[1]));
    const locations = roots.map(([, location]) => location);
    const groups = locations.map((location) => [location]);
    const cases = withConcrete(whole, locations, from).flatMap((shape) => separated(shape, groups, from));
    return cases.flatMap((shape) => {
      const reached = groups.map((group) => reachedIn(shape, group).reached);
      const marking = (location: Address): ((cell: Cell) => Cell) => {
        const origin = {
          reachedFrom: roots.filter((_, index) => reached[index].has(location)).map(([name]) => name),
          at: roots.filter(([, held]) => held === location).map(([name]) => name),
        };
        const number = cached(this.numbers, JSON.stringify(origin), () => this.all.push(origin) - 1);
        return (cell) => new Map(cell).set(ORIGIN, number);
      };
      const state = current(shape);
      const heap = new Map([...state.heap].map(([location, cell]) => [location, marking(location)(cell)]));
      const options = shape.regions.map((region) =>
        relabelled(region.language, marking(rootOf(region)), to).map(({ language, args }) => {
          return { ...region, language, args: args.map((port) => region.args[port]) };
        }),
      );
      return Array.from(combinations(options.map((each) => () => each)), (regions) =>
        shapeOf({ ...state, heap }, [...regions]),
      );
    });
  }
}

/** The origins that the cells of a shape may have. A new cell has none. */
export function originsIn(shape: Shape): Set<Value | undefined> {
  const labels = shape.regions.flatMap(({ language }) => language.rules.map(({ label }) => label.values));
  return new Set([...current(shape).heap.values(), ...labels].map((cell) => cell.get(ORIGIN)));
}
