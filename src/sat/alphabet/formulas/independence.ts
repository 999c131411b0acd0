// State formulas that share no variable and no cell are independent, and get letters of their own.
import { SEPARATING } from '../../../logic/features.js';
import type { Formula } from '../../../logic/formula.js';
import { atomsOf, subformulas } from '../../../logic/traverse.js';
import { isAddress } from '../../../logic/value.js';
import { traitsOf } from '../../../memory/traits.js';
import { constantsOf, variablesOf } from './syntax.js';

export function usesHeap(tests: readonly Formula[]): boolean {
  return tests.some((test) => !traitsOf(test).pure);
}

export function separates(tests: readonly Formula[]): boolean {
  return tests.some((test) => !traitsOf(test).pure && subformulas(test).some(({ kind }) => SEPARATING.has(kind)));
}

/** The finest groups such that no two have a variable or a proposition in common. */
export function groupByNames(tests: readonly Formula[]): Formula[][] {
  const namesOf = (test: Formula): string[] => [
    ...variablesOf(test).map(({ name }) => name),
    ...atomsOf(test).flatMap((atom) => (atom.kind === 'proposition' ? [atom.name] : [])),
  ];
  const names = new Map(tests.map((test) => [test, namesOf(test)]));
  const users = new Map<string, Formula[]>();
  for (const [test, own] of names) {
    for (const name of own) {
      if (users.has(name)) users.get(name)?.push(test);
      else users.set(name, [test]);
    }
  }
  const groups: Formula[][] = [];
  for (const first of tests) {
    if (!names.has(first)) continue;
    const group = new Set([first]);
    for (const test of group) {
      for (const name of names.get(test) ?? []) {
        for (const user of users.get(name) ?? []) group.add(user);
        users.delete(name);
      }
      names.delete(test);
    }
    groups.push([...group]);
  }
  return groups;
}

/**
 * Joins the groups that may need the same cell of an unknown heap: all that use the heap if one of
 * them sees the whole of it or if `joinAll`, and otherwise those that name an address.
 */
export function joinByHeap(groups: readonly Formula[][], joinAll: boolean): Formula[][] {
  const onHeap = groups.filter(usesHeap);
  const seesAll = (group: readonly Formula[]): boolean => separates(group) || group.some(({ kind }) => kind === 'emp');
  const joined = new Set(
    joinAll || onHeap.some(seesAll) ? onHeap : onHeap.filter((group) => group.flatMap(constantsOf).some(isAddress)),
  );
  return [...groups.filter((group) => !joined.has(group)), ...(joined.size > 0 ? [[...joined].flat()] : [])];
}
