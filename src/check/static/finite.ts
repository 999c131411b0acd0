import { cyclicComponents } from '../../automata/components.js';
import type { Instruction, Model, Process, Push, Variable } from '../../program/model.js';
import { recursiveCalls, statesOfFrame } from '../../program/recursive-calls.js';
import { allocates, instructionsOf, writtenBy } from '../../program/traverse.js';

/** The `v` of `v := v + 1`, or of any other positive constant. */
function incremented(instruction: Instruction): Variable | undefined {
  if (instruction.kind !== 'assign' || instruction.target.kind !== 'variable' || instruction.value.kind !== 'binary')
    return undefined;
  const { variable } = instruction.target;
  const { operator, left, right } = instruction.value;
  const adds =
    operator === '+' &&
    left.kind === 'variable' &&
    left.variable === variable &&
    right.kind === 'constant' &&
    Number(right.value) > 0;
  return adds ? variable : undefined;
}

/**
 * False if every loop that allocates also raises a counter that no loop lowers, since its range then bounds the heap.
 * Such a raise happens finitely often, so the loops through it are set aside, which may free the counters of inner loops.
 */
export function mayAllocateForEver(model: Model): boolean {
  return [model.processes, model.init ? [model.init] : []].some((processes) => {
    let graphs = processes.map(({ states }) =>
      states.flatMap(({ edges }, from) =>
        edges.map(({ target, instructions }) => ({ from, to: target, instructions })),
      ),
    );
    for (;;) {
      const cyclic = graphs.map((arcs) => cyclicComponents(arcs).flat());
      const repeated = cyclic.flat().flatMap(({ instructions }) => instructions);
      const lowered = new Set(repeated.flatMap((each) => (incremented(each) ? [] : writtenBy(each))));
      const counts = (instruction: Instruction): boolean => {
        const counter = incremented(instruction);
        return counter !== undefined && !lowered.has(counter);
      };
      if (!repeated.some(counts)) return repeated.some(allocates);
      graphs = cyclic.map((arcs) => arcs.filter(({ instructions }) => !instructions.some(counts)));
    }
  });
}

/** `position +` or `position -` for each argument that is the caller's own parameter there, plus or minus a constant. */
function countersOf({ values }: Push, caller: Push, assigned: ReadonlySet<Variable>): string[] {
  return values.flatMap((value, position) => {
    if (value.kind !== 'binary' || value.left.kind !== 'variable' || value.right.kind !== 'constant') return [];
    const { operator, left, right } = value;
    const isOwn = left.variable === caller.variables[position] && !assigned.has(left.variable);
    return isOwn && '+-'.includes(operator) && Number(right.value) > 0 ? `${position} ${operator}` : [];
  });
}

function mayDescendForEver(process: Process): boolean {
  const calls = recursiveCalls(process);
  const writes = instructionsOf([process]).filter(({ kind }) => kind !== 'push' && kind !== 'pop');
  const assigned = new Set(writes.flatMap(writtenBy));
  const entries = new Map(calls.map(({ edge, push }) => [edge.target, push]));
  const arcs = [...entries].flatMap(([from, caller]) => {
    const body = statesOfFrame(process, from);
    return calls
      .filter(({ source }) => body.has(source))
      .map(({ edge, push }) => ({ from, to: edge.target, counters: countersOf(push, caller, assigned) }));
  });
  return cyclicComponents(arcs).some(
    (cycle) => !cycle[0].counters.some((counter) => cycle.every(({ counters }) => counters.includes(counter))),
  );
}

/** False if the calls of each recursion all raise one parameter, or all lower it, since its range then bounds the stack. */
export function mayRecurseForEver({ processes }: Model): boolean {
  return processes.some((process) => recursiveCalls(process).length > 0 && mayDescendForEver(process));
}
