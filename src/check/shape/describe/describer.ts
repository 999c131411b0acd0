// A shape as a sketch of a symbolic heap. It speaks of pointers, and not of data.
import type { Term } from '../../../logic/formula.js';
import type { Address, Cell, Value } from '../../../logic/value.js';
import type { Model, Variable } from '../../../program/model.js';
import { assertedIn } from '../../../program/traverse.js';
import { deadVariables } from '../../reduction/dead-variables.js';
import { observedBy } from '../../reduction/observed.js';
import type { Domain, Folded } from '../heap/fold.js';
import { reachOf } from '../heap/reach.js';
import { current, entriesIn, type Region, regionAt, rootOf, type Shape } from '../heap/shape.js';
import { TooShared } from '../region/automaton.js';
import { cellOf } from '../region/members.js';
import type { Definition } from '../truth/clauses.js';
import { emptyWhen } from './grammar.js';
import { hides, Vocabulary } from './vocabulary.js';

export type Part = { readonly entries: readonly Term[] } & (
  | { readonly fields: readonly (readonly [string, Term])[] }
  | { readonly callee: Definition; readonly args: readonly Term[] }
);

/** That a region is not empty, by two terms that differ; or that a variable dangles. */
export type Detail = readonly [Term, Term] | readonly [Term];

/** A symbolic heap whose predicates have no names yet. */
export interface Sketch {
  readonly bound: readonly string[];
  readonly aliases: readonly (readonly [Term, Term])[];
  /** It is still true of the shape without them. */
  readonly details: readonly Detail[];
  readonly parts: readonly Part[];
  /** The heap has cells besides. */
  readonly open: boolean;
}

export class Describer {
  readonly vocabulary: Vocabulary;
  private readonly model: Model;
  /** For each process and control state, the locals that neither the code nor a property looks at again. */
  private readonly dead: readonly (readonly Variable[])[][];
  private unfolded = 0;

  constructor(
    private readonly domain: Domain,
    { guesses = true } = {},
  ) {
    const { properties, extras, processes } = domain.model;
    const formulas = [...properties, ...extras].map(({ formula }) => formula);
    const { variables } = observedBy([...formulas, ...assertedIn(processes)]);
    this.model = domain.model;
    this.vocabulary = new Vocabulary(domain, guesses);
    this.dead = processes.map((each) =>
      deadVariables(
        each,
        each.locals.filter(({ name }) => !variables.has(name)),
      ),
    );
  }

  /**
   * Shapes that cover this one and read better. They have no earlier states, and no dead variable that the heap
   * can do without. With `foldNamed`, a cell that a variable names joins its regions. `running` is a process
   * that is inside a step. Shapes with one key may be joined.
   */
  simplify(
    shape: Shape,
    foldNamed: boolean,
    running?: { index: number; control: number },
  ): Pick<Folded, 'shape' | 'key'>[] {
    const state = current(shape);
    const pointers = this.model.variables.filter(
      ({ name, type, temporary }) => type.kind === 'pointer' && !temporary && state.store.has(name),
    );
    const store = new Map(pointers.map(({ name }) => [name, state.store.get(name) ?? null]));
    const simple = { ...state, store, control: [], fault: undefined, allocated: false };
    const { reached } = reachOf(shape, [simple]);
    const cells = [...state.heap.keys(), ...shape.regions.map(rootOf)].filter((location) => reached.has(location));
    const dead = this.dead.flatMap(
      (lists, index) => lists[index === running?.index ? running.control : state.control[index]],
    );
    const needless = new Set<string>();
    for (const { name } of dead.filter((variable) => store.has(variable.name)).reverse()) {
      const value = store.get(name) as Value;
      const without = reachOf(shape, [{ ...simple, store: store.set(name, null) }]).reached;
      if (cells.every((location) => without.has(location))) needless.add(name);
      else store.set(name, value);
    }
    for (const name of needless) store.delete(name);
    const only = { ...shape, window: [simple], garbage: shape.garbage.slice(-1) };
    try {
      const folded = this.domain.fold(only, { asPart: foldNamed });
      return folded.map((each) => ({ shape: each.shape, key: `${[...store.keys()]} ${each.key}` }));
    } catch (error) {
      if (!(error instanceof TooShared)) throw error;
      // With fewer named cells, less sharing is allowed.
      return [{ shape: only, key: `${this.unfolded++}` }];
    }
  }

  /** The shape must be simplified. */
  sketch(shape: Shape): Sketch {
    const { model } = this;
    const { formulas } = model;
    const { store, heap } = current(shape);
    const isCell = (value: Value): boolean => heap.has(value as Address) || regionAt(shape, value) !== undefined;
    const names = new Map<Value, Term>([null, ...model.literals].map((value) => [value, formulas.constant(value)]));
    const [bound, aliases, details, parts]: [string[], [Term, Term][], Detail[], Part[]] = [[], [], [], []];
    for (const [name, value] of store) {
      const [alias, term] = [names.get(value), formulas.variable(name)];
      if (alias) aliases.push([term, alias]);
      else names.set(value, term);
      if (!alias && !isCell(value) && !hides(model, 'alloc')) details.push([term]);
    }
    const blank = formulas.term({ kind: 'blank' });
    /** A cell that no variable holds gets a quantified name. A dangling address can have none. */
    const nameOf = (value: Value): Term => {
      if (!names.has(value) && isCell(value)) {
        let name = `v${bound.length + 1}`;
        while (model.variables.some((variable) => variable.name === name)) name += '_';
        names.set(value, formulas.term({ kind: 'bound', name }));
        bound.push(name);
      }
      return names.get(value) ?? blank;
    };
    let open = shape.garbage[0] > 0;
    const addCell = (location: Address, cell: Cell): void => {
      const entries = [nameOf(location)];
      const fields = this.linksIn(cell).map(([field, value]) => [field, nameOf(value)] as const);
      parts.push({ entries, fields: fields.filter(([, term]) => term !== blank) });
    };
    const addRegion = (region: Region, from = rootOf(region)): void => {
      const { callee, args: ports } = this.vocabulary.callFor(region.language);
      const values = region.args.with(0, from);
      const entries = [from, ...entriesIn(region).slice(1)].map(nameOf);
      const args = ports.map((port) => (port === '_' ? blank : nameOf(port === null ? null : values[port])));
      if (this.vocabulary.originOf(callee).kind === 'list' && args.includes(blank)) {
        open = true;
        return;
      }
      parts.push({ entries, callee, args });
      const end = emptyWhen(callee, ports.indexOf(0));
      const other = typeof end === 'number' ? args[end] : end && formulas.constant(end.value);
      const isSaid = details.some(([left, right]) => left === other && right === entries[0]);
      if (other && !isSaid && ![blank, entries[0]].includes(other) && (entries[0].kind !== 'bound' || heap.has(from)))
        details.push([entries[0], other]);
    };
    const merged = new Set<Region>();
    for (const root of this.inReadingOrder(shape)) {
      const region = regionAt(shape, root);
      const cell = region ? this.onlyCell(region) : heap.get(root);
      const tail = region ? undefined : this.tailOf(shape, root);
      if (region && merged.has(region)) continue;
      if (tail) addRegion(tail, root);
      else if (cell) addCell(root, cell);
      else addRegion(region as Region);
      if (tail) merged.add(tail);
    }
    return { bound, aliases, details, parts, open };
  }

  /** The cells and the roots of the regions, depth first from the variables. So equal heaps read alike. */
  private inReadingOrder(shape: Shape): Set<Address> {
    const { store, heap } = current(shape);
    const roots = new Set<Address>();
    const visit = (value: Value): void => {
      const region = regionAt(shape, value);
      const root = region ? rootOf(region) : (value as Address);
      if (roots.has(root) || !(region || heap.has(root))) return;
      roots.add(root);
      for (const next of region?.args ?? this.linksIn(heap.get(root) as Cell).map(([, target]) => target)) visit(next);
    };
    for (const value of [...store.values(), ...this.model.literals, ...heap.keys(), ...shape.regions.map(rootOf)])
      visit(value);
    return roots;
  }

  private linksIn(cell: Cell): [string, Value][] {
    return this.vocabulary.links.flatMap((field) => (cell.has(field) ? [[field, cell.get(field) as Value]] : []));
  }

  /** The cell of a region that always has just one, with the same pointers. */
  private onlyCell({ language, args }: Region): Cell | undefined {
    if (language.most > 1) return undefined;
    const cells = language.rules.map(({ label, targets }) =>
      cellOf(
        label,
        targets.map((port) => args[port]),
      ),
    );
    return new Set(cells.map((cell) => `${this.linksIn(cell)}`)).size === 1 ? cells[0] : undefined;
  }

  /** A cell and the list that only it holds are one list, unless that comes back to the cell. */
  private tailOf(shape: Shape, location: Address): Region | undefined {
    const { heap } = current(shape);
    const [link, ...others] = this.linksIn(heap.get(location) as Cell);
    const tail = link && others.length === 0 ? regionAt(shape, link[1]) : undefined;
    if (!tail || tail.args.includes(location)) return undefined;
    const held = [...heap.values()].flatMap((cell) => [...cell.values()]);
    if ([...held, ...shape.regions.flatMap(({ args }) => args)].filter((value) => value === link[1]).length > 2)
      return undefined;
    const origin = this.vocabulary.originOf(this.vocabulary.callFor(tail.language).callee);
    return origin.kind === 'list' && origin.field === link[0] ? tail : undefined;
  }
}
