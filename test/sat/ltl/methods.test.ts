import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Formula, Formulas } from '../../../src/logic/formula.js';
import { searchBounded } from '../../../src/sat/ltl/bounded.js';
import { chasePromises } from '../../../src/sat/ltl/chase.js';
import { Knowledge } from '../../../src/sat/ltl/knowledge.js';
import type { Answer, Theory, TheoryClause } from '../../../src/sat/ltl/letters.js';
import { normalise } from '../../../src/sat/ltl/normalise.js';
import { refuteSettled } from '../../../src/sat/ltl/settled.js';
import { solveLtl } from '../../../src/sat/ltl/solve.js';
import { buildSystem } from '../../../src/sat/ltl/system.js';
import { searchTableau } from '../../../src/sat/ltl/tableau.js';
import { Budget } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { runs } from '../../harness/models.js';
import { formulaOf, machines, NAMES, specifications, type Tree, trees } from './random-formulas.js';
import { bitsOf, isModel, isSatisfiable } from './reference.js';

const lemmas = fc.array(
  fc.array(fc.record({ name: fc.constantFrom(...NAMES), positive: fc.boolean() }), { minLength: 2, maxLength: 3 }),
  { maxLength: 2 },
);

function theoryOf(clauses: readonly TheoryClause[]): Theory {
  return {
    propositions: clauses.flat().map(({ name }) => name),
    *conflicts(now) {
      // Some letters take the theory many time slices.
      for (let slice = now(NAMES[0]) ? 12 : 0; slice > 0; slice--) yield;
      return clauses.filter((clause) => clause.every(({ name, positive }) => now(name) !== positive));
    },
  };
}

/** The formula, with the clauses of the theory as invariants. */
function spelledOut(tree: Tree, clauses: readonly TheoryClause[]): Tree {
  const invariants = clauses.map(
    (clause): Tree => [
      'globally',
      ['or', ...clause.map(({ name, positive }): Tree => (positive ? name : ['not', name]))],
    ],
  );
  return ['and', tree, 'true', ...invariants];
}

/** Runs every method on its own. Each must find a model if there is one, which `expected` says, or else the tableau. */
function checkMethods(tree: Tree, clauses: readonly TheoryClause[], expected?: (whole: Formula) => boolean): boolean {
  const formulas = new Formulas();
  const formula = formulaOf(formulas, tree);
  const whole = formulaOf(formulas, spelledOut(tree, clauses));
  const theory = theoryOf(clauses);
  const budget = new Budget();
  const fresh = (): Knowledge =>
    new Knowledge(buildSystem(normalise(formula, budget), theory.propositions, budget), theory, budget);
  const answers: Answer[] = [
    finish(searchTableau(fresh(), budget)),
    finish(chasePromises(fresh(), budget)),
    finish(solveLtl({ formulas, formula, theory }, budget)),
  ];
  const satisfiable = expected?.(whole) ?? answers[0] !== undefined;
  const bounded = finish(searchBounded(fresh(), budget, satisfiable ? Number.POSITIVE_INFINITY : 4));
  const partial = [bounded, finish(refuteSettled(fresh(), budget))];
  answers.push(...partial.filter((answer) => answer !== 'exhausted'));
  const verdicts = answers.map((answer) => (typeof answer === 'object' ? isModel(answer, whole) : answer));
  expect(verdicts).toEqual(answers.map(() => satisfiable || undefined));
  return satisfiable;
}

describe('each method for propositional LTL', () => {
  it('agrees with the textbook tableau, under a theory too', () => {
    const small = specifications(3, 3).filter((tree) => bitsOf(formulaOf(new Formulas(), tree)).length <= 9);
    const verdicts = new Set<boolean>();
    fc.assert(
      fc.property(small, lemmas, (tree, clauses) => void verdicts.add(checkMethods(tree, clauses, isSatisfiable))),
      runs(600, 1),
    );
    expect(verdicts.size).toBe(2);
  });

  it('finds a model of large formulas that were chosen to be true of one word', () => {
    const letters = fc.array(
      fc.subarray(NAMES).map((names) => new Set(names)),
      { minLength: 1, maxLength: 5 },
    );
    fc.assert(
      fc.property(letters, fc.nat(4), fc.array(trees(5), { minLength: 12, maxLength: 25 }), (word, loop, parts) => {
        const lasso = { letters: word, loop: loop % word.length };
        const formulas = new Formulas();
        const truths = parts.map((part): Tree => (isModel(lasso, formulaOf(formulas, part)) ? part : ['not', part]));
        const formula = formulaOf(formulas, ['and', ...truths]);
        const model = finish(solveLtl({ formulas, formula }, new Budget()));
        expect(model && isModel(model, formula)).toBe(true);
      }),
      runs(150, 1),
    );
  });

  it('agrees with the others on machines', () => {
    const verdicts = new Set<boolean>();
    fc.assert(
      fc.property(
        fc.oneof(machines(4), machines(8)),
        lemmas,
        (tree, clauses) => void verdicts.add(checkMethods(tree, clauses)),
      ),
      runs(500, 1),
    );
    expect(verdicts.size).toBe(2);
  });

  it('agrees with the others on larger formulas', () => {
    fc.assert(
      fc.property(specifications(5, 5), lemmas, (tree, clauses) => void checkMethods(tree, clauses)),
      runs(500, 1),
    );
  });
});
