// From a run that an engine has found to a short lasso that the trusted base has replayed.
import { printFormula } from '../../logic/print.js';
import type { MemoryState } from '../../logic/value.js';
import type { Process } from '../../program/model.js';
import { outlineOf } from '../../program/run/chains.js';
import { type Configuration, sameContents, withoutTemporaries } from '../../program/run/configuration.js';
import { repeatOf, stepsOf } from '../../program/run/interpreter.js';
import { seededRandom } from '../../support/random.js';
import type { Task } from '../../support/task.js';
import { descends } from '../../trace/descent.js';
import { type Lasso, ReplayFailure } from '../../trace/lasso.js';
import type { RunReader } from '../../trace/model-run.js';
import { settlingIndex } from '../../trace/prefix-truth.js';
import { randomStep } from '../../trace/random-run.js';
import { replayModel } from '../../trace/replay-model.js';
import type { Start } from '../starts/starts.js';

/** The steps of a run from `start` to `end`, which can be repeated for ever. */
export interface Loop {
  readonly start: number;
  readonly end: number;
  readonly grows: boolean;
}

const EARLIER_TRIED = 4;
const MAX_CELLS_PUMPED = 160;

/** Watches a run for a fair loop between two of the places that it is shown. */
class LoopFinder {
  private readonly exact = new Map<string, number[]>();
  private readonly outlined = new Map<string, number[]>();

  constructor(
    private readonly reader: RunReader,
    private readonly allowGrowth: boolean,
  ) {}

  /** The run must go on far enough after `end` for the primes. */
  closeAt(run: readonly Configuration[], end: number): Loop | undefined {
    const { reader } = this;
    const earlier = (places: Map<string, number[]>, key: string): number[] => {
      const before = places.get(key) ?? [];
      places.set(key, [end, ...before.slice(0, EARLIER_TRIED), ...before.slice(EARLIER_TRIED).slice(-1)]);
      return before;
    };
    const isFair = (start: number): boolean => reader.starved(run, start, end) === undefined;
    const start = earlier(this.exact, reader.keyAt(run, end)).find(isFair);
    if (start !== undefined) return { start, end, grows: false };
    if (!this.allowGrowth || run[end].heap.size > MAX_CELLS_PUMPED) return undefined;
    const window = run.slice(end, end + reader.width).map((state) => ({ ...state, stacks: undefined }));
    const hasGrown = (state: Configuration): boolean =>
      state.heap.size < run[end].heap.size || descends(reader.model, state, run[end]);
    const pumped = earlier(this.outlined, outlineOf(reader.model, window).key).find(
      (place) => hasGrown(run[place]) && reader.growsForEver(run, place, end) && isFair(place),
    );
    return pumped === undefined ? undefined : { start: pumped, end, grows: true };
  }
}

/** The same infinite run with the shortest period and the earliest start. The automaton may have needed more. */
function tighten(run: readonly Configuration[], { start, end }: Loop, reader: RunReader): Loop {
  const keys: string[] = [];
  const key = (index: number): string => {
    keys[index] ??= reader.keyAt(run, index);
    return keys[index];
  };
  const alike = (a: number, b: number): boolean =>
    key(a) === key(b) &&
    run[a + 1].step?.process === run[b + 1].step?.process &&
    run[a + 1].events?.length === run[b + 1].events?.length;
  const length = end - start;
  const repeatsEvery = (period: number): boolean => {
    for (let index = start; index + period < end; index++) if (!alike(index, index + period)) return false;
    return true;
  };
  let period = 1;
  while (length % period !== 0 || !repeatsEvery(period)) period++;
  let first = start;
  while (first > 0 && alike(first - 1, first - 1 + period)) first--;
  return { start: first, end: first + period, grows: false };
}

function replayed(lasso: Lasso, run: readonly Configuration[], reader: RunReader): Lasso {
  const verdict = replayModel(lasso, reader);
  if ('message' in verdict) throw new ReplayFailure(verdict);
  const settledAt = settlingIndex(verdict, reader.formula);
  const history = reader.calls?.historyOf(
    run.slice(0, (settledAt ?? lasso.states.length) + 1),
    settledAt === undefined ? lasso.loop : undefined,
  );
  return { ...lasso, ...(settledAt !== undefined && { settledAt }), ...(history && { history }) };
}

function originOf({ origin }: Start, { model }: RunReader): MemoryState | undefined {
  return model.init && origin && { store: withoutTemporaries(model, origin.store), heap: origin.heap };
}

export function lassoOf(first: Start, run: readonly Configuration[], found: Loop, reader: RunReader): Lasso {
  // States that are alike may differ in the calls that led there, so a violating history is kept whole.
  const isFinal = found.grows || reader.calls?.property.kind === 'linearizable';
  const { start, end, grows } = isFinal ? found : tighten(run, found, reader);
  const states = run.slice(0, end).map((state) => reader.shown(state));
  const loopStep = reader.stepInto(run[end]);
  const loopState = sameContents(run[start], run[end]) ? undefined : reader.shown(run[end]);
  return replayed(
    { states, loop: start, loopStep, loopState, grows: grows || undefined, origin: originOf(first, reader) },
    run,
    reader,
  );
}

/**
 * The fair processes take turns, and a strongly fair one that has waited for a whole round goes first. If
 * none can step, the others run one after another, which repeats soonest.
 */
function plainStep(run: readonly Configuration[], reader: RunReader): Configuration {
  const state = run[run.length - 1];
  const { processes } = reader.model;
  const last = state.step?.process ?? 0;
  const from = (first: number): typeof processes => [...processes.slice(first), ...processes.slice(0, first)];
  const recent = run.slice(-4 * processes.length);
  const lastStep = ({ index }: Process): number => recent.findLastIndex(({ step }) => step?.process === index);
  const overdue = processes
    .filter((process) => process.stronglyFair && lastStep(process) < recent.length - processes.length)
    .sort((a, b) => lastStep(a) - lastStep(b));
  for (const process of [
    ...overdue,
    ...from(last + 1).filter(({ fair }) => fair),
    ...from(last).filter(({ fair }) => !fair),
  ]) {
    const { value } = stepsOf(process, state, reader.environmentAfter(run)).next();
    if (value) return value;
  }
  return repeatOf(state);
}

/** How many steps a search for a loop may take, and whether it also tries random steps and growing loops. */
const EFFORTS = {
  quick: [{ limit: 100, varied: true }],
  thorough: [
    { limit: 1000, varied: true },
    { limit: 30_000, varied: false },
  ],
} as const;
/** Each step copies the heap, so an attempt also ends once it has copied this many cells. */
const MAX_COPIES = 300_000;

/** Goes on from a run by a scheduler, until it has a loop or has taken `limit` steps. */
function* goOn(
  first: Start,
  prefix: readonly Configuration[],
  step: typeof plainStep,
  limit: number,
  finder: LoopFinder,
  reader: RunReader,
): Task<Lasso | undefined> {
  const run = [...prefix];
  for (
    let copies = 0;
    run.length < prefix.length + limit && copies < MAX_COPIES;
    copies += run[run.length - 1].heap.size
  ) {
    const end = run.length - reader.width;
    const loop = end >= prefix.length - 1 ? finder.closeAt(run, end) : undefined;
    if (loop) return lassoOf(first, run, loop, reader);
    run.push(step(run, reader));
    if (reader.budget.due()) yield;
  }
  return undefined;
}

/** A lasso that begins with a run which settles the formula, and so may go on in any fair way. */
export function* lassoAfter(
  first: Start,
  prefix: readonly Configuration[],
  reader: RunReader,
  effort: keyof typeof EFFORTS,
): Task<Lasso | undefined> {
  const random = seededRandom(1);
  const anyStep: typeof plainStep = (run) => randomStep(run, reader, random);
  for (const { limit, varied } of EFFORTS[effort]) {
    for (const allowGrowth of varied ? [false, true] : [false]) {
      for (const step of varied ? [plainStep, anyStep] : [plainStep]) {
        const lasso = yield* goOn(first, prefix, step, limit, new LoopFinder(reader, allowGrowth), reader);
        if (lasso) return lasso;
      }
    }
  }
  return undefined;
}

/** A run that settles the formula, alone or by what the code can still do, with no loop after it. */
export function unfinishedLasso(first: Start, run: readonly Configuration[], reader: RunReader): Lasso {
  const states = run.map((state) => reader.shown(state));
  const last = states.length - 1;
  const lasso = replayed({ states, loop: last, unfinished: true, origin: originOf(first, reader) }, run, reader);
  if (lasso.settledAt !== undefined) return lasso;
  const names = reader.model.processes.map(({ name }) => name);
  return { ...lasso, settledAt: last, forever: reader.factsThatSettle(run)?.map((fact) => printFormula(fact, names)) };
}

/** Adds turns of a cycle to a run until they close a loop, if they do within `turns`. */
export function* loopByTurns(
  run: Configuration[],
  addTurn: () => boolean,
  turns: number,
  reader: RunReader,
): Task<Loop | undefined> {
  const finder = new LoopFinder(reader, true);
  const ends = [run.length - 1];
  for (let turn = 0; turn < turns + reader.width; turn++) {
    if (!addTurn()) return undefined;
    ends.push(run.length - 1);
    while (ends.length > 0 && ends[0] + reader.width <= run.length) {
      const loop = finder.closeAt(run, ends.shift() as number);
      if (loop) return loop;
    }
    if (reader.budget.due()) yield;
  }
  return undefined;
}
