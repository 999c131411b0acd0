// Steps on shapes. A step is followed to its end, or to the next head of a loop in an atomic block.
import type { Process } from '../../program/model.js';
import { instructionIn } from '../../program/recursive-calls.js';
import type { Span } from '../../support/source.js';
import type { View } from '../reduction/view.js';
import { EdgeRunner, Needs, type Probe } from './edges.js';
import type { Domain } from './heap/fold.js';
import { stackOf } from './heap/frames.js';
import { current, type Shape, withCurrent } from './heap/shape.js';
import type { ShapeTruth } from './truth/truth.js';

export interface Paths {
  /** Each with the control state that it has come to. */
  readonly arrivals: { readonly shape: Shape; readonly control: number }[];
  /** An assertion that the shape does not settle only may fault. */
  faults: 'never' | 'maybe' | 'surely';
  faultAt?: Span;
  /** It would return from a call that was guessed never to. No run with the right guesses comes here. */
  misguessed: boolean;
}

interface Case {
  readonly before: Shape;
  readonly shape: Shape;
  readonly paths: readonly Paths[];
}

export class Stepper {
  private readonly runner: EdgeRunner;
  /** For each process, the control states that have been run from. */
  readonly reached: readonly Set<number>[];

  constructor(
    private readonly domain: Domain,
    truth: ShapeTruth,
    private readonly view: View,
    probe?: Probe,
  ) {
    this.runner = new EdgeRunner(domain, truth, view, probe);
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
  ): Generator<Case, void> {
    const pending = [whole];
    for (let shape = pending.pop(); shape; shape = pending.pop()) {
      const start = prepare(shape);
      let found: Case | undefined;
      try {
        const paths = starts.map(([process, control]) => this.walk(process, control, start));
        found = { before: shape, shape: start, paths };
      } catch (error) {
        if (!(error instanceof Needs)) throw error;
        pending.push(...this.domain.unfold(shape, error.entry));
      }
      if (found) yield found;
    }
  }

  private walk(process: Process, from: number, start: Shape): Paths {
    const found: Paths = { arrivals: [], faults: 'never', misguessed: false };
    const pending = [{ control: from, state: current(start), sure: true }];
    for (let top = pending.pop(); top; top = pending.pop()) {
      this.reached[process.index]?.add(top.control);
      for (const edge of process.states[top.control].edges) {
        this.domain.budget.tick();
        for (const result of this.runner.run(process, edge, top.state, start)) {
          const sure = top.sure && result.sure;
          const { atomic, loopHead } = process.states[edge.target];
          if (!('ends' in result)) {
            if (atomic && !loopHead) pending.push({ control: edge.target, state: result.state, sure });
            else found.arrivals.push(...this.withLocalSteps(process, edge.target, withCurrent(start, result.state)));
          } else if (result.ends === 'wrong guess') found.misguessed = true;
          else if (found.faults !== 'surely')
            Object.assign(found, { faults: sure ? 'surely' : 'maybe', faultAt: edge.span });
        }
      }
    }
    return found;
  }

  /** Takes the local steps that follow at once, unless one waits or faults. They never look at the heap. */
  private withLocalSteps(process: Process, control: number, shape: Shape): Paths['arrivals'] {
    if (!this.view.local[process.index]?.[control] || this.guessesAt(process, control, shape))
      return [{ shape, control }];
    const further = this.walk(process, control, shape);
    return further.faults === 'never' && further.arrivals.length > 0 ? further.arrivals : [{ shape, control }];
  }

  /** A call from outside all that return starts an edge. Otherwise a loop of such calls would seem to stay in one. */
  private guessesAt(process: Process, control: number, shape: Shape): boolean {
    return (
      this.domain.precision.prophetic &&
      current(shape).store.get(stackOf(process)) === null &&
      process.states[control].edges.some((edge) => instructionIn(edge, 'push'))
    );
  }
}
