import type { Edge, Process, Variable } from '../../program/model.js';
import { instructionIn, recursiveCalls } from '../../program/recursive-calls.js';
import { expressionsOf, writtenBy } from '../../program/traverse.js';

export function variablesRead(edge: Edge): Variable[] {
  return expressionsOf(edge).flatMap((expression) => (expression.kind === 'variable' ? expression.variable : []));
}

/** The variables that an edge may write. One that it only may write, in an array, also counts as read. */
export function variablesWritten(edge: Edge): Variable[] {
  return edge.instructions.flatMap(writtenBy);
}

/** The part of a return edge after its `pop`, which runs in the caller's frame. */
function afterPop({ instructions, target, span }: Edge): Edge {
  return { instructions: instructions.slice(instructions.findIndex(({ kind }) => kind === 'pop') + 1), target, span };
}

/** What an edge reads of the values that the variables have before it. */
function readOnEntry(edge: Edge): Variable[] {
  const pop = instructionIn(edge, 'pop');
  if (!pop) return variablesRead(edge);
  const before = { ...edge, instructions: edge.instructions.slice(0, edge.instructions.indexOf(pop)) };
  return [...variablesRead(before), ...variablesRead(afterPop(edge)).filter((each) => !pop.variables.includes(each))];
}

export interface Dead {
  /** By control state. */
  readonly atState: readonly (readonly Variable[])[];
  /** By site: those that its `push` saves for nothing. */
  readonly atSite: readonly (readonly Variable[])[];
}

/**
 * The `candidates` that the process writes before it reads them again. If nothing else can see them, resetting
 * them changes no run. A value that a call saves passes the callee by, and goes on after each return to that call.
 */
export function deadValues(process: Process, candidates: readonly Variable[]): Dead {
  const { states } = process;
  const into: { source: number; keeps: (variable: Variable) => boolean }[][] = states.map(() => []);
  const readAt = new Map<Variable, number[]>(candidates.map((variable) => [variable, []]));
  for (const [source, { edges }] of states.entries()) {
    for (const edge of edges) {
      const written = variablesWritten(edge);
      into[edge.target].push({ source, keeps: (variable) => !written.includes(variable) });
      for (const variable of readOnEntry(edge)) readAt.get(variable)?.push(source);
    }
  }
  const calls = recursiveCalls(process).map(({ source, push, returns }) => {
    // A return without the value that its caller needs is a fault, so nothing comes after it.
    const taken = returns.filter(
      ({ instructions: [first] }) => first.kind !== 'assert' || first.formula.kind !== 'false',
    );
    const rests = taken.map(afterPop).map((rest) => ({ ...rest, written: variablesWritten(rest) }));
    const read = rests.flatMap(variablesRead).filter((variable) => push.variables.includes(variable));
    for (const variable of read) readAt.get(variable)?.push(source);
    for (const { target, written } of rests)
      into[target].push({ source, keeps: (each) => push.variables.includes(each) && !written.includes(each) });
    return { saved: push.variables, read, rests };
  });
  const atState: Variable[][] = states.map(() => []);
  const atSite: Variable[][] = calls.map(() => []);
  for (const [variable, readers] of readAt) {
    const live = new Set(readers);
    for (const state of live) for (const { source, keeps } of into[state]) if (keeps(variable)) live.add(source);
    for (const [state, list] of atState.entries()) if (!live.has(state)) list.push(variable);
    for (const [site, { saved, read, rests }] of calls.entries()) {
      const isNeeded =
        read.includes(variable) || rests.some(({ target, written }) => live.has(target) && !written.includes(variable));
      if (saved.includes(variable) && !isNeeded) atSite[site].push(variable);
    }
  }
  return { atState, atSite };
}

/** For each control state, the `candidates` that are dead there. */
export function deadVariables(process: Process, candidates: readonly Variable[]): (readonly Variable[])[] {
  return [...deadValues(process, candidates).atState];
}
