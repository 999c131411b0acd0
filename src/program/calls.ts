// The calls that `linearizable`, `lock_free` and `wait_free` speak of: those to a listed procedure from
// outside any other listed one.
import type { Formula, Formulas } from '../logic/formula.js';
import type { CallAtom, CallProperty, Edge, Process } from './model.js';

export interface CallSites {
  /** For each control state, whether the process is inside such a call there. */
  readonly inside: readonly boolean[];
  /** The marked edges that start or end one. */
  readonly edges: ReadonlySet<Edge>;
}

const known = new WeakMap<CallProperty, WeakMap<Process, CallSites>>();

function findSites({ states, index }: Process, { procedures, structure }: CallProperty): CallSites {
  const edges = new Set<Edge>();
  // The calls of `init` count only as what fills a built-in structure.
  const depths = new Map(index >= 0 || structure ? [[0, 0]] : []);
  for (const [state, depth] of depths) {
    for (const edge of states[state].edges) {
      const change = edge.mark && procedures.includes(edge.mark.procedure) ? (edge.mark.kind === 'call' ? 1 : -1) : 0;
      if ((depth === 0) !== (depth + change === 0)) edges.add(edge);
      if (!depths.has(edge.target)) depths.set(edge.target, depth + change);
    }
  }
  return { inside: states.map((_, state) => (depths.get(state) ?? 0) > 0), edges };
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
