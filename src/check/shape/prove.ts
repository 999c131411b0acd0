// The shape engine. It only ever proves: where the abstraction has a counterexample it is refined, and
// finding real ones is left to the concrete searches.
import { Buchi } from '../../automata/buchi.js';
import { Product, SETTLED } from '../../automata/product.js';
import { PromiseSets } from '../../automata/promises.js';
import type { Formula } from '../../logic/formula.js';
import { predicatesOf, primeDepth, subformulas } from '../../logic/traverse.js';
import { countingBound } from '../../memory/counting.js';
import type { Model, Property } from '../../program/model.js';
import { assertedIn } from '../../program/traverse.js';
import { valuesOf } from '../../program/values.js';
import { type Budget, GaveUp } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import { take } from '../../support/iterate.js';
import type { Task } from '../../support/task.js';
import { soughtFormula } from '../../trace/model-run.js';
import { limitReached } from '../limits.js';
import { countsSteps } from '../reduction/counts-steps.js';
import { type Reductions, type View, viewOf } from '../reduction/view.js';
import { premiseOf, type Verdicts } from '../verdicts.js';
import type { Precision } from './fold.js';
import { ShapeGraph } from './graph.js';
import { type LengthArc, unrankedComponents } from './ranking.js';

type Level = Pick<Precision, 'length' | 'ordered' | 'joined'>;

export const PLAIN: Level = { length: 1, ordered: false, joined: false };

/** The abstractions to try, coarsest first. Joining pays only where a segment can hold many sets of data. */
function levelsFor({ fields }: Model): Level[] {
  const data = [...fields.values()].reduce((count, type) => count * Math.max(1, take(valuesOf(type), 3).length), 1);
  const ordered = { ...PLAIN, ordered: true };
  return [
    ...(data > 2 ? [PLAIN, ordered].map((level) => ({ ...level, joined: true })) : []),
    PLAIN,
    ...(data > 1 ? [ordered] : []),
    ...[2, 3, 5, 8, 13].map((length) => ({ ...PLAIN, length })),
  ];
}

export function precisionFor(model: Model, view: View, level: Level): Precision {
  const { length } = level;
  const once = [...(model.requires ? [model.requires] : []), ...assertedIn(model.init ? [model.init] : [])];
  const formulas = [...view.atoms, ...assertedIn(model.processes), ...once];
  if (predicatesOf(formulas).length > 0) throw new GaveUp('the proof for all lists does not cover predicates');
  const most = (numbers: readonly number[]): number => numbers.reduce((a, b) => Math.max(a, b), 0);
  const sizes = formulas.flatMap((formula) =>
    subformulas(formula).map((part) => (part.kind === 'atLeast' || part.kind === 'star' ? countingBound(part) : 0)),
  );
  const garbage = most([view.garbageBound, ...once.map(countingBound)]);
  return { ...level, front: Math.min(length - 1, 2), counted: Math.min(length, most(sizes)), garbage };
}

/** The rankings that rule out every accepted path; or what kind of path is left. */
function* refute(
  model: Model,
  graph: ShapeGraph,
  automaton: Buchi,
  budget: Budget,
): Task<string[] | 'prefix' | 'cycle'> {
  const { promises } = graph;
  const product = new Product(
    graph,
    automaton,
    budget,
    model.processes.filter(({ fair }) => fair).map(({ index }) => index),
  );
  try {
    const arcs: (LengthArc & { putOff: number })[] = [];
    const edges = new IntList();
    for (let from = SETTLED + 1; from < product.size; from++) {
      const origins: number[] = [];
      edges.length = 0;
      product.successors(from, edges, false, origins);
      for (const [index, origin] of origins.entries()) {
        const [to, putOff] = [edges.items[2 * index], edges.items[2 * index + 1]];
        if (to === SETTLED) return 'prefix';
        arcs.push({ from, to, putOff, transfer: graph.nodes[product.stateOf(from)].edges[origin].transfer });
      }
      if (budget.due()) yield;
    }
    const accepts = (component: readonly (typeof arcs)[number][]): boolean =>
      component.reduce((owed, { putOff }) => promises.meet(owed, putOff), component[0].putOff) === PromiseSets.NONE;
    const { components, rankings } = yield* unrankedComponents(
      arcs,
      accepts,
      (node) => graph.nodes[product.stateOf(node)].shape,
      budget,
      true,
    );
    return components.length > 0 ? 'cycle' : rankings;
  } finally {
    product.release();
  }
}

function warnIfVacuous(verdicts: Verdicts, graph: ShapeGraph, view: View, property: Property): void {
  const premise = premiseOf(property);
  if (graph.letters.length === 0) verdicts.warnOfNoFirstState();
  else if (premise && graph.letters.every((letter) => letter[view.atoms.indexOf(premise)] === '0'))
    verdicts.warnOfFalsePremise(property);
}

function* attempt(
  verdicts: Verdicts,
  properties: readonly Property[],
  level: Level,
  allowed: Reductions,
  budget: Budget,
): Task<void> {
  const { model } = verdicts;
  const promises = new PromiseSets();
  const automata = properties.map(
    (property) => new Buchi(model.formulas, soughtFormula(model, property), promises, budget, { delayPrimes: true }),
  );
  const atoms: Formula[] = [
    ...automata.flatMap((automaton) => automaton.atoms),
    ...properties.flatMap((property) => premiseOf(property) ?? []),
  ];
  const view = viewOf(
    model,
    [...new Set(atoms)],
    { ...allowed, symmetry: false, partialOrder: allowed.partialOrder && !properties.some(countsSteps) },
    true,
  );
  const graph = new ShapeGraph(model, view, precisionFor(model, view, level), promises, budget);
  const wanted = (): boolean => properties.some((property) => verdicts.isOpen(property));
  yield* graph.build(wanted);
  if (!wanted()) return;
  if (graph.letters.length > 0)
    verdicts.warnOfDeadCode((process, control) => graph.stepper.reached[process].has(control));
  for (const related of [false, true]) {
    if (related && !(wanted() && (yield* graph.prune()))) return;
    for (const [index, property] of properties.entries()) {
      if (!verdicts.isOpen(property)) continue;
      const result = yield* refute(model, graph, automata[index], budget);
      if (typeof result === 'string') {
        const obstacle =
          result === 'cycle'
            ? 'a cycle that no ranking over list lengths rules out'
            : 'a run that folding the lists does not rule out';
        verdicts.note(property, 'shape', `the proof for all lists is stopped by ${obstacle}`);
        continue;
      }
      verdicts.settle(
        property,
        {
          kind: 'none',
          basis: 'all lists',
          states: graph.nodes.length,
          ranking: result.length > 0 ? result : undefined,
        },
        'shape',
      );
      warnIfVacuous(verdicts, graph, view, property);
    }
  }
}

export function* shapeProof(verdicts: Verdicts, reductions: Reductions, budget: Budget): Task<void> {
  const failed = new Set<Property>();
  // Counting steps and looking back for primes each multiply the shapes, so such properties go apart.
  const kindOf = (property: Property): number => (primeDepth(property.formula) > 0 ? 2 : Number(countsSteps(property)));
  for (const property of verdicts.open) verdicts.note(property, 'shape', 'the proof for all lists is not finished');
  for (const level of levelsFor(verdicts.model)) {
    verdicts.refining = level.length > 1;
    for (const kind of [0, 1, 2]) {
      const properties = verdicts.open.filter((property) => !failed.has(property) && kindOf(property) === kind);
      try {
        if (properties.length > 0) yield* attempt(verdicts, properties, level, reductions, budget);
      } catch (error) {
        const reason = limitReached(error);
        for (const property of level.ordered || level.joined ? [] : properties) {
          failed.add(property);
          if (level === PLAIN) verdicts.note(property, 'shape', reason);
        }
      }
    }
  }
}
