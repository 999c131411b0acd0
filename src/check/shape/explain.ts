// Why a proof failed, where, in which shape, and what the user could try.
import { SILENT } from '../../automata/product.js';
import type { Formula } from '../../logic/formula.js';
import { printFormula } from '../../logic/print.js';
import type { Snapshot } from '../../logic/symbolic-heap.js';
import { isSkeleton, subformulas } from '../../logic/traverse.js';
import type { ControlState, Model } from '../../program/model.js';
import { positionOf, type Span } from '../../support/source.js';
import { limitReached } from '../limits.js';
import { mostCells } from '../starts/heap-bound.js';
import { mayAllocateForEver } from '../static/finite.js';
import { Describer } from './describe/describer.js';
import { Writer } from './describe/writer.js';
import type { ShapeGraph, ShapeNode } from './graph.js';
import { current } from './heap/shape.js';
import type { AbstractRun, Hop } from './refute.js';

export interface Obstacle {
  readonly text: string;
  readonly shape?: Snapshot;
}

const lineOf = (span: Span | undefined): number | undefined => span && positionOf(span).line;

/** The control state that a hop leaves; none if no process steps. */
function controlOf({ node, edge }: Hop, { nodes }: ShapeGraph): ControlState | undefined {
  const { inside, shape } = nodes[node];
  return inside
    ? inside.process.states[inside.control]
    : edge.process?.states[current(shape).control[edge.process.index]];
}

function snapshotOf(
  { shape, inside }: ShapeNode,
  line: number | undefined,
  { domain }: ShapeGraph,
): Snapshot | undefined {
  try {
    const describer = new Describer(domain);
    const writer = Writer.forReader(describer.vocabulary, domain.model);
    const running =
      inside && inside.process !== domain.model.init
        ? { index: inside.process.index, control: inside.control }
        : undefined;
    const heaps = describer.simplify(shape, false, running).map((each) => writer.heap(describer.sketch(each.shape)));
    return {
      line,
      heaps: [...new Map(heaps.map((heap) => [heap.formula, heap])).values()],
      predicates: writer.predicates,
    };
  } catch (error) {
    limitReached(error);
    return undefined;
  }
}

/** The advice, and then how to make the model finite, if it is not. */
function withBounds(advice: string, model: Model): string {
  const bounds = [
    ...(model.requires && mostCells(model.requires) === Number.POSITIVE_INFINITY
      ? ['add `&& size() <= 8` to requires']
      : []),
    ...(mayAllocateForEver(model) ? ['bound the allocations with a counter'] : []),
  ];
  return bounds.length > 0 ? `${advice}, or ${bounds.join(' and ')} for an exact answer up to that size` : advice;
}

/** Where a run lost precision: in its first heap, and when cells last went into a region. */
function lossesIn({ stem, cycle = [] }: AbstractRun, graph: ShapeGraph): string[] {
  const first = stem[0] ?? cycle[0];
  const folding = [...cycle, ...stem].findLast(({ edge }) => edge.moves.some(({ from }) => !from));
  const line = folding && lineOf(controlOf(folding, graph)?.span);
  const start = graph.domain.model.requires ? 'in requires' : 'in the first state';
  return [
    ...(first && graph.nodes[first.node].shape.regions.length > 0 ? [start] : []),
    ...(line ? [`last at line ${line}`] : []),
  ];
}

interface Finding {
  readonly hop?: Hop;
  readonly line?: number;
  readonly problem: string;
  readonly advice: string;
}

const KEEP_IN_FIELDS = 'if that rests on sizes or on cells far apart, keep the fact in a field of each cell';

/** The part of a Boolean combination that leaves it open in a node. */
function openPart(formula: Formula, node: ShapeNode, graph: ShapeGraph): Formula {
  const parts = isSkeleton(formula) ? formula.operands : [];
  const open = parts.filter((part) => graph.truth.of(part, node.shape) === undefined);
  return open.length === 1 ? openPart(open[0], node, graph) : formula;
}

/** Whether a formula is of a form that is seldom decided where there is a region. */
function isOutOfReach(formula: Formula): boolean {
  const has = (root: Formula, ...kinds: Formula['kind'][]): boolean =>
    subformulas(root).some(({ kind }) => kinds.includes(kind));
  const stars = subformulas(formula).filter(({ kind }) => kind === 'star');
  return has(formula, 'wand') || stars.some((star) => has(star, 'predicate') && has(star, 'forall', 'not'));
}

function findingIn({ stem, cycle }: AbstractRun, graph: ShapeGraph, atoms: readonly Formula[]): Finding {
  const { model } = graph.domain;
  const found = (hop: Hop | undefined, problem: (at: string) => string, advice = KEEP_IN_FIELDS): Finding => {
    const line = hop && lineOf(hop.edge.faultAt ?? controlOf(hop, graph)?.span);
    return { hop, line, problem: problem(line ? `at line ${line}` : 'where no process can step'), advice };
  };
  const undecidedIn = ({ edge }: Hop): Formula | undefined =>
    atoms.find((atom) => edge.letter !== SILENT && graph.letters[edge.letter][graph.view.atoms.indexOf(atom)] === '?');
  const faulting = stem.find(({ edge }) => edge.faultAt);
  if (faulting) return found(faulting, (at) => `cannot rule out a fault ${at}`);
  const undecided =
    [...stem.slice(-1), ...(cycle ?? [])].find(undecidedIn) ?? (cycle ? undefined : stem.findLast(undecidedIn));
  if (undecided) {
    const names = model.processes.map(({ name }) => name);
    const atom = openPart(undecidedIn(undecided) as Formula, graph.nodes[undecided.node], graph);
    const advice = isOutOfReach(atom) ? 'say it with predicates built from |->, * and comparisons' : undefined;
    return found(undecided, (at) => `cannot tell ${at} whether ${printFormula(atom, names)}`, advice);
  }
  const moving = cycle?.filter((hop) => controlOf(hop, graph));
  if (!moving?.length)
    return found(cycle?.[0] ?? stem.at(-1), (at) => `cannot rule out the shape that it reaches ${at}`);
  const heads = moving.filter((hop) => controlOf(hop, graph)?.loopHead);
  const startOf = (hop: Hop): number => controlOf(hop, graph)?.span?.start ?? 0;
  const [outermost] = (heads.length > 0 ? heads : moving).toSorted(
    (a, b) => startOf(a) - startOf(b) || a.node - b.node,
  );
  return found(
    outermost,
    (at) => `finds no number of cells that falls in the loop ${at}`,
    'if the loop makes progress, let a field record that, such as a mark on each cell that is done',
  );
}

export function explainRun(run: AbstractRun, graph: ShapeGraph, atoms: readonly Formula[]): Obstacle {
  const { hop, line, problem, advice } = findingIn(run, graph, atoms);
  const losses = lossesIn(run, graph);
  const text =
    losses.length > 0
      ? `the proof for all heaps ${problem} (cells were summarised ${losses.join(' and ')}): ${withBounds(advice, graph.domain.model)}`
      : `the proof for all heaps ${problem}, where no cell is summarised: such a run may well be real, and the explicit engine can show it`;
  return { text, shape: hop && snapshotOf(graph.nodes[hop.node], line, graph) };
}

/** `why` is what kept the heap from folding. */
export function explainSharing(why: string, graph: ShapeGraph): Obstacle {
  const { expanding, domain } = graph;
  const spans = expanding?.inside
    ? [expanding.inside.process.states[expanding.inside.control].span]
    : domain.model.processes.map(
        ({ states, index }) => expanding && states[current(expanding.shape).control[index]].span,
      );
  const lines = [...new Set(spans.flatMap((span) => lineOf(span) ?? []))];
  const where = lines.length > 0 ? `after line ${lines.join(' or ')}` : 'of requires';
  const advice = withBounds('if stale pointers cause that, set them to null', domain.model);
  return {
    text: `the heap ${where} does not fold into a few trees, since ${why}: ${advice}`,
    shape: expanding && snapshotOf(expanding, lines.length === 1 ? lines[0] : undefined, graph),
  };
}
