// The check that a loop which leaves more calls open on every turn can go on for ever.
//
// The calls that stay open all through a turn are **buried**: no step of it reads them, and whether a process can step
// does not depend on them. So cut them off the turn's first state, and cut each stack of its last state down to the
// same height. If these two are alike, the turn can be taken again from the last, and buries what it has added.
//
// Buried calls still hold roots. Either the two states are compared with the set of those roots kept, or
// nothing can tell which cells are reachable.
import type { Formula } from '../logic/formula.js';
import { subformulas } from '../logic/traverse.js';
import type { Address } from '../logic/value.js';
import { seesGarbage } from '../memory/counting.js';
import type { Model } from '../program/model.js';
import { canonicalForm } from '../program/run/canonical.js';
import type { Configuration } from '../program/run/configuration.js';
import { heldBy, type Stack, stackAt, withoutOutermost } from '../program/stack.js';

type States = readonly Configuration[];

const depthIn = ({ stacks }: Configuration, process: number): number => stacks?.get(process)?.depth ?? 0;

/** Whether a stack has become deeper, and none less deep. */
export function descends({ processes }: Model, from: Configuration, to: Configuration): boolean {
  const gains = processes.map(({ index }) => depthIn(to, index) - depthIn(from, index));
  return gains.some((gain) => gain > 0) && gains.every((gain) => gain >= 0);
}

/** How many calls of a process are open in all these states. */
function buriedIn(turn: States, process: number): number {
  let common: Stack | undefined = turn[0].stacks?.get(process);
  for (const { stacks } of turn)
    while (common && stackAt(stacks?.get(process), common.depth) !== common) common = common.below;
  return common?.depth ?? 0;
}

function seesRoots(model: Model, observers: readonly Formula[]): boolean {
  const looks = (part: Formula): boolean =>
    part.kind === 'exists' || part.kind === 'forall' || (part.kind === 'flag' && part.flag === 'leak');
  return model.usesOffsets || observers.some((formula) => seesGarbage(formula) || subformulas(formula).some(looks));
}

/** The states as if variables held these addresses. Their order is free, so it is one that renaming is likely to keep. */
function holding(model: Model, window: States, roots: ReadonlySet<Address>): Configuration[] {
  const reached = canonicalForm(model, window).order.filter((location) => roots.has(location));
  const entries = [...new Set([...reached, ...roots])].map((location, place) => [`${place}`, location] as const);
  return window.map((state) => ({ ...state, store: new Map([...state.store, ...entries]) }));
}

/**
 * `turn` is one turn of a loop that `descends`, and the `width` states that start the next. Each result is a turn
 * with stacks of one height at both ends, and if that can be repeated for ever, so can this one.
 */
export function* levelled(model: Model, turn: States, width: number, observers: readonly Formula[]): Generator<States> {
  const [first, last] = [turn.slice(0, width), turn.slice(-width)];
  const early = model.processes.map(({ index }) => buriedIn(turn, index));
  const late = early.map((depth, index) => depth + depthIn(last[0], index) - depthIn(first[0], index));
  if (late.some((depth, index) => buriedIn(last, index) < depth)) return;
  const cut = (states: States, depths: readonly number[]): States =>
    states.map((state) => ({ ...state, stacks: withoutOutermost(state.stacks, (process) => depths[process]) }));
  const rootsOf = ([{ stacks }]: States, depths: readonly number[]): Set<Address> =>
    new Set(depths.flatMap((depth, process) => heldBy(stackAt(stacks?.get(process), depth))));
  const [before, between, after] = [cut(first, early), cut(turn.slice(width), early), cut(last, late)];
  if (!seesRoots(model, observers)) yield [...before, ...between, ...after];
  const roots = rootsOf(first, early);
  const kept = between.flatMap((state) => holding(model, [state], roots));
  yield [...holding(model, before, roots), ...kept, ...holding(model, after, rootsOf(last, late))];
}
