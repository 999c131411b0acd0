// In `r := sort(p.next); p.next := r;` the old `p.next` is dead during the call, but would tie the frame's cell to
// whatever the callee makes of the rest. Such a field becomes junk at the call. Which fields those are is only a guess
// from the syntax: if one is read after all, the abstraction is void, as with any junk.
import type { Edge, Expression, Model, Process, Variable } from '../../program/model.js';
import { instructionIn, type RecursiveCall, recursiveCalls } from '../../program/recursive-calls.js';
import { assertedIn, edgesOf, expressionsOf, targetOf, writtenBy } from '../../program/traverse.js';
import type { View } from '../reduction/view.js';
import { factsOf } from './truth/facts.js';
import { valueAt } from './unseen.js';

type Field = ReturnType<NonNullable<View['overwritten']>>[number];

/** Whether every way on from a return writes the field before it reads it or leaves the procedure. */
function isOverwritten(process: Process, { returns }: RecursiveCall, { variable, field }: Field): boolean {
  const isIt = (part?: Expression): boolean =>
    part?.kind === 'slot' && part.field === field && part.base.kind === 'variable' && part.base.variable === variable;
  const afterCall = (edges: readonly Edge[]): Edge[] =>
    edges
      .filter(({ instructions }) => instructions[0].kind !== 'assert')
      .map(({ instructions, target, span }) => ({
        instructions: instructions.slice(instructions.findIndex(({ kind }) => kind === 'pop') + 1),
        target,
        span,
      }));
  const [edges, seen] = [afterCall(returns), new Set<number>()];
  for (const edge of edges) {
    const writes = edge.instructions.filter((instruction) => isIt(targetOf(instruction))).length;
    if (expressionsOf(edge).filter(isIt).length > writes) return false;
    if (writes > 0) continue;
    const push = instructionIn(edge, 'push');
    if (!push && edge.instructions.flatMap(writtenBy).includes(variable)) return false;
    if (seen.size === seen.add(push ? -1 - push.site : edge.target).size) continue;
    edges.push(...(push ? afterCall(recursiveCalls(process)[push.site].returns) : process.states[edge.target].edges));
  }
  return true;
}

/** The view with such fields; undefined if there is none, or a formula may follow pointers during a call. */
export function withOverwritten(model: Model, view: View): View | undefined {
  const following = [...view.atoms, ...assertedIn(model.processes)].filter((atom) => factsOf(atom).follows);
  const fields = model.processes.map((process) => {
    const targets = edgesOf([process]).flatMap(({ instructions }) => instructions.map(targetOf));
    const written = [...new Set(targets.flatMap((target) => (target?.kind === 'slot' ? target.field : [])))];
    const links = written.filter((field) => model.fields.get(field)?.kind === 'pointer');
    return recursiveCalls(process).map((call) => {
      const isSeen = following.some((atom) => valueAt(atom, process, process.states[call.source]) === undefined);
      const pointers: Variable[] = isSeen ? [] : call.push.variables.filter(({ type }) => type.kind === 'pointer');
      return pointers
        .flatMap((variable) => links.map((field) => ({ variable, field })))
        .filter((each) => isOverwritten(process, call, each));
    });
  });
  return fields.flat(2).length > 0
    ? { ...view, overwritten: ({ index }, site) => fields[index]?.[site] ?? [] }
    : undefined;
}
