// Shapes that together cover every memory that satisfies a `requires`. They are built from the cells, lists
// and predicates that it names, with each pointer that those leave open placed in every possible way, and
// are then filtered by the formula.
import type { Formula, Term } from '../../../logic/formula.js';
import { predicatesOf, subformulas } from '../../../logic/traverse.js';
import { type Address, isAddress, type Value } from '../../../logic/value.js';
import { addressesIn } from '../../../program/run/configuration.js';
import { fits, valuesOf } from '../../../program/values.js';
import { GaveUp } from '../../../support/budget.js';
import { combinations, take } from '../../../support/iterate.js';
import type { Domain } from '../heap/fold.js';
import { current, type Shape, shapeOf } from '../heap/shape.js';
import { unfoldAnywhere } from '../heap/unfold.js';
import type { Rule } from '../region/rule.js';
import { type Clause, calledBy, type Definition } from '../truth/clauses.js';
import type { ShapeTruth } from '../truth/truth.js';
import { type Instance, Instances, isOpen, mayPass, parameterName, unified, withNames, withOpen } from './instances.js';

const MOST_DATA = 64;

function addressesOf(shape: Shape): Set<Address> {
  return new Set([...addressesIn(current(shape)), ...shape.regions.flatMap(({ args }) => args.filter(isAddress))]);
}

class Precondition {
  private readonly instances: Instances;
  private readonly links: readonly string[];
  private readonly definition: Definition;
  private readonly inputs: readonly Term[];
  private readonly hasPredicates: boolean;

  constructor(
    private readonly domain: Domain,
    private readonly truth: ShapeTruth,
    private readonly requires: Formula,
  ) {
    const { fields, literals } = domain.model;
    if (literals.length > 0) throw new GaveUp('proofs from requires do not cover literal addresses');
    const data = [...fields.values()].map((type) => Math.max(1, take(valuesOf(type), MOST_DATA + 1).length));
    if (data.reduce((a, b) => a * b, 1) > MOST_DATA)
      throw new GaveUp(`a cell can hold more than ${MOST_DATA} combinations of data`);
    this.links = domain.links;
    this.hasPredicates = predicatesOf([requires]).length > 0;
    this.instances = new Instances(domain, !this.hasPredicates);
    ({ definition: this.definition, inputs: this.inputs } = truth.definitions.ofFormula(requires));
    const clauses = [...calledBy(this.definition)].flatMap((each) => each.clauses);
    if (this.hasPredicates && clauses.some(({ hidesCells }) => hidesCells))
      throw new GaveUp(
        'requires names some cells twice, or under a quantifier or a negation, so their fields are not clear',
      );
    if (
      !this.hasPredicates &&
      this.links.length > 1 &&
      clauses.some(({ goals }) => goals.some(({ kind }) => kind === 'call'))
    )
      throw this.unbounded();
  }

  *shapes(): Generator<Shape | undefined, void> {
    const { domain, instances, definition } = this;
    const names = domain.model.variables.map(({ name }) => name);
    const seen = new Set<string>();
    for (const start of this.stores()) {
      for (const clause of definition.clauses) {
        for (const instance of yield* instances.complete(() => instances.satisfy(start, definition, clause))) {
          for (const placed of this.place(instance, clause, [], [])) {
            yield;
            if (
              !placed ||
              !domain.model.variables.every(({ name, type }) => fits(current(placed).store.get(name) as Value, type))
            )
              continue;
            for (const { shape, key } of domain.fold(this.asState(withNames(placed, names)))) {
              const most = instance.loose ? domain.precision.garbage : shape.garbage[0];
              for (let garbage = shape.garbage[0]; garbage <= most; garbage++) {
                const name = `${garbage} ${key} ${shape.regions.map(({ language }) => language.id)}`;
                if (seen.size < seen.add(name).size) yield this.narrowed({ ...shape, garbage: [garbage] });
              }
            }
          }
        }
      }
    }
  }

  private unbounded(): GaveUp {
    return new GaveUp(
      `requires lets ${this.links.join(' and ')} point anywhere in a heap of any size; describe the heap with a predicate`,
    );
  }

  /** Each choice of the data in the variables, with the free pointers open, and the definition's parameters set. */
  private *stores(): Generator<Shape, void> {
    const { variables } = this.domain.model;
    const pointers = variables.filter(({ free, type }) => free && type.kind === 'pointer');
    const others = variables.filter((variable) => !pointers.includes(variable));
    const open = withOpen(
      this.instances.empty,
      pointers.map(({ name }) => name),
    );
    for (const values of combinations(others.map((each) => () => (each.free ? valuesOf(each.type) : [each.initial])))) {
      const store = new Map([
        ...current(open).store,
        ...others.map(({ name }, index) => [name, values[index]] as const),
      ]);
      for (const [index, term] of this.inputs.entries())
        store.set(parameterName(index), store.get((term as Term & { name: string }).name) as Value);
      yield shapeOf({ ...current(open), store });
    }
  }

  /**
   * Settles each open pointer: it is null, dangles, or is any cell. In a loose heap it may also start a list of
   * new cells, which goes on as far as it can, so the `ends` of such lists start no more.
   */
  private *place(
    instance: Instance,
    clause: Clause,
    dangling: readonly Address[],
    ends: readonly Address[],
  ): Generator<Shape | undefined, void> {
    const { shape, loose } = instance;
    const { domain, instances, links } = this;
    if (!mayPass(shape, clause)) return yield;
    const names = domain.model.variables.map(({ name }) => name);
    const open = [...addressesOf(withNames(shape, names))].find(
      (each) => isOpen(shape, each) && !dangling.includes(each),
    );
    if (!open) return yield shape;
    const next = (each: Shape, more = ends): Generator<Shape | undefined, void> =>
      this.place({ shape: each, loose }, clause, dangling, more);
    yield* this.place(instance, clause, [...dangling, open], ends);
    for (const value of [null, ...dangling, ...current(shape).heap.keys()])
      yield* next(unified(shape, open, value) as Shape);
    for (const region of shape.regions)
      for (const each of unfoldAnywhere(shape, region, domain.cutter))
        yield* next(unified(each.shape, open, each.cell) as Shape);
    if (!loose || ends.includes(open)) return;
    if (links.length > 1) throw this.unbounded();
    const list = links.length > 0 ? this.truth.definitions.ofList(links[0]) : undefined;
    const rows = list
      ? yield* instances.complete(() => instances.call(instance, list, [open, undefined]))
      : Array.from(instances.cells(shape, open, [], []), (each) => ({ shape: each }));
    for (const { shape: each } of rows) {
      if (current(each).heap.size + each.regions.length === current(shape).heap.size + shape.regions.length) continue;
      const before = addressesOf(shape);
      yield* next(each, [...ends, ...[...addressesOf(each)].filter((end) => isOpen(each, end) && !before.has(end))]);
    }
  }

  /** What dangles in a first state may be allocated later. */
  private asState(shape: Shape): Shape {
    const dangling = [...addressesOf(shape)].filter((location) => isOpen(shape, location));
    return shapeOf(
      { ...current(shape), freed: new Map(dangling.map((location) => [location, undefined])) },
      shape.regions,
    );
  }

  /** Takes from each region the rules that the formula's quantifiers rule out; undefined if nothing is left. */
  private narrowed(whole: Shape): Shape | undefined {
    const { domain, truth, requires } = this;
    let shape = whole;
    const value = truth.of(requires, shape, { hasty: true });
    if (value === false) return undefined;
    const quantifies = subformulas(requires).some(({ kind }) => kind === 'exists' || kind === 'forall');
    for (const [index, region] of value === undefined && quantifies ? whole.regions.entries() : []) {
      const possible = new Set<Rule>();
      for (const each of unfoldAnywhere(shape, region, domain.cutter, true)) {
        if (each.rules.every((rule) => possible.has(rule))) continue;
        if (truth.of(requires, each.shape, { hasty: true }) !== false)
          for (const rule of each.rules) possible.add(rule);
      }
      const language = domain.automaton.languages.restricted(region.language, (rule) => possible.has(rule));
      if (!language) return undefined;
      shape = { ...shape, regions: shape.regions.with(index, { ...region, language }) };
    }
    return shape;
  }
}

/** An undefined among the results is a chance to give way. */
export function shapesSatisfying(
  domain: Domain,
  truth: ShapeTruth,
  requires: Formula,
): Generator<Shape | undefined, void> {
  return new Precondition(domain, truth, requires).shapes();
}
