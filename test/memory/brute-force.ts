// The semantics as it is defined, with every split tried and every small extension. Plain and very slow.
import type { Formula, Location, Predicate, Term } from '../../src/logic/formula.js';
import { subformulas, subterms } from '../../src/logic/traverse.js';
import type { Address, Cell, Heap, Value } from '../../src/logic/value.js';

export interface State {
  readonly heap: Heap;
  variable(name: string, primes: number): Value;
  /** The range of quantifiers. */
  readonly range?: readonly Address[];
  /** In the body of a predicate: all values, and the truth of uses. */
  readonly values?: readonly Value[];
  use?(predicate: Predicate, args: readonly Value[], heap: Heap): boolean;
}

const isAddress = (value: Value | undefined): value is Address => typeof value === 'string';

function place({ base, offset }: Location, state: State): Address | undefined {
  const start = value(base, state);
  return isAddress(start) ? `@${Number(start.slice(1)) + (value(offset, state) as number)}` : undefined;
}

function cellAt(location: Location, state: State): Cell | undefined {
  const at = place(location, state);
  return at && state.heap.get(at);
}

function value(term: Term, state: State): Value | undefined {
  if (term.kind === 'constant') return term.value;
  if (term.kind === 'variable') return state.variable(term.name, term.primes);
  if (term.kind === 'bound') return state.variable(term.name, 0);
  if (term.kind === 'read') return cellAt(term, state)?.get(term.field);
  if (term.kind === 'plus' || term.kind === 'minus') {
    const [a, b] = [value(term.left, state), value(term.right, state)];
    return typeof a === 'number' && typeof b === 'number' ? (term.kind === 'plus' ? a + b : a - b) : undefined;
  }
  throw new Error(`no ${term.kind} here`);
}

function leads(from: Value | undefined, to: Value | undefined, field: string, heap: Heap, exactly: boolean): boolean {
  if (from === undefined || to === undefined) return false;
  if (from === to) return !exactly || heap.size === 0;
  if (!isAddress(from) || !heap.has(from)) return false;
  return leads(heap.get(from)?.get(field), to, field, new Map([...heap].filter(([at]) => at !== from)), exactly);
}

function shares(operands: readonly Formula[], state: State): boolean {
  const [first, ...others] = operands;
  if (others.length === 0) return isTrue(first, state);
  const cells = [...state.heap];
  for (let mask = 0; mask < 2 ** cells.length; mask++) {
    const side = (bit: number): State => ({
      ...state,
      heap: new Map(cells.filter((_, at) => ((mask >> at) & 1) === bit)),
    });
    if (isTrue(first, side(1)) && shares(others, side(0))) return true;
  }
  return false;
}

/** Every heap over these addresses whose cells have these fields or fewer. */
export function allHeaps(places: readonly Address[], fields: readonly string[], values: readonly Value[]): Heap[] {
  let cells: Cell[] = [new Map()];
  for (const field of fields)
    cells = cells.flatMap((cell) => [cell, ...values.map((held) => new Map(cell).set(field, held))]);
  let heaps: Heap[] = [new Map()];
  for (const at of places) heaps = heaps.flatMap((heap) => [heap, ...cells.map((cell) => new Map(heap).set(at, cell))]);
  return heaps;
}

/** Enough for a wand over `next` that adds only named cells, or looks only at those. */
function extensions(wand: Formula, state: State): Heap[] {
  const parts = subformulas(wand);
  const terms = subterms(wand);
  const locations: Location[] = [...parts, ...terms].filter((part) => 'base' in part);
  const places = new Set(locations.map((location) => place(location, state)).filter(isAddress));
  const stored = [...state.heap].flatMap(([at, cell]) => [at, ...cell.values()]);
  const named = terms.map((term) => value(term, state)).filter((held) => held !== undefined);
  const follows =
    parts.some(({ kind }) => kind === 'ls' || kind === 'reach') || locations.some(({ base }) => base.kind === 'read');
  // 0 is the offset of every location, and no random formula has it as a value.
  const values = new Set<Value>([null, '@900', ...named.filter((held) => held !== 0), ...(follows ? stored : [])]);
  const counts = (formula: Formula): number => {
    if (formula.kind === 'atLeast') return formula.count;
    const own = formula.operands.map(counts);
    return formula.kind === 'star' ? own.reduce((a, b) => a + b) : Math.max(1, ...own);
  };
  const free = [...places].filter((at) => !state.heap.has(at));
  const first = 1000 + Math.max(0, ...[...state.heap.keys()].map((at) => Number(at.slice(1))));
  return allHeaps(free, ['next'], [...values]).flatMap((heap) =>
    Array.from({ length: counts(wand) + 1 }, (_, count) => {
      const spare = Array.from({ length: count }, (_, at): [Address, Cell] => [`@${first + at}`, new Map()]);
      return new Map([...heap, ...spare]);
    }),
  );
}

export function isTrue(formula: Formula, state: State): boolean {
  const { heap } = state;
  const [a, b] = formula.operands;
  switch (formula.kind) {
    case 'true':
    case 'false':
      return formula.kind === 'true';
    case 'proposition':
      return state.variable(formula.name, formula.primes) === true;
    case 'emp':
      return heap.size === 0;
    case 'atLeast':
      return heap.size >= formula.count;
    case 'equal':
      return value(formula.left, state) !== undefined && value(formula.left, state) === value(formula.right, state);
    case 'alloc':
      return cellAt(formula, state) !== undefined;
    case 'has':
      return cellAt(formula, state)?.has(formula.field) === true;
    case 'pointsTo': {
      const cell = cellAt(formula, state);
      const fits = ([field, term]: readonly [string, Term]): boolean =>
        cell?.has(field) === true && cell.get(field) === value(term, state);
      return heap.size === 1 && cell !== undefined && formula.fields.every(fits);
    }
    case 'ls':
    case 'reach':
      return leads(value(formula.from, state), value(formula.to, state), formula.field, heap, formula.kind === 'ls');
    case 'not':
      return !isTrue(a, state);
    case 'and':
      return formula.operands.every((operand) => isTrue(operand, state));
    case 'or':
      return formula.operands.some((operand) => isTrue(operand, state));
    case 'implies':
      return !isTrue(a, state) || isTrue(b, state);
    case 'iff':
      return isTrue(a, state) === isTrue(b, state);
    case 'less': {
      const [left, right] = [value(formula.left, state), value(formula.right, state)];
      return typeof left === 'number' && typeof right === 'number' && left < right;
    }
    case 'predicate': {
      const options = formula.args.map((term) => (term.kind === 'blank' ? (state.values ?? []) : [value(term, state)]));
      return options
        .reduce<(Value | undefined)[][]>((rows, held) => rows.flatMap((row) => held.map((one) => [...row, one])), [[]])
        .some((args) => !args.includes(undefined) && state.use?.(formula.predicate, args as Value[], heap));
    }
    case 'some':
    case 'every':
    case 'exists':
    case 'forall': {
      const instance = (at: Value): boolean =>
        isTrue(a, {
          ...state,
          variable: (name, primes) => (name === formula.name ? at : state.variable(name, primes)),
        });
      if (formula.kind === 'some' || formula.kind === 'every') return (state.values ?? [])[formula.kind](instance);
      return formula.kind === 'exists' ? (state.range ?? []).some(instance) : (state.range ?? []).every(instance);
    }
    case 'star':
      return shares(formula.operands, state);
    case 'wand':
      return extensions(formula, state).every(
        (added) => !isTrue(a, { ...state, heap: added }) || isTrue(b, { ...state, heap: new Map([...heap, ...added]) }),
      );
    default:
      throw new Error(`no ${formula.kind} here`);
  }
}

/**
 * The least fixpoint by iteration from false, over the uses that have come up. Predicates whose names start with
 * `base` use no others, and only those may stand under a negation.
 */
export function leastFixpoint(values: readonly Value[]): NonNullable<State['use']> {
  const solverOf = (lower?: State['use']): NonNullable<State['use']> => {
    const table = new Map<string, { truth: boolean; recompute(): boolean }>();
    const lookUp: NonNullable<State['use']> = (predicate, args, heap) => {
      if (lower && predicate.name.startsWith('base')) return lower(predicate, args, heap);
      const key = JSON.stringify([predicate.name, args, [...heap].map(([at, cell]) => [at, ...cell]).sort()]);
      const variable = (name: string): Value => args[predicate.parameters.indexOf(name)];
      const recompute = (): boolean => isTrue(predicate.body, { heap, variable, values, use: lookUp });
      if (!table.has(key)) table.set(key, { truth: false, recompute });
      return table.get(key)?.truth === true;
    };
    let settled = 0;
    return (predicate, args, heap) => {
      lookUp(predicate, args, heap);
      for (let changed = table.size > settled; changed; ) {
        changed = false;
        for (const entry of table.values()) if (!entry.truth && entry.recompute()) changed = entry.truth = true;
      }
      settled = table.size;
      return lookUp(predicate, args, heap);
    };
  };
  return solverOf(solverOf());
}
