import { type Flag, type Formula, Formulas } from '../../logic/formula.js';
import { primeDepth, subformulas, subterms } from '../../logic/traverse.js';
import type { MemoryState, Value } from '../../logic/value.js';
import { type Diagnostic, InputError, refuse, type Source, type Span } from '../../support/source.js';
import { explainingForeign } from '../../syntax/foreign.js';
import { parseFormulaFile, parseModel } from '../../syntax/parse.js';
import { asTerm } from '../../syntax/precedence.js';
import { resolveMemory } from '../../syntax/resolve-memory.js';
import { sortOfValue } from '../../syntax/resolve-term.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Declaration, MemorySyntax, Syntax, Token } from '../../syntax/tree.js';
import { nameWarnings, primeWarnings } from '../../syntax/warnings.js';
import type { Model, ModelOptions, Process, Property, Type, Variable } from '../model.js';
import { allCode, assertedIn } from '../traverse.js';
import { addressing } from './addressing.js';
import { isCallProperty, readCallProperty } from './call-properties.js';
import { constantOf, constantOfType } from './expression.js';
import { ModelFormulas } from './formula-scope.js';
import { type Collected, Lowering } from './lower.js';
import { Names, POINTER, type Vocabulary } from './names.js';
import { declaredType, declareEnum, declareVariable } from './variables.js';

type Declared<Kind extends Declaration['kind']> = Declaration & { readonly kind: Kind };

const MAX_PROCESSES = 10_000;
const BUILT_IN: readonly (readonly [name: string, flag: Flag])[] = [
  ['no_error', 'err'],
  ['no_deadlock', 'deadlock'],
  ['no_leak', 'leak'],
];

function all<Kind extends Declaration['kind']>(
  declarations: readonly Declaration[],
  ...kinds: Kind[]
): Declared<Kind>[] {
  return declarations.filter((declaration): declaration is Declared<Kind> => kinds.includes(declaration.kind as Kind));
}

function atMostOne<Kind extends Declaration['kind']>(
  declarations: readonly Declaration[],
  kind: Kind,
): Declared<Kind> | undefined {
  const [first, second] = all(declarations, kind);
  return second ? refuse(second.span, `a model has one ${kind} at most`) : first;
}

function declareGlobals(
  declarations: readonly Declaration[],
  names: Names,
  collected: Collected,
  options: ModelOptions,
): void {
  const constants = all(declarations, 'const').flatMap((declaration) => declaration.names);
  for (const name of options.constants?.keys() ?? []) {
    const known = constants.map((constant) => constant.name.text);
    if (!known.includes(name)) refuse(undefined, `the model has no constant ${name}`, didYouMean(name, known));
  }
  for (const { name, values } of all(declarations, 'enum')) declareEnum(name, values, names);
  for (const { name, type, value } of constants) {
    if (type || !value) refuse(name, `a constant is declared as const ${name.text} = 3;`);
    const written = constantOf(value, 'any', names);
    const given: Value = options.constants?.get(name.text) ?? written;
    if (sortOfValue(given) !== sortOfValue(written)) refuse(name, `${name.text} cannot be set to ${given}`);
    names.declare(name, { kind: 'constant', value: given });
  }
  const { fields } = names.vocabulary;
  for (const declarator of all(declarations, 'field').flatMap((declaration) => declaration.names)) {
    const { name, type, value } = declarator;
    if (value) refuse(value.span, 'a field has no first value', 'give it one in new {…}');
    if (fields.has(name.text)) refuse(name, `the field ${name.text} is declared twice`);
    if (name.text === 'next' && type) refuse(name, 'next holds a pointer, and takes no type');
    if (name.text !== 'next') fields.set(name.text, declaredType(declarator, names));
  }
  for (const declaration of declarations) {
    if (declaration.kind === 'var') {
      for (const declarator of declaration.names) {
        if (declarator.assignment)
          refuse(
            declarator.assignment.span,
            'a global is declared with a first value, and no step assigns it',
            'a declaration gives its value with =',
          );
        declareVariable(declarator, names, collected.variables);
      }
    } else if (declaration.kind === 'define') names.declare(declaration.name, { kind: 'define', syntax: declaration });
    else if (declaration.kind === 'proc') names.declare(declaration.name, { kind: 'procedure', syntax: declaration });
    else if (declaration.kind === 'process' || declaration.kind === 'automaton')
      names.declare(declaration.name, { kind: 'process' });
  }
}

/** Whether an instance reads `self` is known only once its assertions are resolved, so it is read late. */
function lowerProcesses(declarations: readonly Declaration[], globals: Names, collected: Collected): Process[] {
  const processes: Process[] = [];
  for (const declaration of all(declarations, 'process', 'automaton')) {
    const { count, fairness, span } = declaration;
    const family = declaration.name.text;
    const instances = count ? (constantOf(count, 'int', globals) as number) : 1;
    if (instances < 0 || processes.length + instances > MAX_PROCESSES) {
      refuse(count?.span ?? span, `a model has from 0 to ${MAX_PROCESSES} processes`);
    }
    for (let self = 0; self < instances; self++) {
      const [index, name] = [processes.length, count ? `${family}[${self}]` : family];
      const names = globals.instance(self);
      const lowering = new Lowering({ index, prefix: `${name}.` }, names, collected);
      const first = collected.variables.length;
      const states =
        declaration.kind === 'process'
          ? lowering.process(declaration.body, span, false)
          : lowering.automaton(declaration.body, span);
      const locals = collected.variables.slice(first);
      processes.push({
        index,
        name,
        family,
        fair: fairness !== undefined,
        stronglyFair: fairness === 'strong',
        locals,
        states,
        get usesSelf(): boolean {
          return names.wasUsed('self');
        },
      });
    }
  }
  return processes;
}

function lowerInit(init: Declared<'init'>, globals: Names, collected: Collected): Process {
  const first = collected.variables.length;
  // A process may be called init too, and its locals are other variables.
  const prefix = globals.find('init')?.kind === 'process' ? 'init block.' : 'init.';
  const states = new Lowering({ index: -1, prefix }, globals, collected).process(init.body, init.span, true);
  const locals = collected.variables.splice(first);
  return { index: -1, name: 'init', family: 'init', usesSelf: false, fair: false, stronglyFair: false, locals, states };
}

function readMemory(syntax: MemorySyntax, globals: Names): MemoryState {
  const variablesOf = (name: Token): readonly Variable[] => {
    const meaning = globals.find(name.text) ?? globals.refuseUnknown(name.text, name);
    if (meaning.kind === 'array') return meaning.variables;
    return meaning.kind === 'variable' ? [meaning.variable] : refuse(name, `${name.text} is not a variable`);
  };
  const keyOf = (name: Token, index?: Syntax): string => {
    const variables = variablesOf(name);
    const isArray = variables[0].name !== name.text;
    if (isArray !== (index !== undefined))
      refuse(name, `${name.text} is ${isArray ? 'an array, so it needs an index' : 'not an array'}`);
    const element = variables[index ? (constantOf(asTerm(index), 'int', globals) as number) : 0];
    return element?.name ?? refuse(index?.span, `this index is outside 0..${variables.length - 1}`);
  };
  const constant = (holder: 'variable' | 'field', name: Token, value: Syntax): Value =>
    constantOfType(
      asTerm(value),
      holder === 'field' ? globals.field(name.text, name) : variablesOf(name)[0].type,
      globals,
    );
  return resolveMemory(syntax, constant, keyOf);
}

function requireStateFormula(formula: Formula, span: Span, keyword: 'assert' | 'requires'): Formula {
  if (formula.temporal || primeDepth(formula) > 0) {
    refuse(span, `${keyword} speaks of one state: no temporal operator and no prime`, 'state it as a property');
  }
  for (const part of subformulas(formula)) {
    if (part.kind === 'flag') refuse(span, `${keyword} cannot use ${part.flag}`, 'state it as a property');
    if (part.kind === 'at' && keyword === 'requires') refuse(span, 'requires cannot use at(…)');
  }
  if (keyword === 'requires' && subterms(formula).some((term) => term.kind === 'variable' && term.name.includes('.'))) {
    refuse(span, 'requires speaks of global variables only');
  }
  return formula;
}

/** Gives the meaning of a whole property. */
type PropertyReader = (syntax: Syntax, opener?: Token) => Pick<Property, 'formula' | 'calls'>;

function readProperties(declarations: readonly Declaration[], formulas: Formulas, read: PropertyReader): Property[] {
  const allowed = all(declarations, 'allow').flatMap((declaration) => declaration.names);
  for (const name of allowed) {
    if (name.text !== 'leak' && name.text !== 'deadlock') {
      refuse(name, 'only leak and deadlock can be allowed', didYouMean(name.text, ['leak', 'deadlock']));
    }
  }
  const properties = new Map<string, Property>();
  for (const [name, flag] of BUILT_IN.filter(([, flag]) => !allowed.some(({ text }) => text === flag))) {
    const formula = formulas.apply('globally', [formulas.not(formulas.atom({ kind: 'flag', flag }))]);
    properties.set(name, { name, kind: 'property', formula });
  }
  let unnamed = 0;
  for (const declaration of all(declarations, 'property', 'witness', 'specification')) {
    const { kind, formula, span } = declaration;
    const name = declaration.name?.text ?? `ltl_${unnamed++}`;
    if (properties.has(name)) refuse(declaration.name ?? span, `there is already a property ${name}`);
    const meaning = read(formula, declaration.kind === 'specification' ? declaration.span : undefined);
    if (meaning.calls && kind === 'witness')
      refuse(
        formula.span,
        `${meaning.calls.kind}(…) speaks of all runs, and cannot be a witness`,
        'state it as a property',
      );
    properties.set(name, { name, kind: kind === 'witness' ? kind : 'property', ...meaning, span: formula.span });
  }
  return [...properties.values()];
}

function readExtra(source: Source, read: PropertyReader): Property {
  const { declarations, formula, opener } = parseFormulaFile(source);
  if (declarations.length > 0) refuse(declarations[0].span, 'a formula about a model takes no declarations');
  return { name: source.text.trim(), kind: 'property', ...read(formula, opener), span: formula.span };
}

/** An undeclared field is legal, so a misspelt one shows only by being named once and resembling another. */
function fieldWarnings({ fields, fieldUses }: Vocabulary): Diagnostic[] {
  return [...fieldUses].flatMap(([name, spans]) => {
    const namedOnce = spans.every((span) => span.start === spans[0].start);
    const hint = namedOnce && name !== 'next' && name.length > 2 ? didYouMean(name, fields.keys()) : undefined;
    return hint ? { span: spans[0], message: `the field ${name} is named only here`, hint } : [];
  });
}

function resolveModel(
  source: Source,
  declarations: readonly Declaration[],
  options: ModelOptions,
  nextType: Type,
): Model {
  const formulas = new Formulas();
  const vocabulary: Vocabulary = {
    fields: new Map(),
    fieldUses: new Map(),
    enums: new Map(),
    nextType,
    usesOffsets: false,
  };
  const globals = new Names(vocabulary);
  const collected: Collected = { formulas, variables: [], assertions: [], controlStates: 0 };
  declareGlobals(declarations, globals, collected, options);
  const processes = lowerProcesses(declarations, globals, collected);
  const initSyntax = atMostOne(declarations, 'init');
  const init = initSyntax && lowerInit(initSyntax, globals, collected);
  for (const procedure of all(declarations, 'proc').filter(({ name }) => !globals.wasUsed(name.text))) {
    const owner = { index: -1, prefix: 'unused.' };
    new Lowering(owner, globals.instance(0), { ...collected, variables: [] }).checkProcedure(procedure);
  }
  const [memorySyntax, required] = [atMostOne(declarations, 'memory'), atMostOne(declarations, 'requires')];
  if (memorySyntax && required) refuse(required.span, 'a model has memory or requires, not both');
  const memory = memorySyntax && readMemory(memorySyntax, globals);

  const scope = new ModelFormulas(formulas, globals, processes, all(declarations, 'predicate'));
  for (const definition of all(declarations, 'define')) scope.checkDefinition(definition);
  for (const { syntax, names, instruction } of collected.assertions) {
    instruction.formula = requireStateFormula(scope.resolve(syntax, names), syntax.span, 'assert');
  }
  const requires = required && requireStateFormula(scope.resolve(required.formula), required.formula.span, 'requires');
  const callScope = { formulas, globals, init, processes, predicates: scope.predicates, warnings: scope.warnings };
  const read: PropertyReader = (syntax, opener) =>
    isCallProperty(syntax, callScope) ? readCallProperty(syntax, callScope) : { formula: scope.stated(syntax, opener) };
  const properties = readProperties(declarations, formulas, read);
  // Extra formulas come after this line, since asking about a model must not change what it means.
  const anchors = vocabulary.usesOffsets && memory ? [...memory.heap.keys()] : [];
  const extras = (options.extras ?? []).map((extra) => readExtra(extra, read));

  const { fields, usesOffsets } = vocabulary;
  const code = { init, processes, fields, variables: collected.variables, usesOffsets, requires };
  const stated = [...properties, ...extras].map((property) => property.formula);
  const named = [...stated, ...assertedIn(allCode(code)), ...(requires ? [requires] : [])];
  const chainWarnings = nameWarnings(
    new Map(all(declarations, 'var').flatMap(({ names }) => names.map(({ name }) => [name.text, name]))),
  );
  const warnings = [...scope.warnings, ...fieldWarnings(vocabulary), ...primeWarnings(scope.places), ...chainWarnings];
  return {
    ...code,
    ...addressing(code, named),
    source,
    options,
    formulas,
    predicates: scope.predicates,
    procedures: all(declarations, 'proc').map(({ name, parameters }) => ({
      name: name.text,
      parameters: parameters.map((each) => each.name.text),
    })),
    memory,
    properties,
    extras,
    anchors,
    places: scope.places,
    warnings,
  };
}

function parseAndResolve(source: Source, options: ModelOptions): Model {
  const declarations = parseModel(source);
  if (declarations.length === 0) refuse({ source, start: 0, end: 0 }, 'the model is empty');
  // `next` may hold any value only in a model with offsets, which is known once it has been read.
  let strictError: InputError | undefined;
  try {
    const strict = resolveModel(source, declarations, options, POINTER);
    if (!strict.usesOffsets) return strict;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    strictError = error;
  }
  const lenient = resolveModel(source, declarations, options, { kind: 'any' });
  if (!lenient.usesOffsets) throw strictError;
  return lenient;
}

/** Parses a model, checks its names and types, and lowers it. Bad input throws `InputError`. */
export function readModel(source: Source, options: ModelOptions = {}): Model {
  return explainingForeign(() => parseAndResolve(source, options));
}
