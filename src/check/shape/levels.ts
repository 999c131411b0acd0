// The abstractions to try, coarsest first.
import type { Formula } from '../../logic/formula.js';
import { predicatesOf, subformulas } from '../../logic/traverse.js';
import { countingBound } from '../../memory/counting.js';
import type { Model } from '../../program/model.js';
import { allCode, assertedIn } from '../../program/traverse.js';
import { valuesOf } from '../../program/values.js';
import { take } from '../../support/iterate.js';
import type { View } from '../reduction/view.js';
import type { Precision } from './heap/fold.js';
import { calledBy, Definitions, variablesIn } from './truth/clauses.js';

export type Level = Omit<Precision, 'garbage' | 'backward'>;

export const COARSEST: Level = { length: 1, modulus: 1, ordered: false, inventory: false, nested: false, joined: true };

const LENGTHS = [2, 3, 5, 8, 13];
/** A size in a formula is counted up to, if it is no more than this. */
const LONGEST = 300;
const BACKWARD_NAME = /^(.*_)?(prev|pred|parent|father|back|up|owner)/i;
const MOST_ORIENTATIONS = 12;

const linksOf = ({ fields }: Model): string[] =>
  [...fields.keys()].filter((name) => fields.get(name)?.kind === 'pointer');
const most = (numbers: readonly number[]): number => numbers.reduce((a, b) => Math.max(a, b), 0);
const statedIn = (model: Model): Formula[] => [
  ...(model.requires ? [model.requires] : []),
  ...assertedIn(allCode(model)),
];

export function levelsFor(model: Model, formulas: readonly Formula[]): Level[] {
  const ordered = [...model.fields.values()].some((type) => take(valuesOf(type), 2).length > 1);
  const nested = linksOf(model).length > 1;
  const parts = [...formulas, ...statedIn(model)].flatMap((formula) => subformulas(formula));
  const named = most(parts.map((part) => (part.kind === 'atLeast' && part.count <= LONGEST ? part.count : 0)));
  const lengths = [...LENGTHS.filter((length) => !nested || length <= 5), ...(named > 1 ? [named] : [])];
  const [shortest, ...longer] = [...new Set(lengths)].sort((a, b) => a - b).map((length) => ({ length }));
  const refinements: Partial<Level>[] = [
    {},
    ...(ordered ? [{ ordered }] : []),
    ...(nested ? [{ ordered, nested }] : []),
    ...(ordered ? [{ joined: false }, { ordered, joined: false }, { ordered, nested, inventory: true }] : []),
    shortest,
    { ordered, nested, modulus: 2 },
    ...longer,
    { modulus: 3 },
  ];
  return refinements.map((refinement) => ({ ...COARSEST, ...refinement }));
}

/** The fields that the model's predicates fill with a parameter, and never with a cell that they go on to. */
function backwardByPredicates(model: Model): string[] {
  const definitions = new Definitions();
  const [held, followed] = [new Set<string>(), new Set<string>()];
  const used = predicatesOf([...statedIn(model), ...model.properties.map(({ formula }) => formula)]);
  for (const { arity, clauses } of used.flatMap((each) => [...calledBy(definitions.ofPredicate(each))])) {
    for (const goal of clauses.flatMap(({ goals }) => goals)) {
      for (const [index, field] of goal.kind === 'cell' ? goal.fields.entries() : [])
        for (const variable of variablesIn(goal.operands[index + 1])) (variable < arity ? held : followed).add(field);
    }
  }
  return linksOf(model).filter((field) => held.has(field) && !followed.has(field));
}

/** The sets of backward fields to try, likeliest first. A wrong one is sound too, but the heap may not fold. */
export function orientationsFor(model: Model): ReadonlySet<string>[] {
  const links = linksOf(model).reverse();
  const named = links.filter((field) => BACKWARD_NAME.test(field));
  const pairs = links.flatMap((a, index) => links.slice(index + 1).map((b) => [a, b]));
  const guesses = [backwardByPredicates(model), named].filter((guess) => guess.length > 0);
  const all = [...guesses, [], ...links.map((field) => [field]), ...pairs].filter(
    ({ length }) => length < Math.max(1, links.length),
  );
  const distinct = new Map(all.map((fields) => [`${fields.toSorted()}`, new Set(fields)]));
  return [...distinct.values()].slice(0, MOST_ORIENTATIONS);
}

export function precisionFor(model: Model, view: View, level: Level, backward: ReadonlySet<string>): Precision {
  const formulas = [...view.atoms, ...statedIn(model)];
  // A predicate can always tell whether there is a cell too many.
  const garbage = most([view.garbageBound, Math.min(1, predicatesOf(formulas).length), ...formulas.map(countingBound)]);
  return { ...level, backward, garbage };
}
