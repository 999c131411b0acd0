// A global that only one process uses can be dead as a local can, also if a property names it: `done -> ls(x, null)`
// does not look at x before the end. Resetting those matters
// most under a recursion, where a stale pointer into the structure would split every shape.
import type { Formula } from '../../logic/formula.js';
import { primeDepth } from '../../logic/traverse.js';
import type { ControlState, Edge, Model, Process, Variable } from '../../program/model.js';
import { assertedIn, edgesOf } from '../../program/traverse.js';
import { deadVariables, variablesRead, variablesWritten } from '../reduction/dead-variables.js';
import { observedBy } from '../reduction/observed.js';
import type { View } from '../reduction/view.js';
import { junction, not, type Truth } from './truth/three-valued.js';

/** The value of a state formula as far as the place of one process settles it. */
export function valueAt(formula: Formula, process: Process, state: ControlState): Truth {
  const operand = (part: Formula): Truth => valueAt(part, process, state);
  const [first, second] = formula.operands;
  if (formula.kind === 'flag') return formula.flag === 'done' && state.edges.length > 0 ? false : undefined;
  if (formula.kind === 'at')
    return formula.process === process.index ? state.labels.includes(formula.label) : undefined;
  if (formula.kind === 'not') return not(operand(first));
  if (formula.kind === 'implies') return junction(true, [not(operand(first)), operand(second)], (value) => value);
  return formula.kind === 'and' || formula.kind === 'or'
    ? junction(formula.kind === 'or', formula.operands, operand)
    : undefined;
}

/** The view with more dead variables. It must be one in which a dead pointer may be reset. */
export function withUnseen(model: Model, view: View): View {
  const always = observedBy([...assertedIn(model.processes), ...view.atoms.filter((atom) => primeDepth(atom) > 0)]);
  const seen = view.atoms.map((atom) => observedBy([atom]).variables);
  const used = model.processes.map(
    (process) => new Set(edgesOf([process]).flatMap((edge) => [...variablesRead(edge), ...variablesWritten(edge)])),
  );
  const dead = model.processes.map((process, index) => {
    const isOwn = (variable: Variable): boolean =>
      variable.owner === undefined && used.every((variables, other) => variables.has(variable) === (other === index));
    const candidates = model.variables.filter((variable) => isOwn(variable) && !always.variables.has(variable.name));
    // To the analysis, a look by a property is an edge that reads the variable and goes nowhere.
    const states = process.states.map((state, control) => {
      const open = seen.filter((_, atom) => !state.atomic && valueAt(view.atoms[atom], process, state) === undefined);
      // What a global holds at the end is not lost.
      const isLastRoot = view.seesRoots && state.edges.length === 0;
      const looks = candidates
        .filter(({ name }) => isLastRoot || open.some((names) => names.has(name)))
        .map(
          (variable) =>
            ({ guard: { kind: 'variable', variable }, instructions: [], target: control }) as unknown as Edge,
        );
      return { ...state, edges: [...state.edges, ...looks] };
    });
    return deadVariables({ ...process, states }, candidates).map((more, control) => [
      ...view.dead[index][control],
      ...more,
    ]);
  });
  return { ...view, dead };
}
