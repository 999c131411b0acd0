// The summary of one procedure: the graph of its body, run alone from the heaps of its calls.
import { PromiseSets } from '../../../automata/promises.js';
import type { Predicate } from '../../../logic/formula.js';
import type { SymbolicHeap } from '../../../logic/symbolic-heap.js';
import type { Value } from '../../../logic/value.js';
import type { Model, Variable } from '../../../program/model.js';
import type { Span } from '../../../support/source.js';
import type { Task } from '../../../support/task.js';
import { NO_REDUCTIONS, viewOf } from '../../reduction/view.js';
import { Describer } from '../describe/describer.js';
import { Summary } from '../describe/summary.js';
import { Writer } from '../describe/writer.js';
import { ShapeGraph } from '../graph.js';
import { Domain } from '../heap/fold.js';
import { current, type Shape, withCurrent } from '../heap/shape.js';
import type { Level } from '../levels.js';
import { refute } from '../refute.js';
import { assign, ghost, read, reset } from './body.js';
import { CHANGES, changesOnce, Effects, type RegionEffect } from './effects.js';
import type { Callee, Entries } from './entries.js';
import { ORIGIN, Origins } from './origins.js';
import { endless, exitsOf, mayWait } from './outcome.js';

export interface Behaviour {
  /** What the arguments and the globals reach when a call starts. */
  readonly footprint: readonly SymbolicHeap[];
  /** What has become of that heap when it returns. None: it never does. */
  readonly exits: readonly SymbolicHeap[];
  readonly predicates: readonly Predicate[];
  /** The names that the exits have for the result, and for the first value of each global that is written. */
  readonly result?: string;
  readonly old: ReadonlyMap<string, string>;
  readonly regions: readonly RegionEffect[];
  /** A call that returns has changed at most one field of one of the cells that it found. */
  readonly changesOnce: boolean;
  readonly allocates: boolean;
  /** It may leave cells that no name of the exits reaches. */
  readonly detaches: boolean;
  readonly faults: readonly Span[];
  readonly waits: boolean;
  /** If every call returns or faults: the rankings that show it. */
  readonly rankings?: readonly string[];
  /** False if it does not cover every call. */
  readonly complete: boolean;
}

const isPointer = ({ type }: Variable): boolean => type.kind === 'pointer';

/** A model whose one process makes one call. */
export class LoneCall {
  private readonly model: Model;
  private readonly result: Variable;
  private readonly old: ReadonlyMap<Variable, Variable>;

  constructor(
    whole: Model,
    private readonly callee: Callee,
  ) {
    const { body, inputs, freshName } = callee;
    const moved = body.globals.filter((each) => isPointer(each) && body.written.has(each));
    this.old = new Map(
      moved.map((each) => [each, ghost(freshName(`old_${each.name.replace('[', '_').replace(']', '')}`), each.type)]),
    );
    this.result = ghost(freshName('result'), { kind: body.returnsPointer ? 'pointer' : 'any' });
    const entering = [
      ...[...this.old].map(([global, old]) => assign(old, read(global))),
      ...inputs.filter((each) => !isPointer(each)).map(reset),
    ];
    const states = body.copy({ control: 0, site: 0, inputs, entering, result: this.result }, whole.formulas);
    const process = { ...body.process, index: 0, fair: false, stronglyFair: false, locals: body.locals, states };
    this.model = {
      ...whole,
      variables: [...inputs, ...this.old.values(), ...body.globals, this.result, CHANGES, ...body.locals],
      fields: new Map(whole.fields).set(ORIGIN, { kind: 'range', low: 0, high: 0 }),
      processes: [process],
      init: undefined,
      requires: undefined,
      memory: undefined,
      properties: [],
      extras: [],
    };
  }

  /** The entries are shapes of the domain `from`. Throws `GaveUp`, or `HopeFailed` if that is forgetful. */
  *summarise(entries: Entries, from: Domain, level: Level): Task<Behaviour> {
    const { model, callee, result, old } = this;
    const { body, inputs } = callee;
    const { budget } = from;
    const domain = new Domain(model, { ...from.precision, garbage: 1, prophetic: body.recurses }, budget);
    const origins = new Origins();
    const given = [...inputs, ...body.globals].filter(isPointer);
    const starts = [...entries.shapes.values()].flatMap((shape) => {
      const { store } = current(shape);
      const names = new Map<string, Value>([
        ...given.map(({ name }) => [name, store.get(name) as Value] as const),
        ...model.literals.map((location) => [location, location] as const),
      ]);
      const all = new Map(
        model.variables.map(({ name, initial }) => [name, store.has(name) ? (store.get(name) as Value) : initial]),
      );
      return origins.marked(withCurrent(shape, { ...current(shape), store: all }), names, from, domain);
    });
    const [promises, effects] = [new PromiseSets(), new Effects()];
    const automaton = endless(model, promises, budget);
    const view = viewOf(model, automaton.atoms, { ...NO_REDUCTIONS, deadVariables: true }, true);
    const graph = new ShapeGraph(domain, view, promises, level.mostShapes, effects);
    yield* graph.build(() => true, starts);
    const ending = yield* refute(graph, automaton);
    const exits = exitsOf(graph);

    const describer = new Describer(domain);
    const writer = Writer.forReader(describer.vocabulary, model);
    function* heapsOf(shapes: readonly Shape[], shown: readonly Variable[]): Task<SymbolicHeap[]> {
      const narrowed = shapes.map((shape) => {
        const state = current(shape);
        const store = new Map(shown.filter(isPointer).map(({ name }) => [name, state.store.get(name) as Value]));
        return withCurrent(shape, { ...state, store });
      });
      const sketches = yield* new Summary(narrowed, describer, domain, graph.truth).disjuncts();
      return sketches.map((sketch) => writer.heap(sketch));
    }
    const first = graph.roots.map((root) => graph.nodes[root].shape);
    return {
      footprint: yield* heapsOf(first, given),
      exits: yield* heapsOf(exits, [...given, ...old.values(), result]),
      predicates: writer.predicates,
      result: body.returnsPointer ? result.name : undefined,
      old: new Map([...old].map(([global, { name }]) => [global.name, name])),
      regions: effects.regions(origins.all, exits, body.assertsOfCells),
      changesOnce: changesOnce(exits),
      allocates: effects.allocates,
      detaches: exits.some(({ garbage }) => garbage[0] > 0),
      faults: [...effects.faults],
      waits: mayWait(graph) || (body.loopsAtomically && !Array.isArray(ending)),
      rankings: Array.isArray(ending) ? ending : undefined,
      complete: entries.complete,
    };
  }
}
