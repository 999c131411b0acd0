// `linearizable` sees when calls start and end. Ending a call sooner, or starting it later, only takes
// orders away, so a history that has none still has none. So a return that is otherwise local is still
// taken at once. A call never is: if it is otherwise local, it is taken just before the next step that is not.
import { callSites } from '../../program/calls.js';
import type { CallProperty, Model, Process } from '../../program/model.js';

/** Whether a step from this control state may start a call. */
function mayCall(process: Process, start: number, calls: CallProperty): boolean {
  const { states } = process;
  const passed = new Set([start]);
  for (const state of passed) {
    for (const edge of states[state].edges) {
      if (edge.mark?.kind === 'call' && callSites(process, calls).edges.has(edge)) return true;
      if (states[edge.target].atomic) passed.add(edge.target);
    }
  }
  return false;
}

/** Splits the local steps into those that are taken at once, and those that are delayed. */
export function aroundCalls(
  model: Model,
  local: readonly (readonly boolean[])[],
  calls: CallProperty | undefined,
): { local: boolean[][]; delayed: boolean[][] } {
  const delayed = model.processes.map((process) =>
    local[process.index].map(
      (isLocal, state) => isLocal && calls?.kind === 'linearizable' && mayCall(process, state, calls),
    ),
  );
  return {
    local: local.map((states, process) => states.map((isLocal, state) => isLocal && !delayed[process][state])),
    delayed,
  };
}
