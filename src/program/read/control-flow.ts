import type { Span } from '../../support/source.js';
import type { ControlState, Edge } from '../model.js';

/** A control state while its process is being lowered. */
export interface Point {
  readonly atomic: boolean;
  readonly edges: (Omit<Edge, 'target'> & { readonly to: Point })[];
  readonly labels: string[];
  loopHead: boolean;
  span?: Span;
  /** Set where no step lies between this point and another: a `break`, or an empty block. */
  sameAs?: Point;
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
    const real = (point: Point): Point => {
      let found = point;
      while (found.sameAs) found = found.sameAs;
      return found;
    };
    const numbers = new Map<Point, number>([[real(this.points[0]), 0]]);
    for (const point of this.points) {
      if (!point.sameAs && !numbers.has(point)) numbers.set(point, numbers.size);
      if (point.sameAs && !point.atomic) real(point).labels.push(...point.labels);
    }
    return [...numbers.keys()].map(({ atomic, edges, labels, loopHead, span }) => ({
      atomic,
      loopHead,
      labels,
      span,
      edges: edges.map(({ to, ...edge }) => ({ ...edge, target: numbers.get(real(to)) as number })),
    }));
  }
}
