// Sketches as formulas, and made predicates as declarations with telling names.
import { type Formula, Formulas, type Predicate, type Term } from '../../../logic/formula.js';
import type { SymbolicHeap } from '../../../logic/symbolic-heap.js';
import { subterms } from '../../../logic/traverse.js';
import type { Value } from '../../../logic/value.js';
import type { Model } from '../../../program/model.js';
import { cached } from '../../../support/cached.js';
import { type Clause, calledBy, type Definition, type Goal, type Operand, variablesIn } from '../truth/clauses.js';
import type { Detail, Part, Sketch } from './describer.js';
import { emptyWhen } from './grammar.js';
import type { Role, Vocabulary } from './vocabulary.js';

const PARAMETERS: Readonly<Record<Role, string>> = { root: 'x', back: 'back', entry: 'last', end: 'end' };

/** The stem itself, or else the stem with the first number that makes it free. */
function freshName(stem: string, isTaken: (name: string) => boolean): string {
  let name = stem;
  for (let number = 2; isTaken(name); number++) name = `${stem}${number}`;
  return name;
}

const callsIn = ({ goals }: Clause) => goals.filter((goal) => goal.kind === 'call');
const isRoot = (operand: Operand): boolean => variablesIn(operand)[0] === 0;

/** The fields of the cells at the root of a definition. */
const fieldsIn = ({ clauses }: Definition): string =>
  `${[...new Set(clauses.flatMap(({ goals }) => goals.flatMap((goal) => (goal.kind === 'cell' ? goal.fields : []))))].sort()}`;

const branches = (definition: Definition): boolean =>
  definition.clauses.some((clause) => callsIn(clause).filter(({ callee }) => callee === definition).length > 1);

/** A word for what a definition looks like. */
function stemOf(definition: Definition): string {
  const calls = definition.clauses.flatMap(callsIn);
  if (calls.length === 0) return 'cell';
  const recurs = ({ callee }: Goal & { kind: 'call' }): boolean => calledBy(callee).has(definition);
  const isAlike = (call: Goal & { kind: 'call' }): boolean =>
    recurs(call) || (fieldsIn(call.callee) === fieldsIn(definition) && branches(call.callee));
  if (!calls.some(recurs)) {
    const closes = ({ callee, operands }: Goal & { kind: 'call' }): boolean => {
      const end = emptyWhen(callee, 0);
      return typeof end === 'number' && isRoot(operands[end]);
    };
    return calls.some(closes) ? 'ring' : 'part';
  }
  const suffix = typeof emptyWhen(definition, 0) === 'number' ? '_seg' : '';
  if (definition.clauses.some((clause) => callsIn(clause).filter(isAlike).length > 1)) return `tree${suffix}`;
  if (!calls.every(isAlike)) return `nested${suffix}`;
  return `${calls.some(({ operands }) => operands.some(isRoot)) ? 'dll' : 'list'}${suffix}`;
}

export class Writer {
  private readonly made = new Map<Definition, Predicate>();

  private constructor(
    private readonly vocabulary: Vocabulary,
    private readonly formulas: Formulas,
    private readonly nameFor: (definition: Definition) => string,
  ) {}

  /** For formulas that are to be judged. They are in the model's table, under names that no text can have. */
  static forProver(vocabulary: Vocabulary, { formulas }: Model): Writer {
    let count = 0;
    return new Writer(vocabulary, formulas, () => `made ${formulas.size} ${count++}`);
  }

  /** For formulas that are to be printed. Their predicates have names that the model does not use. */
  static forReader(vocabulary: Vocabulary, { source }: Model): Writer {
    const code = source.text.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' ');
    const taken = new Set(code.match(/[\p{L}\p{N}_]+/gu));
    return new Writer(vocabulary, new Formulas(), (definition) => {
      const name = freshName(stemOf(definition), (each) => taken.has(each));
      taken.add(name);
      return name;
    });
  }

  /** Those that the heaps so far need, and that the model does not declare. */
  get predicates(): Predicate[] {
    return [...this.made.values()];
  }

  heap({ bound, aliases, details, parts, open }: Sketch): SymbolicHeap {
    const { formulas } = this;
    const own = (term: Term): Term => formulas.term(term);
    const atomOf = (part: Part): Formula =>
      'callee' in part
        ? this.call(part.callee, part.args.map(own))
        : this.pointsTo(
            own(part.entries[0]),
            part.fields.map(([field, term]) => [field, own(term)]),
          );
    const testOf = ([left, right]: Detail): Formula =>
      formulas.not(
        right
          ? formulas.equal(own(left), own(right))
          : formulas.atom({ kind: 'alloc', base: own(left), offset: formulas.zero }),
      );
    const written = parts.map((part) => ({ atom: atomOf(part), entries: part.entries.map(own) }));
    const pairs = aliases.map(([left, right]) => [own(left), own(right)] as const);
    const tests = [...pairs.map(([left, right]) => formulas.equal(left, right)), ...details.map(testOf)];
    const isFree = (test: Formula): boolean => !subterms(test).some(({ kind }) => kind === 'bound');
    const spatial = formulas.star([...written.map(({ atom }) => atom), ...(open ? [formulas.true] : [])]);
    const quantified = bound.reduceRight(
      (inner, name) => formulas.quantify('exists', name, inner),
      formulas.and([...tests.filter((test) => !isFree(test)), spatial]),
    );
    return {
      formula: formulas.and([...tests.filter(isFree), quantified]),
      parts: written,
      aliases: pairs,
      dangling: details.flatMap(([term, other]) => (other ? [] : own(term))),
    };
  }

  private pointsTo(base: Term, fields: readonly (readonly [string, Term])[]): Formula {
    return this.formulas.atom({ kind: 'pointsTo', base, offset: this.formulas.zero, fields });
  }

  private call(callee: Definition, args: readonly Term[]): Formula {
    const origin = this.vocabulary.originOf(callee);
    if (origin.kind === 'list')
      return this.formulas.atom({ kind: 'ls', from: args[0], to: args[1], field: origin.field });
    if (origin.kind === 'declared') return this.formulas.use(origin.predicate, args);
    return this.formulas.use(this.made.get(callee) ?? this.declare(callee, origin.roles), args);
  }

  private declare(definition: Definition, roles: readonly Role[]): Predicate {
    const parameters: string[] = [];
    for (const [index, role] of roles.entries()) {
      const stem = PARAMETERS[emptyWhen(definition, 0) === index ? 'end' : role];
      parameters.push(freshName(stem, (name) => parameters.includes(name)));
    }
    const predicate = { name: this.nameFor(definition), parameters, body: this.formulas.false };
    this.made.set(definition, predicate);
    predicate.body = this.formulas.or(definition.clauses.map((clause) => this.clause(clause, parameters)));
    return predicate;
  }

  private clause(clause: Clause, parameters: readonly string[]): Formula {
    const { formulas } = this;
    const names = [...parameters];
    const atoms = this.atoms(
      clause,
      parameters.map((name) => formulas.term({ kind: 'bound', name })),
      names,
    );
    if (clause.goals[0].kind === 'equal') return formulas.and([formulas.star([]), ...atoms]);
    return names
      .slice(parameters.length)
      .reduceRight((body, name) => formulas.quantify('some', name, body), formulas.star(atoms));
  }

  /** Each variable that is no parameter is named after the field that holds it, and added to `names`. */
  private atoms({ goals }: Clause, args: readonly Term[], names: string[]): Formula[] {
    const { formulas } = this;
    const known = new Map(args.entries());
    const termOf = (operand: Operand, field = 'c'): Term => {
      if (!('variable' in operand)) return formulas.constant((operand as { value: Value }).value);
      return cached(known, operand.variable, () => {
        const name = freshName(/^[a-z]/.exec(field)?.[0] ?? 'c', (each) => names.includes(each));
        names.push(name);
        return formulas.term({ kind: 'bound', name });
      });
    };
    return goals.flatMap((goal) => {
      const terms = goal.operands.map((each, index) =>
        termOf(each, goal.kind === 'cell' ? goal.fields[index - 1] : undefined),
      );
      if (goal.kind === 'cell')
        return this.pointsTo(
          terms[0],
          goal.fields.map((field, index) => [field, terms[index + 1]]),
        );
      if (goal.kind !== 'call') return formulas.equal(terms[0], terms[1]);
      // A made predicate of one case is written out in place.
      const { callee } = goal;
      const origin = this.vocabulary.originOf(callee);
      const isPlain = origin.kind === 'made' && !origin.recursive && callee.clauses.length === 1;
      return isPlain ? this.atoms(callee.clauses[0], terms, names) : this.call(callee, terms);
    });
  }
}
