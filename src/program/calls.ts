// The calls that `linearizable`, `lock_free` and `wait_free` speak of: those to a listed procedure from
// outside any other listed one.
import type { Formula, Formulas } from '../logic/formula.js';
import { cached } from '../support/cached.js';
import type { CallAtom, CallProperty, Edge, Process } from './model.js';
import { instructionIn, recursiveCalls } from './recursive-calls.js';
import { foldStack, type Stack } from './stack.js';

export interface CallSites {
  /** For each control state, whether the process is inside such a call there, whatever is on its stack. */
  readonly inside: readonly boolean[];
  /** The marked edges that start or end one, unless the stack after them is covered. */
  readonly edges: ReadonlySet<Edge>;
  /**
   * The sites inside such a call that lead to a recursive procedure which is not listed. A stack that has one is
   * **covered**: the process is inside, although it may come to the same control state from outside too.
   */
  readonly covering: ReadonlySet<number>;
}

const known = new WeakMap<CallProperty, WeakMap<Process, CallSites>>();

function findSites(process: Process, { procedures, structure }: CallProperty): CallSites {
  const { states, index } = process;
  const edges = new Set<Edge>();
  const covering = new Set<number>();
  // The calls of `init` count only as what fills a built-in structure.
  const depths = new Map(index >= 0 || structure ? [[0, 0]] : []);
  const reach = (state: number, depth: number): unknown => depths.has(state) || depths.set(state, depth);
  for (const [state, depth] of depths) {
    for (const edge of states[state].edges) {
      if (instructionIn(edge, 'pop')) continue;
      const change = edge.mark && procedures.includes(edge.mark.procedure) ? (edge.mark.kind === 'call' ? 1 : -1) : 0;
      if ((depth === 0) !== (depth + change === 0)) edges.add(edge);
      const push = instructionIn(edge, 'push');
      // In a recursive procedure, the listed calls are counted from its own start.
      reach(edge.target, push ? change : depth + change);
      if (push && depth > 0 && change === 0) covering.add(push.site);
      for (const back of push ? recursiveCalls(process)[push.site].returns : []) {
        if (edges.has(edge)) edges.add(back);
        reach(back.target, depth);
      }
    }
  }
  return { inside: states.map((_, state) => (depths.get(state) ?? 0) > 0), edges, covering };
}

const covered = new WeakMap<CallSites, WeakMap<Stack, boolean>>();

export function isCovered(stack: Stack | undefined, sites: CallSites): boolean {
  if (sites.covering.size === 0) return false;
  const answers = cached(covered, sites, () => new WeakMap());
  return foldStack(stack, answers, (below, { call }) => below === true || sites.covering.has(call.site)) === true;
}

export function callSites(process: Process, calls: CallProperty): CallSites {
  const byProcess = known.get(calls) ?? new WeakMap<Process, CallSites>();
  const sites = byProcess.get(process) ?? findSites(process, calls);
  known.set(calls, byProcess.set(process, sites));
  return sites;
}

/** A property of calls as a formula. Its atoms are propositions, which a model's own formulas never have. */
export function callFormula(
  kind: CallProperty['kind'],
  processes: readonly Process[],
  formulas: Formulas,
): { formula: Formula; atoms: Map<Formula, CallAtom> } {
  const atoms = new Map<Formula, CallAtom>();
  const atom = (name: string, meaning: CallAtom): Formula => {
    const proposition = formulas.atom({ kind: 'proposition', name, primes: 0 });
    atoms.set(proposition, meaning);
    return proposition;
  };
  const always = (formula: Formula): Formula => formulas.apply('globally', [formula]);
  if (kind === 'linearizable')
    return { formula: always(atom('some order explains the calls', { kind: 'explained' })), atoms };
  const often = (formula: Formula): Formula => always(formulas.apply('finally', [formula]));
  const progress = (whose: string, process?: number): Formula =>
    formulas.apply('implies', [
      often(atom(`${whose} steps`, { kind: 'steps', process })),
      often(atom(`${whose} ends`, { kind: 'ends', process })),
    ]);
  const parts =
    kind === 'lock_free'
      ? [progress('a call')]
      : processes.map(({ name, index }) => progress(`a call of ${name}`, index));
  return { formula: formulas.and([always(formulas.not(atom('a call waits', { kind: 'waits' }))), ...parts]), atoms };
}
