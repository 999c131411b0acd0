// The abstractions to try, coarsest first.
import type { Formula } from '../../logic/formula.js';
import { fieldsOf, predicatesOf, subformulas } from '../../logic/traverse.js';
import { countingBound } from '../../memory/counting.js';
import type { Model } from '../../program/model.js';
import { allCode, assertedIn, recurses } from '../../program/traverse.js';
import { valuesOf } from '../../program/values.js';
import { take } from '../../support/iterate.js';
import type { View } from '../reduction/view.js';
import type { Precision } from './heap/fold.js';
import { calledBy, Definitions, variablesIn } from './truth/clauses.js';

export type Level = Omit<Precision, 'garbage' | 'backward' | 'forgetful'> & { readonly mostShapes: number };

const FEW_SHAPES = 3000;

export const COARSEST: Level = {
  length: 1,
  modulus: 1,
  ordered: false,
  inventory: false,
  nesting: 0,
  wired: false,
  joined: true,
  prophetic: false,
  concrete: true,
  mostShapes: 200_000,
};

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

/** Whether a formula says something of the data in cells that it does not name. */
function rangesOverData(formula: Formula, { fields }: Model): boolean {
  const ranging = subformulas(formula).filter(({ kind }) => kind === 'exists' || kind === 'forall');
  const bodies = predicatesOf([formula]).map(({ body }) => body);
  return [...ranging, ...bodies].flatMap(fieldsOf).some((field) => fields.get(field)?.kind !== 'pointer');
}

export function levelsFor(model: Model, properties: readonly Formula[]): Level[] {
  const formulas = [...properties, ...statedIn(model)];
  const ordered = [...model.fields.values()].some((type) => take(valuesOf(type), 2).length > 1);
  const branches = linksOf(model).length > 1 || recurses(model);
  const nesting = Number(branches);
  const parts = formulas.flatMap((formula) => subformulas(formula));
  const named = most(parts.map((part) => (part.kind === 'atLeast' && part.count <= LONGEST ? part.count : 0)));
  const lengths = [...LENGTHS.filter((length) => !branches || length <= 5), ...(named > 1 ? [named] : [])];
  const [shortest, ...longer] = [...new Set(lengths)].sort((a, b) => a - b).map((length) => ({ length }));
  const needsOrder = branches && formulas.some((formula) => rangesOverData(formula, model));
  const refinements: (Partial<Level> | false)[] = [
    needsOrder && { ordered, concrete: false, mostShapes: FEW_SHAPES },
    branches && { concrete: false },
    !needsOrder && {},
    ordered && branches && { ordered, inventory: true, concrete: false, mostShapes: FEW_SHAPES },
    ordered && { ordered },
    ordered && branches && { ordered, inventory: true },
    branches && { ordered, nesting, wired: true, concrete: false },
    ...(ordered && !branches ? [{ joined: false }, { ordered, joined: false }, { ordered, inventory: true }] : []),
    branches && { nesting: 2, concrete: false },
    shortest,
    { ordered, nesting, modulus: 2 },
    ordered && branches && { ordered, joined: false, mostShapes: FEW_SHAPES },
    ...longer,
    { modulus: 3 },
  ];
  // A frame must know by which field of its cell the recursion went on.
  const base = { ...COARSEST, wired: recurses(model) };
  return refinements.flatMap((refinement) => (refinement ? { ...base, ...refinement } : []));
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

export function precisionFor(
  model: Model,
  view: View,
  level: Level,
  backward: ReadonlySet<string>,
  forgetful = false,
): Precision {
  const formulas = [...view.atoms, ...statedIn(model)];
  // A predicate can always tell whether there is a cell too many.
  const garbage = most([view.garbageBound, Math.min(1, predicatesOf(formulas).length), ...formulas.map(countingBound)]);
  return { ...level, backward, forgetful, garbage };
}
