// The names that a model's formulas may use.
import { FLAGS, type Flag, type Formula, type Formulas, isFlag } from '../../logic/formula.js';
import { type Diagnostic, refuse, type Span } from '../../support/source.js';
import type { Scope } from '../../syntax/resolve-atom.js';
import { resolveFormula } from '../../syntax/resolve-formula.js';
import { type SortedTerm, sortOfValue, TermResolver } from '../../syntax/resolve-term.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Syntax, SyntaxOf } from '../../syntax/tree.js';
import type { Process, Variable } from '../model.js';
import { constantOf } from './expression.js';
import { type Names, sortOf } from './names.js';

const MAX_DEFINE_DEPTH = 100;

export class ModelFormulas {
  readonly places = new Map<Formula, Span>();
  readonly warnings: Diagnostic[] = [];
  private readonly defined = new Map<Syntax, Formula>();
  private readonly definedTerms = new Map<Syntax, SortedTerm[]>();
  private readonly expanding = new Set<Syntax>();

  constructor(
    private readonly formulas: Formulas,
    private readonly globals: Names,
    private readonly processes: readonly Process[],
  ) {}

  resolve(syntax: Syntax, names: Names = this.globals): Formula {
    return resolveFormula(syntax, this.scope(names), this.places);
  }

  private scope(names: Names): Scope {
    return {
      formulas: this.formulas,
      isModel: true,
      named: (syntax, primes) =>
        syntax.kind === 'name' ? this.name(syntax, primes, names) : this.local(syntax, primes, names),
      namedFormula: (syntax, primes) => this.namedFormula(syntax, primes, names),
      at: (call) => this.at(call, names),
      fieldSort: (name, span) => sortOf(names.field(name, span)),
      noteValue: () => {},
      noteOffset: () => {
        names.vocabulary.usesOffsets = true;
      },
    };
  }

  private variable({ name, type }: Variable, primes: number): SortedTerm {
    return { term: this.formulas.variable(name, primes), sort: sortOf(type) };
  }

  private expand<T>({ name, span }: SyntaxOf<'name'>, body: Syntax, resolve: () => T): T {
    if (this.expanding.has(body)) refuse(span, `${name} is defined by itself`);
    if (this.expanding.size >= MAX_DEFINE_DEPTH) refuse(span, `definitions nest more than ${MAX_DEFINE_DEPTH} deep`);
    this.expanding.add(body);
    try {
      return resolve();
    } finally {
      this.expanding.delete(body);
    }
  }

  private name(syntax: SyntaxOf<'name'>, primes: number, names: Names): SortedTerm {
    const { name, span } = syntax;
    const meaning = names.find(name);
    if (meaning?.kind === 'variable') return this.variable(meaning.variable, primes);
    if (meaning?.kind === 'constant')
      return { term: this.formulas.constant(meaning.value), sort: sortOfValue(meaning.value) };
    if (meaning?.kind === 'define') {
      const known = this.definedTerms.get(meaning.syntax) ?? [];
      this.definedTerms.set(meaning.syntax, known);
      const terms = new TermResolver(this.scope(this.globals));
      known[primes] ??= this.expand(syntax, meaning.syntax, () => terms.term(meaning.syntax, primes));
      return known[primes];
    }
    if (meaning) refuse(span, `${name} is a ${meaning.kind}, not a value`);
    if (isFlag(name)) refuse(span, `${name} is a formula, but a term is needed here`);
    const local = this.processes.flatMap((process) => process.locals).find((v) => v.name.endsWith(`.${name}`));
    if (local) refuse(span, `${name} is local to a process`, `write ${local.name}`);
    if (this.withLabel(name, this.processes).length > 0) refuse(span, `${name} is a label`, `write at(${name})`);
    const [, chain, rest] = /^([XFG]+)(.+)$/.exec(name) ?? [];
    if (rest && (names.find(rest) || isFlag(rest))) {
      refuse(
        span,
        `${name} is not declared`,
        `write ${chain} ${rest} for the operator${chain === 'X' ? `, or ${rest}' for a value` : ''}`,
      );
    }
    return names.refuseUnknown(name, span, [...FLAGS, 'emp']);
  }

  /** The process that `p` or `p[0]` names. */
  private process(syntax: Syntax, names: Names): Process | undefined {
    const base = syntax.kind === 'index' ? syntax.base : syntax;
    if (base.kind !== 'name' || names.find(base.name)?.kind !== 'process') return undefined;
    const family = this.processes.filter((process) => process.family === base.name);
    if (syntax.kind !== 'index') {
      return family.length === 1
        ? family[0]
        : refuse(syntax.span, `there are ${family.length} of ${base.name}`, `write ${base.name}[0]`);
    }
    const index = constantOf(syntax.index, 'int', names) as number;
    return (
      family[index] ??
      refuse(syntax.index.span, `there is no ${base.name}[${index}]: there are ${family.length}, counted from 0`)
    );
  }

  /** `p.t`, or `p.f.t` for a variable of the procedure `f`. */
  private local({ base, name }: SyntaxOf<'field'>, primes: number, names: Names): SortedTerm | undefined {
    const inProcedure = base.kind === 'field' && this.globals.find(base.name.text)?.kind === 'procedure';
    const process = this.process(inProcedure ? base.base : base, names);
    if (!process) return undefined;
    const path = inProcedure ? `${base.name.text}.${name.text}` : name.text;
    const paths = process.locals.map((variable) => variable.name.slice(process.name.length + 1));
    if (paths.includes(path)) return this.variable(process.locals[paths.indexOf(path)], primes);
    const inside = paths.find((other) => other.endsWith(`.${path}`));
    return refuse(
      name,
      `${process.name} has no variable ${path}`,
      inside ? `write ${process.name}.${inside}` : didYouMean(path, paths),
    );
  }

  private namedFormula(syntax: SyntaxOf<'name'>, primes: number, names: Names): Formula | undefined {
    const { name, span } = syntax;
    const meaning = names.find(name);
    if (meaning?.kind !== 'define' && !isFlag(name)) return undefined;
    if (primes > 0) refuse(span, `${name} is a formula, which takes no prime`, `write X ${name}`);
    if (meaning?.kind !== 'define') return this.formulas.atom({ kind: 'flag', flag: name as Flag });
    const formula =
      this.defined.get(meaning.syntax) ?? this.expand(syntax, meaning.syntax, () => this.resolve(meaning.syntax));
    this.defined.set(meaning.syntax, formula);
    return formula;
  }

  /** Checks a definition, which may be a formula or a term. */
  checkDefinition(name: SyntaxOf<'name'>, body: Syntax): void {
    const isTerm =
      body.kind === 'infix'
        ? '+-'.includes(body.operator)
        : /^(name|number|address|prime|field|index)$/.test(body.kind);
    const namesFormula = body.kind === 'name' && (isFlag(body.name) || body.name === 'emp');
    if (body.kind === 'name' && this.globals.find(body.name)?.kind === 'define') return;
    if (isTerm && !namesFormula) this.name(name, 0, this.globals);
    else this.namedFormula(name, 0, this.globals);
  }

  private withLabel(label: string, processes: readonly Process[]): Process[] {
    return processes.filter((process) => process.states.some((state) => state.labels.includes(label)));
  }

  private at({ operands }: SyntaxOf<'call'>, names: Names): Formula {
    const label = operands[operands.length - 1];
    if (label.kind !== 'name') refuse(label.span, 'expected a label');
    let { processes } = this;
    if (operands.length === 2) {
      const [given] = operands;
      const hint =
        given.kind === 'name'
          ? didYouMean(
              given.name,
              processes.map((process) => process.family),
            )
          : undefined;
      processes = [this.process(given, names) ?? refuse(given.span, 'expected a process, such as p or p[0]', hint)];
    }
    const having = this.withLabel(label.name, processes);
    const states = processes.flatMap((process) => process.states);
    if (having.length === 0) {
      const owner = operands.length === 2 ? `${processes[0].name} has no` : 'there is no';
      refuse(
        label.span,
        `${owner} label ${label.name}`,
        didYouMean(
          label.name,
          states.flatMap((state) => state.labels),
        ),
      );
    }
    if (states.every((state) => state.atomic || !state.labels.includes(label.name))) {
      this.warnings.push({
        span: label.span,
        message: `${label.name} is inside an atomic block, so no state is ever at it`,
      });
    }
    return this.formulas.or(
      having.map(({ index }) => this.formulas.atom({ kind: 'at', process: index, label: label.name })),
    );
  }
}
