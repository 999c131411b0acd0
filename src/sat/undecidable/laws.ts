// Formulas that every model satisfies, with the right values for their own names, but that
// letters alone cannot see. They sharpen a relaxation.

import type { Formula, Formulas, Term } from '../../logic/formula.js';
import { atomsOf, readsHeap } from '../../logic/traverse.js';
import { traitsOf } from '../../memory/traits.js';
import { separates } from '../alphabet/formulas/independence.js';
import { equation, leavesOf, offsetEquation, shifted, substitute } from '../alphabet/formulas/rewrite.js';
import { distancesOf, isListAtom, offsetsOf, type Variable, variablesOf } from '../alphabet/formulas/syntax.js';

/** Laws are costly, and are stated for this many variables and tests at most. */
const MOST_VARIABLES = 6;
const MOST_TESTS = 8;

function connectives(formulas: Formulas) {
  return {
    always: (body: Formula): Formula => formulas.apply('globally', [body]),
    sometime: (body: Formula): Formula => formulas.apply('finally', [body]),
    later: (body: Formula): Formula => formulas.apply('next', [body]),
    implies: (a: Formula, b: Formula): Formula => formulas.apply('implies', [a, b]),
  };
}

function movingNames(formula: Formula): string[] {
  const primed = variablesOf(formula).filter(({ primes }) => primes > 0);
  return [...new Set(primed.map(({ name }) => name))].slice(0, MOST_VARIABLES);
}

/** In a heap that never changes, a test of the next values now is that test in the next state. */
function constantHeapLaws(formulas: Formulas, formula: Formula): Formula[] {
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

/** The tests of the heap whose truth depends on nothing but it and the values of their variables. */
function heapTests(formula: Formula): Formula[] {
  return leavesOf(formula).filter(
    (test) => !traitsOf(test).pure && atomsOf(test).every(({ kind }) => kind !== 'proposition'),
  );
}

/** These variables keep their values, and so in a heap that never changes these facts about them keep their truth. */
function frozen(formulas: Formulas, ghosts: readonly string[], facts: readonly Formula[]): Formula {
  const { always, later } = connectives(formulas);
  const stay = ghosts.map((ghost) => equation(formulas, formulas.variable(ghost), formulas.variable(ghost, 1)));
  return always(formulas.and([...stay, ...facts.map((fact) => formulas.apply('iff', [fact, later(fact)]))]));
}

/** One law for each test. In a heap that never changes, what it says of the first values stays. */
function firstValueLaws(formulas: Formulas, formula: Formula): Formula[] {
  const ghostOf = ({ name, primes }: Variable): string => `#first ${primes} ${name}`;
  const ghost = (variable: Variable): Term => formulas.variable(ghostOf(variable));
  const tests = heapTests(formula).filter((test) => variablesOf(test).length <= MOST_VARIABLES);
  return tests.slice(0, MOST_TESTS).map((test) => {
    const variables = variablesOf(test);
    return formulas.and([
      ...variables.map((variable) => equation(formulas, variable, ghost(variable))),
      frozen(formulas, variables.map(ghostOf), [substitute(formulas, test, ghost)]),
    ]);
  });
}

/** In a heap that never changes, a variable that follows a list comes to its end, unless that end moves. */
function walkLaws(formulas: Formulas, formula: Formula): Formula[] {
  const { always, sometime, implies } = connectives(formulas);
  const lists = atomsOf(formula).filter(isListAtom);
  const ends = [...new Set(lists.map(({ to }) => to))].filter((end) => !readsHeap(end)).slice(0, MOST_VARIABLES);
  return movingNames(formula).flatMap((name) =>
    ends.map((to) => {
      const [{ field }] = lists;
      const from = formulas.variable(name);
      const successor = formulas.term({ kind: 'read', base: from, offset: formulas.zero, field });
      const walksOn = formulas.and([
        formulas.not(equation(formulas, from, to)),
        equation(formulas, successor, formulas.variable(name, 1)),
        ...(to.kind === 'variable' ? [equation(formulas, to, formulas.variable(to.name, to.primes + 1))] : []),
      ]);
      return always(implies(formulas.atom({ kind: 'reach', from, to, field }), sometime(formulas.not(walksOn))));
    }),
  );
}

/**
 * One law for each variable. A heap that never changes is finite, so a variable that is in it again
 * and again repeats a value. The first value repeated is its first one, or is come to from two
 * different values. Three frozen variables name these, and what the heap says of them stays.
 */
function recurrenceLaws(formulas: Formulas, formula: Formula): Formula[] {
  const { always, sometime, later } = connectives(formulas);
  const ghosts = ['#repeated', '#source', '#other source'];
  const [repeated, ...sources] = ghosts.map((ghost) => formulas.variable(ghost));
  const tests = heapTests(formula);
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
    return formulas.and([frozen(formulas, ghosts, facts), formulas.or(cases)]);
  });
}

/** Addresses are natural numbers: none falls for ever, and one that is above another stays so until they approach. */
function orderLaws(formulas: Formulas, formula: Formula): Formula[] {
  const distances = distancesOf(offsetsOf(formula));
  const names = distances.length > 0 ? movingNames(formula) : [];
  const { always, sometime, later, implies } = connectives(formulas);
  const often = (body: Formula): Formula => always(sometime(body));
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
        always(implies(keepsAhead, later(above))),
      );
    }
  }
  return laws;
}

/** Conjunctions of laws, the cheap ones first. Each is added to the formula by itself. */
export function lawsFor(formulas: Formulas, formula: Formula, hasUnknownConstantHeap: boolean): Formula[] {
  const order = separates([formula]) ? orderLaws(formulas, formula) : [];
  const stages = hasUnknownConstantHeap
    ? [
        walkLaws(formulas, formula),
        [...constantHeapLaws(formulas, formula), ...order],
        ...[...firstValueLaws(formulas, formula), ...recurrenceLaws(formulas, formula)].map((law) => [law]),
      ]
    : [order];
  return stages.filter(({ length }) => length > 0).map((laws) => formulas.and(laws));
}
