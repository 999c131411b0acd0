import type { Budget } from '../../support/budget.js';
import { FALSE, negate, TRUE } from '../solver/solver.js';
import { Circuit, type Wire } from './circuit.js';
import { bodyOf, isGlobally, type Node } from './normal-form.js';
import type { Normalised } from './normalise.js';

/**
 * One bit of state: something that a step may demand of the step after it.
 * - A `demand` is that a subformula holds.
 * - A `promise` is the demand that an until makes of itself. A run must be free of it infinitely often.
 * - A `ban` is that a `Y a` or `Z a` is not used, since `a` was not established.
 */
export interface Obligation {
  readonly kind: 'demand' | 'promise' | 'ban';
  /** True in a step that hands the obligation on. An input, except for a ban. */
  readonly raised: Wire;
  /** Must be true in a step that starts with the obligation. For a ban, a negated input. */
  readonly met: Wire;
}

/** Indices of obligations, ascending. */
export type State = readonly number[];

/**
 * A formula as a symbolic automaton. It is monotone: a state can take every step that a superset of
 * it can take. So a subset is never worse, and the supersets of a state without a run have none.
 */
export interface System {
  readonly circuit: Circuit;
  readonly propositions: ReadonlyMap<string, Wire>;
  readonly obligations: readonly Obligation[];
  /** True in every step. */
  readonly invariants: readonly Wire[];
  readonly initial: State;
  /** Clauses that hold along the run of a model in which each wire has the true value of its subformula. */
  readonly hints: readonly (readonly Wire[])[];
}

export function isSubset(small: State, large: State): boolean {
  let at = 0;
  for (const member of small) {
    while (at < large.length && large[at] < member) at++;
    if (large[at++] !== member) return false;
  }
  return true;
}

/** The nodes that `roots` lead to by `follow`, themselves included. */
function closure(roots: readonly Node[], follow: (node: Node) => readonly Node[]): Node[] {
  const seen = new Set(roots);
  for (const node of seen) for (const other of follow(node)) seen.add(other);
  return [...seen];
}

function conjunctsOf(roots: readonly Node[]): Node[] {
  return closure(roots, (node) => (node.kind === 'and' ? node.operands : [])).filter((node) => node.kind !== 'and');
}

/** Splits a formula into what must hold at first and what must hold always, which needs no obligation. */
function split(root: Node): { first: Node[]; always: Node[] } {
  const conjuncts = conjunctsOf([root]);
  const isCompound = (node: Node): boolean => node.kind === 'and' || isGlobally(node);
  const always = closure(conjuncts.filter(isGlobally), (node) =>
    isGlobally(node) ? [bodyOf(node)] : node.kind === 'and' ? node.operands : [],
  );
  return { first: conjuncts.filter((node) => !isGlobally(node)), always: always.filter((node) => !isCompound(node)) };
}

/** Builds the circuit in which the wire of a node says that the step establishes it. */
class Compiler {
  readonly circuit = new Circuit();
  readonly propositions = new Map<string, Wire>();
  readonly wires: Wire[] = [];
  /** The inputs that stand for a node in the next state, or in the previous one. */
  readonly demands = new Map<Node, Wire>();
  readonly promises = new Map<Node, Wire>();
  readonly strongRecalls = new Map<Node, Wire>();
  readonly weakRecalls = new Map<Node, Wire>();

  input<Key>(inputs: Map<Key, Wire>, key: Key): Wire {
    const wire = inputs.get(key) ?? this.circuit.input();
    inputs.set(key, wire);
    return wire;
  }

  compile(node: Node): Wire {
    const { circuit } = this;
    const operands = node.operands.map((operand) => this.wires[operand.id]);
    const [left, right] = operands;
    switch (node.kind) {
      case 'true':
        return TRUE;
      case 'false':
        return FALSE;
      case 'holds':
        return this.input(this.propositions, node.name);
      case 'fails':
        return negate(this.input(this.propositions, node.name));
      case 'and':
        return circuit.and(operands);
      case 'or':
        return circuit.or(operands);
      case 'next':
        return circuit.and(conjunctsOf(node.operands).map((conjunct) => this.input(this.demands, conjunct)));
      case 'yesterday':
        return this.input(this.strongRecalls, bodyOf(node));
      case 'weakYesterday':
        return this.input(this.weakRecalls, bodyOf(node));
      case 'until':
        return circuit.or([right, circuit.and([left, this.input(this.promises, node)])]);
      case 'release':
        return circuit.and([right, circuit.or([left, this.input(this.demands, node)])]);
      case 'since':
        return circuit.or([right, circuit.and([left, this.input(this.strongRecalls, node)])]);
      case 'triggered':
        return circuit.and([right, circuit.or([left, this.input(this.weakRecalls, node)])]);
    }
  }
}

/** The system whose runs spell the models of `root`. Its letters also give values to the `extra` propositions. */
export function buildSystem({ root, opposites }: Normalised, extra: readonly string[], budget: Budget): System {
  const compiler = new Compiler();
  const { circuit, propositions, wires } = compiler;
  const { first, always } = split(root);
  const nodes = closure([...first, ...always], (node) => node.operands).sort((a, b) => a.id - b.id);
  for (const node of nodes) {
    budget.tick();
    wires[node.id] = compiler.compile(node);
  }
  for (const name of extra) compiler.input(propositions, name);

  const invariants = new Set(always.map((node) => wires[node.id]));
  const met = (node: Node): Wire => (invariants.has(wires[node.id]) ? TRUE : wires[node.id]);
  const start = circuit.and(first.map(met));
  const obligations: Obligation[] = [{ kind: 'demand', raised: FALSE, met: start }];
  const initial = start === TRUE ? [] : [0];
  for (const [node, raised] of compiler.demands) obligations.push({ kind: 'demand', raised, met: met(node) });
  for (const [node, raised] of compiler.promises) obligations.push({ kind: 'promise', raised, met: met(node) });
  for (const recalls of [compiler.strongRecalls, compiler.weakRecalls]) {
    for (const [node, recall] of recalls) {
      if (recalls === compiler.strongRecalls) initial.push(obligations.length);
      obligations.push({ kind: 'ban', raised: negate(wires[node.id]), met: negate(recall) });
    }
  }
  const hints = opposites
    .filter((pair) => pair.every(({ id }) => wires[id] !== undefined))
    .map((pair) => pair.map(({ id }) => negate(wires[id])));
  return { circuit, propositions, obligations, invariants: [...invariants], initial, hints };
}
