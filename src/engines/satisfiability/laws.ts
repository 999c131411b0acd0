// Formulas that hold of every model, but that letters alone cannot see. They sharpen a relaxation.
import { equation, leavesOf, offsetEquation, shifted } from '../../alphabet/rewrite.js';
import { distancesOf } from '../../alphabet/strand.js';
import { atomsOf, offsetsOf, variablesOf } from '../../alphabet/syntax.js';
import type { Formula, Formulas, Term } from '../../logic/formula.js';
import { traitsOf } from '../../memory/traits.js';

/** The laws of order are quadratic in the variables. */
const MOST_ORDERED = 6;

/** In a heap that never changes, a test of the next values now is that test in the next state. */
export function constantHeapLaws(formulas: Formulas, formula: Formula): Formula[] {
  return leavesOf(formula).flatMap((test) => {
    if (traitsOf(test).pure) return [];
    const primed = [...variablesOf(test), ...atomsOf(test).filter((atom) => atom.kind === 'proposition')];
    const least = primed.reduce((fewest, { primes }) => Math.min(fewest, primes), primed[0]?.primes ?? 0);
    return Array.from({ length: Math.max(1, least) }, (_, step) => {
      const next = formulas.apply('next', [shifted(formulas, test, step - least)]);
      return formulas.apply('globally', [formulas.apply('iff', [shifted(formulas, test, step - least + 1), next])]);
    });
  });
}

/** Addresses are natural numbers: none falls for ever, and one that is above another stays so until they approach. */
export function orderLaws(formulas: Formulas, formula: Formula): Formula[] {
  const distances = distancesOf(offsetsOf(formula));
  const primed = variablesOf(formula).filter(({ primes }) => primes > 0);
  const names = distances.length > 0 ? [...new Set(primed.map(({ name }) => name))].slice(0, MOST_ORDERED) : [];
  const always = (body: Formula): Formula => formulas.apply('globally', [body]);
  const often = (body: Formula): Formula => always(formulas.apply('finally', [body]));
  const implies = (a: Formula, b: Formula): Formula => formulas.apply('implies', [a, b]);
  const justBelow = (low: Term, high: Term): Formula =>
    formulas.or(distances.map((distance) => offsetEquation(formulas, low, distance, high)));
  const moves = names.map((name) => {
    const [now, next] = [formulas.variable(name), formulas.variable(name, 1)];
    return { now, rises: justBelow(now, next), falls: justBelow(next, now), stays: equation(formulas, now, next) };
  });
  const isAbove = (x: Term, y: Term): Formula =>
    formulas.atom({ kind: 'proposition', name: `#above ${x.id} ${y.id}`, primes: 0 });
  const laws = moves.map(({ falls, stays }) => implies(often(falls), often(formulas.not(formulas.or([falls, stays])))));
  for (const x of moves) {
    for (const y of moves.filter((other) => other !== x)) {
      const above = isAbove(x.now, y.now);
      const level = equation(formulas, x.now, y.now);
      const ahead = formulas.or([above, formulas.and([level, formulas.or([x.rises, y.falls])])]);
      const keepsAhead = formulas.and([ahead, formulas.or([x.rises, x.stays]), formulas.or([y.falls, y.stays])]);
      laws.push(
        always(implies(justBelow(y.now, x.now), above)),
        always(implies(above, formulas.not(formulas.or([level, isAbove(y.now, x.now)])))),
        always(implies(keepsAhead, formulas.apply('next', [above]))),
      );
    }
  }
  return laws;
}
