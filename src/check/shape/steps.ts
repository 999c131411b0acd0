// Steps on shapes. A step is followed to its end, or to the next head of a loop in an atomic block.
import type { Address } from '../../logic/value.js';
import type { Edge, Process } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import { Fault } from '../../program/run/evaluate.js';
import { follow } from '../../program/run/interpreter.js';
import type { Span } from '../../support/source.js';
import type { View } from '../reduction/view.js';
import type { Domain } from './heap/fold.js';
import { current, regionAt, type Shape, withCurrent } from './heap/shape.js';
import type { ShapeTruth } from './truth/truth.js';

export interface Paths {
  /** Each with the control state that it has come to. */
  readonly arrivals: { readonly shape: Shape; readonly control: number }[];
  /** An assertion that the shape does not settle only may fault. */
  faults: 'never' | 'maybe' | 'surely';
  faultAt?: Span;
}

export class Stepper {
  /** For each process, the control states that have been run from. */
  readonly reached: readonly Set<number>[];

  constructor(
    private readonly domain: Domain,
    private readonly truth: ShapeTruth,
    private readonly view: View,
  ) {
    this.reached = domain.model.processes.map(() => new Set());
  }

  /**
   * Splits a shape into cases in which none of these processes looks into a region, and gives their paths
   * in each. `prepare` makes a case the start of a step.
   */
  *cases(
    whole: Shape,
    starts: readonly (readonly [Process, number])[],
    prepare: (shape: Shape) => Shape,
  ): Generator<{ before: Shape; shape: Shape; paths: Paths[] }, void> {
    const pending = [whole];
    for (let shape = pending.pop(); shape; shape = pending.pop()) {
      const start = prepare(shape);
      const paths: Paths[] = [];
      let needed: Address | undefined;
      for (const [process, control] of starts) {
        const found: Paths = { arrivals: [], faults: 'never' };
        needed ??= this.walk(process, control, start, found);
        paths.push(found);
      }
      if (needed) pending.push(...this.domain.unfold(shape, needed));
      else yield { before: shape, shape: start, paths };
    }
  }

  /** Adds the paths from a control state to `found`, or stops at the first entry of a region that one looks at. */
  private walk(process: Process, from: number, start: Shape, found: Paths): Address | undefined {
    const { model, budget } = this.domain;
    const pending = [{ control: from, state: current(start), sure: true }];
    for (let top = pending.pop(); top; top = pending.pop()) {
      const { control, state } = top;
      this.reached[process.index]?.add(control);
      for (const edge of process.states[control].edges) {
        budget.tick();
        const touched = new Set<Address>();
        const [assertion] = edge.instructions;
        const plain: Edge = assertion?.kind === 'assert' ? { ...edge, instructions: [] } : edge;
        const results = [...follow(plain, { ...state, touched }, { model, budget })];
        for (const location of touched) if (regionAt(start, location)) return location;
        for (const result of results) {
          const passes =
            !(result instanceof Fault) &&
            (assertion?.kind !== 'assert' || this.truth.of(assertion.formula, withCurrent(start, state)));
          if (passes !== true && found.faults !== 'surely') {
            found.faults = passes === false && top.sure ? 'surely' : 'maybe';
            found.faultAt = edge.span;
          }
          if (passes === false || result instanceof Fault) continue;
          const next: Configuration = { ...result, touched: undefined };
          const { atomic, loopHead } = process.states[edge.target];
          if (atomic && !loopHead)
            pending.push({ control: edge.target, state: next, sure: top.sure && passes === true });
          else found.arrivals.push(...this.withLocalSteps(process, edge.target, withCurrent(start, next)));
        }
      }
    }
    return undefined;
  }

  /** Takes the local steps that follow at once, unless one waits or faults. They never look at the heap. */
  private withLocalSteps(process: Process, control: number, shape: Shape): Paths['arrivals'] {
    const further: Paths = { arrivals: [], faults: 'never' };
    if (this.view.local[process.index]?.[control]) this.walk(process, control, shape, further);
    return further.faults === 'never' && further.arrivals.length > 0 ? further.arrivals : [{ shape, control }];
  }
}
