// Whether every state of a shape satisfies a definition, or none does, by a cyclic proof.
//
// A sequent has what is left of the heap, and the goals that must take it up. A goal that needs a cell of a
// region unfolds the region, and must succeed in every case. Goals that cannot reach the same cells go apart.
// A sequent that comes up again below itself is taken as proved. That is induction on the size of the heap,
// since sequents are only compared just after a cell has been taken.
import { type Address, address, isAddress, type Value } from '../../../logic/value.js';
import { cached } from '../../../support/cached.js';
import type { Domain } from '../heap/fold.js';
import { current, regionAt, rootOf, type Shape, shapeOf, withCurrent } from '../heap/shape.js';
import {
  type Definition,
  type Definitions,
  type Goal,
  isTest,
  type Operand,
  substitute,
  testTruth,
  variablesIn,
} from './clauses.js';
import { countable, withoutFrames } from './frameless.js';

interface Sequent {
  readonly shape: Shape;
  readonly goals: readonly Goal[];
  /** Cells may be left over. */
  readonly loose: boolean;
}

const MOST_GOALS = 40;
/** The calls that may be opened while no cell is taken. */
const MOST_IDLE_CALLS = 12;
const MOST_STEPS = 20_000;
const DEEPEST = 300;

const groundValue = (operand: Operand): Value | undefined => ('value' in operand ? operand.value : undefined);

function bind(goals: readonly Goal[], variable: number, to: Operand): Goal[] {
  const by = (other: number): Operand => (other === variable ? to : { variable: other });
  return goals.map((goal) => ({ ...goal, operands: goal.operands.map((operand) => substitute(operand, by)) }));
}

/** Solves the equations and drops the tests that are true; undefined if one is false. */
function simplified(all: readonly Goal[]): readonly Goal[] | undefined {
  let goals = all;
  for (let index = 0; index < goals.length; index++) {
    const goal = goals[index];
    if (!isTest(goal)) continue;
    const truth = testTruth(goal);
    if (truth === false) return undefined;
    const unknown = goal.operands.findIndex((operand) => 'variable' in operand);
    const other = goal.operands[1 - unknown];
    if (truth) goals = goals.toSpliced(index--, 1);
    else if (goal.kind === 'equal' && goal.holds && unknown >= 0 && !('operation' in other)) {
      goals = bind(goals.toSpliced(index, 1), variablesIn(goal.operands[unknown])[0], other);
      index = -1;
    }
  }
  return goals;
}

/** There are always values that differ from given ones. */
function canDiffer(goal: Goal): boolean {
  const [left, right] = goal.operands;
  const plain = goal.operands.every((operand) => !('operation' in operand));
  return goal.kind === 'equal' && !goal.holds && plain && `${variablesIn(left)}` !== `${variablesIn(right)}`;
}

/** A search for proofs that goals surely have the truth value `wanted`. Failing to find one says nothing. */
export class Inclusion {
  private readonly known = new Map<string, boolean>();
  /** The sequents proved so far in this query. One may rest on any that is still open. */
  private readonly proved: string[] = [];
  private variables = 0;
  private steps = 0;
  private depth = 0;

  constructor(
    private readonly domain: Domain,
    private readonly definitions: Definitions,
    private readonly wanted: boolean,
  ) {}

  /** `index` is the state's place in the window. */
  proves(callee: Definition, args: readonly Value[], shape: Shape, index: number): boolean {
    let { heap } = shape.window[index];
    let { fresh } = current(shape);
    // One cell that no goal can name stands for all that were dropped.
    if (shape.garbage[index] > 0) heap = new Map(heap).set(address(fresh++), new Map());
    const start = shapeOf({ ...shape.window[index], heap, fresh }, shape.regions);
    const call = { kind: 'call', callee, operands: args.map((value) => ({ value })) } as const;
    this.steps = this.proved.length = 0;
    return this.open({ shape: start, goals: [call], loose: false }, call, 0);
  }

  private search(given: Sequent, idle: number, tookCell: boolean): boolean {
    const { wanted, domain } = this;
    domain.budget.tick();
    const goals = simplified(given.goals);
    if (!goals) return !wanted;
    if (++this.steps > MOST_STEPS || goals.length > MOST_GOALS || idle > MOST_IDLE_CALLS) return false;
    const sequent = { ...given, goals };
    const { shape, loose } = sequent;
    const cell = goals.find(({ kind, operands }) => kind === 'cell' && 'value' in operands[0]);
    if (!cell && tookCell)
      return withoutFrames(shape, domain).every((each) => this.divided({ ...sequent, shape: each }));
    const calls = goals.filter((goal) => goal.kind === 'call');
    const goal = cell ?? calls.find((call) => this.rootsOf(call).every((root) => root !== undefined)) ?? calls[0];
    if (!goal) {
      if (!goals.every(isTest)) return false;
      const left = loose ? [] : countable(shape, domain, wanted);
      return wanted ? left.length === 0 && goals.every(canDiffer) : left.length > 0;
    }
    const entry = this.rootsOf(goal).find((root) => regionAt(shape, root));
    if (entry)
      return domain
        .unfold(shape, entry as Address)
        .every((each) => this.search({ ...sequent, shape: each }, idle, tookCell));
    return goal.kind === 'call'
      ? this.open(sequent, goal, idle + 1)
      : this.take(sequent, goal as Goal & { kind: 'cell' });
  }

  private rootsOf(goal: Goal): (Value | undefined)[] {
    if (goal.kind !== 'call') return goal.kind === 'cell' ? [groundValue(goal.operands[0])] : [];
    const { roots } = this.definitions.footingOf(goal.callee);
    return goal.operands.filter((_, index) => roots.has(index)).map(groundValue);
  }

  private take({ shape, goals, loose }: Sequent, goal: Goal & { kind: 'cell' }): boolean {
    const state = current(shape);
    const location = groundValue(goal.operands[0]) as Address;
    const cell = state.heap.get(location);
    if (!cell || goal.fields.some((field) => !cell.has(field))) return !this.wanted;
    const heap = new Map(state.heap);
    heap.delete(location);
    const equations = goal.fields.map(
      (field, index): Goal => ({
        kind: 'equal',
        holds: true,
        operands: [goal.operands[index + 1], { value: cell.get(field) as Value }],
      }),
    );
    const rest = [...equations, ...goals.filter((other) => other !== goal)];
    return this.search({ shape: withCurrent(shape, { ...state, heap }), goals: rest, loose }, 0, true);
  }

  private open({ shape, goals, loose }: Sequent, call: Goal & { kind: 'call' }, idle: number): boolean {
    const { callee, operands } = call;
    // An argument that is still to be computed may turn out undefined, which makes the call false.
    if (this.wanted && operands.some((operand) => 'operation' in operand)) return false;
    const first = this.variables;
    this.variables += callee.variables;
    const by = (variable: number): Operand => operands[variable] ?? { variable: first + variable };
    const rest = goals.filter((other) => other !== call);
    const clauses = callee.clauses.filter(({ exact }) => exact || !this.wanted);
    return clauses[this.wanted ? 'some' : 'every']((clause) => {
      const body = clause.goals.map((goal) => ({
        ...goal,
        operands: goal.operands.map((each) => substitute(each, by)),
      }));
      return this.search({ shape, goals: [...body, ...rest], loose: loose || clause.loose }, idle, false);
    });
  }

  /** The cells, and roots of regions, that a goal may take without passing one of the `limits`. */
  private territory(shape: Shape, goal: Goal, all: readonly Address[], limits: readonly Value[]): readonly Address[] {
    const roots = this.rootsOf(goal);
    if (roots.includes(undefined) || (goal.kind === 'call' && this.definitions.footingOf(goal.callee).strays))
      return all;
    const reached = new Set(roots.filter((root) => !limits.includes(root as Value)));
    for (const value of reached) {
      const next = isAddress(value) ? (regionAt(shape, value)?.args ?? current(shape).heap.get(value)?.values()) : [];
      for (const each of next ?? []) if (!limits.includes(each)) reached.add(each);
    }
    return all.filter((location) => reached.has(location));
  }

  private divided({ shape, goals, loose: given }: Sequent): boolean {
    const { wanted } = this;
    const state = current(shape);
    const all = [...state.heap.keys(), ...shape.regions.map(rootOf)];
    // A proof may split the heap as it likes. A cell that several calls only compare with is a sentinel, and goes to none.
    const compared = goals.flatMap((goal) => {
      const roots = goal.kind === 'call' && this.definitions.footingOf(goal.callee).roots;
      return roots
        ? goal.operands
            .filter((_, index) => !roots.has(index))
            .map(groundValue)
            .filter(isAddress)
        : [];
    });
    const limits: Value[] = wanted && given ? compared.filter((value, index) => compared.indexOf(value) < index) : [];
    let groups: { goals: Goal[]; claims: Set<Address | number> }[] = [];
    for (const goal of goals) {
      const claims = [...this.territory(shape, goal, all, limits), ...goal.operands.flatMap(variablesIn)];
      const met = groups.filter((group) => claims.some((claim) => group.claims.has(claim)));
      const joined = {
        goals: [...met.flatMap((group) => group.goals), goal],
        claims: new Set([...met.flatMap((group) => [...group.claims]), ...claims]),
      };
      groups = [...groups.filter((group) => !met.includes(group)), joined];
    }
    const absorbing = groups.find((group) =>
      group.goals.some((goal) => goal.kind === 'call' && this.definitions.footingOf(goal.callee).loose),
    );
    // A loose goal may take the cells that another leaves over, which a refutation must allow for.
    const loose = given || (!wanted && absorbing !== undefined);
    const leftOver = loose
      ? []
      : countable(shape, this.domain, wanted).filter((location) => !groups.some(({ claims }) => claims.has(location)));
    if (leftOver.length > 0 && !absorbing) return !wanted;
    for (const location of leftOver) absorbing?.claims.add(location);
    return groups[wanted ? 'every' : 'some'](({ goals: own, claims }) => {
      const heap = new Map([...state.heap].filter(([location]) => claims.has(location)));
      const regions = shape.regions.filter((region) => claims.has(rootOf(region)));
      const part = { shape: shapeOf({ ...state, heap }, regions), goals: own, loose };
      return regions.length > 0 ? this.byInduction(part) : this.search(part, 0, false);
    });
  }

  private keyOf({ shape, goals, loose }: Sequent): string {
    const naming = this.domain.naming();
    const variables = new Map<number, number>();
    const show = (operand: Operand): string => {
      if ('operation' in operand) return `(${show(operand.left)}${operand.operation}${show(operand.right)})`;
      return 'value' in operand
        ? naming.value(operand.value)
        : `v${cached(variables, operand.variable, () => variables.size)}`;
    };
    const head = (goal: Goal): unknown =>
      goal.kind === 'call' ? goal.callee.id : goal.kind === 'cell' ? goal.fields : goal.holds;
    const wanted = goals.map((goal) => `${goal.kind}${head(goal)}(${goal.operands.map(show)})`);
    const reached = naming.heap(shape, 'language');
    const count = naming.size;
    for (const location of [...current(shape).heap.keys(), ...shape.regions.map(rootOf)]) naming.value(location);
    return `${loose} ${wanted}${reached}${naming.size > count ? `|${naming.heap(shape, 'language')}` : ''}`;
  }

  private byInduction(sequent: Sequent): boolean {
    const { known, proved } = this;
    const key = this.keyOf(sequent);
    if (known.has(key)) return known.get(key) as boolean;
    if (this.depth >= DEEPEST) return false;
    const before = proved.length;
    known.set(key, true);
    proved.push(key);
    this.depth++;
    let holds = false;
    try {
      holds = this.search(sequent, 0, false);
    } finally {
      this.depth--;
      // All that was proved since may have assumed this.
      if (!holds) for (const later of proved.splice(before)) known.delete(later);
    }
    if (holds || this.steps <= MOST_STEPS) known.set(key, holds);
    return holds;
  }
}
