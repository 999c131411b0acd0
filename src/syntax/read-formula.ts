import { type Formula, Formulas } from '../logic/formula.js';
import type { FormulaProblem, Located } from '../logic/problem.js';
import type { MemoryState, Value } from '../logic/value.js';
import { type Diagnostic, positionOf, refuse, type Source, type Span } from '../support/source.js';
import { explainingForeign } from './foreign.js';
import { parseFormulaFile } from './parse.js';
import type { Scope } from './resolve-atom.js';
import { resolveFormula } from './resolve-formula.js';
import { resolveMemory } from './resolve-memory.js';
import { declarePredicates, resolvePredicates } from './resolve-predicates.js';
import { isConstantName, literal, sortOfValue } from './resolve-term.js';
import { didYouMean } from './suggest.js';
import type { Syntax } from './tree.js';
import { groupingWarnings, nameWarnings, primeWarnings } from './warnings.js';

function conjunctsOf(syntax: Syntax, formula: Formula): Located[] {
  const conjuncts: Located[] = [];
  const pending: [Syntax, Formula][] = [[syntax, formula]];
  for (let top = pending.pop(); top; top = pending.pop()) {
    const [written, meant] = top;
    if (written.kind !== 'infix' || written.operator !== '&&') conjuncts.push({ formula: meant, span: written.span });
    else for (let i = written.operands.length - 1; i >= 0; i--) pending.push([written.operands[i], meant.operands[i]]);
  }
  return conjuncts;
}

const ARROW_HINT = 'a field is written x.next, not x->next';

function slipAt({ source, start, end }: Span): string | undefined {
  if (/^->\w/.test(source.text.slice(end, end + 3))) return ARROW_HINT;
  return /\bX\s*\(?$/.test(source.text.slice(Math.max(0, start - 8), start))
    ? "the next value of x is written x'"
    : undefined;
}

function resolveFile(source: Source): FormulaProblem {
  const file = parseFormulaFile(source);
  const definitions = file.declarations.filter((declaration) => declaration.kind === 'predicate');
  const formulas = new Formulas();
  const variables = new Map<string, Span>();
  const propositions = new Map<string, Span>();
  const data = new Set<Value>();

  const use = (name: string, span: Span, role: Map<string, Span>): void => {
    if (role.has(name)) return;
    const isReserved = name === '_' || name === 'emp' || isConstantName(name);
    if (isReserved && source.text[span.start] !== '"') refuse(span, `${name} cannot be a variable`);
    // The solver's own variables and propositions start with `#`, and must differ from all of these.
    if (name.startsWith('#')) refuse(span, 'a name in a formula file cannot start with #');
    const other = (role === variables ? propositions : variables).get(name);
    if (other) {
      const { line, column } = positionOf(other);
      const message = `${name} is used both as a proposition and as a term (also at ${line}:${column})`;
      refuse(span, message, slipAt(role === variables ? other : span));
    }
    role.set(name, span);
  };
  const scope: Scope = {
    formulas,
    isModel: false,
    predicates: declarePredicates(definitions, formulas),
    named(syntax, primes) {
      if (syntax.kind !== 'name') return undefined;
      use(syntax.name, syntax.span, variables);
      return { term: formulas.variable(syntax.name, primes), sort: 'any' };
    },
    namedFormula({ kind, name, span }, primes) {
      if (kind === 'call') return undefined;
      use(name, span, propositions);
      return formulas.atom({ kind: 'proposition', name, primes });
    },
    at: (call) => refuse(call.span, 'at(…) is for models only'),
    fieldSort: () => ({ sort: 'any' }),
    noteValue(value) {
      if (sortOfValue(value) !== 'pointer') data.add(value);
    },
    noteOffset() {},
  };

  const places = new Map<Formula, Span>();
  const formula = resolveFormula(file.formula, scope, places);
  resolvePredicates(definitions, scope, places);
  let memory: MemoryState | undefined;
  const declared = new Set<string>();
  for (const declaration of file.declarations) {
    if (declaration.kind === 'predicate') continue;
    if (declared.has(declaration.kind)) refuse(declaration.span, 'this is declared twice');
    declared.add(declaration.kind);
    if (declaration.kind !== 'memory') continue;
    memory = resolveMemory(
      declaration,
      (holder, name, syntax) => {
        const value = literal(syntax);
        const hint = syntax.kind === 'name' ? didYouMean(syntax.name, ['null']) : undefined;
        if (value === undefined)
          return refuse(syntax.span, 'expected null, an address, an integer, true or false', hint);
        if (holder === 'variable' && propositions.has(name.text) && typeof value === 'boolean') return value;
        if (holder === 'variable') use(name.text, name, variables);
        scope.noteValue(value);
        return value;
      },
      (name, index) => (index ? refuse(index.span, 'arrays are for models only') : name.text),
    );
  }

  const warnings: Diagnostic[] = [
    ...nameWarnings(new Map([...variables, ...propositions]), propositions.keys()),
    ...primeWarnings(places),
    ...groupingWarnings(file.formula, file.opener),
  ];
  const next = variables.get('next');
  if (next && source.text.slice(next.start - 2, next.start) === '->') {
    warnings.push({ span: next, message: 'this is an implication, with a variable named next', hint: ARROW_HINT });
  }
  return {
    formulas,
    formula,
    constantHeap: declared.has('constantHeap'),
    memory,
    variables: [...variables.keys()],
    propositions: [...propositions.keys()],
    data: [...data],
    conjuncts: conjunctsOf(file.formula, formula),
    places,
    warnings,
  };
}

/** Parses a formula file and resolves its names. Bad input throws `InputError`. */
export function readFormula(source: Source): FormulaProblem {
  return explainingForeign(() => resolveFile(source));
}
