// Formulas and predicates as disjunctions of symbolic heaps. What does not fit that form is left out, and its
// clause is marked: it then holds of more heaps than the formula does.
import { type Formula, type Operation, operate, type Predicate, type Term } from '../../../logic/formula.js';
import { isAddress, type Value } from '../../../logic/value.js';
import { cached } from '../../../support/cached.js';
import { combinations, take } from '../../../support/iterate.js';

export type Operand =
  | { readonly value: Value }
  | { readonly variable: number }
  | { readonly operation: Operation; readonly left: Operand; readonly right: Operand };

export type Goal =
  | { readonly kind: 'equal' | 'less'; readonly holds: boolean; readonly operands: readonly Operand[] }
  /** The operands are the address, and then what the fields hold. */
  | { readonly kind: 'cell'; readonly fields: readonly string[]; readonly operands: readonly Operand[] }
  | { readonly kind: 'call'; readonly callee: Definition; readonly operands: readonly Operand[] };

export interface Clause {
  /** Its cells and calls take disjoint parts of the heap. */
  readonly goals: readonly Goal[];
  /** The heap may have more cells besides. */
  readonly loose: boolean;
  readonly exact: boolean;
  /** Its goals do not tell which fields the cells of a first state have. */
  readonly hidesCells: boolean;
}

export interface Definition {
  readonly id: number;
  /** The first variables are the parameters, and the others are existential. */
  readonly arity: number;
  variables: number;
  clauses: readonly Clause[];
}

/** A field that a test reads. It is known once the test stands beside the points-to of that cell. */
interface Read {
  readonly base: Operand;
  readonly field: string;
  readonly into: Operand;
  /** Whether the test is false if the field is absent. */
  readonly needed: boolean;
}

type Draft = Clause & { readonly reads: readonly Read[] };

const MOST_CLAUSES = 256;
const TRUE: Draft = { goals: [], loose: true, exact: true, hidesCells: false, reads: [] };
const ANYTHING: Draft = { ...TRUE, exact: false };

export const isTest = (goal: Goal): goal is Goal & { kind: 'equal' | 'less' } => 'holds' in goal;
const isPure = ({ goals, loose }: Draft): boolean => loose && goals.every(isTest);
const namesCells = ({ kind, operands }: Formula): boolean =>
  kind === 'pointsTo' || kind === 'ls' || kind === 'predicate' || operands.some(namesCells);

export function variablesIn(operand: Operand): number[] {
  if ('operation' in operand) return [operand.left, operand.right].flatMap(variablesIn);
  return 'variable' in operand ? [operand.variable] : [];
}

export function substitute(operand: Operand, by: (variable: number) => Operand): Operand {
  if (!('operation' in operand)) return 'variable' in operand ? by(operand.variable) : operand;
  const [left, right] = [substitute(operand.left, by), substitute(operand.right, by)];
  const numbers = [left, right].flatMap((side) =>
    'value' in side && typeof side.value === 'number' ? side.value : [],
  );
  const value = numbers.length === 2 ? operate(operand.operation, numbers[0], numbers[1]) : undefined;
  return value === undefined ? { ...operand, left, right } : { value };
}

/** The truth of a test whose operands are both values. */
export function testTruth({ kind, holds, operands }: Goal & { kind: 'equal' | 'less' }): boolean | undefined {
  const [left, right] = operands;
  if (!('value' in left && 'value' in right)) return undefined;
  const [a, b] = [left.value, right.value];
  return holds === (kind === 'equal' ? a === b : typeof a === 'number' && typeof b === 'number' && a < b);
}

/** Turns each read of a cell that the clause describes into one more field of that cell. */
function withReads(draft: Draft): Draft {
  let { goals } = draft;
  const reads = draft.reads.filter(({ base, field, into, needed }) => {
    const index = goals.findIndex(
      (goal) =>
        goal.kind === 'cell' &&
        JSON.stringify(goal.operands[0]) === JSON.stringify(base) &&
        (needed || goal.fields.includes(field)),
    );
    const cell = goals[index];
    if (cell?.kind !== 'cell') return true;
    goals = goals.with(index, { ...cell, fields: [...cell.fields, field], operands: [...cell.operands, into] });
    return false;
  });
  return { ...draft, goals, reads };
}

/** A read that is still open is of a heap that the clause does not describe, so its value is left free. */
const closed = (draft: Draft): Draft => ({ ...draft, exact: draft.exact && draft.reads.length === 0, reads: [] });

function together(parts: readonly Draft[]): Draft {
  return {
    goals: parts.flatMap(({ goals }) => goals),
    reads: parts.flatMap(({ reads }) => reads),
    loose: parts.some(({ loose }) => loose),
    exact: parts.every(({ exact }) => exact),
    hidesCells: parts.some(({ hidesCells }) => hidesCells),
  };
}

/** Each side of `&&` describes the whole heap, so only the most telling one keeps its cells. */
function conjunction(parts: readonly Draft[]): Draft {
  const spatial = parts.filter((part) => !isPure(part));
  const weight = ({ goals, loose }: Draft): number =>
    (loose ? 0 : MOST_CLAUSES) + goals.filter((goal) => !isTest(goal)).length;
  const best = spatial.reduce((a, b) => (weight(b) > weight(a) ? b : a), spatial[0]);
  const tests = (part: Draft): Draft => ({
    ...part,
    goals: part.goals.filter(isTest),
    exact: false,
    hidesCells: part.hidesCells || !part.goals.every(isTest),
  });
  const all = together(parts.map((part) => (part === best || isPure(part) ? part : tests(part))));
  return withReads({ ...all, loose: best?.loose ?? true });
}

type Scope = ReadonlyMap<string, Operand>;

class Reader {
  /** The terms from outside, which are the first variables. */
  readonly inputs: Term[] = [];
  /** Existentials count down, until the number of inputs is known. */
  private existentials = 0;

  constructor(private readonly definitions: Definitions) {}

  read(formula: Formula, scope: Scope, arity: number): Pick<Definition, 'clauses' | 'variables'> {
    const drafts = this.drafts(formula, true, scope).map(closed);
    const first = arity + this.inputs.length;
    const renumber = (variable: number): Operand => ({ variable: variable < 0 ? first - 1 - variable : variable });
    const clauses = drafts.map((draft) => ({
      ...draft,
      goals: draft.goals.map((goal) => ({
        ...goal,
        operands: goal.operands.map((each) => substitute(each, renumber)),
      })),
    }));
    return { clauses, variables: first + this.existentials };
  }

  private existential(): Operand {
    return { variable: -++this.existentials };
  }

  private operand(term: Term, scope: Scope, reads: Read[], needed: boolean): Operand {
    if (term.kind === 'constant') return { value: term.value };
    if (term.kind === 'blank') return this.existential();
    if (term.kind === 'bound' && scope.has(term.name)) return scope.get(term.name) as Operand;
    if ('left' in term) {
      const [left, right] = [term.left, term.right].map((side) => this.operand(side, scope, reads, needed));
      return { operation: term.kind, left, right };
    }
    if (term.kind === 'variable' || term.kind === 'bound') {
      if (!this.inputs.includes(term)) this.inputs.push(term);
      return { variable: this.inputs.indexOf(term) };
    }
    // Any other term is some value that is never settled, which marks the clause.
    const into = this.existential();
    const base = term.kind === 'read' ? this.operand(term.base, scope, reads, needed) : this.existential();
    reads.push({ base, field: term.kind === 'read' ? term.field : '', into, needed });
    return into;
  }

  private atom(formula: Formula, holds: boolean, scope: Scope): Draft | undefined {
    const reads: Read[] = [];
    const operands = (terms: readonly Term[]): Operand[] =>
      terms.map((term) => this.operand(term, scope, reads, holds));
    if (formula.kind === 'equal' || formula.kind === 'less')
      return {
        ...TRUE,
        reads,
        goals: [{ kind: formula.kind, holds, operands: operands([formula.left, formula.right]) }],
      };
    if (!holds) return undefined;
    const only = (...goals: Goal[]): Draft => closed(withReads({ ...TRUE, loose: false, reads, goals }));
    switch (formula.kind) {
      case 'emp':
        return only();
      case 'pointsTo': {
        const terms = [formula.base, ...formula.fields.map(([, term]) => term)];
        return only({ kind: 'cell', fields: formula.fields.map(([field]) => field), operands: operands(terms) });
      }
      case 'ls': {
        const callee = this.definitions.ofList(formula.field);
        return only({ kind: 'call', callee, operands: operands([formula.from, formula.to]) });
      }
      case 'predicate': {
        const callee = this.definitions.ofPredicate(formula.predicate);
        return only({ kind: 'call', callee, operands: operands(formula.args) });
      }
      default:
        return undefined;
    }
  }

  /** Clauses for the formula, or for its negation unless `holds`. */
  private drafts(formula: Formula, holds: boolean, scope: Scope): Draft[] {
    const { kind, operands } = formula;
    const leftOut = (): Draft[] => [{ ...ANYTHING, hidesCells: holds && namesCells(formula) }];
    const mixed = (lists: readonly Draft[][], mix: (parts: Draft[]) => Draft): Draft[] => {
      const mixes = take(combinations(lists.map((list) => () => list)), MOST_CLAUSES + 1);
      return mixes.length > MOST_CLAUSES ? leftOut() : mixes.map(mix);
    };
    if (kind === 'true' || kind === 'false') return (kind === 'true') === holds ? [TRUE] : [];
    // What stands under a negation describes no cell, even if a second one makes it hold.
    const negated = (part: Formula): Draft[] =>
      this.drafts(part, !holds, scope).map((draft) =>
        draft.goals.every(isTest) ? draft : { ...draft, hidesCells: true },
      );
    if (kind === 'not') return negated(operands[0]);
    if (kind === 'and' || kind === 'or' || kind === 'implies') {
      const lists = operands.map((part, side) =>
        kind === 'implies' && side === 0 ? negated(part) : this.drafts(part, holds, scope),
      );
      return (kind === 'and') === holds ? mixed(lists, conjunction) : lists.flat();
    }
    if (kind === 'star' && holds) {
      const lists = operands.map((part) => this.drafts(part, true, scope).map(closed));
      return mixed(lists, together);
    }
    if ((formula.kind === 'some' || formula.kind === 'exists') && holds) {
      const body = this.drafts(operands[0], true, new Map(scope).set(formula.name, this.existential()));
      // That a cell is reachable is not said.
      return kind === 'some' ? body : body.map((draft) => ({ ...draft, exact: false }));
    }
    const atom = this.atom(formula, holds, scope);
    return atom ? [atom] : leftOut();
  }
}

/** Where a definition looks for cells. */
export interface Footing {
  /** The parameters from which it follows pointers. */
  readonly roots: ReadonlySet<number>;
  /** It may take cells that no pointer from those leads to. */
  readonly strays: boolean;
  readonly loose: boolean;
}

/** The definitions that one calls, directly or not, and itself. */
export function calledBy(definition: Definition): Set<Definition> {
  const found = new Set([definition]);
  for (const { clauses } of found)
    for (const goal of clauses.flatMap(({ goals }) => goals)) if (goal.kind === 'call') found.add(goal.callee);
  return found;
}

function footingStep({ arity, clauses }: Definition, known: (callee: Definition) => Footing): Footing {
  const roots = new Set<number>();
  let [strays, loose] = [false, false];
  for (const clause of clauses) {
    const cells = clause.goals.filter(({ kind }) => kind === 'cell');
    const callees = clause.goals.flatMap((goal) => (goal.kind === 'call' ? { goal, footing: known(goal.callee) } : []));
    const followed = [
      ...cells.map(({ operands }) => operands[0]),
      ...callees.flatMap(({ goal, footing }) => goal.operands.filter((_, index) => footing.roots.has(index))),
    ];
    const led = new Set(followed.flatMap(variablesIn).filter((variable) => variable < arity));
    for (const variable of led) roots.add(variable);
    for (const variable of led) {
      const held = cells.filter(({ operands }) => variablesIn(operands[0]).includes(variable));
      for (const { operands } of held) for (const next of operands.flatMap(variablesIn)) led.add(next);
    }
    strays ||=
      callees.some(({ footing }) => footing.strays) ||
      followed.some((each) => ('value' in each ? isAddress(each.value) : !variablesIn(each).every((v) => led.has(v))));
    loose ||= clause.loose || callees.some(({ footing }) => footing.loose);
  }
  return { roots, strays, loose };
}

export class Definitions {
  private readonly named = new Map<Predicate | string, Definition>();
  private readonly formulas = new Map<Formula, { definition: Definition; inputs: readonly Term[] }>();
  private readonly footings = new Map<Definition, Footing>();
  private count = 0;

  /** A definition whose parameters are the formula's variables. The model must have no offsets. */
  ofFormula(formula: Formula): { definition: Definition; inputs: readonly Term[] } {
    return cached(this.formulas, formula, () => {
      const reader = new Reader(this);
      const body = reader.read(formula, new Map(), 0);
      return { definition: { id: this.count++, arity: reader.inputs.length, ...body }, inputs: reader.inputs };
    });
  }

  ofPredicate(predicate: Predicate): Definition {
    const { parameters, body } = predicate;
    if (!this.named.has(predicate)) {
      const definition = { id: this.count++, arity: parameters.length, variables: 0, clauses: [] };
      this.named.set(predicate, definition);
      const scope = new Map(parameters.map((name, variable) => [name, { variable }]));
      Object.assign(definition, new Reader(this).read(body, scope, parameters.length));
    }
    return this.named.get(predicate) as Definition;
  }

  ofList(field: string): Definition {
    return cached(this.named, field, () => {
      const [from, to, next] = [0, 1, 2].map((variable) => ({ variable }));
      const list: Definition = { id: this.count++, arity: 2, variables: 3, clauses: [] };
      const clause = (...goals: Goal[]): Clause => ({ ...TRUE, loose: false, goals });
      list.clauses = [
        clause({ kind: 'equal', holds: true, operands: [from, to] }),
        clause(
          { kind: 'equal', holds: false, operands: [from, to] },
          { kind: 'cell', fields: [field], operands: [from, next] },
          { kind: 'call', callee: list, operands: [next, to] },
        ),
      ];
      return list;
    });
  }

  footingOf(definition: Definition): Footing {
    return cached(this.footings, definition, () => {
      const all = new Map<Definition, Footing>();
      const known = (callee: Definition): Footing =>
        all.get(callee) ?? { roots: new Set(), strays: false, loose: false };
      const weight = ({ roots, strays, loose }: Footing): number => roots.size + Number(strays) + Number(loose);
      const called = calledBy(definition);
      for (let changed = true; changed; ) {
        changed = false;
        for (const each of called) {
          const [before, after] = [known(each), footingStep(each, known)];
          all.set(each, { ...after, strays: after.strays || before.strays });
          changed ||= weight(known(each)) > weight(before);
        }
      }
      return known(definition);
    });
  }
}
