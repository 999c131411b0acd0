import type { Span } from '../../support/source.js';
import type { ControlState, Edge } from '../model.js';

/** A control state while its process is being lowered. */
export interface Point {
  atomic: boolean;
  readonly edges: (Omit<Edge, 'target'> & { readonly to: Point })[];
  readonly labels: string[];
  loopHead: boolean;
  /** The start of a recursive procedure, or one of its returns: the head of a loop that has no name. */
  recurs?: boolean;
  span?: Span;
  /** Set where no step lies between this point and another: a `break`, or an empty block. */
  sameAs?: Point;
  /** At the head of a `for` loop: the point of its first test, which has the same labels. */
  entry?: Point;
}

export class ControlFlow {
  readonly points: Point[] = [];

  point(atomic: boolean): Point {
    const point: Point = { atomic, edges: [], labels: [], loopHead: false };
    this.points.push(point);
    return point;
  }

  /** The control states, with the first point as state 0. */
  finish(): ControlState[] {
    // A labelled `break` is a state of its own, so that the label does not hold on other ways to its target.
    const isState = ({ sameAs, labels, atomic }: Point): boolean => !sameAs || (labels.length > 0 && !atomic);
    const real = (point: Point): Point => {
      let found = point;
      while (!isState(found)) found = found.sameAs as Point;
      return found;
    };
    const numbers = new Map<Point, number>([[real(this.points[0]), 0]]);
    for (const point of this.points) if (isState(point) && !numbers.has(point)) numbers.set(point, numbers.size);
    // Every loop can be named: one with no label is loop_1, loop_2… unless the user has taken that name.
    const written = new Set(this.points.flatMap((point) => point.labels));
    const loops = this.points
      .filter((point) => point.loopHead)
      .sort((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
    for (const [index, head] of loops.entries()) {
      const { labels } = head.entry ?? head;
      if (labels.length === 0 && !written.has(`loop_${index + 1}`)) labels.push(`loop_${index + 1}`);
      if (head.entry) head.labels.push(...labels);
    }
    return [...numbers.keys()].map((first) => {
      let point = first;
      const labels = [...point.labels];
      while (point.sameAs) {
        point = real(point.sameAs);
        labels.push(...point.labels);
      }
      const { atomic, loopHead, recurs = false, span } = point;
      const edges = point.edges.map(({ to, ...edge }) => ({ ...edge, target: numbers.get(real(to)) as number }));
      return { atomic, loopHead: loopHead || recurs, labels, span, edges };
    });
  }
}
