// The symbolic heaps that hold at each loop head and at the end of a model.
import { PromiseSets } from '../../automata/promises.js';
import type { Formula, Predicate } from '../../logic/formula.js';
import type { SymbolicHeap } from '../../logic/symbolic-heap.js';
import type { Model, Process } from '../../program/model.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { cached } from '../../support/cached.js';
import type { Span } from '../../support/source.js';
import type { Task } from '../../support/task.js';
import { NO_REDUCTIONS, viewOf } from '../reduction/view.js';
import { Abstractions, NotFolded } from './abstractions.js';
import { Describer, type Sketch } from './describe/describer.js';
import { Writer } from './describe/writer.js';
import { explainSharing } from './explain.js';
import type { ShapeGraph } from './graph.js';
import type { Domain } from './heap/fold.js';
import { current, type Shape, widened } from './heap/shape.js';
import { COARSEST } from './levels.js';

export interface Invariant {
  /** Absent at the end. */
  readonly loop?: { readonly process: Process; readonly label: string; readonly span: Span };
  /** Every state there satisfies one of them. None: no run gets there. */
  readonly disjuncts: readonly SymbolicHeap[];
}

export interface Invariants {
  readonly invariants: readonly Invariant[];
  /** The predicates that they need, and that the model does not declare. */
  readonly predicates: readonly Predicate[];
}

/** One sketch for each outline that the shapes have. */
function* sketchesOf(shapes: readonly Shape[], describer: Describer, domain: Domain): Task<Sketch[]> {
  const joined = new Map<string, Shape>();
  for (const each of shapes) {
    for (const { shape, key } of describer.simplify(each, domain.links.length > 1)) {
      const known = joined.get(key);
      joined.set(key, known ? (widened(known, shape, domain.automaton.languages) ?? known) : shape);
    }
    if (domain.budget.due()) yield;
  }
  // The predicate of a large language often does for a small one too.
  const languages = new Set([...joined.values()].flatMap(({ regions }) => regions.map(({ language }) => language)));
  for (const language of [...languages].sort((a, b) => b.rules.length - a.rules.length)) {
    describer.vocabulary.callFor(language);
    if (domain.budget.due()) yield;
  }
  return [...joined.values()].map((shape) => describer.sketch(shape));
}

/** Few disjuncts that together are surely true of all the shapes. */
function* summarise(shapes: readonly Shape[], graph: ShapeGraph, describer: Describer, writer: Writer): Task<Sketch[]> {
  const { domain, truth } = graph;
  const covers = new Map<Formula, Shape[]>();
  function* coverOf(sketch: Sketch): Task<Shape[]> {
    const { formula } = writer.heap(sketch);
    if (domain.budget.due()) yield;
    return cached(covers, formula, () => shapes.filter((shape) => truth.of(formula, shape, { hasty: true })));
  }
  const chosen = new Map<Sketch, Shape[]>();
  const counts = new Map<Shape, number>();
  const choose = (sketch: Sketch, covered: Shape[]): void => {
    chosen.set(sketch, covered);
    for (const shape of covered) counts.set(shape, (counts.get(shape) ?? 0) + 1);
  };
  const drop = (sketch: Sketch): void => {
    for (const shape of chosen.get(sketch) ?? []) counts.set(shape, (counts.get(shape) as number) - 1);
    chosen.delete(sketch);
  };
  const sketches = (yield* sketchesOf(shapes, describer, domain)).sort((a, b) => b.details.length - a.details.length);
  for (const first of sketches) {
    if ((yield* coverOf(first)).every((shape) => counts.has(shape))) continue;
    // A detail goes if the heap without it takes in another state that occurs.
    let sketch = first;
    for (const detail of first.details) {
      const weaker = { ...sketch, details: sketch.details.filter((other) => other !== detail) };
      if ((yield* coverOf(weaker)).length > (yield* coverOf(sketch)).length) sketch = weaker;
    }
    choose(sketch, yield* coverOf(sketch));
  }
  // Where the prover cannot confirm a sketch, what the variables alone say is left; and at worst nothing.
  const bare: Sketch = { bound: [], aliases: [], details: [], parts: [], open: true };
  for (const shape of shapes) {
    if (counts.has(shape)) continue;
    const { aliases } = describer.sketch(describer.simplify(shape, false)[0].shape);
    choose({ ...bare, aliases }, yield* coverOf({ ...bare, aliases }));
  }
  if (counts.size < shapes.length) return [bare];
  for (const [sketch, covered] of [...chosen].sort(([, a], [, b]) => a.length - b.length)) {
    if (!covered.some((shape) => counts.get(shape) === 1)) drop(sketch);
  }
  // A sketch is made again of the shapes that only it covers, which may need fewer predicates.
  const costOf = ({ parts }: Sketch): number =>
    describer.vocabulary.madeFor(parts.flatMap((part) => ('callee' in part ? part.callee : [])));
  for (const [sketch, covered] of [...chosen].filter(([each]) => costOf(each) > 0)) {
    const own = covered.filter((shape) => counts.get(shape) === 1);
    const [narrower, ...others] = own.length < covered.length ? yield* sketchesOf(own, describer, domain) : [];
    if (!narrower || others.length > 0 || costOf(narrower) >= costOf(sketch)) continue;
    const still = new Set(yield* coverOf(narrower));
    if (!own.every((shape) => still.has(shape))) continue;
    drop(sketch);
    choose(narrower, [...still]);
  }
  return [...chosen.keys()];
}

function* coarsestGraph(model: Model, budget: Budget): Task<ShapeGraph> {
  // Asking for `emp` makes the shapes tell whether there is garbage.
  const view = viewOf(model, [model.formulas.atom({ kind: 'emp' })], NO_REDUCTIONS, true);
  try {
    return yield* new Abstractions(model, budget).graphFor(view, COARSEST, new PromiseSets(), () => true);
  } catch (error) {
    throw error instanceof NotFolded ? new GaveUp(explainSharing(error.message, error.graph).text) : error;
  }
}

/** Throws `GaveUp` for a model outside the shape engine's reach. */
export function* inferInvariants(model: Model, budget: Budget): Task<Invariants> {
  const graph = yield* coarsestGraph(model, budget);
  const shapes = graph.nodes.filter(({ inside }) => !inside).map(({ shape }) => shape);
  const describer = new Describer(graph.domain);
  const [forProver, forReader] = [Writer.forProver, Writer.forReader].map((make) => make(describer.vocabulary, model));
  function* disjunctsOf(there: readonly Shape[]): Task<SymbolicHeap[]> {
    return (yield* summarise(there, graph, describer, forProver)).map((sketch) => forReader.heap(sketch));
  }
  const invariants: Invariant[] = [];
  for (const process of model.processes) {
    const heads = process.states.filter(({ loopHead, atomic, edges }) => loopHead && !atomic && edges.length > 0);
    // A loop in a procedure that is called twice is two control states with one label.
    for (const [label, span] of new Map(heads.map((head) => [head.labels[0], head.span as Span]))) {
      if (label === undefined) continue;
      const there = shapes.filter((shape) =>
        process.states[current(shape).control[process.index]].labels.includes(label),
      );
      invariants.push({ loop: { process, label, span }, disjuncts: yield* disjunctsOf(there) });
    }
  }
  const done = model.formulas.atom({ kind: 'flag', flag: 'done' });
  const ended = shapes.filter((shape) => graph.truth.of(done, shape));
  invariants.push({ disjuncts: yield* disjunctsOf(ended) });
  return { invariants, predicates: forReader.predicates };
}
