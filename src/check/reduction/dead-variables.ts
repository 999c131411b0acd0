import type { Edge, Process, Variable } from '../../program/model.js';
import { expressionsOf, writtenBy } from '../../program/traverse.js';

export function variablesRead(edge: Edge): Variable[] {
  return expressionsOf(edge).flatMap((expression) => (expression.kind === 'variable' ? expression.variable : []));
}

/** The variables that an edge may write. One that it only may write, in an array, also counts as read. */
export function variablesWritten(edge: Edge): Variable[] {
  return edge.instructions.flatMap(writtenBy);
}

/**
 * For each control state, the `candidates` that the process writes before it reads them again. If
 * nothing else can see them, resetting them changes no run.
 */
export function deadVariables({ states }: Process, candidates: readonly Variable[]): Variable[][] {
  const into: { source: number; written: Variable[] }[][] = states.map(() => []);
  const readAt = new Map<Variable, number[]>(candidates.map((variable) => [variable, []]));
  for (const [source, { edges }] of states.entries()) {
    for (const edge of edges) {
      into[edge.target].push({ source, written: variablesWritten(edge) });
      for (const variable of variablesRead(edge)) readAt.get(variable)?.push(source);
    }
  }
  const dead: Variable[][] = states.map(() => []);
  for (const [variable, readers] of readAt) {
    const live = new Set(readers);
    for (const state of live)
      for (const { source, written } of into[state]) if (!written.includes(variable)) live.add(source);
    for (const [state, list] of dead.entries()) if (!live.has(state)) list.push(variable);
  }
  return dead;
}
