// What the generator covers, judged by the models that it makes and not by its own tables.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { primeDepth, subformulas, subterms } from '../../src/logic/traverse.js';
import { allCode, edgesOf, expressionsOf, instructionsOf, recurses } from '../../src/program/traverse.js';
import { parseModel } from '../../src/syntax/parse.js';
import { modelOf } from './models.js';
import { finiteModel, growingModel, listModel } from './programs.js';

const models = fc
  .sample(fc.oneof(finiteModel(), finiteModel(), finiteModel(), listModel(), growingModel()), { numRuns: 700, seed: 1 })
  .map((text) => modelOf(text));
const formulasOf = (model) => model.properties.filter(({ span }) => span).map(({ formula }) => formula);
const partsOf = (model) => formulasOf(model).flatMap((formula) => subformulas(formula));

const RISKY = {
  'primes of 2 and more': (model) => formulasOf(model).some((formula) => primeDepth(formula) >= 2),
  literals: (model) => model.literals.length > 0,
  memory: (model) => model.memory !== undefined,
  requires: (model) => model.requires !== undefined,
  free: (model) => instructionsOf(model.processes).some(({ kind }) => kind === 'free'),
  blocks: (model) => model.usesOffsets,
  'loops in atomic': (model) =>
    model.processes.some(({ states }) => states.some(({ atomic, loopHead }) => atomic && loopHead)),
  leak: (model) => partsOf(model).some(({ flag }) => flag === 'leak'),
  arrays: (model) =>
    edgesOf(model.processes)
      .flatMap(expressionsOf)
      .some(({ kind }) => kind === 'element'),
  predicates: (model) => partsOf(model).some(({ kind }) => kind === 'predicate'),
  recursion: recurses,
  temporaries: (model) => model.variables.some(({ temporary }) => temporary),
  quantifiers: (model) => partsOf(model).some(({ kind }) => kind === 'exists' || kind === 'forall'),
};

test('every two risky features meet in some program', () => {
  const found = models.map((model) => Object.keys(RISKY).filter((name) => RISKY[name](model)));
  const names = Object.keys(RISKY);
  const pairs = names.flatMap((a, index) => names.slice(index + 1).map((b) => [a, b]));
  const missing = pairs.filter((pair) => !found.some((has) => pair.every((name) => has.includes(name))));
  // The language does not allow these two together.
  expect(missing).toEqual([['memory', 'requires']]);
});

function kindsIn(syntax, kinds) {
  if (typeof syntax !== 'object' || syntax === null || 'source' in syntax) return kinds;
  if (syntax.kind) kinds.add(syntax.kind);
  for (const part of Object.values(syntax)) kindsIn(part, kinds);
  return kinds;
}

test.each([
  [
    'statement',
    (model) => [...kindsIn(parseModel(model.source), new Set())],
    `assign new free delete skip break await assert return label if while atomic choice repeat call for continue enum
     init memory requires allow proc process automaton define property witness`,
  ],
  [
    'instruction and expression',
    (model) =>
      [...instructionsOf(allCode(model)), ...edgesOf(allCode(model)).flatMap(expressionsOf)].map(
        ({ kind, operator }) => operator ?? kind,
      ),
    'assign new malloc free delete assert push pop site slot element has not = != < && || + - * / %',
  ],
  [
    'effect and term',
    (model) => [
      ...(model.source.text.match(/\b(?:cas|swap|fetch_add)(?=\()/g) ?? []),
      ...formulasOf(model)
        .flatMap(subterms)
        .map(({ kind }) => kind),
    ],
    'cas swap fetch_add element plus times quotient remainder',
  ],
  [
    'formula',
    (model) => partsOf(model).map(({ kind, flag }) => flag ?? kind),
    `emp equal less atLeast alloc has pointsTo ls reach predicate at err done deadlock new leak exists forall star wand
     not and or implies iff next finally globally until release weakUntil strongRelease
     yesterday weakYesterday once historically since triggered`,
  ],
])('every kind of %s occurs', (_, kindsOf, wanted) => {
  const found = new Set(models.flatMap(kindsOf));
  expect(wanted.split(/\s+/).filter((kind) => !found.has(kind))).toEqual([]);
});
