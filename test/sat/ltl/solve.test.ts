import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Formulas, type Operator } from '../../../src/logic/formula.js';
import { Knowledge } from '../../../src/sat/ltl/knowledge.js';
import { type LetterLasso, tighten } from '../../../src/sat/ltl/letters.js';
import { normalise } from '../../../src/sat/ltl/normalise.js';
import { refuteSettled } from '../../../src/sat/ltl/settled.js';
import { solveLtl } from '../../../src/sat/ltl/solve.js';
import { buildSystem } from '../../../src/sat/ltl/system.js';
import { Budget, OutOfBudget } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { readFormula } from '../../../src/syntax/read-formula.js';
import { runs } from '../../harness/models.js';
import { isModel } from './reference.js';

/** The number of states in the model that is found, which is checked; or undefined. */
function modelLength(text: string, budget = new Budget()): number | undefined {
  const problem = readFormula({ name: 'test', text });
  const lasso = finish(solveLtl(problem, budget));
  if (lasso) expect(isModel(lasso, problem.formula)).toBe(true);
  return lasso?.letters.length;
}

function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}

function counter(bits: number): string {
  const carry = (bit: number): string => ['true', ...range(bit).map((lower) => `b${lower}`)].join(' && ');
  return range(bits)
    .map((bit) => `!b${bit} && G ((b${bit} <-> X !b${bit}) <-> ${carry(bit)})`)
    .join(' && ');
}

/** Every pigeon sits in some hole again and again, and never leaves one. */
function roosts(pigeons: number, holes: number): string {
  const rules = range(pigeons).flatMap((pigeon) => {
    const sits = range(holes).map((hole) => `p${pigeon}_${hole}`);
    const alone = sits.flatMap((one, hole) => range(pigeon).map((other) => `!(${one} && p${other}_${hole})`));
    return [`F (${sits.join(' || ')})`, ...sits.map((one) => `(${one} -> X ${one})`), ...alone];
  });
  return `G (${rules.join(' && ')})`;
}

describe('solveLtl', () => {
  it.each([
    ['G F p', 1],
    ['G F p && G F !p', 2],
    ['!p && X !p && X X G p', 3],
    ['G (p -> Y q) && G !(p && q) && G F p', 2],
    ['G !a && a M b', undefined],
    ['G X F p && G X G !p', undefined],
    ['Y true', undefined],
    ['X Z false', undefined],
  ])('gives %s a shortest model, or none', (text, length) => {
    expect(modelLength(text)).toBe(length);
  });

  it('walks a counter through all its values, and proves what it never does', () => {
    expect(modelLength(counter(13))).toBe(2 ** 13);
    expect(modelLength(`${counter(10)} && F G !b9`)).toBeUndefined();
  });

  it('keeps many promises that exclude each other', () => {
    const rules = range(25).map(
      (one) => `G F p${one} && G (p${one} -> !(${['false', ...range(one).map((other) => `p${other}`)].join(' || ')}))`,
    );
    expect(modelLength(rules.join(' && '))).toBeGreaterThanOrEqual(25);
  });

  it.each<Operator>(['next', 'not', 'until', 'or'])('takes %s nested 50,000 deep', (operator) => {
    const formulas = new Formulas();
    const [p, q] = ['p', 'q'].map((name) => formulas.atom({ kind: 'proposition', name, primes: 0 }));
    const isUnary = operator === 'next' || operator === 'not';
    let formula = p;
    for (let depth = 0; depth < 50_000; depth++) {
      formula = formulas.apply(operator, isUnary ? [formula] : [depth % 2 ? p : q, formula]);
    }
    const lasso = finish(solveLtl({ formulas, formula }, new Budget()));
    expect(lasso && isModel(lasso, formula)).toBe(true);
  });

  it('stops when the budget is spent, and gives its memory back', () => {
    expect(() => modelLength(counter(40), new Budget({ timeout: 0.2 }))).toThrow(OutOfBudget);
    const budget = new Budget({ maxMemory: 20 });
    expect(modelLength(counter(12), budget)).toBe(2 ** 12);
    expect(() => budget.reserve(20 * 2 ** 20)).not.toThrow();
  });
});

describe('refuteSettled', () => {
  it.each([
    [roosts(6, 5), undefined],
    [roosts(5, 5), 'exhausted'],
    ['G F p && G F !p', 'exhausted'],
    ['G (p -> X p) && G F (p && q) && G F !p', undefined],
  ])('refutes only what settled signals rule out (%#)', (text, answer) => {
    const budget = new Budget();
    const { formula } = readFormula({ name: 'test', text });
    expect(
      finish(
        refuteSettled(new Knowledge(buildSystem(normalise(formula, budget), [], budget), undefined, budget), budget),
      ),
    ).toBe(answer);
  });
});

describe('tighten', () => {
  it('gives one lasso for all the ways to write a word', () => {
    const letter = fc.constantFrom(new Set(['p']), new Set<string>());
    const word = (minLength: number) => fc.array(letter, { minLength, maxLength: 5 });
    const spell = ({ letters, loop }: LetterLasso): number[] =>
      range(40).map((at) => letters[at < loop ? at : loop + ((at - loop) % (letters.length - loop))].size);
    fc.assert(
      fc.property(word(0), word(1), (stem, cycle) => {
        const plain = { letters: [...stem, ...cycle], loop: stem.length };
        const unrolled = { letters: [...stem, ...cycle, ...cycle, ...cycle], loop: stem.length + cycle.length };
        expect(spell(tighten(unrolled))).toEqual(spell(plain));
        expect(tighten(unrolled)).toEqual(tighten(plain));
      }),
      runs(100, 1),
    );
  });
});
