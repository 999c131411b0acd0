// From terms of SMT-LIB to formulas. Terms nest tens of thousands deep, so the recursion runs on a stack of generators.
import type { Term } from '../../logic/formula.js';
import { refuse } from '../../support/source.js';
import { didYouMean } from '../../syntax/suggest.js';
import { integer, spelledValue } from './literals.js';
import { applyBuiltIn, type Call, expectCount, expectSort, heapOf, operandOf, truth } from './operators.js';
import type { Definition, Meaning, Named, Parameter, Signature, Sort } from './signature.js';
import { type Expression, type Group, itemsOf, keywordOf, spanOf, symbolOf, type Token } from './tree.js';

/** Calls of `define-fun` can unfold exponentially. A script without them stays well below this. */
const MOST_STEPS = 12_000_000;
const MOST_FORMULAS = 3_000_000;

const ARITHMETIC: ReadonlySet<string> = new Set('+ - * / div mod abs < <= > >='.split(' '));

/** Each local name's meanings, the innermost last. */
type Scope = Map<string, Meaning[]>;

/** Yields a subterm with its scope, and is resumed with its meaning. */
type Steps = Generator<readonly [Expression, Scope], Meaning, Meaning>;

export function parametersOf(signature: Signature, list: Expression): Parameter[] {
  return bindingsOf(list, '(name sort)').map(([name, sort]) => ({ name, sort: signature.sortOf(sort) }));
}

function bindingsOf(list: Expression, form: string): [string, Expression][] {
  const seen = new Set<string>();
  return itemsOf(list, `a list of ${form}`).map((binding) => {
    const [symbol, value] = itemsOf(binding, form, 2);
    const name = symbolOf(symbol);
    if (seen.has(name)) refuse(spanOf(symbol), `${name} is bound twice`);
    seen.add(name);
    return [name, value];
  });
}

function scopeOf(parameters: readonly Parameter[], meanings: readonly Meaning[], outer: readonly Named[] = []): Scope {
  const locals = [...outer, ...parameters.map(({ name }, index) => ({ name, meaning: meanings[index] }))];
  return new Map(locals.map(({ name, meaning }) => [name, [meaning]]));
}

/** The names that `(! term :named name …)` gives. Other attributes mean nothing here. */
export function labelsOf(term: Expression): Expression[] {
  const [head, , ...attributes] = term.kind === 'group' ? term.items : [];
  if (head?.kind !== 'symbol' || head.text !== '!') return [];
  if (attributes.length === 0) refuse(spanOf(term), 'expected (! term :keyword value …)');
  const labels: Expression[] = [];
  for (let at = 0; at < attributes.length; at++) {
    const key = attributes[at];
    const value = attributes[at + 1]?.kind === 'keyword' ? undefined : attributes[++at];
    if (keywordOf(key) === ':named') labels.push(value ?? refuse(spanOf(key), 'expected a name after :named'));
  }
  return labels;
}

export class Elaborator {
  /** While the body of a `define-fun-rec` is read: the variables that its `exists` have bound. */
  private witnesses: Set<Term> | undefined;
  private hasParameters = false;
  private steps = 0;
  /** The formulas of the table that do not count towards the limit. */
  private excused = 0;

  constructor(private readonly signature: Signature) {}

  renewLimits(): void {
    this.steps = 0;
    this.excused = this.signature.formulas.size;
  }

  continueLimits(earlier: Elaborator): void {
    this.steps = earlier.steps;
    this.excused = earlier.excused - earlier.signature.formulas.size;
  }

  /** The built-in names that a script may still declare for itself. */
  builtIns(): Named[] {
    const { formulas, definitions, declared } = this.signature;
    const nil = declared.heap && { sort: declared.heap.location, terms: [formulas.constant(null)] };
    const all = [{ name: 'emp', meaning: truth(formulas.star([])) }, ...(nil ? [{ name: 'nil', meaning: nil }] : [])];
    return all.filter(({ name }) => !definitions.has(name));
  }

  /** `exists` is allowed only if there is a set for its `witnesses`. */
  meaningOf(
    root: Expression,
    sort?: Sort,
    parameters: readonly Parameter[] = [],
    meanings: readonly Meaning[] = [],
    witnesses?: Set<Term>,
  ): Meaning {
    this.witnesses = witnesses;
    this.hasParameters = parameters.length > 0;
    const stack = [this.visit(root, scopeOf(parameters, meanings))];
    let result: Meaning | undefined;
    while (stack.length > 0) {
      if (++this.steps > MOST_STEPS || this.signature.formulas.size - this.excused > MOST_FORMULAS) {
        refuse(spanOf(root), 'this unfolds into too large a formula');
      }
      const turn = stack[stack.length - 1].next(result as Meaning);
      if (turn.done) {
        result = turn.value;
        stack.pop();
      } else stack.push(this.visit(...turn.value));
    }
    return sort ? expectSort(result as Meaning, sort, root) : (result as Meaning);
  }

  private *visit(expression: Expression, scope: Scope): Steps {
    const meaning =
      expression.kind === 'group' ? yield* this.compound(expression, scope) : this.leaf(expression, scope);
    const { places } = this.signature;
    if (meaning.formula && !places.has(meaning.formula)) places.set(meaning.formula, spanOf(expression));
    return meaning;
  }

  private leaf(token: Token, scope: Scope): Meaning {
    const { signature } = this;
    const { formulas } = signature;
    if (token.kind === 'numeral') return integer(signature, token.text, false, token);
    if (token.kind !== 'symbol')
      refuse(spanOf(token), 'strings, decimals, bit vectors and keywords are not supported as terms');
    const local = scope.get(token.text)?.at(-1);
    if (local) return local;
    const definition = signature.definitions.get(token.text);
    if (definition?.kind === 'constant') return definition.meaning;
    if (definition) refuse(spanOf(token), `${token.text} needs operands`);
    if (token.text === 'true' || token.text === 'false') return truth(formulas[token.text]);
    if (token.text === 'sep.emp' || token.text === 'emp') return truth(formulas.star([]));
    if (token.text === 'sep.nil' || token.text === 'nil') return this.nil(token);
    return spelledValue(signature, token.text, token) ?? this.undeclared(token.text, token);
  }

  private nil(place: Expression): Meaning {
    return { sort: heapOf(this.signature, place).location, terms: [this.signature.formulas.constant(null)] };
  }

  private undeclared(name: string, place: Expression): never {
    if (ARITHMETIC.has(name))
      refuse(spanOf(place), `${name} is not supported: values can only be compared for equality`);
    const hint = didYouMean(name, [...this.signature.definitions.keys()]);
    return refuse(spanOf(place), `${name} is not declared or not supported`, hint);
  }

  private *compound(syntax: Group, scope: Scope): Steps {
    const { signature } = this;
    const [head, ...rest] = syntax.items;
    const name = symbolOf(head ?? syntax, 'the name of a function');
    if (name === 'let') return yield* this.bind(syntax, scope);
    if (name === 'exists' && this.witnesses) return yield* this.quantify(syntax, scope, this.witnesses);
    if (name === '!') return yield* this.annotated(syntax, scope);
    if (name === '_') return this.indexed(syntax);
    if (name === 'as') {
      const [, symbol, sort] = itemsOf(syntax, '(as name sort)', 3);
      const isNil = symbolOf(symbol) === 'nil' && !scope.get('nil')?.length && !signature.definitions.has('nil');
      return expectSort(isNil ? this.nil(symbol) : yield [symbol, scope], signature.sortOf(sort), syntax);
    }
    if (['exists', 'forall', 'match'].includes(name)) refuse(spanOf(head), `${name} is not supported`);
    const definition = signature.definitions.get(name);
    if (scope.get(name)?.length || definition?.kind === 'constant') refuse(spanOf(head), `${name} takes no operands`);
    if (!definition && name === '-' && rest.length === 1 && rest[0].kind === 'numeral') {
      return integer(signature, rest[0].text, true, syntax);
    }
    if (!definition && ARITHMETIC.has(name)) this.undeclared(name, head);
    const operands: Meaning[] = [];
    for (const operand of rest) operands.push(yield [operand, scope]);
    const call: Call = { syntax, name, operands };
    if (definition) return yield* this.invoke(definition, call);
    return applyBuiltIn(signature, call) ?? this.undeclared(name, head);
  }

  private *annotated(syntax: Group, scope: Scope): Steps {
    const labels = labelsOf(syntax);
    if (labels.length > 0 && this.hasParameters) {
      refuse(spanOf(labels[0]), 'a term cannot be named inside a function with parameters');
    }
    const meaning = yield [syntax.items[1], scope];
    for (const label of labels) this.signature.defineConstant(label, meaning, 'labels');
    return meaning;
  }

  private indexed(syntax: Group): Meaning {
    const { signature } = this;
    const [, symbol, ...sorts] = syntax.items;
    const name = symbolOf(symbol ?? syntax);
    if (name !== 'emp') refuse(spanOf(syntax), `the indexed name ${name} is not supported`);
    const { location, cell } = heapOf(signature, syntax);
    if (sorts.length !== 2 || signature.sortOf(sorts[0]) !== location || signature.sortOf(sorts[1]) !== cell) {
      refuse(spanOf(syntax), `expected (_ emp ${location.name} ${cell.name})`);
    }
    return truth(signature.formulas.star([]));
  }

  private *invoke(definition: Exclude<Definition, { kind: 'constant' }>, call: Call): Steps {
    const sorts = definition.kind === 'macro' ? definition.parameters.map(({ sort }) => sort) : definition.parameters;
    expectCount(call, sorts.length, sorts.length);
    const meanings = sorts.map((sort, index) => operandOf(call, index, sort));
    if (definition.kind === 'function') return definition.apply(meanings);
    const key = meanings.map(({ formula, terms }) => formula?.id ?? terms?.map(({ id }) => id)).join(' ');
    const known = definition.calls.get(key);
    if (known) return known;
    const meaning = yield [definition.body, scopeOf(definition.parameters, meanings, definition.builtIns)];
    // The meaning may hold auxiliaries, so it must not outlive their axioms.
    this.signature.remember(definition.calls, key, meaning);
    return meaning;
  }

  private *bind(syntax: Group, scope: Scope): Steps {
    const [, list, body] = itemsOf(syntax, '(let (bindings) term)', 3);
    const locals: [string, Meaning][] = [];
    for (const [name, value] of bindingsOf(list, '(name term)')) locals.push([name, yield [value, scope]]);
    return yield* within(locals, body, scope);
  }

  private *quantify(syntax: Group, scope: Scope, witnesses: Set<Term>): Steps {
    const [, list, body] = itemsOf(syntax, '(exists (variables) term)', 3);
    const locals = parametersOf(this.signature, list).map(({ name, sort }): [string, Meaning] => [
      name,
      this.signature.unknown(`${name}#bound`, sort),
    ]);
    for (const [, { terms }] of locals) for (const term of terms ?? []) witnesses.add(term);
    return yield* within(locals, body, scope);
  }
}

function* within(locals: readonly (readonly [string, Meaning])[], body: Expression, scope: Scope): Steps {
  for (const [name, meaning] of locals) {
    if (scope.has(name)) scope.get(name)?.push(meaning);
    else scope.set(name, [meaning]);
  }
  const meaning = yield [body, scope];
  for (const [name] of locals) scope.get(name)?.pop();
  return meaning;
}
