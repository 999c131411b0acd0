// Partial-order reduction. A step is local if it commutes with every step of other processes and no
// property can see it. Any run can then be reordered so that each local step directly follows its
// process's step before, which only changes how long the properties see each state. Other processes
// are enabled at the same points, so the reordered run is fair if the first one was.
import type { Edge, Model, Process, Variable } from '../../program/model.js';
import { edgesOf, expressionsOf } from '../../program/traverse.js';
import { variablesRead, variablesWritten } from './dead-variables.js';
import type { Observed } from './observed.js';

function users(model: Model, variablesOf: (edge: Edge) => Variable[]): Map<Variable, Set<Process>> {
  const found = new Map<Variable, Set<Process>>();
  for (const process of model.processes) {
    for (const variable of edgesOf([process]).flatMap(variablesOf))
      found.set(variable, (found.get(variable) ?? new Set<Process>()).add(process));
  }
  return found;
}

/** A process that looped through local steps alone would never let another one run, so each such loop loses one. */
function breakCycles(local: boolean[], exits: readonly (readonly number[])[]): void {
  const colour = local.map(() => 'new');
  for (const root of local.keys()) {
    const path = [{ state: root, next: 0 }];
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const target = local[top.state] && colour[top.state] !== 'closed' ? exits[top.state][top.next++] : undefined;
      colour[top.state] = target === undefined ? 'closed' : 'open';
      if (target === undefined) path.pop();
      else if (colour[target] === 'open') local[target] = false;
      else if (colour[target] === 'new') path.push({ state: target, next: 0 });
    }
  }
}

/** For each process and control state, whether every step from there is local. `hidden` variables are seen by no formula. */
export function localStates(model: Model, observed: Observed, hidden: (variable: Variable) => boolean): boolean[][] {
  const [readers, writers] = [users(model, variablesRead), users(model, variablesWritten)];
  return model.processes.map((process) => {
    const { states, index } = process;
    const onlyMine = (others: ReadonlySet<Process> = new Set()): boolean => others.size === Number(others.has(process));
    const isPrivate = (edge: Edge): boolean =>
      edge.instructions.every(({ kind }) => kind === 'assign' || kind === 'push' || kind === 'pop') &&
      expressionsOf(edge).every((expression) => expression.kind !== 'slot') &&
      variablesRead(edge).every((variable) => onlyMine(writers.get(variable))) &&
      variablesWritten(edge).every(
        (variable) => hidden(variable) && onlyMine(readers.get(variable)) && onlyMine(writers.get(variable)),
      );
    const look = (state: number): string => {
      const { labels, edges } = states[state];
      return `${labels.filter((label) => observed.labels.has(`${index} ${label}`))} ${observed.flags.has('done') && edges.length === 0}`;
    };
    const exits: number[][] = states.map(() => []);
    const local = states.map(({ atomic, edges }, start) => {
      if (atomic || edges.length === 0) return false;
      const inside = new Set([start]);
      for (const state of inside) {
        for (const edge of states[state].edges) {
          const target = states[edge.target];
          if (!isPrivate(edge) || (target.atomic ? target.loopHead : look(edge.target) !== look(start))) return false;
          if (target.atomic) inside.add(edge.target);
          else exits[start].push(edge.target);
        }
      }
      return true;
    });
    breakCycles(local, exits);
    return local;
  });
}
