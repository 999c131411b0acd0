// Formulas that every model satisfies, with the right values for their own names, but that
// letters alone cannot see. They sharpen a relaxation.
import { equation, leavesOf, offsetEquation, shifted, substitute } from '../../alphabet/rewrite.js';
import { distancesOf } from '../../alphabet/strand.js';
import { atomsOf, offsetsOf, variablesOf } from '../../alphabet/syntax.js';
import type { Formula, Formulas, Term } from '../../logic/formula.js';
import { traitsOf } from '../../memory/traits.js';

/** Laws are costly, and are stated for this many variables at most. */
const MOST_VARIABLES = 6;

function movingNames(formula: Formula): string[] {
  const primed = variablesOf(formula).filter(({ primes }) => primes > 0);
  return [...new Set(primed.map(({ name }) => name))].slice(0, MOST_VARIABLES);
}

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

/**
 * One law for each variable. A heap that never changes is finite, so a variable that is in it again
 * and again repeats a value. The first value repeated is its first one, or is come to from two
 * different values. Three frozen variables name these, and what the heap says of them stays.
 */
export function recurrenceLaws(formulas: Formulas, formula: Formula): Formula[] {
  const always = (body: Formula): Formula => formulas.apply('globally', [body]);
  const sometime = (body: Formula): Formula => formulas.apply('finally', [body]);
  const later = (body: Formula): Formula => formulas.apply('next', [body]);
  const ghosts = ['#repeated', '#source', '#other source'];
  const [repeated, ...sources] = ghosts.map((ghost) => formulas.variable(ghost));
  const frozen = ghosts.map((ghost) => equation(formulas, formulas.variable(ghost), formulas.variable(ghost, 1)));
  const tests = leavesOf(formula).filter(
    (test) => !traitsOf(test).pure && atomsOf(test).every(({ kind }) => kind !== 'proposition'),
  );
  return movingNames(formula).map((name) => {
    const [now, next] = [formulas.variable(name), formulas.variable(name, 1)];
    const steps = tests.filter((test) => variablesOf(test).every((variable) => variable === now || variable === next));
    const facts = steps.flatMap((step) =>
      sources.map((source) => substitute(formulas, step, (variable) => (variable === now ? source : repeated))),
    );
    const isRepeated = equation(formulas, now, repeated);
    const arrivals = sources.map((source) =>
      sometime(formulas.and([equation(formulas, now, source), equation(formulas, next, repeated)])),
    );
    const cases = [
      formulas.not(always(sometime(formulas.atom({ kind: 'alloc', base: now, offset: formulas.zero })))),
      formulas.and([isRepeated, later(sometime(isRepeated))]),
      formulas.and([formulas.not(equation(formulas, sources[0], sources[1])), ...arrivals]),
    ];
    const lasting = facts.map((fact) => formulas.apply('iff', [fact, later(fact)]));
    return formulas.and([always(formulas.and([...frozen, ...lasting])), formulas.or(cases)]);
  });
}

/** Addresses are natural numbers: none falls for ever, and one that is above another stays so until they approach. */
export function orderLaws(formulas: Formulas, formula: Formula): Formula[] {
  const distances = distancesOf(offsetsOf(formula));
  const names = distances.length > 0 ? movingNames(formula) : [];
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
