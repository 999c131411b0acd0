// Applies summaries at calls. The heap is cut into the part that the call can reach and the frame, which it cannot.
// The graph of the call is built once for each such part, and each of its exits is glued to the frame again.
//
// The addresses that both know are the cut-points. Variables hold them during the call, so they can be found after
// it, and so that a cell is lost in the part just if it is lost in the whole.
import { PromiseSets } from '../../../automata/promises.js';
import { type Address, address, isAddress, type Value } from '../../../logic/value.js';
import { GaveUp } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import type { Task } from '../../../support/task.js';
import { counted } from '../../../support/words.js';
import { NO_REDUCTIONS, type View, viewOf } from '../../reduction/view.js';
import { HopeFailed } from '../edges.js';
import { type Extension, ShapeGraph } from '../graph.js';
import type { Domain } from '../heap/fold.js';
import { current, rootOf, type Shape, shapeOf } from '../heap/shape.js';
import { refute } from '../refute.js';
import type { Paths } from '../steps.js';
import type { Rewritten, Routine } from './call-sites.js';
import { reachedIn, separated } from './origins.js';
import { endless, exitsOf, mayWait } from './outcome.js';

export class FrameRule implements Extension {
  /** The control states that have been run from inside calls, and the rankings that show that those end. */
  readonly reached = new Set<number>();
  readonly rankings = new Set<string>();
  private readonly known = new Map<Domain, Map<string, readonly Shape[]>>();
  private view?: View;

  /** With `mustEnd`, a call is proved to return. Without, it may also stay where it is for ever. */
  constructor(
    private readonly rewritten: Rewritten,
    private readonly mustEnd: boolean,
    private readonly mostShapes: number,
  ) {}

  /** Throws `GaveUp` if the call may fault, wait, or leak where a formula can tell. Only its inner states show those. */
  *shortcut(whole: Shape, domain: Domain): Task<Paths['arrivals'] | undefined> {
    const [control] = current(whole).control;
    const routine = this.rewritten.sites.get(control);
    if (!routine || current(whole).fault !== undefined) return undefined;
    const roots = routine.shared.map(({ name }) => current(whole).store.get(name)).filter(isAddress);
    const arrivals = this.mustEnd ? [] : [{ shape: whole, control }];
    for (const shape of separated(whole, [roots], domain)) {
      const { part, frame, cutPoints } = this.cut(shape, routine, roots);
      for (const { shape: entry, key } of domain.fold(part)) {
        const known = cached(this.known, domain, () => new Map<string, readonly Shape[]>());
        const exact = `${key} ${entry.regions.map(({ language }) => language.id)}`;
        if (!known.has(exact)) known.set(exact, yield* this.exitsFrom(entry, domain));
        for (const exit of known.get(exact) as Shape[]) {
          const garbage = [Math.min(domain.precision.garbage, frame.garbage[0] + exit.garbage[0])];
          arrivals.push({ shape: { ...this.glued(frame, exit, routine, cutPoints), garbage }, control: control + 1 });
        }
      }
    }
    return arrivals;
  }

  private cut(
    shape: Shape,
    { start, shared }: Routine,
    roots: readonly Address[],
  ): { part: Shape; frame: Shape; cutPoints: Address[] } {
    const { model, cutPoints: holders } = this.rewritten;
    const state = current(shape);
    const { reached } = reachedIn(shape, roots);
    const isShared = (name: string): boolean => shared.some((each) => each.name === name);
    const heap = new Map([...state.heap].filter(([location]) => !reached.has(location)));
    const regions = shape.regions.filter((region) => !reached.has(rootOf(region)));
    const outside = new Set<Value>([
      ...[...state.store].flatMap(([name, value]) => (isShared(name) ? [] : [value])),
      ...[...heap.values()].flatMap((cell) => [...cell.values()]),
      ...regions.flatMap(({ args }) => args),
    ]);
    // Allocation may return an address that dangles in the frame.
    const cutPoints = [...new Set([...reached, ...state.freed.keys()])].filter((location) => outside.has(location));
    if (cutPoints.length > holders.length) throw new GaveUp(`a call has ${counted(cutPoints.length, 'cut-point')}`);
    const store = new Map(
      model.variables.map(({ name, initial }) => [name, isShared(name) ? (state.store.get(name) as Value) : initial]),
    );
    for (const [index, location] of cutPoints.entries()) store.set(holders[index].name, location);
    return {
      part: shapeOf(
        {
          ...state,
          store,
          heap: new Map([...state.heap].filter(([at]) => !heap.has(at))),
          control: [start],
          allocated: false,
        },
        shape.regions.filter((region) => !regions.includes(region)),
      ),
      frame: { ...shapeOf({ ...state, heap }, regions), garbage: shape.garbage },
      cutPoints,
    };
  }

  private *exitsFrom(entry: Shape, domain: Domain): Task<Shape[]> {
    const { model, budget } = domain;
    const promises = new PromiseSets();
    const automaton = endless(model, promises, budget);
    const leak = model.formulas.atom({ kind: 'flag', flag: 'leak' });
    const atoms = [...automaton.atoms, ...(this.rewritten.seesRoots ? [leak] : [])];
    this.view ??= viewOf(model, atoms, { ...NO_REDUCTIONS, deadVariables: true }, true, undefined, true);
    const graph = new ShapeGraph(domain, this.view, promises, this.mostShapes);
    try {
      yield* graph.build(() => true, [entry]);
    } catch (error) {
      throw error instanceof HopeFailed ? new GaveUp('a call may lose a cell, or read a dangling pointer') : error;
    }
    const states = graph.nodes.map(({ shape }) => current(shape));
    if (mayWait(graph) || states.some(({ fault, leaked }) => fault !== undefined || leaked))
      throw new GaveUp('a call may fault, leak or wait');
    const rankings = this.mustEnd ? yield* refute(graph, automaton) : [];
    if (!Array.isArray(rankings)) throw new GaveUp('a call may not end');
    for (const ranking of rankings) this.rankings.add(ranking);
    for (const control of graph.stepper.reached[0]) this.reached.add(control);
    return exitsOf(graph);
  }

  /** The exit's cut-points get their old addresses back, and its other addresses ones that the frame does not know. */
  private glued(frame: Shape, exit: Shape, { shared }: Routine, cutPoints: readonly Address[]): Shape {
    const [outer, inner] = [current(frame), current(exit)];
    const names = new Map(
      cutPoints.map((location, index) => [inner.store.get(this.rewritten.cutPoints[index].name), location]),
    );
    let { fresh } = outer;
    const moved = (location: Address): Address => cached(names, location, () => address(fresh++));
    const rename = (value: Value): Value => (isAddress(value) ? moved(value) : value);
    const heap = new Map(outer.heap);
    for (const [location, cell] of inner.heap)
      heap.set(moved(location), new Map([...cell].map(([field, value]) => [field, rename(value)])));
    const store = new Map(outer.store);
    for (const { name } of shared) store.set(name, rename(inner.store.get(name) as Value));
    const freed = new Map([...inner.freed].map(([location, line]) => [moved(location), line]));
    const regions = [...frame.regions, ...exit.regions.map((region) => ({ ...region, args: region.args.map(rename) }))];
    const state = { ...outer, store, heap, freed, fresh, allocated: false, leaked: false };
    return { ...frame, window: [state], regions };
  }
}
