// `lock_free` and `wait_free` as ordinary formulas, so that the shape engine can prove them for all lists.
//
// Say that the code shows that no call can wait. Then a violation has a process p that stays inside one
// call and takes infinitely many steps. That run is weakly fair to p, and has no fault. For `lock_free`,
// no other process leaves a call again either, so each is inside one for ever, or never again.
import type { Formula } from '../../logic/formula.js';
import { callSites } from '../../program/calls.js';
import type { CallProperty, Model, Process, Property } from '../../program/model.js';
import { alwaysSteps } from '../../program/static/waiting.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { interchangeable } from '../reduction/symmetry.js';
import type { Reductions } from '../reduction/view.js';
import { shapeProof } from '../shape/prove.js';
import { Verdicts } from '../verdicts.js';

/** No label in a model's text has a space. */
const INSIDE = 'inside a call';

function mayWait(process: Process, calls: CallProperty): boolean {
  const { inside } = callSites(process, calls);
  return process.states.some(({ atomic }, state) => inside[state] && !atomic && !alwaysSteps(process)[state]);
}

/** The model with a label on the states inside calls, and with fairness for one process alone. */
function labelled(model: Model, calls: CallProperty, stuck: Process): Model {
  const processes = model.processes.map((process) => {
    const { inside } = callSites(process, calls);
    const states = process.states.map((state, at) =>
      inside[at] ? { ...state, labels: [...state.labels, INSIDE] } : state,
    );
    return { ...process, states, fair: process === stuck, stronglyFair: false };
  });
  return { ...model, processes };
}

function isStuck({ formulas }: Model, calls: CallProperty, stuck: Process, callers: readonly Process[]): Formula {
  const inside = ({ index }: Process): Formula => formulas.atom({ kind: 'at', process: index, label: INSIDE });
  const stays = (formula: Formula): Formula => formulas.apply('finally', [formulas.apply('globally', [formula])]);
  const others = calls.kind === 'lock_free' ? callers.filter((process) => process !== stuck) : [];
  return formulas.and([
    stays(formulas.and([inside(stuck), formulas.not(formulas.atom({ kind: 'flag', flag: 'err' }))])),
    ...others.map((other) => formulas.apply('or', [stays(inside(other)), stays(formulas.not(inside(other)))])),
  ]);
}

/** The shape engine's part in a property of calls. It leaves `linearizable` open. */
export function* proveForAllLists(
  verdicts: Verdicts,
  property: Property,
  reductions: Reductions,
  budget: Budget,
): Task<void> {
  const { model } = verdicts;
  const calls = property.calls as CallProperty;
  const note = (text: string): void => verdicts.note(property, 'shape', text);
  if (calls.kind === 'linearizable')
    return note('linearizable has no proof for all lists, and needs a bound on the calls');
  const callers = model.processes.filter((process) => callSites(process, calls).inside.includes(true));
  if (callers.some((process) => callSites(process, calls).covering.size > 0))
    return note('the proof for all lists needs every recursive procedure that the calls use to be listed too');
  if (callers.some((process) => mayWait(process, calls)))
    return note('the proof for all lists needs calls that plainly never wait');
  note('the proof for all lists is not finished');
  const rankings = new Set<string>();
  let states = 0;
  let basis = 'all lists';
  const twins = reductions.symmetry ? interchangeable(model, [], false).flatMap((group) => group.slice(1)) : [];
  for (const process of callers.filter((caller) => !twins.includes(caller))) {
    const formula = model.formulas.not(isStuck(model, calls, process, callers));
    const part = new Verdicts(labelled(model, calls, process), [{ name: property.name, kind: 'property', formula }]);
    for (const _ of shapeProof(part, reductions, budget)) {
      if (!verdicts.isOpen(property)) return;
      yield;
    }
    const [{ outcome }] = part.results(undefined);
    if (outcome.kind !== 'none') return outcome.kind === 'unknown' ? note(outcome.reason) : undefined;
    for (const ranking of outcome.ranking ?? []) rankings.add(ranking);
    [states, basis] = [states + (outcome.states ?? 0), outcome.basis];
  }
  if (verdicts.isOpen(property))
    verdicts.settle(
      property,
      { kind: 'none', basis, states, ranking: rankings.size > 0 ? [...rankings] : undefined },
      'shape',
    );
}
