// A shape as a symbolic heap in the formula language. It speaks of pointers, and not of data.
import type { Formula, Predicate, Term } from '../../logic/formula.js';
import { subterms } from '../../logic/traverse.js';
import type { Address, Cell, Value } from '../../logic/value.js';
import type { Model } from '../../program/model.js';
import { cached } from '../../support/cached.js';
import type { Domain } from './heap/fold.js';
import { current, type Region, regionAt, rootOf, type Shape } from './heap/shape.js';
import type { Language } from './region/language.js';
import { cellOf } from './region/members.js';
import type { Label, Rule } from './region/rule.js';

export interface SymbolicHeap {
  readonly bound: readonly string[];
  readonly equalities: readonly Formula[];
  /** That a list is not empty, or that a pointer dangles. The heap is still true of the shape without them. */
  readonly details: readonly Formula[];
  readonly spatial: readonly Formula[];
}

/** The predicates made for each model, by their text. A name must mean one thing in a model's formulas. */
const madeFor = new WeakMap<Model, Map<string, Predicate>>();

export class Describer {
  private readonly model: Model;
  private readonly predicates = new Map<Language, Predicate>();

  constructor(private readonly domain: Domain) {
    this.model = domain.model;
  }

  /** Shapes that cover this one and read better: with several pointer fields, a named cell joins its regions. */
  compact(shape: Shape): { shape: Shape; key: string }[] {
    const state = current(shape);
    const pointers = this.model.variables.filter(({ type, temporary }) => type.kind === 'pointer' && !temporary);
    const store = new Map(pointers.map(({ name }) => [name, state.store.get(name) ?? null]));
    const window = [{ ...state, store, control: [], fault: undefined, allocated: false }];
    const only = { ...shape, window, garbage: shape.garbage.slice(-1) };
    return this.domain.fold(only, { asPart: this.domain.links.length > 1 });
  }

  /** The shape must be compact. */
  symbolicHeap(shape: Shape): SymbolicHeap {
    const { model } = this;
    const { formulas } = model;
    const { store, heap } = current(shape);
    const isCell = (value: Value): boolean => heap.has(value as Address) || regionAt(shape, value) !== undefined;
    const names = new Map<Value, Term>([null, ...model.literals].map((value) => [value, formulas.constant(value)]));
    const [bound, equalities, details, spatial]: [string[], Formula[], Formula[], Formula[]] = [[], [], [], []];
    for (const [name, value] of store) {
      const [alias, term] = [names.get(value), formulas.variable(name)];
      if (alias) equalities.push(formulas.equal(term, alias));
      else names.set(value, term);
      if (!alias && !isCell(value))
        details.push(formulas.not(formulas.atom({ kind: 'alloc', base: term, offset: formulas.zero })));
    }
    /** A cell that no variable holds gets a quantified name. A dangling address can have none. */
    const nameOf = (value: Value): Term | undefined => {
      if (!names.has(value) && isCell(value)) {
        let name = `v${bound.length + 1}`;
        while (model.variables.some((variable) => variable.name === name)) name += '_';
        names.set(value, formulas.term({ kind: 'bound', name }));
        bound.push(name);
      }
      return names.get(value);
    };
    let open = shape.garbage[0] > 0;
    const addList = (from: Address, { field, end }: { field: string; end: Value }): void => {
      const [base, to] = [nameOf(from) as Term, nameOf(end)];
      open ||= !to;
      if (!to) return;
      spatial.push(formulas.atom({ kind: 'ls', from: base, to, field }));
      if (base.kind !== 'bound' || heap.has(from)) details.push(formulas.not(formulas.equal(base, to)));
    };
    const rest = new Set(shape.regions);
    const held = [
      ...[...heap.values()].flatMap((cell) => [...cell.values()]),
      ...shape.regions.flatMap(({ args }) => args.slice(1)),
    ];
    for (const [location, cell] of heap) {
      const [link, ...others] = this.linksIn(cell);
      const tail = link && others.length === 0 ? regionAt(shape, link[1]) : undefined;
      const list = tail && this.asList(tail);
      // A cell and the list that only it holds are one list, unless that comes back to the cell.
      if (
        tail &&
        list?.field === link[0] &&
        list.end !== location &&
        held.filter((value) => value === link[1]).length === 1
      ) {
        rest.delete(tail);
        addList(location, list);
      } else spatial.push(this.pointsTo(nameOf(location) as Term, cell, nameOf));
    }
    for (const region of rest) {
      const { language, args } = region;
      const [{ label, targets }] = language.rules;
      const list = this.asList(region);
      if (language.most === 1 && language.rules.every((rule) => this.alike(rule, language.rules[0]))) {
        const cell = cellOf(
          label,
          targets.map((name) => args[name]),
        );
        spatial.push(this.pointsTo(nameOf(rootOf(region)) as Term, cell, nameOf));
      } else if (list) addList(rootOf(region), list);
      else {
        const terms = args.map((value) => nameOf(value) ?? formulas.term({ kind: 'blank' }));
        spatial.push(formulas.use(this.predicateFor(language), terms));
      }
    }
    // Cells come in no fixed order, and equal heaps should read alike.
    const byId = (a: Formula, b: Formula): number => a.id - b.id;
    return {
      bound,
      equalities,
      details: details.sort(byId),
      spatial: [...spatial.sort(byId), ...(open ? [formulas.true] : [])],
    };
  }

  private linksIn(cell: Cell): [string, Value][] {
    return this.domain.links.flatMap((field) => (cell.has(field) ? [[field, cell.get(field) as Value]] : []));
  }

  private pointerFields({ values, links }: Label): string[] {
    return this.domain.links.filter((field) => values.has(field) || links.includes(field));
  }

  /** Whether two rules with no children differ only in their data. */
  private alike(a: Rule, b: Rule): boolean {
    const text = ({ label, targets }: Rule): string => `${this.pointerFields(label)} ${label.links} ${targets}`;
    return text(a) === text(b);
  }

  private pointsTo(base: Term, cell: Cell, nameOf: (value: Value) => Term | undefined): Formula {
    const { formulas } = this.model;
    const fields = this.linksIn(cell).flatMap(([field, value]) => {
      const term = nameOf(value);
      return term ? [[field, term] as const] : [];
    });
    return formulas.atom({ kind: 'pointsTo', base, offset: formulas.zero, fields });
  }

  /** A region whose cells have one pointer field, and lead along it out of the region. */
  private asList({ language, args }: Region): { field: string; end: Value } | undefined {
    const [field] = this.pointerFields(language.rules[0].label);
    const isPlain = ({ label, state }: Rule): boolean =>
      `${this.pointerFields(label)}` === field && state.entries === 1 && state.forward.length === args.length;
    const loops = ({ targets, children }: Rule): boolean =>
      targets.includes(0) || children.some((child) => child.args.includes(0));
    return language.rules.every((rule) => isPlain(rule) && !loops(rule)) ? { field, end: args[1] ?? null } : undefined;
  }

  /** The rules of a language as text with no data, which is the same for languages that read the same. */
  private textOf({ roots, rulesOf }: Language): string {
    const states = new Map(roots.map((state, number) => [state, number]));
    const lines: string[] = [];
    for (const state of states.keys()) {
      const own = ({ label, targets }: Rule): string => `${this.pointerFields(label)} ${label.links} ${targets}`;
      const rules = (rulesOf.get(state) as Rule[]).toSorted((a, b) => (own(a) < own(b) ? -1 : Number(own(a) > own(b))));
      const below = ({ children }: Rule): string[] =>
        children.map((child) => `${cached(states, child.state, () => states.size)}(${child.args})`);
      lines.push([...new Set(rules.map((rule) => `${own(rule)} ${below(rule)}`))].sort().join('|'));
    }
    return `${roots.length} ${lines.join('\n')}`;
  }

  private freshName(language: Language, taken: ReadonlySet<string>): string {
    const branches = language.rules.some(({ children }) => children.length > 1);
    const stem = language.most === 1 ? 'cell' : branches ? 'tree' : 'list';
    for (let number = 1; ; number++) {
      const name = `${stem}${number}`;
      const isWord = new RegExp(`(?<![\\p{L}\\p{N}_])${name}(?![\\p{L}\\p{N}_])`, 'u');
      if (!taken.has(name) && !isWord.test(this.model.source.text)) return name;
    }
  }

  /** Its parameters are the root, the other entries and the exits. */
  private predicateFor(language: Language): Predicate {
    const { formulas } = this.model;
    const made = cached(madeFor, this.model, () => new Map());
    const text = this.textOf(language);
    const known = this.predicates.get(language) ?? made.get(text);
    if (known) return known;
    const { entries, forward } = language.roots[0];
    const parameters = forward.map((_, port) =>
      port === 0 ? 'root' : port < entries ? `in${port}` : `out${port - entries + 1}`,
    );
    const name = this.freshName(language, new Set(Array.from(made.values(), (each) => each.name)));
    const predicate = { name, parameters, body: formulas.false };
    made.set(text, predicate);
    this.predicates.set(language, predicate);
    const nameOf = (port: number): string => parameters[port] ?? `c${port - parameters.length + 1}`;
    const termOf = (port: number): Term => formulas.term({ kind: 'bound', name: nameOf(port) });
    const clauseOf = ({ label, targets, children }: Rule): Formula => {
      const cell = this.pointsTo(termOf(0), cellOf(label, targets), (value) =>
        value === null ? formulas.constant(null) : termOf(value as number),
      );
      const calls = children.map(({ state, args }) =>
        formulas.use(this.predicateFor(this.domain.automaton.languages.below(language, [state])), args.map(termOf)),
      );
      const locals = new Set(children.flatMap(({ args }) => args.filter((port) => port >= parameters.length)));
      return [...locals].reduceRight(
        (body, port) => formulas.quantify('some', nameOf(port), body),
        formulas.star([cell, ...calls]),
      );
    };
    const rules = language.roots.flatMap((state) => language.rulesOf.get(state) as Rule[]);
    predicate.body = formulas.or([
      ...new Set(rules.toSorted((a, b) => a.children.length - b.children.length).map(clauseOf)),
    ]);
    return predicate;
  }
}

export function formulaOf({ formulas }: Model, { bound, equalities, details, spatial }: SymbolicHeap): Formula {
  const isFree = (detail: Formula): boolean => !subterms(detail).some(({ kind }) => kind === 'bound');
  const body = [...details.filter((detail) => !isFree(detail)), formulas.star(spatial)];
  const quantified = bound.reduceRight((inner, name) => formulas.quantify('exists', name, inner), formulas.and(body));
  return formulas.and([...equalities, ...details.filter(isFree), quantified]);
}
