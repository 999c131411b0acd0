// The commands that declare and define.
import type { Formula, Term } from '../../logic/formula.js';
import { refuse } from '../../support/source.js';
import { type Elaborator, parametersOf } from './elaborate.js';
import { segmentField } from './list-segment.js';
import { heapOf, truth } from './operators.js';
import { BOOL, type Meaning, type PlainSort, type RecordSort, type Signature } from './signature.js';
import { type Expression, type Group, itemsOf, spanOf, symbolOf } from './tree.js';

function plainSort(signature: Signature, expression: Expression, role: string): PlainSort {
  const sort = signature.sortOf(expression);
  if (sort.kind === 'plain') return sort;
  return refuse(spanOf(expression), `${role} of the sort ${sort.name} is not supported`, 'use Int or a declared sort');
}

function expectNoParameters(arity: Expression): void {
  const isNone = arity.kind === 'group' ? arity.items.length === 0 : arity.text === '0';
  if (!isNone) refuse(spanOf(arity), 'sorts with parameters are not supported');
}

function declareRecord(signature: Signature, name: Expression, constructors: Expression): void {
  const variants = itemsOf(constructors, 'a list of constructors');
  if (variants.length !== 1)
    refuse(spanOf(constructors), 'a datatype is supported only if it is a record, with one constructor');
  const [maker = variants[0], ...selectors] = itemsOf(variants[0], '(constructor (field sort) …)');
  const declared = selectors.map((selector) => itemsOf(selector, '(field sort)', 2));
  const fields = declared.map(([field, sort]) => ({
    name: symbolOf(field),
    sort: plainSort(signature, sort, 'a field'),
  }));
  const sort: RecordSort = { kind: 'record', name: symbolOf(name), maker: symbolOf(maker), fields };
  const parameters = fields.map((field) => field.sort);
  const apply = (meanings: readonly Meaning[]): Meaning => ({
    sort,
    terms: meanings.flatMap(({ terms }) => terms ?? []),
  });
  signature.declareSort(name, sort);
  signature.define(
    maker,
    fields.length > 0 ? { kind: 'function', parameters, apply } : { kind: 'constant', meaning: apply([]) },
  );
  for (const [index, [field]] of declared.entries()) {
    const select = ([{ terms = [] }]: readonly Meaning[]): Meaning => ({
      sort: parameters[index],
      terms: [terms[index]],
    });
    signature.define(field, { kind: 'function', parameters: [sort], apply: select });
  }
}

function declareRecords(signature: Signature, command: Group): void {
  const [, names, bodies] = itemsOf(command, '(declare-datatypes ((name 0) …) (constructors …))', 3);
  const heads = itemsOf(names, 'a list of (name 0)');
  const records = itemsOf(bodies, 'one list of constructors for each (name 0) before it', heads.length);
  for (const [index, head] of heads.entries()) {
    const [name, arity] = itemsOf(head, '(name 0)', 2);
    expectNoParameters(arity);
    declareRecord(signature, name, records[index]);
  }
}

function declareHeap(signature: Signature, command: Group): void {
  if (signature.declared.heap || command.items.length > 2)
    refuse(spanOf(command), 'more than one kind of heap cell is not supported');
  const [, sorts] = itemsOf(command, '(declare-heap (location cell))', 2);
  const [location, content] = itemsOf(sorts, '(location cell)', 2);
  const sort = signature.sortOf(content);
  const cell = sort.kind === 'record' ? sort : plainSort(signature, content, 'a cell');
  const heap = { location: plainSort(signature, location, 'a location'), cell };
  signature.declared = { ...signature.declared, heap };
}

function declareConstant(signature: Signature, name: Expression, sort: Expression): void {
  signature.defineConstant(name, signature.unknown(symbolOf(name), signature.sortOf(sort)), 'constants');
}

function defineFunction(signature: Signature, elaborator: Elaborator, command: Group): void {
  const [, name, list, result, body] = itemsOf(command, '(define-fun name (parameters) sort term)', 5);
  const parameters = parametersOf(signature, list);
  const sort = signature.sortOf(result);
  if (parameters.length === 0) {
    signature.define(name, { kind: 'constant', meaning: elaborator.meaningOf(body, sort) });
    return;
  }
  signature.tentatively(() => {
    const unknowns = parameters.map((parameter) => signature.unknown(`${parameter.name}#bound`, parameter.sort));
    elaborator.meaningOf(body, sort, parameters, unknowns);
  });
  signature.define(name, { kind: 'macro', parameters, body, builtIns: elaborator.builtIns(), calls: new Map() });
}

function defineListSegment(signature: Signature, elaborator: Elaborator, command: Group): void {
  const { formulas } = signature;
  const [, name, list, result, body] = itemsOf(command, '(define-fun-rec name (parameters) Bool term)', 5);
  const { location } = heapOf(signature, command);
  const parameters = parametersOf(signature, list);
  const unsupported = (): never =>
    refuse(
      spanOf(name),
      `the recursive definition of ${symbolOf(name)} is not supported`,
      'only the acyclic list segment is: (or (and (= in out) emp) (exists ((u Loc)) (and (distinct in out) (sep (pto in u) (ls u out)))))',
    );
  if (
    parameters.length !== 2 ||
    parameters.some(({ sort }) => sort !== location) ||
    signature.sortOf(result) !== BOOL
  ) {
    unsupported();
  }
  // Within its own body a call stands as a `reach`, which no script can write.
  let atomFor = ([from, to]: Term[]): Formula => formulas.atom({ kind: 'reach', from, to, field: '' });
  const apply = (meanings: readonly Meaning[]): Meaning => truth(atomFor(meanings.flatMap(({ terms }) => terms ?? [])));
  signature.define(name, { kind: 'function', parameters: [location, location], apply });
  signature.tentatively(() => {
    const unknowns = parameters.map((parameter) => signature.unknown(`${parameter.name}#bound`, location));
    const ends = unknowns.flatMap(({ terms }) => terms ?? []);
    const witnesses = new Set<Term>();
    const formula = elaborator.meaningOf(body, BOOL, parameters, unknowns, witnesses).formula as Formula;
    for (const start of [0, 1]) {
      const oriented = (terms: Term[]): [Term, Term] => [terms[start], terms[1 - start]];
      const endsOf = (call: Formula): [Term, Term] | undefined =>
        call.kind === 'reach' ? oriented([call.from, call.to]) : undefined;
      const field = segmentField({ body: formula, witnesses, endsOf }, ...oriented(ends));
      if (field === undefined) continue;
      atomFor = (terms) => formulas.atom({ kind: 'ls', from: terms[start], to: terms[1 - start], field });
      return;
    }
    unsupported();
  });
}

export const DECLARING: readonly string[] = [
  ...['sort', 'datatype', 'datatypes', 'heap', 'const', 'fun'].map((what) => `declare-${what}`),
  ...['sort', 'const', 'fun', 'fun-rec'].map((what) => `define-${what}`),
];

/** Runs a command if it is one that declares or defines, and says whether it was. */
export function declare(name: string, command: Group, signature: Signature, elaborator: Elaborator): boolean {
  switch (name) {
    case 'declare-sort': {
      const [, sort, arity] = itemsOf(command, '(declare-sort name 0)', 3);
      expectNoParameters(arity);
      signature.declareSort(sort, { kind: 'plain', name: symbolOf(sort) });
      return true;
    }
    case 'define-sort': {
      const [, sort, parameters, meaning] = itemsOf(command, '(define-sort name () sort)', 4);
      expectNoParameters(parameters);
      signature.declareSort(sort, signature.sortOf(meaning));
      return true;
    }
    case 'declare-datatype': {
      const [, sort, constructors] = itemsOf(command, '(declare-datatype name (constructor))', 3);
      declareRecord(signature, sort, constructors);
      return true;
    }
    case 'declare-datatypes':
      declareRecords(signature, command);
      return true;
    case 'declare-heap':
      declareHeap(signature, command);
      return true;
    case 'declare-const': {
      const [, constant, sort] = itemsOf(command, '(declare-const name sort)', 3);
      declareConstant(signature, constant, sort);
      return true;
    }
    case 'declare-fun': {
      const [, constant, parameters, sort] = itemsOf(command, '(declare-fun name () sort)', 4);
      if (itemsOf(parameters, '()').length > 0)
        refuse(spanOf(parameters), 'declare-fun with parameters is not supported');
      declareConstant(signature, constant, sort);
      return true;
    }
    case 'define-const': {
      const [, constant, sort, body] = itemsOf(command, '(define-const name sort term)', 4);
      signature.define(constant, { kind: 'constant', meaning: elaborator.meaningOf(body, signature.sortOf(sort)) });
      return true;
    }
    case 'define-fun':
      defineFunction(signature, elaborator, command);
      return true;
    case 'define-fun-rec':
      defineListSegment(signature, elaborator, command);
      return true;
    default:
      return false;
  }
}
