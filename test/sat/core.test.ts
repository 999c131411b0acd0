import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Formulas } from '../../src/logic/formula.js';
import type { FormulaProblem } from '../../src/logic/problem.js';
import { minimalCore } from '../../src/sat/core.js';
import { Budget } from '../../src/support/budget.js';
import { textOf } from '../../src/support/source.js';
import { finish } from '../../src/support/task.js';
import { readFormula } from '../../src/syntax/read-formula.js';
import { runs } from '../harness/models.js';
import { formulaOf, NAMES, trees } from './ltl/random-formulas.js';
import { bitsOf, isSatisfiable } from './ltl/reference.js';

function coreOf(text: string, budget = new Budget()): [string[], boolean] {
  const { conjuncts, minimal } = finish(minimalCore(readFormula({ name: 'test', text }), budget));
  return [conjuncts.map(({ span }) => textOf(span)), minimal];
}

describe('minimalCore', () => {
  it('names the conjuncts that conflict, in their order', () => {
    expect(coreOf('G F a && G !c && X b && a U c && F d')).toEqual([['G !c', 'a U c'], true]);
    expect(coreOf("G emp && y = z && F alloc(x) && x' != x")).toEqual([['G emp', 'F alloc(x)'], true]);
    expect(coreOf('X false')).toEqual([['X false'], true]);
  });

  it('keeps the declarations', () => {
    expect(coreOf('memory { x = @1; @1: {next: null}; } F p && emp && x != null')).toEqual([['emp'], true]);
  });

  it('keeps one of two equal conjuncts', () => {
    expect(coreOf('p && !p && p')[0].toSorted()).toEqual(['!p', 'p']);
  });

  it('keeps everything, and says that it is not minimal, when there is no time', () => {
    expect(coreOf('p && q && !p', new Budget({ timeout: 0 }))).toEqual([['p', 'q', '!p'], false]);
  });

  it('gives an unsatisfiable set with no conjunct to spare', () => {
    const blank = readFormula({ name: 'test', text: NAMES.join(' && ') });
    const { span } = blank.conjuncts[0];
    fc.assert(
      fc.property(fc.array(trees(2), { minLength: 3, maxLength: 7 }), (parts) => {
        const formulas = new Formulas();
        const all = parts.map((part) => formulaOf(formulas, part));
        const formula = formulas.and(all);
        fc.pre(bitsOf(formula).length <= 8 && !isSatisfiable(formula));
        const conjuncts = all.map((one) => ({ formula: one, span }));
        const problem: FormulaProblem = { ...blank, formulas, formula, conjuncts, places: new Map() };
        const core = finish(minimalCore(problem, new Budget()));
        const kept = core.conjuncts.map((conjunct) => conjunct.formula);
        expect([core.minimal, isSatisfiable(formulas.and(kept))]).toEqual([true, false]);
        expect(kept.filter((_, at) => !isSatisfiable(formulas.and(kept.toSpliced(at, 1))))).toEqual([]);
      }),
      runs(100, 1),
    );
  });
});
