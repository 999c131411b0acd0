import { cyclicComponents } from '../../automata/components.js';
import type { Instruction, Model, Variable } from '../../program/model.js';
import { allocates, instructionsOf, targetOf, variablesAt } from '../../program/traverse.js';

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

/** False if every loop that allocates also raises a counter that nothing lowers, since its range then bounds the heap. */
export function mayAllocateForEver(model: Model): boolean {
  return [model.processes, model.init ? [model.init] : []].some((processes) => {
    const lowered = new Set(
      instructionsOf(processes).flatMap((instruction) => {
        return incremented(instruction) ? [] : variablesAt(targetOf(instruction));
      }),
    );
    const counts = (instruction: Instruction): boolean => {
      const counter = incremented(instruction);
      return counter !== undefined && !lowered.has(counter);
    };
    return processes.some(({ states }) => {
      const arcs = states.flatMap(({ edges }, from) =>
        edges.map(({ target, instructions }) => ({ from, to: target, instructions })),
      );
      const free = cyclicComponents(arcs.filter(({ instructions }) => !instructions.some(counts)));
      return free.flat().some(({ instructions }) => instructions.some(allocates));
    });
  });
}
