// Which letter may follow which, as LTL over the names of tests.
import type { Formula, Formulas } from '../../../logic/formula.js';
import { atomsOf } from '../../../logic/traverse.js';
import type { Variable } from '../formulas/syntax.js';
import type { Component, Link } from './component.js';

/** True in the first state only. No name in a formula starts with `#`. */
export const FIRST = '#first';

/** Among more constants than this, which one a variable is goes to the next letter as a binary number. */
const FEW_CONSTANTS = 7;

export function nameOf(test: Formula): string {
  return test.kind === 'proposition' && test.primes === 0 ? test.name : `#${test.id}`;
}

/** The proposition `steps` states later. */
export function ahead(formulas: Formulas, name: string, steps: number): Formula {
  let formula = formulas.atom({ kind: 'proposition', name, primes: 0 });
  for (let step = 0; step < steps; step++) formula = formulas.apply('next', [formula]);
  return formula;
}

function tie(formulas: Formulas, name: string, other: string, steps: number): Formula {
  return formulas.apply('iff', [ahead(formulas, name, 0), ahead(formulas, other, steps)]);
}

/** Numbers the constants from 1. That also tells the temporal search that a variable is only one of them. */
function numberedTies(formulas: Formulas, { name, primes }: Variable, links: readonly Link[]): Formula[] {
  const places = Array.from(links.length.toString(2), (_, place) => place);
  const digit = (ownPrimes: number, place: number): string => `#digit ${place} ${ownPrimes} ${name}`;
  const spells = (test: Formula, ownPrimes: number, code: number): Formula => {
    const digits = places.map((place) => {
      const bit = ahead(formulas, digit(ownPrimes, place), 0);
      return (code >> place) & 1 ? bit : formulas.not(bit);
    });
    return formulas.apply('iff', [ahead(formulas, nameOf(test), 0), formulas.and(digits)]);
  };
  const isNone = formulas.and(places.map((place) => formulas.not(ahead(formulas, digit(primes, place), 0))));
  return [
    ...links.flatMap(({ later, earlier }, at) => [spells(later, primes, at + 1), spells(earlier, primes - 1, at + 1)]),
    formulas.or([isNone, ...links.map(({ later }) => ahead(formulas, nameOf(later), 0))]),
    ...places.map((place) => tie(formulas, digit(primes, place), digit(primes - 1, place), 1)),
  ];
}

function tiesOf(formulas: Formulas, { links, tests, constants }: Component): Formula[] {
  const ties: Formula[] = [];
  const numbered = new Map<Variable, Link[]>();
  for (const link of links) {
    const variable = constants.length > FEW_CONSTANTS ? link.locates : undefined;
    if (!variable) ties.push(tie(formulas, nameOf(link.later), nameOf(link.earlier), 1));
    else if (numbered.has(variable)) numbered.get(variable)?.push(link);
    else numbered.set(variable, [link]);
  }
  for (const atom of tests.flatMap(atomsOf)) {
    if (atom.kind === 'proposition' && atom.primes > 0) ties.push(tie(formulas, nameOf(atom), atom.name, atom.primes));
  }
  return [...ties, ...[...numbered].flatMap(([variable, own]) => numberedTies(formulas, variable, own))];
}

export function successionRules(formulas: Formulas, components: readonly Component[], marksFirst: boolean): Formula[] {
  const always = (formula: Formula): Formula => formulas.apply('globally', [formula]);
  const ties = components.flatMap((component) => tiesOf(formulas, component));
  const first = ahead(formulas, FIRST, 0);
  const start = marksFirst ? [first, formulas.apply('next', [always(formulas.not(first))])] : [];
  return [...(ties.length > 0 ? [always(formulas.and(ties))] : []), ...start];
}
