// From a `requires` to memories with holes.
import type { Formula } from '../../logic/formula.js';
import { subterms } from '../../logic/traverse.js';
import { type Address, address, indexOf, type Value } from '../../logic/value.js';
import { holds } from '../../memory/truth.js';
import type { Model, Type } from '../../program/model.js';
import { fits, holdsPointer } from '../../program/values.js';
import { type Draft, type Holder, type Hole, holeAt } from './filling.js';
import { describedFields, type Outline, representative, type Scope, type Unknown } from './unfold.js';

/** The draft of which nothing is known. */
export function blankDraft(model: Model, sparse: boolean): Draft {
  const store: Holder = new Map(model.variables.flatMap(({ name, free, initial }) => (free ? [] : [[name, initial]])));
  const holes = model.variables.flatMap(({ name, type, free }) => (free ? holeAt(store, name, type) : []));
  return { store, heap: new Map(), holes, sparse, exact: false };
}

const known = (unknown: Unknown): Value | undefined => representative(unknown).value;

/** The values that a condition speaks of. */
function unknownsOf([formula, scope]: readonly [Formula, Scope], variables: Scope): Unknown[] {
  return subterms(formula).flatMap((term) =>
    'name' in term ? representative((term.kind === 'bound' ? scope : variables).get(term.name) as Unknown) : [],
  );
}

/** The draft of an outline whose cells have their addresses; undefined if no memory fits it. */
function draftOf(model: Model, outline: Outline): Draft | undefined {
  const { variables, cells, distinct, conditions, skipped } = outline;
  const store: Holder = new Map();
  const heap = new Map<Address, Holder>();
  const holes: Hole[] = [];
  const uses = new Map<Unknown, Hole[]>();
  const put = (holder: Holder, name: string, type: Type, unknown: Unknown): void => {
    const shared = representative(unknown);
    uses.set(shared, [...(uses.get(shared) ?? []), holeAt(holder, name, type)]);
  };
  for (const { name, type } of model.variables) put(store, name, type, variables.get(name) as Unknown);
  // A part of the formula that was skipped may describe the same cells, with more fields.
  const described = skipped.map(describedFields).filter((fields) => fields !== undefined);
  for (const { place, fields } of cells) {
    const holder: Holder = new Map();
    heap.set(known(place) as Address, holder);
    for (const [name, type] of model.fields) {
      const isPointer = holdsPointer(type);
      if (fields.has(name)) put(holder, name, type, fields.get(name) as Unknown);
      else if (!isPointer || described.some((more) => more.includes(name)))
        holes.push(holeAt(holder, name, type, isPointer));
    }
  }

  const checks = conditions.map((condition) => ({ condition, unknowns: unknownsOf(condition, variables) }));
  const isConsistent = (changed?: Unknown): boolean =>
    distinct.every(
      ([a, b]) => representative(a) !== representative(b) && (known(a) === undefined || known(a) !== known(b)),
    ) &&
    checks.every(({ condition: [formula, scope], unknowns }) => {
      if ((changed && !unknowns.includes(changed)) || unknowns.some(({ value }) => value === undefined)) return true;
      const bound = new Map([...scope].map(([name, unknown]) => [name, known(unknown) ?? null]));
      return holds(formula, { heap: new Map(), bound, valueOf: (name) => store.get(name) ?? null });
    });
  const write = (places: readonly Hole[], value: Value | undefined): boolean =>
    places.map(({ type, fill }) => fill(value) && (value === undefined || fits(value, type))).every(Boolean);
  for (const [unknown, places] of uses) {
    if (unknown.value !== undefined) {
      if (!write(places, unknown.value)) return undefined;
      continue;
    }
    const fill = (value: Value | undefined): boolean => {
      unknown.value = value;
      return write(places, value) && isConsistent(unknown);
    };
    holes.push({ ...places[0], fill });
  }
  const isSettled = (unknown: Unknown): boolean => unknown.value !== undefined || uses.has(unknown);
  const exact = skipped.length === 0 && checks.every(({ unknowns }) => unknowns.every(isSettled));
  return isConsistent() ? { store, heap, holes, sparse: described.length > 0, exact } : undefined;
}

/** A draft for each way to give the cells of an outline their addresses: literal ones, or new ones in order. */
export function* draftsOf(model: Model, outline: Outline, from = 0): Generator<Draft, void> {
  const { cells } = outline;
  const index = cells.findIndex(({ place }, at) => at >= from && known(place) === undefined);
  if (index < 0) {
    const draft = draftOf(model, outline);
    if (draft) yield draft;
    return;
  }
  const place = representative(cells[index].place);
  const greatest = model.literals.reduce((most, location) => Math.max(most, indexOf(location)), 0);
  const unused = model.literals.filter((location) => cells.every((other) => known(other.place) !== location));
  for (const location of [address(greatest + 1 + index), ...unused]) {
    place.value = location;
    yield* draftsOf(model, outline, index + 1);
  }
  place.value = undefined;
}
