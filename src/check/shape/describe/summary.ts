// Few sketches that together are surely true of a set of shapes. The prover says which shapes each one covers.
import type { Formula } from '../../../logic/formula.js';
import { cached } from '../../../support/cached.js';
import type { Task } from '../../../support/task.js';
import type { Domain } from '../heap/fold.js';
import { type Shape, widened } from '../heap/shape.js';
import type { ShapeTruth } from '../truth/truth.js';
import type { Describer, Sketch } from './describer.js';
import { Writer } from './writer.js';

const ANY_HEAP: Sketch = { bound: [], aliases: [], details: [], parts: [], open: true };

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

export class Summary {
  private readonly covers = new Map<Formula, Shape[]>();
  private readonly chosen = new Map<Sketch, readonly Shape[]>();
  /** How many of the chosen sketches cover each shape. */
  private readonly counts = new Map<Shape, number>();
  private readonly writer: Writer;

  constructor(
    private readonly shapes: readonly Shape[],
    private readonly describer: Describer,
    private readonly domain: Domain,
    private readonly truth: ShapeTruth,
  ) {
    this.writer = Writer.forProver(describer.vocabulary, domain.model);
  }

  *disjuncts(): Task<Sketch[]> {
    const { shapes, describer, domain, counts } = this;
    const sketches = yield* sketchesOf(shapes, describer, domain);
    for (const sketch of sketches.sort((a, b) => b.details.length - a.details.length))
      if (!(yield* this.coverOf(sketch)).every((shape) => counts.has(shape))) yield* this.choose(sketch);
    // Where the prover cannot confirm a sketch, what the variables alone say is left; and at worst nothing.
    for (const shape of shapes) {
      if (counts.has(shape)) continue;
      const { aliases } = describer.sketch(describer.simplify(shape, false)[0].shape);
      yield* this.choose({ ...ANY_HEAP, aliases });
      if (!counts.has(shape)) return [ANY_HEAP];
    }
    this.dropNeedless();
    for (const sketch of [...this.chosen.keys()]) yield* this.narrow(sketch);
    this.dropNeedless();
    return [...this.chosen.keys()];
  }

  private *coverOf(sketch: Sketch): Task<Shape[]> {
    const { formula } = this.writer.heap(sketch);
    if (this.domain.budget.due()) yield;
    return cached(this.covers, formula, () =>
      this.shapes.filter((shape) => this.truth.of(formula, shape, { hasty: true })),
    );
  }

  /** A detail goes if the sketch without it takes in another shape. */
  private *choose(given: Sketch): Task<void> {
    let [sketch, covered] = [given, yield* this.coverOf(given)];
    for (const detail of given.details) {
      const weaker = { ...sketch, details: sketch.details.filter((other) => other !== detail) };
      const more = yield* this.coverOf(weaker);
      if (more.length > covered.length && covered.every(isIn(more))) [sketch, covered] = [weaker, more];
    }
    this.chosen.set(sketch, covered);
    for (const shape of covered) this.counts.set(shape, (this.counts.get(shape) ?? 0) + 1);
  }

  private drop(sketch: Sketch): void {
    for (const shape of this.chosen.get(sketch) ?? []) this.counts.set(shape, (this.counts.get(shape) as number) - 1);
    this.chosen.delete(sketch);
  }

  /** The shapes that no other sketch covers. */
  private ownOf(sketch: Sketch): Shape[] {
    return (this.chosen.get(sketch) ?? []).filter((shape) => this.counts.get(shape) === 1);
  }

  private dropNeedless(): void {
    for (const [sketch] of [...this.chosen].sort(([, a], [, b]) => a.length - b.length))
      if (this.ownOf(sketch).length === 0) this.drop(sketch);
  }

  /** Makes a sketch again of its own shapes, if it then needs fewer predicates. */
  private *narrow(sketch: Sketch): Task<void> {
    const { describer, domain } = this;
    const costOf = ({ parts }: Sketch): number =>
      describer.vocabulary.madeFor(parts.flatMap((part) => ('callee' in part ? part.callee : [])));
    const own = this.ownOf(sketch);
    if (costOf(sketch) === 0 || own.length === this.chosen.get(sketch)?.length) return;
    const [narrower, ...others] = yield* sketchesOf(own, describer, domain);
    if (!narrower || others.length > 0 || costOf(narrower) >= costOf(sketch)) return;
    if (!own.every(isIn(yield* this.coverOf(narrower)))) return;
    this.drop(sketch);
    yield* this.choose(narrower);
  }
}

function isIn(shapes: readonly Shape[]): (shape: Shape) => boolean {
  const set = new Set(shapes);
  return (shape) => set.has(shape);
}
