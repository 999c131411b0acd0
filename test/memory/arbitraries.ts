// Random formulas, as text, and random memory states.
import fc from 'fast-check';
import type { FormulaProblem } from '../../src/logic/problem.js';
import type { Address, Cell, Heap, MemoryState, Value } from '../../src/logic/value.js';
import { readFormula } from '../../src/syntax/read-formula.js';

/** Which constructs a random formula may use. */
export interface Dialect {
  readonly terms: readonly string[];
  readonly fields?: readonly string[];
  readonly propositions?: readonly string[];
  readonly separation?: boolean;
  /** `updates` have only `|->` on the left. */
  readonly wands?: 'any' | 'updates';
  /** The fields of `ls` and `reach`. */
  readonly lists?: readonly string[];
  readonly offsets?: boolean;
  readonly deepReads?: boolean;
  /** With separation: `size()` is also compared with numbers up to this, and more often. */
  readonly sizes?: number;
  /** A `*` of four disjunctions, which has too many footprints to list. */
  readonly wideStars?: boolean;
}

export function read(text: string): FormulaProblem {
  return readFormula({ name: 'test', text });
}

/** Fills each `$` of a pattern. */
export function filled(pattern: string, ...parts: fc.Arbitrary<string>[]): fc.Arbitrary<string> {
  return fc.tuple(...parts).map((texts) => texts.reduce((text, part) => text.replace('$', () => part), pattern));
}

function atoms({
  terms,
  fields = ['next'],
  propositions,
  separation,
  lists,
  offsets,
  deepReads,
  sizes,
}: Dialect): fc.Arbitrary<string> {
  const field = fc.constantFrom(...fields);
  const pointer = fc.constantFrom(...terms.filter((term) => !/^(?:null|\d+)$/.test(term)));
  const plain = fc.constantFrom(...terms);
  const deep = (shallow: fc.Arbitrary<string>): fc.Arbitrary<string> =>
    deepReads ? fc.oneof(shallow, shallow, filled('$.$', pointer, field)) : shallow;
  const [base, value] = [deep(pointer), deep(plain)];
  const end = deep(fc.constantFrom(...terms.filter((term) => !/^\d+$/.test(term))));
  const place = offsets ? fc.oneof(base, filled('($+$)', base, fc.constantFrom('1', '1', '2'))) : base;
  const list = (name: string): fc.Arbitrary<string> =>
    filled(`${name}($, $, $)`, base, end, fc.constantFrom(...(lists ?? [])));
  return fc.oneof(
    filled('$ = $', base, value),
    filled('$.$ = $', place, field, value),
    filled('$.$ = $', place, field, value),
    filled('alloc($)', place),
    fc.oneof(fc.constantFrom('emp', '!emp', 'true'), filled('has($, $)', base, field)),
    ...(propositions ? [fc.constantFrom(...propositions)] : []),
    ...(separation
      ? [
          filled('$ |-> {$: $}', place, field, value),
          fc.oneof(filled('$ |-> _', place), filled('size() $', fc.constantFrom('= 1', '>= 2', '< 2', '= 2', '>= 3'))),
        ]
      : []),
    ...(separation && sizes ? [filled('size() $ $', fc.constantFrom('=', '>=', '>='), fc.nat(sizes).map(String))] : []),
    ...(lists ? [list('reach'), ...(separation ? [list('ls'), list('ls'), list('ls')] : [])] : []),
  );
}

export function stateFormulas(dialect: Dialect, depth: number): fc.Arbitrary<string> {
  if (depth === 0) return atoms(dialect);
  const part = stateFormulas(dialect, depth - 1);
  const term = fc.constantFrom(...dialect.terms);
  const cell = filled('$ |-> $', fc.constantFrom(...dialect.terms.slice(0, 2)), fc.oneof(term, term, fc.constant('_')));
  return fc.oneof(
    part,
    filled('!($)', part),
    filled('(($) $ ($))', part, fc.constantFrom('&&', '&&', '||', '||', '->', '<->'), part),
    ...(dialect.separation
      ? [filled('(($) * ($))', part, part), filled('(($) * $($))', part, fc.constantFrom('!', 'true * '), part)]
      : []),
    ...(dialect.wideStars ? [filled('($ * $ * $ * $)', ...Array(4).fill(filled('(($) || ($))', part, part)))] : []),
    ...(dialect.wands ? [filled('(($) -* ($))', cell, part)] : []),
    ...(dialect.wands === 'any' ? [filled('(($) -* ($))', part, part)] : []),
  );
}

export function temporalFormulas(leaf: fc.Arbitrary<string>, depth: number): fc.Arbitrary<string> {
  if (depth === 0) return leaf;
  const part = temporalFormulas(leaf, depth - 1);
  return fc.oneof(
    filled('$($)', fc.constantFrom('!', 'X', 'X', 'XX', 'F', 'G', 'G', 'GF', 'FG', 'Y', 'Z', 'O', 'H'), part),
    filled('(($) $ ($))', part, fc.constantFrom('&&', '||', 'U', 'R', 'W', 'M', 'S', 'T'), part),
  );
}

/** The size of a random memory. */
export interface Bounds {
  readonly addresses: number;
  readonly names: readonly string[];
  readonly fields?: readonly string[];
  readonly propositions?: readonly string[];
  readonly data?: readonly Value[];
}

export function addressesUpTo(count: number): Address[] {
  return Array.from({ length: count }, (_, index): Address => `@${index}`);
}

function values({ addresses, data = [] }: Bounds): fc.Arbitrary<Value> {
  return fc.constantFrom<Value>(...addressesUpTo(addresses), null, ...data);
}

export function heaps(bounds: Bounds): fc.Arbitrary<Heap> {
  const fields = (bounds.fields ?? ['next']).map((field) =>
    fc
      .option(values(bounds), { nil: undefined, freq: 10 })
      .map((value): [string, Value][] => (value === undefined ? [] : [[field, value]])),
  );
  const cell = fc.tuple(...fields).map((entries): Cell => new Map(entries.flat()));
  return fc
    .subarray(addressesUpTo(bounds.addresses))
    .chain((places) => fc.tuple(...places.map((place) => cell.map((content) => [place, content] as const))))
    .map((entries) => new Map(entries));
}

export function memoryStates(bounds: Bounds): fc.Arbitrary<MemoryState> {
  const entries = [
    ...bounds.names.map((name) => values(bounds).map((value): [string, Value] => [name, value])),
    ...(bounds.propositions ?? []).map((name) => fc.boolean().map((value): [string, Value] => [name, value])),
  ];
  return fc.record({ store: fc.tuple(...entries).map((list) => new Map(list)), heap: heaps(bounds) });
}
