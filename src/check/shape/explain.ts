// Why a proof failed, where, in which shape, and what the user could try.
import { SILENT } from '../../automata/product.js';
import type { Formula } from '../../logic/formula.js';
import { printFormula } from '../../logic/print.js';
import type { Snapshot } from '../../logic/symbolic-heap.js';
import { isSkeleton, subformulas } from '../../logic/traverse.js';
import type { ControlState, Model } from '../../program/model.js';
import { recurses } from '../../program/traverse.js';
import { Budget, GaveUp } from '../../support/budget.js';
import { positionOf, type Span } from '../../support/source.js';
import { counted } from '../../support/words.js';
import { limitReached } from '../limits.js';
import { mostCells } from '../starts/heap-bound.js';
import { mayAllocateForEver } from '../static/finite.js';
import type { Note } from '../verdicts.js';
import { type Abstractions, NotFolded } from './abstractions.js';
import { Describer } from './describe/describer.js';
import { Writer } from './describe/writer.js';
import type { ShapeGraph, ShapeNode } from './graph.js';
import { Domain } from './heap/fold.js';
import { current } from './heap/shape.js';
import type { Level } from './levels.js';
import type { AbstractRun, Hop } from './refute.js';

/** A shape may be described after the check's budget is spent. These are its limits with guessing, and then without. */
const SECONDS = { guessing: 1, plain: 2 };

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
  { model, precision, automaton }: Domain,
): Note['shape'] {
  // No formula can speak of the frames of a recursion.
  if (recurses(model)) return undefined;
  const running =
    inside && inside.process !== model.init ? { index: inside.process.index, control: inside.control } : undefined;
  const attempt = (guesses: boolean): Snapshot | undefined => {
    try {
      const budget = new Budget({ timeout: guesses ? SECONDS.guessing : SECONDS.plain });
      const domain = new Domain(model, precision, budget, automaton);
      const describer = new Describer(domain, { guesses });
      const writer = Writer.forReader(describer.vocabulary, model);
      const all = describer.simplify(shape, false, running).map((each) => writer.heap(describer.sketch(each.shape)));
      const heaps = [...new Map(all.map((heap) => [heap.formula, heap])).values()];
      return { line, heaps, predicates: writer.predicates };
    } catch (error) {
      if (error instanceof GaveUp) return undefined;
      throw error;
    }
  };
  return () => attempt(true) ?? attempt(false);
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
    ...(line ? [`at line ${line}`] : []),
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

export function explainRun(run: AbstractRun, graph: ShapeGraph, atoms: readonly Formula[]): Note {
  const { hop, line, problem, advice } = findingIn(run, graph, atoms);
  const losses = lossesIn(run, graph);
  const text =
    losses.length > 0
      ? `the proof for all heaps ${problem} (cells were summarised ${losses.join(' and ')}): ${withBounds(advice, graph.domain.model)}`
      : `the proof for all heaps ${problem}, where no cell is summarised: such a run may well be real, and the explicit engine can show it`;
  return { text, shape: hop && snapshotOf(graph.nodes[hop.node], line, graph.domain) };
}

/** The lines that the processes run next. */
function linesOf({ shape, inside }: ShapeNode, { processes }: Model): number[] {
  const states = inside
    ? [inside.process.states[inside.control]]
    : processes.map((process) => process.states[current(shape).control[process.index]]);
  return [...new Set(states.flatMap(({ span }) => lineOf(span) ?? []))];
}

/** A note on a node. `text` is given the lines at which it stands, in words. */
function noteOn(node: ShapeNode, domain: Domain, text: (lines: string) => string): Note {
  const lines = linesOf(node, domain.model);
  return {
    text: text(lines.length > 0 ? `line ${lines.join(' or ')}` : 'the end'),
    shape: snapshotOf(node, lines.length === 1 ? lines[0] : undefined, domain),
  };
}

export function explainSharing({ message, graph: { expanding, domain } }: NotFolded): Note {
  const problem = `does not fold into a few trees, since ${message}`;
  if (!expanding)
    return { text: `the heap of requires ${problem}: ${withBounds('describe it by trees', domain.model)}` };
  const advice = withBounds('if stale pointers cause that, set them to null', domain.model);
  return noteOn(expanding, domain, (lines) => `the heap after ${lines} ${problem}: ${advice}`);
}

/** A graph that is not finished is shown by the shape whose regions have the most entries and exits. */
function explainSize(problem: string, { nodes, domain }: ShapeGraph): Note {
  const weight = ({ shape }: ShapeNode): number => shape.regions.reduce((sum, { args }) => sum + args.length, 0);
  const worst = nodes.reduce((a, b) => (weight(b) > weight(a) ? b : a), nodes[0]);
  if (!worst || weight(worst) === 0) return { text: problem };
  const advice = withBounds('if stale pointers split it up, set them to null', domain.model);
  return noteOn(worst, domain, (lines) => `${problem}, and the heap is in the most pieces at ${lines}: ${advice}`);
}

/** Why an attempt gave up. Any other error is thrown again. */
export function explainFailure(error: unknown, { latest }: Abstractions, { mostShapes }: Level): Note {
  if (error instanceof NotFolded) return explainSharing(error);
  const text = limitReached(error);
  return latest && latest.graph.nodes.length >= mostShapes ? explainSize(text, latest.graph) : { text };
}

/** It tells how far the proof has got by the time that it is read. */
export function explainUnfinished(abstractions: Abstractions): Note {
  const now = (): Note => {
    const { graph, failure } = abstractions.latest ?? {};
    if (failure) return explainSharing(failure);
    const problem = 'the proof for all heaps is not finished';
    return graph?.nodes.length
      ? explainSize(`${problem} after ${counted(graph.nodes.length, 'shape')}`, graph)
      : { text: problem };
  };
  return {
    get text() {
      return now().text;
    },
    shape: () => now().shape?.(),
  };
}
