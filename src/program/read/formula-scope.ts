// The names that a model's formulas may use.
import { FLAGS, type Flag, type Formula, type Formulas, isFlag, type Predicate } from '../../logic/formula.js';
import { printPath } from '../../logic/names.js';
import { type Diagnostic, refuse, type Span } from '../../support/source.js';
import { grouped } from '../../support/words.js';
import { MAX_PRIMES } from '../../syntax/limits.js';
import { expectArguments, type Scope } from '../../syntax/resolve-atom.js';
import { resolveFormula } from '../../syntax/resolve-formula.js';
import { declarePredicates, parametersOf, resolvePredicates } from '../../syntax/resolve-predicates.js';
import { primedOperand, type SortedTerm, sortOfValue, TermResolver } from '../../syntax/resolve-term.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Definition, Syntax, SyntaxOf, Token } from '../../syntax/tree.js';
import { groupingWarnings } from '../../syntax/warnings.js';
import type { Process, Type, Variable } from '../model.js';
import { isCallProperty } from './call-properties.js';
import { arrayOf } from './expression.js';
import { enumOf, type Names, sortOf } from './names.js';

const MAX_DEFINE_DEPTH = 100;
const MAX_EXPANSIONS = 200_000;

type Define = Definition<'define'>;
type Use = SyntaxOf<'name' | 'call'>;

const sortsOf = (type: Type): Omit<SortedTerm, 'term'> => ({ sort: sortOf(type), enumeration: enumOf(type) });

export class ModelFormulas {
  readonly places = new Map<Formula, Span>();
  readonly warnings: Diagnostic[] = [];
  readonly predicates: ReadonlyMap<string, Predicate>;
  /** The meanings of the definitions that have no parameters. */
  private readonly defined = new Map<Define, Formula>();
  private readonly definedTerms = new Map<Define, SortedTerm[]>();
  /** The definitions through which the syntax now being resolved was reached. */
  private expanding: readonly Define[] = [];
  private expansions = 0;

  constructor(
    private readonly formulas: Formulas,
    private readonly globals: Names,
    private readonly processes: readonly Process[],
    predicates: readonly Definition<'predicate'>[],
  ) {
    this.predicates = declarePredicates(predicates, formulas);
    resolvePredicates(predicates, this.scope(globals), this.places);
  }

  resolve(syntax: Syntax, names: Names = this.globals): Formula {
    return resolveFormula(syntax, this.scope(names), this.places);
  }

  /** Resolves a property, which may have been written for another tool. */
  stated(syntax: Syntax, opener?: Token): Formula {
    this.warnings.push(...groupingWarnings(syntax, opener));
    return this.resolve(syntax);
  }

  /** Checks a definition, which may be a formula or a term. One with parameters is checked at each use. */
  checkDefinition(define: Define): void {
    const { name, formula: body } = define;
    if (parametersOf(define).length > 0) {
      if (this.predicates.has(name.text)) refuse(name, `${name.text} is declared twice`);
      return;
    }
    this.warnings.push(...groupingWarnings(body));
    if (this.defineOf(body, this.globals)) return;
    const use: Use = { kind: 'name', name: name.text, span: name };
    const terms = new TermResolver(this.scope(this.globals));
    if (this.isTerm(body)) this.definedTerm(define, use, 0, terms);
    else this.namedFormula(use, 0, this.globals, terms);
  }

  private isTerm(syntax: Syntax): boolean {
    if (syntax.kind === 'name') return !isFlag(syntax.name) && syntax.name !== 'emp';
    if (syntax.kind !== 'infix') return /^(number|address|prime|field|index)$/.test(syntax.kind);
    if (syntax.operator !== '*') return '+-/%'.includes(syntax.operator);
    const [factor] = syntax.operands;
    if (factor.kind === 'number') return true;
    return this.isTerm(factor) && !this.mayBeFormula(factor);
  }

  /** Whether the first operand of a `*` leaves it a separation, and no product. */
  private mayBeFormula(operand: Syntax): boolean {
    const define = this.defineOf(operand, this.globals);
    if (define)
      return !this.within(
        define,
        operand as Use,
        () => this.isTerm(define.formula) && !this.mayBeFormula(define.formula),
      );
    return new TermResolver(this.scope(this.globals)).term(operand, 0).sort !== 'int';
  }

  private scope(names: Names): Scope {
    return {
      formulas: this.formulas,
      isModel: true,
      predicates: this.predicates,
      named: (syntax, primes, terms) => {
        const define = this.defineOf(syntax, names);
        if (define) return this.definedTerm(define, syntax as Use, primes, terms);
        if (syntax.kind === 'name') return this.name(syntax, primes, names);
        if (syntax.kind === 'index') return this.element(syntax, primes, names, terms);
        return syntax.kind === 'field' ? this.local(syntax, primes, names, terms) : undefined;
      },
      namedFormula: (syntax, primes, terms) =>
        isCallProperty(syntax, { globals: names, predicates: this.predicates })
          ? refuse(syntax.span, `${syntax.name}(…) must be a whole property`, 'give it a property of its own')
          : this.namedFormula(syntax, primes, names, terms),
      at: (call, terms) => this.at(call, names, terms),
      fieldSort: (name, span) => sortsOf(names.field(name, span)),
      noteValue: () => {},
      noteOffset: () => {
        names.vocabulary.usesOffsets = true;
      },
    };
  }

  private variable({ name, type }: Variable, primes: number): SortedTerm {
    return { term: this.formulas.variable(name, primes), ...sortsOf(type) };
  }

  /** The definition that a name or a call uses. One without parameters does not hide `alloc(x)` and its like. */
  private defineOf(syntax: Syntax, names: Names): Define | undefined {
    const meaning = syntax.kind === 'name' || syntax.kind === 'call' ? names.find(syntax.name) : undefined;
    if (meaning?.kind !== 'define') return undefined;
    if (syntax.kind !== 'call' || meaning.syntax.parameters.length > 0) return meaning.syntax;
    return syntax.operands.length === 0 && syntax.name !== 'size' && !this.predicates.has(syntax.name)
      ? meaning.syntax
      : undefined;
  }

  private through<T>(chain: readonly Define[], resolve: () => T): T {
    const outer = this.expanding;
    this.expanding = chain;
    try {
      return resolve();
    } finally {
      this.expanding = outer;
    }
  }

  private within<T>(define: Define, { name, span }: Use, resolve: () => T): T {
    if (this.expanding.includes(define)) refuse(span, `${name} is defined by itself`);
    if (this.expanding.length >= MAX_DEFINE_DEPTH) refuse(span, `definitions nest more than ${MAX_DEFINE_DEPTH} deep`);
    return this.through([...this.expanding, define], resolve);
  }

  /** Resolves a body among the global names. Each parameter stands for its argument, as `caller` reads that. */
  private expand<T>(define: Define, use: Use, caller: TermResolver, resolve: (terms: TermResolver) => T): T {
    const operands = use.kind === 'call' ? use.operands : [];
    expectArguments({ ...use, kind: 'call', operands }, define.parameters.length);
    if (++this.expansions > MAX_EXPANSIONS)
      refuse(use.span, `definitions are used more than ${grouped(MAX_EXPANSIONS)} times`);
    const terms = new TermResolver(this.scope(this.globals), operands.length > 0 ? caller : undefined);
    const chain = this.expanding;
    for (const [index, { text }] of define.parameters.entries()) {
      const known = [caller.term(operands[index], 0)];
      const meaning = (primes: number): SortedTerm => {
        known[primes] ??= this.through(chain, () => caller.term(operands[index], primes));
        return known[primes];
      };
      terms.bindings.push({ name: text, meaning });
    }
    return this.within(define, use, () => resolve(terms));
  }

  private definedTerm(define: Define, use: Use, primes: number, caller: TermResolver): SortedTerm {
    const known = this.definedTerms.get(define) ?? [];
    if (define.parameters.length === 0) this.definedTerms.set(define, known);
    known[primes] ??= this.expand(define, use, caller, (terms) => terms.term(define.formula, primes));
    return known[primes];
  }

  private name(syntax: SyntaxOf<'name'>, primes: number, names: Names): SortedTerm {
    const { name, span } = syntax;
    const meaning = names.find(name);
    if (meaning?.kind === 'variable') return this.variable(meaning.variable, primes);
    if (meaning?.kind === 'constant')
      return {
        term: this.formulas.constant(meaning.value),
        sort: sortOfValue(meaning.value),
        enumeration: enumOf(meaning.type),
      };
    if (meaning?.kind === 'array') refuse(span, `${name} is an array, not a value`, `write ${name}[0]`);
    if (meaning) refuse(span, `${name} is a ${meaning.kind}, not a value`);
    if (isFlag(name)) refuse(span, `${name} is a formula, but a term is needed here`);
    if (name === 'TRUE' || name === 'FALSE') return { term: this.formulas.constant(name === 'TRUE'), sort: 'bool' };
    const locals = this.processes.flatMap((process) => process.locals);
    const whole = locals.find((variable) => variable.name === name);
    if (whole) return this.variable(whole, primes);
    const local = locals.find((variable) => variable.name.replace(/\[0\]$/, '').endsWith(`.${name}`));
    if (local) refuse(span, `${name} is local to a process`, `write ${printPath(local.name)}`);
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
  private process(syntax: Syntax, names: Names, terms: TermResolver): Process | undefined {
    const base = syntax.kind === 'index' ? syntax.base : syntax;
    if (base.kind !== 'name' || names.find(base.name)?.kind !== 'process') return undefined;
    // A parameter hides a process, and so does a name bound in a predicate. One that ranges over cells does not.
    const binding = terms.bindingOf(base);
    if (binding && (terms.inPredicate || !binding.bound)) return undefined;
    const family = this.processes.filter((process) => process.family === base.name);
    if (syntax.kind !== 'index') {
      return family.length === 1
        ? family[0]
        : refuse(syntax.span, `there are ${family.length} of ${base.name}`, `write ${base.name}[0]`);
    }
    const index = terms.constant(syntax.index);
    return (
      family[index] ??
      refuse(syntax.index.span, `there is no ${base.name}[${index}]: there are ${family.length}, counted from 0`)
    );
  }

  /** The process and the rest of the name in `p.t`, or in `p.f.t` for a variable of the procedure `f`. */
  private pathOf({ base, name }: SyntaxOf<'field'>, names: Names, terms: TermResolver): [Process, string] | undefined {
    const inProcedure = base.kind === 'field' && this.globals.find(base.name.text)?.kind === 'procedure';
    const process = this.process(inProcedure ? base.base : base, names, terms);
    return process && [process, inProcedure ? `${base.name.text}.${name.text}` : name.text];
  }

  private local(syntax: SyntaxOf<'field'>, primes: number, names: Names, terms: TermResolver): SortedTerm | undefined {
    const [process, path] = this.pathOf(syntax, names, terms) ?? [];
    if (!process || !path) return undefined;
    const locals = process.locals.filter(({ temporary }) => !temporary);
    const paths = locals.map((variable) => variable.name.slice(process.name.length + 1));
    if (paths.includes(path)) return this.variable(locals[paths.indexOf(path)], primes);
    // A local may have the name of a procedure, and then this reads its field.
    if (paths.includes(path.split('.')[0])) return undefined;
    if (paths.includes(`${path}[0]`))
      refuse(syntax.name, `${path} is an array, not a value`, `write ${process.name}.${path}[0]`);
    const inside = paths.find((other) => other.endsWith(`.${path}`));
    return refuse(
      syntax.name,
      `${process.name} has no variable ${path}`,
      inside ? `write ${process.name}.${inside}` : didYouMean(path, paths),
    );
  }

  private array(syntax: Syntax, names: Names, terms: TermResolver): readonly Variable[] {
    if (syntax.kind !== 'field') return (!terms.bindingOf(syntax) && arrayOf(syntax, names)) || [];
    const [process, path] = this.pathOf(syntax, names, terms) ?? [];
    return process?.locals.filter(({ name }) => name.startsWith(`${process.name}.${path}[`)) ?? [];
  }

  /** `a[i]'` is that element in the next state, with `i` as it is there. In `a'[i]` the index is the present one. */
  private element(
    syntax: SyntaxOf<'index'>,
    primes: number,
    names: Names,
    terms: TermResolver,
  ): SortedTerm | undefined {
    let [base, ahead] = [syntax.base, primes];
    for (let inner = primedOperand(base); inner; inner = primedOperand(base)) [base, ahead] = [inner, ahead + 1];
    const variables = this.array(base, names, terms);
    if (variables.length === 0) return undefined;
    if (ahead > MAX_PRIMES) refuse(syntax.span, `a variable takes at most ${MAX_PRIMES} primes`);
    const now = terms.integer(syntax.index);
    const index = primes === 0 || now.kind === 'constant' ? now : terms.term(syntax.index, primes).term;
    const known = index.kind === 'constant' ? variables[index.value as number] : undefined;
    if (known) return this.variable(known, ahead);
    if (syntax.index.kind === 'number') refuse(syntax.index.span, `this index is outside 0..${variables.length - 1}`);
    const elements = variables.map(({ name }) => this.formulas.variable(name, ahead));
    return { term: this.formulas.term({ kind: 'element', elements, index }), ...sortsOf(variables[0].type) };
  }

  private namedFormula(syntax: Use, primes: number, names: Names, caller: TermResolver): Formula | undefined {
    const { kind, name, span } = syntax;
    const define = this.defineOf(syntax, names);
    if (!define && !(kind === 'name' && isFlag(name))) return undefined;
    if (primes > 0) refuse(span, `${name} is a formula, which takes no prime`, `write X ${name}`);
    if (!define) return this.formulas.atom({ kind: 'flag', flag: name as Flag });
    const resolve = (terms: TermResolver): Formula =>
      resolveFormula(define.formula, this.scope(this.globals), this.places, terms);
    const formula = this.defined.get(define) ?? this.expand(define, syntax, caller, resolve);
    if (define.parameters.length === 0) this.defined.set(define, formula);
    return formula;
  }

  private withLabel(label: string, processes: readonly Process[]): Process[] {
    return processes.filter((process) => process.states.some((state) => state.labels.includes(label)));
  }

  private at({ operands }: SyntaxOf<'call'>, names: Names, terms: TermResolver): Formula {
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
      processes = [
        this.process(given, names, terms) ?? refuse(given.span, 'expected a process, such as p or p[0]', hint),
      ];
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
