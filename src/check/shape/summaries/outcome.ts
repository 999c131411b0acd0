// How a call can end, read from the graph of its body.
import { Buchi } from '../../../automata/buchi.js';
import type { PromiseSets } from '../../../automata/promises.js';
import type { Model } from '../../../program/model.js';
import type { Budget } from '../../../support/budget.js';
import type { ShapeGraph } from '../graph.js';
import { current, type Shape } from '../heap/shape.js';

/** The automaton of the runs that neither return nor fault. */
export function endless({ formulas }: Model, promises: PromiseSets, budget: Budget): Buchi {
  const flags = (['done', 'err'] as const).map((flag) => formulas.atom({ kind: 'flag', flag }));
  return new Buchi(formulas, formulas.apply('globally', [formulas.not(formulas.or(flags))]), promises, budget, {
    delayPrimes: true,
  });
}

function hasReturned(shape: Shape, { domain }: ShapeGraph): boolean {
  const { control, fault } = current(shape);
  return fault === undefined && domain.model.processes[0].states[control[0]].edges.length === 0;
}

export function exitsOf(graph: ShapeGraph): Shape[] {
  return graph.nodes.map(({ shape }) => shape).filter((shape) => hasReturned(shape, graph));
}

/** Whether the call may come to a state in which it cannot step. */
export function mayWait(graph: ShapeGraph): boolean {
  return graph.nodes.some(
    ({ shape, edges }) =>
      current(shape).fault === undefined && !hasReturned(shape, graph) && edges.some(({ process }) => !process),
  );
}
