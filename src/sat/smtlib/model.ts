// A memory state as a model of a script, in which every value has a sort and a spelling.
import type { Formula, Term } from '../../logic/formula.js';
import { subterms } from '../../logic/traverse.js';
import { type Address, address, type Cell, type MemoryState, type Value } from '../../logic/value.js';
import { holds } from '../../memory/truth.js';
import type { Budget } from '../../support/budget.js';
import { items } from '../../syntax/list.js';
import { literalText } from './literals.js';
import { type Declared, fieldsOfCell, type Meaning, type PlainSort, type RecordSort } from './signature.js';

const nameOf = (term: Term): string => (term.kind === 'variable' ? term.name : '');

/** Spells the values of a memory state, sort by sort. Different values of one sort are spelt differently. */
class Speller {
  private readonly spellings = new Map<string, string>();
  private readonly taken = new Set<string>();
  private readonly counts = new Map<PlainSort, number>();

  fix(sort: PlainSort, value: Value, text: string): void {
    this.spellings.set(`${value} ${sort.name}`, text);
    this.taken.add(text);
  }

  /** A field that a cell lacks has the value `undefined`, which is new each time. */
  spell(sort: PlainSort, value: Value | undefined): string {
    const known = this.spellings.get(`${value} ${sort.name}`);
    if (known !== undefined) return known;
    let count = this.counts.get(sort) ?? 0;
    while (this.taken.has(literalText(sort, `${count}`))) count++;
    this.counts.set(sort, count + 1);
    const text = literalText(sort, `${count}`);
    if (value !== undefined) this.fix(sort, value, text);
    return text;
  }
}

/** It holds a memory state of its own with one value for each spelling, so terms are judged in the model as printed. */
export class Model {
  private readonly values = new Map<string, Value>();
  private readonly texts = new Map<Value, string>();
  private readonly store = new Map<string, Value>();
  private readonly heap = new Map<Address, Cell>();

  /** `found` satisfies `formula`. */
  constructor(
    private readonly declared: Declared,
    formula: Formula,
    found: MemoryState,
  ) {
    const speller = new Speller();
    const valueIn = (term: Term): Value => found.store.get(nameOf(term)) ?? null;
    // A literal outside the formula is bound by no axiom, so what `found` says of it means nothing.
    const used = new Set(subterms(formula));
    for (const entry of items(declared.auxiliaries)) {
      if (entry.kind === 'literal' && used.has(entry.term)) speller.fix(entry.sort, valueIn(entry.term), entry.text);
    }
    const sorted = (sort: PlainSort, value: Value | undefined): Value => this.valueSpelt(speller.spell(sort, value));
    if (declared.heap) this.add(speller.spell(declared.heap.location, null), null);
    for (const { meaning } of items(declared.constants)) {
      const { sort, formula: atom, terms = [] } = meaning;
      if (atom?.kind === 'proposition') this.store.set(atom.name, found.store.get(atom.name) === true);
      for (const [at, term] of terms.entries()) {
        const own = sort.kind === 'record' ? sort.fields[at].sort : (sort as PlainSort);
        this.store.set(nameOf(term), sorted(own, valueIn(term)));
      }
    }
    for (const [place, cell] of found.heap) {
      // With no `declare-heap` a script can still count cells.
      if (!declared.heap) this.heap.set(place, cell);
      else {
        const start = sorted(declared.heap.location, place) as Address;
        const fields = fieldsOfCell(declared.heap.cell);
        this.heap.set(start, new Map(fields.map(({ name, sort }) => [name, sorted(sort, cell.get(name))])));
      }
    }
  }

  /** The reply to `get-model`: the declared constants, and then the heap and `nil` as cvc5 prints them. */
  text(): string {
    const { constants, heap } = this.declared;
    const definitions = items(constants).map(({ name, meaning: { sort, formula, terms = [] } }) => {
      const value =
        formula?.kind === 'proposition'
          ? `${this.store.get(formula.name)}`
          : this.valueText(
              sort as PlainSort | RecordSort,
              terms.map((term) => this.store.get(nameOf(term)) ?? null),
            );
      return `(define-fun ${name} () ${sort.name} ${value})`;
    });
    const lines = ['(', ...definitions, ')'];
    if (!heap) return lines.join('\n');
    const cells = [...this.heap].map(
      ([place, cell]) => `(pto ${this.texts.get(place)} ${this.valueText(heap.cell, [...cell.values()])})`,
    );
    const whole = cells.length > 1 ? `(sep ${cells.join(' ')})` : (cells[0] ?? 'sep.emp');
    const nil = `(= (as sep.nil ${heap.location.name}) ${this.texts.get(null)})`;
    return [...lines, '(heap', whole, nil, ')'].join('\n');
  }

  /** The values of terms that were read under `declared`. It throws `GaveUp` for a wand that cannot be settled. */
  evaluate(meanings: readonly Meaning[], declared: Declared, budget: Budget): string[] {
    const derived = new Map<string, Value>();
    const valueNamed = (name: string): Value => (derived.has(name) ? derived : this.store).get(name) ?? null;
    const valueIn = (term: Term): Value => (term.kind === 'variable' ? valueNamed(term.name) : null);
    const isTrue = (formula: Formula): boolean => holds(formula, { heap: this.heap, valueOf: valueNamed }, budget);
    for (const entry of items(declared.auxiliaries)) {
      if (entry.kind === 'literal') derived.set(nameOf(entry.term), this.valueSpelt(entry.text));
      else {
        const chosen = isTrue(entry.condition) ? entry.ifTrue : entry.ifFalse;
        for (const [at, term] of entry.terms.entries()) derived.set(nameOf(term), valueIn(chosen[at]));
      }
    }
    return meanings.map(({ sort, formula, terms = [] }) =>
      formula ? `${isTrue(formula)}` : this.valueText(sort as PlainSort | RecordSort, terms.map(valueIn)),
    );
  }

  private valueText(sort: PlainSort | RecordSort, values: readonly Value[]): string {
    const parts = values.map((value) => this.texts.get(value) as string);
    if (sort.kind === 'plain') return parts[0];
    return parts.length > 0 ? `(${sort.maker} ${parts.join(' ')})` : sort.maker;
  }

  private valueSpelt(text: string): Value {
    if (!this.values.has(text)) this.add(text, address(this.values.size));
    return this.values.get(text) as Value;
  }

  private add(text: string, value: Value): void {
    this.values.set(text, value);
    this.texts.set(value, text);
  }
}
