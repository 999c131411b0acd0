// Why a proof failed, where, in which shape, and what the user could try.
import { SILENT } from '../../automata/product.js';
import type { Formula } from '../../logic/formula.js';
import { printFormula } from '../../logic/print.js';
import type { Model } from '../../program/model.js';
import { positionOf, type Span } from '../../support/source.js';
import { limitReached } from '../limits.js';
import { Describer, formulaOf } from './describe.js';
import type { ShapeGraph, ShapeNode } from './graph.js';
import { current } from './heap/shape.js';
import type { AbstractRun, Hop } from './refute.js';

export interface Obstacle {
  readonly text: string;
  /** The symbolic heap in which the proof stopped. */
  readonly shape?: Formula;
}

const lineOf = (span: Span | undefined): string => (span ? `line ${positionOf(span).line}` : 'the end');

/** The statement at which a hop starts. */
function spanOf({ node, edge }: Hop, { nodes }: ShapeGraph): Span | undefined {
  const { inside, shape } = nodes[node];
  if (inside) return inside.process.states[inside.control].span;
  return edge.faultAt ?? edge.process?.states[current(shape).control[edge.process.index]].span;
}

function shapeAt({ shape }: ShapeNode, { domain }: ShapeGraph): Formula | undefined {
  const describer = new Describer(domain);
  try {
    const heaps = describer.compact(shape).map((each) => formulaOf(domain.model, describer.symbolicHeap(each.shape)));
    return domain.model.formulas.or([...new Set(heaps)]);
  } catch (error) {
    limitReached(error);
    return undefined;
  }
}

function bounding({ requires }: Model): string {
  return requires
    ? 'add `&& size() <= 8` to requires for an exact answer up to that size'
    : 'bound the allocations for an exact answer';
}

export function explainRun({ stem, cycle }: AbstractRun, graph: ShapeGraph, atoms: readonly Formula[]): Obstacle {
  const { model } = graph.domain;
  const hops = [...stem, ...(cycle ?? [])];
  const undecidedIn = ({ edge }: Hop): Formula | undefined =>
    atoms.find((atom) => edge.letter !== SILENT && graph.letters[edge.letter][graph.view.atoms.indexOf(atom)] === '?');
  const undecided = hops.findLast(undecidedIn);
  const faulting = stem.find(({ edge }) => edge.faultAt);
  const hop =
    undecided ?? faulting ?? cycle?.find(({ node }) => node === stem.at(-1)?.edge.to) ?? hops[hops.length - 1];
  const folding = stem.findLast(({ edge }) => edge.moves.some(({ from }) => !from));
  const loss = folding
    ? `cells were last summarised at ${lineOf(spanOf(folding, graph))}`
    : 'the first heaps were summarised';
  const where = lineOf(hop && spanOf(hop, graph));
  let [problem, advice] = [
    `cannot rule out a run to ${where}`,
    'if it depends on sizes or on cells far apart, keep that fact in a field of each cell',
  ];
  if (undecided) {
    const names = model.processes.map(({ name }) => name);
    problem = `cannot tell at ${where} whether ${printFormula(undecidedIn(undecided) as Formula, names)}`;
    advice = 'if it is true there, say it with predicates built from |->, * and comparisons';
  } else if (faulting) problem = `cannot rule out a fault at ${where}`;
  else if (cycle) {
    problem = `finds no number of cells that falls around the cycle through ${where}`;
    advice = 'if it makes progress, let a field record that, such as a mark on each cell that is done';
  }
  return {
    text: `the proof for all heaps ${problem}, after ${loss}: ${advice}, or ${bounding(model)}`,
    shape: hop && shapeAt(graph.nodes[hop.node], graph),
  };
}

/** `why` is what kept the heap from folding. */
export function explainSharing(why: string, graph: ShapeGraph): Obstacle {
  const { expanding, domain } = graph;
  const { processes } = domain.model;
  const spans = expanding?.inside
    ? [expanding.inside.process.states[expanding.inside.control].span]
    : processes.map(({ states, index }) => expanding && states[current(expanding.shape).control[index]].span);
  const where = expanding ? `at ${[...new Set(spans.filter(Boolean).map(lineOf))].join(' or ')}` : 'of requires';
  const advice = 'set pointers that are no longer needed to null';
  return {
    text: `the heap ${where} does not fold into a few trees, since ${why}: ${advice}, or ${bounding(domain.model)}`,
    shape: expanding && shapeAt(expanding, graph),
  };
}
