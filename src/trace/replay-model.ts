import { type Address, sameEntries, sameHeap } from '../logic/value.js';
import type { Model } from '../program/model.js';
import { addressesIn, type Configuration, withoutTemporaries } from '../program/run/configuration.js';
import { firstStates, MAX_DEPTH, startingFrom, successors } from '../program/run/interpreter.js';
import { whyNotRequired } from '../program/run/required.js';
import { stacksKey } from '../program/stack.js';
import type { EnumNames, Frame, Lasso, LassoState, Rejection, Step } from './lasso.js';
import type { RunReader } from './model-run.js';
import { settlingIndex } from './prefix-truth.js';
import { satisfies, type Word } from './temporal-truth.js';

/** How many more cells an atomic block may hold on its way than at its end. */
const SCRATCH_CELLS = 1000;

const sameNames = (a: EnumNames, b: EnumNames | undefined): boolean =>
  a === b ||
  (['variables', 'fields'] as const).every((key) => b && sameEntries(a[key], b[key], (x, y) => `${x}` === `${y}`));

const sameStep = (a: Step | undefined, b: Step | undefined): boolean =>
  a?.process === b?.process && a?.line === b?.line;

/** For frames of a lasso: the interpreter's frame that each was last found equal to, with all its callers. */
const equalFrames = new WeakMap<Frame, Frame>();

function sameCalls(given: Frame, real: Frame): boolean {
  const pairs: [Frame, Frame][] = [];
  let [a, b]: (Frame | undefined)[] = [given, real];
  for (; a && b && a !== b && equalFrames.get(a) !== b; [a, b] = [a.caller, b.caller]) {
    if (a.depth !== b.depth || a.procedure !== b.procedure || a.line !== b.line || !sameEntries(a.saved, b.saved))
      return false;
    pairs.push([a, b]);
  }
  for (const pair of pairs) equalFrames.set(...pair);
  return true;
}

function matches(candidate: Configuration, state: LassoState, reader: RunReader): boolean {
  if (state.step && !sameStep(reader.stepInto(candidate), state.step)) return false;
  const store = withoutTemporaries(reader.model, candidate.store);
  if (!sameEntries(store, state.store) || !sameHeap(candidate.heap, state.heap)) return false;
  const { flags = [], at = new Map(), enums, stacks = new Map() } = reader.shown(candidate);
  if (state.stacks && !sameEntries(state.stacks, stacks, (a, b) => sameCalls(a.top, b.top))) return false;
  if (state.enums && !sameNames(state.enums, enums)) return false;
  if (state.at && !sameEntries(at, state.at, (a, b) => a?.line === b?.line && a?.column === b?.column)) return false;
  return flags.length === (state.flags?.length ?? 0) && flags.every((flag) => state.flags?.includes(flag));
}

/** What a lasso does not show of a state. */
function hiddenPart({ control, fresh, freed, blockStart, store, stacks }: Configuration, { variables }: Model): string {
  const kept = variables.flatMap(({ name, temporary }) => (temporary ? String(store.get(name)) : []));
  return `${control} ${fresh} ${freed.size} ${[...blockStart]} ${kept}${stacksKey(stacks)}`;
}

function judge(run: readonly Configuration[], lasso: Lasso, reader: RunReader): Rejection | Word {
  const { loop, states, settledAt, unfinished } = lasso;
  const word = reader.word(run, states.length, loop);
  if (unfinished || settledAt !== undefined) {
    const byCode = (): number | undefined => (unfinished && reader.factsThatSettle(run) ? run.length - 1 : undefined);
    const earliest = settlingIndex(word, reader.formula) ?? byCode();
    if (earliest === undefined || earliest > (settledAt ?? earliest))
      return { message: 'the run does not settle the property' };
    if (unfinished) return word;
  }
  const end = states.length;
  if (!(lasso.grows ? reader.growsForEver(run, loop, end) : reader.keyAt(run, loop) === reader.keyAt(run, end)))
    return { state: states.length - 1, message: `no step leads back to state ${loop} for ever` };
  const starved = reader.starved(run, loop, states.length);
  const when = starved?.stronglyFair ? 'on every turn of' : 'all along';
  if (starved) return { message: `the loop is unfair: ${starved.name} could step ${when} it, and does not` };
  return satisfies(word, reader.formula, reader.budget)
    ? word
    : { message: 'this is a run of the model, but it does not show the verdict' };
}

/** The interpreter's states that could stand at the next place of a run. */
function* candidates(
  run: readonly Configuration[],
  lasso: Lasso,
  start: Configuration,
  reader: RunReader,
): Generator<Configuration, void> {
  const { states, loop, loopStep, grows } = lasso;
  const index = run.length;
  const last = run.at(-1);
  const target = states[index];
  const usual = reader.environmentAfter(last ? run : [start]);
  const shown = target && addressesIn({ store: target.store, heap: target.heap });
  const environment = {
    ...usual,
    mayReuse: (location: Address): boolean => shown?.has(location) || usual.mayReuse?.(location) === true,
    growth: {
      cells: (target ?? states[index - 1] ?? start).heap.size + SCRATCH_CELLS,
      calls: MAX_DEPTH,
      cutOff: false,
    },
  };
  for (const next of last ? successors(last, environment) : firstStates(start, environment)) {
    if (target) {
      if (matches(next, target, reader)) yield next;
    } else if (index > states.length || !loopStep || sameStep(reader.stepInto(next), loopStep)) {
      // Past the end, the run must follow its own loop.
      const width = index - states.length + 1;
      const longer = [...run.slice(states.length), next];
      const twin = run[loop + width - 1];
      if (
        grows
          ? `${next.control}` === `${twin.control}`
          : reader.keyAt(longer, 0, width) === reader.keyAt(run, loop, width)
      )
        yield next;
    }
  }
}

/**
 * Checks that a lasso is a fair run of the model and satisfies the reader's formula. The result is the
 * run, also as a word, or why it is rejected.
 */
export function replayModel(
  lasso: Lasso,
  reader: RunReader,
): Rejection | (Word & { readonly run: readonly Configuration[] }) {
  const { model } = reader;
  const { states, loop } = lasso;
  if (!(loop >= 0 && loop < states.length)) return { message: 'the loop starts outside the trace' };
  const origin = model.requires && (lasso.origin ?? states[0]);
  const fault = model.requires && origin && whyNotRequired(model, model.requires, origin, reader.budget);
  if (fault) return { state: 0, message: fault };
  const start = startingFrom(model, origin);
  const length = states.length + (lasso.unfinished ? 0 : reader.width);

  // Several of the interpreter's states can look alike, so this is a depth-first search.
  const run: Configuration[] = [];
  const choices = [candidates(run, lasso, start, reader)];
  const tried = new Set<string>();
  // Nor does a lasso show the calls. Each sequence of events gets a number, and the run has one at each place.
  const histories = new Map<string, number>();
  const historyAt: number[] = [];
  let deepest = 0;
  let rejection: Rejection | undefined;
  while (choices.length > 0) {
    reader.budget.tick();
    run.length = choices.length - 1;
    const { value: next } = choices[run.length].next();
    if (!next) {
      choices.pop();
      continue;
    }
    const history = `${historyAt[run.length - 1]} ${JSON.stringify(next.events)}`;
    historyAt[run.length] = histories.get(history) ?? histories.set(history, histories.size).size - 1;
    if (
      run.length < states.length &&
      tried.size === tried.add(`${historyAt[run.length]} ${hiddenPart(next, model)}`).size
    )
      continue;
    deepest = Math.max(deepest, run.push(next));
    if (run.length < length) {
      choices.push(candidates(run, lasso, start, reader));
      continue;
    }
    const verdict = judge(run, lasso, reader);
    if (!('message' in verdict)) return { ...verdict, run };
    rejection = verdict;
  }
  if (rejection) return rejection;
  if (deepest >= states.length) return { state: states.length - 1, message: `no step leads back to state ${loop}` };
  const unplaced = states.map(({ at, step, stacks, ...state }) => state);
  if (
    states.some(({ at, step }) => at ?? step) &&
    'holds' in replayModel({ ...lasso, states: unplaced, loopStep: undefined }, reader)
  ) {
    const wrong = states[deepest]?.stacks ? 'processes, lines or stacks' : 'processes or lines';
    return {
      state: deepest,
      message: `the states are those of a run, but the ${wrong} are not; has the model been edited?`,
    };
  }
  if (deepest === 0) return { state: 0, message: 'this is not a first state of the model' };
  const { step } = states[deepest];
  return {
    state: deepest,
    message: `no step${step ? ` of ${step.process} at line ${step.line}` : ''} leads here from state ${deepest - 1}`,
  };
}
