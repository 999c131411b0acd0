// The search for growing lassos. Chains are clipped to a few blocks after every step, and stacks to their innermost
// calls, which makes the states finite. A cycle among those is only a guess: it is run again without
// clipping, and shown only if the trusted base agrees that it can go on for ever.
import { Buchi, type Letter } from '../../automata/buchi.js';
import { type Path, Product, type System } from '../../automata/product.js';
import { fairnessPromise, PromiseSets } from '../../automata/promises.js';
import type { Formula } from '../../logic/formula.js';
import { primeDepth } from '../../logic/traverse.js';
import type { Model, Property } from '../../program/model.js';
import { statesOfFrame } from '../../program/recursive-calls.js';
import { canonicalForm } from '../../program/run/canonical.js';
import { addressesNear } from '../../program/run/chains.js';
import { type Configuration, holdsIn } from '../../program/run/configuration.js';
import { successors } from '../../program/run/interpreter.js';
import { withoutOutermost } from '../../program/stack.js';
import { recurses } from '../../program/traverse.js';
import type { Budget } from '../../support/budget.js';
import type { IntList } from '../../support/int-list.js';
import { take } from '../../support/iterate.js';
import type { Task } from '../../support/task.js';
import type { Lasso } from '../../trace/lasso.js';
import { type RunReader, readerFor } from '../../trace/model-run.js';
import { repeatsNeeded } from '../../trace/pumping.js';
import { satisfies } from '../../trace/temporal-truth.js';
import { limitReached } from '../limits.js';
import { type Start, smallStarts } from '../starts/starts.js';
import type { Verdicts } from '../verdicts.js';
import { lassoOf, loopByTurns } from './build.js';
import { clipped } from './clip.js';
import { padded } from './window.js';

const CLIPS = [2, 3, 5, 8, 13];
const STARTS_TRIED = 200;
const CELLS_TRIED = 5;
const STEPS_TRIED = 64;
const DISTANCE_COMPARED = 3;
const MOST_REPEATS = 200;
const STATE_LIMITS = [300, 3000, 30_000];

interface Node {
  readonly window: readonly Configuration[];
  /** Target, letter and promises put off; and the process of each. */
  edges?: number[];
  processes?: (number | undefined)[];
}

class ClippedSystem implements System {
  readonly promises = new PromiseSets();
  readonly roots: number[] = [];
  readonly nodes: Node[] = [];
  readonly automaton: Buchi;
  readonly stronglyFair: readonly number[];
  private readonly ids = new Map<string, number>();
  private readonly letters: string[] = [];
  /** For each process, its control states outside recursive procedures. */
  private readonly outermost: readonly ReadonlySet<number>[];

  constructor(
    private readonly reader: RunReader,
    private readonly length: number,
    starts: readonly Start[],
  ) {
    this.automaton = new Buchi(reader.model.formulas, reader.formula, this.promises, reader.budget, {
      delayPrimes: true,
    });
    this.stronglyFair = reader.fair.filter(({ stronglyFair }) => stronglyFair).map(({ index }) => index);
    this.outermost = reader.model.processes.map((process) => statesOfFrame(process, 0));
    this.roots = starts.map(({ state }) => this.nodeOf(padded([state], reader.width)));
  }

  expand(node: Node): void {
    const { reader } = this;
    const { model } = reader;
    const steps = take(
      successors(node.window[node.window.length - 1], reader.environmentAfter(node.window)),
      STEPS_TRIED,
    );
    const truth = (atom: Formula): number => {
      const window = node.window.slice(-1 - primeDepth(atom));
      return Number(holdsIn(model, atom, window, reader.flagsOf(window[0]), reader.budget));
    };
    const { atoms } = this.automaton;
    const common = reader.calls ? undefined : atoms.map(truth).join('');
    const letterBefore = (next: Configuration): number => {
      const word = reader.word([node.window[0], next], 1, 0);
      const letter = common ?? atoms.map((atom) => Number(word.holds(atom, 0))).join('');
      return this.letters.includes(letter) ? this.letters.indexOf(letter) : this.letters.push(letter) - 1;
    };
    const movers = steps.map(({ step }) => step?.process);
    const enabled = reader.fair.filter(({ index }) => steps.length === STEPS_TRIED || movers.includes(index));
    const kept = steps.filter((next) => !this.returnsToClippedCall(next));
    node.processes = kept.map(({ step }) => step?.process);
    node.edges = kept.flatMap((next) => [
      this.nodeOf([...node.window.slice(1), next]),
      letterBefore(next),
      this.promises.of(
        enabled.filter(({ index }) => index !== next.step?.process).map(({ index }) => fairnessPromise(index)),
      ),
    ]);
  }

  edges(state: number, edges: IntList): void {
    for (const word of this.nodes[state].edges ?? []) edges.push(word);
  }

  moverOf(state: number, index: number): number | undefined {
    return this.nodes[state].processes?.[index];
  }

  letter(id: number): Letter {
    return (atom, value) => this.letters[id][this.automaton.atoms.indexOf(atom)] === (value ? '1' : '0');
  }

  private returnsToClippedCall({ step, control, stacks }: Configuration): boolean {
    return step !== undefined && !stacks?.has(step.process) && !this.outermost[step.process].has(control[step.process]);
  }

  private nodeOf(full: readonly Configuration[]): number {
    const innermost = (state: Configuration): Configuration =>
      state.stacks
        ? { ...state, stacks: withoutOutermost(state.stacks, (_, depth) => depth - this.length + 1) }
        : state;
    const window = clipped(this.reader.model, full.map(innermost), this.length);
    const key = this.reader.keyAt(window, 0);
    if (!this.ids.has(key)) this.ids.set(key, this.nodes.push({ window }) - 1);
    return this.ids.get(key) as number;
  }
}

/** The states as far as so many pointers from the variables, up to renaming. */
function surroundings(model: Model, window: readonly Configuration[], distance: number): string {
  const stackless = window.map((state) => ({ ...state, stacks: undefined }));
  const near = addressesNear(model, stackless, distance);
  const cut = stackless.map((state) => ({ ...state, heap: new Map([...state.heap].filter(([at]) => near.has(at))) }));
  return canonicalForm(model, cut).key;
}

/** Runs a path again without clipping. Each step is the one that gives the most of what it gave there. */
function* unclipped(
  system: ClippedSystem,
  path: Path,
  first: Start,
  reader: RunReader,
  turns: number,
): Task<Lasso | undefined> {
  const { model } = reader;
  const run = [first.state];
  const follow = (edges: Path['stem']): boolean =>
    edges.every(({ source, index, target }) => {
      const process = system.nodes[source].processes?.[index];
      let steps = take(successors(run[run.length - 1], reader.environmentAfter(run)), STEPS_TRIED).filter(
        ({ step }) => step?.process === process,
      );
      for (let distance = 0; distance === 0 || (distance <= DISTANCE_COMPARED && steps.length > 1); distance++) {
        const wanted = surroundings(model, system.nodes[target].window, distance);
        const alike = steps.filter(
          (state) =>
            surroundings(model, padded([...run.slice(-reader.width), state], reader.width), distance) === wanted,
        );
        if (distance === 0 || alike.length > 0) steps = alike;
      }
      const [next] = steps;
      return next !== undefined && run.push(next) > 0;
    });
  const { stem, cycle } = path;
  const loop = cycle && follow(stem) ? yield* loopByTurns(run, () => follow(cycle), turns, reader) : undefined;
  // The formula may see the cells that were clipped.
  const shows = loop && satisfies(reader.word(run, loop.end, loop.start), reader.formula, reader.budget);
  return shows ? lassoOf(first, run, loop, reader) : undefined;
}

function* attempt(
  verdicts: Verdicts,
  property: Property,
  starts: readonly Start[],
  clip: number,
  limit: number,
  budget: Budget,
): Task<void> {
  const reader = readerFor(verdicts.model, property, budget);
  const { inList, inChain } = repeatsNeeded(reader.observers);
  const repeats = Math.max(inList, inChain > MOST_REPEATS ? 0 : inChain);
  const system = new ClippedSystem(reader, clip, starts);
  if (system.automaton.alwaysSettles || repeats > MOST_REPEATS) return;
  for (let next = 0; next < Math.min(limit, system.nodes.length) && verdicts.isOpen(property); next++) {
    system.expand(system.nodes[next]);
    if (budget.due()) yield;
  }
  const product = new Product(system, system.automaton, budget);
  const path = yield* product.findPath();
  product.release();
  const lasso =
    path && (yield* unclipped(system, path, starts[system.roots.indexOf(path.root)], reader, 2 * repeats + clip + 8));
  if (lasso && verdicts.isOpen(property)) verdicts.settle(property, { kind: 'found', lasso }, 'explicit');
}

export function* growingSearch(verdicts: Verdicts, budget: Budget): Task<void> {
  if (verdicts.model.usesOffsets && !recurses(verdicts.model)) return;
  try {
    const starts = yield* smallStarts(verdicts.model, STARTS_TRIED, CELLS_TRIED, budget);
    for (const limit of STATE_LIMITS) {
      for (const clip of CLIPS) {
        for (const property of verdicts.properties)
          if (verdicts.isOpen(property)) yield* attempt(verdicts, property, starts, clip, limit, budget);
      }
    }
  } catch (error) {
    limitReached(error);
  }
}
