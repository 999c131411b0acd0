// The calls of recursive procedures in a process, each with the edges that return to it.
import { cached } from '../support/cached.js';
import type { Edge, Instruction, Process, Push } from './model.js';

export interface RecursiveCall {
  readonly push: Push;
  /** The control state from which it is made. */
  readonly source: number;
  readonly edge: Edge;
  readonly returns: readonly Edge[];
}

export function instructionIn<Kind extends Instruction['kind']>(
  { instructions }: Edge,
  kind: Kind,
): (Instruction & { readonly kind: Kind }) | undefined {
  return instructions.find((each): each is Instruction & { kind: Kind } => each.kind === kind);
}

const known = new WeakMap<Process['states'], readonly RecursiveCall[]>();

/** By site. */
export function recursiveCalls({ states }: Process): readonly RecursiveCall[] {
  return cached(known, states, () => {
    const calls: RecursiveCall[] = [];
    const returns = new Map<number, Edge[]>();
    const returnsTo = (site: number): Edge[] => cached(returns, site, () => []);
    for (const [source, { edges }] of states.entries()) {
      for (const edge of edges) {
        const [push, pop] = [instructionIn(edge, 'push'), instructionIn(edge, 'pop')];
        if (push) calls[push.site] = { push, source, edge, returns: returnsTo(push.site) };
        if (pop) returnsTo(pop.site).push(edge);
      }
    }
    return calls;
  });
}

/** The control states that follow from one at the same depth of the stack: a recursive call is stepped over. */
export function statesOfFrame(process: Process, start: number): Set<number> {
  const found = new Set([start]);
  for (const state of found) {
    for (const edge of process.states[state].edges) {
      const push = instructionIn(edge, 'push');
      if (push) for (const { target } of recursiveCalls(process)[push.site].returns) found.add(target);
      else if (!instructionIn(edge, 'pop')) found.add(edge.target);
    }
  }
  return found;
}
