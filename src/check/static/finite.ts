import { cyclicComponents } from '../../automata/components.js';
import type { Instruction, Model, Variable } from '../../program/model.js';
import { allocates, targetOf, variablesAt } from '../../program/traverse.js';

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
      const lowered = new Set(repeated.flatMap((each) => (incremented(each) ? [] : variablesAt(targetOf(each)))));
      const counts = (instruction: Instruction): boolean => {
        const counter = incremented(instruction);
        return counter !== undefined && !lowered.has(counter);
      };
      if (!repeated.some(counts)) return repeated.some(allocates);
      graphs = cyclic.map((arcs) => arcs.filter(({ instructions }) => !instructions.some(counts)));
    }
  });
}
