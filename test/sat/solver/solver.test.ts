import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FALSE, type Literal, negate, Solver, TRUE } from '../../../src/sat/solver/solver.js';
import { Budget, OutOfBudget } from '../../../src/support/budget.js';
import { finish } from '../../../src/support/task.js';
import { runs } from '../../harness/models.js';

const VARIABLES = 9;

function solverWith(variables: number): Solver {
  const solver = new Solver();
  for (let count = 0; count < variables; count++) solver.newVariable();
  return solver;
}

/** Bit v of a row is the value of variable v. */
function inRow(row: number, literal: Literal): boolean {
  return ((row >> (literal >> 1)) & 1) !== (literal & 1);
}

function pigeonholes(pigeons: number, holes: number): Solver {
  const solver = new Solver();
  const sits = Array.from({ length: pigeons }, () => Array.from({ length: holes }, () => solver.newVariable()));
  for (const [pigeon, places] of sits.entries()) {
    solver.addClause(places);
    for (const other of sits.slice(0, pigeon)) {
      for (let hole = 0; hole < holes; hole++) solver.addClause([negate(places[hole]), negate(other[hole])]);
    }
  }
  return solver;
}

describe('the SAT solver', () => {
  it('agrees with a truth table over a series of clauses and calls', () => {
    const literal = fc.integer({ min: 0, max: 2 * VARIABLES + 1 });
    const step = fc.record({
      clause: fc.array(literal, { minLength: 2, maxLength: 4 }),
      assumptions: fc.array(literal, { maxLength: 4 }),
      shared: fc.nat(3),
      preferred: literal,
    });
    fc.assert(
      fc.property(fc.array(step, { maxLength: 70, size: 'max' }), (steps) => {
        const solver = solverWith(VARIABLES);
        const clauses: Literal[][] = [];
        let rows = Array.from({ length: 2 ** VARIABLES }, (_, row) => 2 * row + 1);
        let assumed: Literal[] = [];
        const possible = (all: readonly Literal[]): boolean => rows.some((row) => all.every((one) => inRow(row, one)));
        for (const { clause, assumptions, shared, preferred } of steps) {
          solver.addClause(clause);
          solver.prefer(preferred);
          clauses.push(clause);
          rows = rows.filter((row) => clause.some((one) => inRow(row, one)));
          assumed = [...assumed.slice(0, shared), ...assumptions];
          const answer = solver.solve(assumed);
          expect(answer).toBe(possible(assumed));
          const justified = answer
            ? [...clauses, ...assumed.map((one) => [one])].every((some) => some.some((one) => solver.holds(one)))
            : solver.core.every((one) => assumed.includes(one)) && !possible(solver.core);
          expect(justified).toBe(true);
        }
      }),
      runs(400, 1),
    );
  });

  it('forgets the clauses of a dropped guard, and uses its variable again', () => {
    const solver = pigeonholes(3, 3);
    const guards = new Set<Literal>();
    for (let round = 0; round < 900; round++) {
      const guard = solver.newGuard();
      guards.add(guard);
      const barred = 2 + (round % 2);
      for (let pigeon = 0; pigeon < barred; pigeon++) solver.addClause([negate(guard), negate(2 + 6 * pigeon)]);
      expect(solver.solve([guard])).toBe(barred < 3);
      solver.dropGuard(guard);
    }
    expect(guards.size).toBeLessThan(300);
  });

  it('knows the constants and the empty clause', () => {
    const solver = new Solver();
    expect([solver.solve([TRUE]), solver.solve([FALSE]), solver.core]).toEqual([true, false, [FALSE]]);
    solver.addClause([]);
    expect([solver.solve([TRUE]), solver.core]).toEqual([false, []]);
  });

  it('lists every model once when each is blocked in turn', () => {
    const solver = pigeonholes(6, 6);
    const all = Array.from({ length: 36 }, (_, index) => 2 * index + 2);
    let models = 0;
    for (; solver.solve(); models++) solver.addClause(all.filter((one) => solver.holds(one)).map(negate));
    expect(models).toBe(720);
  });

  it('stops at a conflict limit and goes on from there, through the forgetting of clauses', () => {
    const solver = pigeonholes(8, 7);
    expect(solver.solve([], 10)).toBeUndefined();
    expect(finish(solver.search([], new Budget()))).toBe(false);
    expect(solver.conflicts).toBeGreaterThan(2000);
  });

  it('keeps to the budget', () => {
    expect(() => finish(pigeonholes(14, 13).search([], new Budget({ timeout: 0 })))).toThrow(OutOfBudget);
  });

  it('tries a preferred value first', () => {
    const solver = new Solver();
    const literal = solver.newVariable();
    solver.prefer(literal);
    solver.solve([negate(literal)]);
    solver.solve();
    expect(solver.holds(literal)).toBe(true);
  });
});
