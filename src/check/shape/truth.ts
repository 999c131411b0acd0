// The truth of a state formula in a shape: true or false if every state of the shape agrees, else undefined.
import type { Flag, Formula, Formulas, Term } from '../../logic/formula.js';
import { lengthThreshold } from '../../logic/threshold.js';
import { primeDepth, subformulas, subterms } from '../../logic/traverse.js';
import { type Address, address, type Cell, isAddress, type Value } from '../../logic/value.js';
import { termValue } from '../../memory/scene.js';
import { holds, type World } from '../../memory/truth.js';
import type { Model } from '../../program/model.js';
import { reachableCells } from '../../program/run/configuration.js';
import { allEnded } from '../../program/run/interpreter.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { combinations } from '../../support/iterate.js';
import { limitReached } from '../limits.js';
import { EDGE } from './contents.js';
import { current, pickCells, type Shape, unfold } from './state.js';

export type Truth = boolean | undefined;
type Bindings = ReadonlyMap<string, Address>;

/** What is fixed while one atom is evaluated. */
interface Setting {
  /** The place in the window of the state that it speaks of. */
  readonly index: number;
  readonly flag: (flag: Flag) => boolean;
}

interface Facts {
  readonly quantified: boolean;
  readonly threshold: number;
  /** The terms at whose values it looks for a cell, or ends a list. */
  readonly visited: readonly Term[];
}

const MAX_LENGTH_CASES = 2000;
const NO_FIELDS: Cell = new Map();

/** The value that all cases share. */
function agreed<T>(cases: Iterable<T>, truth: (each: T) => Truth): Truth {
  let shared: Truth;
  for (const each of cases) {
    const value = truth(each);
    if (value === undefined || value === !(shared ?? value)) return undefined;
    shared = value;
  }
  return shared;
}

/** Three-valued `||` if `decisive` is true, and `&&` if it is false. */
function junction<T>(decisive: boolean, parts: Iterable<T>, truth: (part: T) => Truth): Truth {
  let result: Truth = !decisive;
  for (const part of parts) {
    const value = truth(part);
    if (value === decisive) return decisive;
    if (value === undefined) result = undefined;
  }
  return result;
}

/** `(exists v. A) * B` is `exists v. A * B`, since a quantifier's range does not depend on the split. */
function hoistExists(formulas: Formulas, formula: Formula): Formula {
  if (formula.kind !== 'star' && formula.kind !== 'and' && formula.kind !== 'or') return formula;
  const operands = formula.operands.map((operand) => hoistExists(formulas, operand));
  for (const [index, operand] of operands.entries()) {
    if (operand.kind !== 'exists') continue;
    // With no reachable cell an `exists` is false, so it does not come out of an `||`.
    if (formula.kind === 'or') return formula;
    const isFreeIn = (other: Formula): boolean =>
      other !== operand &&
      subterms(other).some((term) => term.kind === 'bound' && term.name === operand.name) &&
      !(other.kind === 'exists' && other.name === operand.name);
    if (operands.some(isFreeIn)) continue;
    const body = formulas.apply(formula.kind, operands.with(index, operand.operands[0]));
    return formulas.quantify('exists', operand.name, body);
  }
  return formula;
}

export class ShapeTruth {
  private readonly facts = new Map<Formula, Facts>();
  private readonly hoisted = new Map<Formula, Formula>();
  private readonly depths = new Map<Formula, number>();

  constructor(
    private readonly model: Model,
    private readonly budget: Budget,
  ) {}

  /** An atom with n primes speaks of the state n steps ago. `deadlock` is about the current state. */
  of(formula: Formula, shape: Shape, deadlock = false): Truth {
    if (!this.depths.has(formula)) this.depths.set(formula, primeDepth(formula));
    const depth = this.depths.get(formula) as number;
    const index = shape.window.length - 1 - depth;
    const { fault, allocated, leaked } = shape.window[index];
    const flag = (name: Flag): boolean => {
      if (name === 'deadlock' && depth > 0) throw new GaveUp('whether an earlier state was a deadlock is not kept');
      if (name !== 'done') return { err: fault !== undefined, new: allocated, leak: leaked, deadlock }[name];
      return fault === undefined && allEnded(this.model, shape.window[index]);
    };
    return this.truth(formula, shape, new Map(), { index, flag });
  }

  private factsOf(formula: Formula): Facts {
    let facts = this.facts.get(formula);
    if (!facts) {
      const parts = subformulas(formula);
      const visited = [...subterms(formula), ...parts].flatMap((part) =>
        'base' in part ? part.base : 'from' in part ? [part.from, part.to] : [],
      );
      const quantified = parts.some(({ kind }) => kind === 'exists' || kind === 'forall');
      facts = {
        quantified,
        threshold: lengthThreshold(formula, 0),
        visited: [...new Set(visited)].sort((a, b) => a.id - b.id),
      };
      this.facts.set(formula, facts);
    }
    return facts;
  }

  private truth(formula: Formula, shape: Shape, bound: Bindings, setting: Setting): Truth {
    this.budget.tick();
    const { quantified, threshold } = this.factsOf(formula);
    if (shape.segments.size === 0 || (!quantified && threshold < Number.POSITIVE_INFINITY))
      return this.unquantified(formula, shape, bound, setting);
    const { operands } = formula;
    const operand = (part: Formula): Truth => this.truth(part, shape, bound, setting);
    const not = (value: Truth): Truth => (value === undefined ? undefined : !value);
    switch (formula.kind) {
      case 'not':
        return not(operand(operands[0]));
      case 'and':
      case 'or':
        return junction(formula.kind === 'or', operands, operand);
      case 'implies':
        return junction(true, [0, 1], (side) => (side === 0 ? not(operand(operands[0])) : operand(operands[1])));
      case 'iff': {
        const [left, right] = operands.map(operand);
        return left === undefined || right === undefined ? undefined : left === right;
      }
      case 'exists':
      case 'forall':
        return this.quantifier(formula.kind === 'exists', formula.name, operands[0], shape, bound, setting);
      default: {
        if (!this.hoisted.has(formula)) this.hoisted.set(formula, hoistExists(this.model.formulas, formula));
        const hoisted = this.hoisted.get(formula) as Formula;
        return hoisted === formula ? undefined : operand(hoisted);
      }
    }
  }

  /** `decisive` is the value of the body that settles the quantifier. */
  private quantifier(
    decisive: boolean,
    name: string,
    body: Formula,
    shape: Shape,
    bound: Bindings,
    setting: Setting,
  ): Truth {
    const at = (inner: Shape, cell: Address): Truth => this.truth(body, inner, new Map(bound).set(name, cell), setting);
    return junction(decisive, reachableCells(this.model, shape.window[setting.index]), (location) => {
      const segment = shape.segments.get(location);
      if (!segment) return at(shape, location);
      // A segment surely has a first cell and a last. It is free of witnesses only if each of its cells is.
      const first = agreed(unfold(shape, location), (inner) => at(inner, location));
      if (first === decisive) return first;
      const keys = [...segment.contents.cells.keys()];
      const allAre = (value: boolean, rows: readonly string[][]): boolean =>
        rows.every((row) => pickCells(shape, location, row).every((each) => at(each.shape, each.cell) === value));
      const [anywhere, last] = [keys.map((key) => [key]), keys.map((key) => [key, EDGE])];
      if (first !== undefined && allAre(first, anywhere)) return first;
      return allAre(decisive, last) ? decisive : undefined;
    });
  }

  private world(shape: Shape, lengths: readonly number[], bound: Bindings, { index, flag }: Setting): World {
    const { model } = this;
    const state = shape.window[index];
    let { heap } = state;
    if (shape.garbage[index] > 0 || lengths.some((length) => length > 1)) {
      const cells = new Map(heap);
      let { fresh } = current(shape);
      for (const [place, [head, { link }]] of [...shape.segments].entries()) {
        for (let more = 1; more < lengths[place]; more++) {
          cells.set(address(fresh), cells.get(head) as Cell).set(head, new Map([[link, address(fresh++)]]));
        }
      }
      for (let lost = 0; lost < shape.garbage[index]; lost++) cells.set(address(fresh++), NO_FIELDS);
      heap = cells;
    }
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

  /** Once no term names a segment, the formula sees only their lengths, and those only up to its threshold. */
  private unquantified(formula: Formula, shape: Shape, bound: Bindings, setting: Setting): Truth {
    const { threshold, visited } = this.factsOf(formula);
    if (shape.segments.size > 0 && visited.length > 0) {
      const world = this.world(shape, [], bound, setting);
      for (const term of visited) {
        const value = termValue(term, { world, heap: world.heap, bound });
        if (isAddress(value) && shape.segments.has(value))
          return agreed(unfold(shape, value), (inner) => this.unquantified(formula, inner, bound, setting));
      }
    }
    const ranges = [...shape.segments.values()].map(({ least }) => {
      const shortest = Math.min(least, threshold);
      return Array.from({ length: Math.min(threshold - shortest, MAX_LENGTH_CASES) + 1 }, (_, more) => shortest + more);
    });
    if (ranges.reduce((cases, range) => cases * range.length, 1) > MAX_LENGTH_CASES) return undefined;
    try {
      return agreed(combinations(ranges.map((range) => () => range)), (lengths) =>
        holds(formula, this.world(shape, lengths, bound, setting), this.budget),
      );
    } catch (error) {
      limitReached(error);
      return undefined;
    }
  }
}
