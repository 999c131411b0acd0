import type { Formula, Term } from '../../logic/formula.js';
import { subformulas, subterms, termsOf } from '../../logic/traverse.js';
import type { Model, Process } from '../../program/model.js';
import { assertedIn } from '../../program/traverse.js';

/** Numbers formulas so that two get the same number if they are equal but for the order of `&&`, `||` and `*`. */
function numbering(): (formula: Formula, swap?: readonly [Process, Process]) => number {
  const numbers = new Map<string, number>();
  const number = (key: string): number => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
  return (root, swap) => {
    const other = (process: Process): Process | undefined => swap?.[1 - swap.indexOf(process)];
    const terms = new Map<unknown, number>();
    for (const term of subterms(root)) {
      const owner = term.kind === 'variable' ? swap?.find(({ name }) => term.name.startsWith(`${name}.`)) : undefined;
      const parts = Object.entries(term).map(([key, value]) => {
        if (key === 'name' && owner) return other(owner)?.name + (value as string).slice(owner.name.length);
        if (key === 'elements') return `[${terms.get((value as Term[])[0])}]`;
        return key === 'id' ? '' : terms.has(value) ? `(${terms.get(value)})` : String(value);
      });
      terms.set(term, number(parts.join(' ')));
    }
    const formulas = new Map<Formula, number>();
    for (const part of subformulas(root)) {
      const operands = part.operands.map((operand) => formulas.get(operand) as number);
      const sides = termsOf(part).map((term) => terms.get(term) as number);
      if (part.kind === 'and' || part.kind === 'or' || part.kind === 'star' || part.kind === 'iff') operands.sort();
      if (part.kind === 'equal') sides.sort();
      const owner = part.kind === 'at' ? swap?.find(({ index }) => index === part.process) : undefined;
      const details = Object.entries(part).map(([key, value]) => {
        if (key === 'fields' && part.kind === 'pointsTo') return part.fields.map(([field]) => field);
        return key === 'process' && owner
          ? other(owner)?.index
          : key === 'id' || typeof value === 'object'
            ? ''
            : value;
      });
      formulas.set(part, number(`${details} ${sides} ${operands}`));
    }
    return formulas.get(root) as number;
  };
}

/**
 * The groups of processes that may trade places: instances of one declaration that never read `self`,
 * and that neither the atoms nor any `assert` can tell apart. Fairness tells fair ones apart.
 */
export function interchangeable(model: Model, atoms: readonly Formula[], fairnessMatters: boolean): Process[][] {
  const number = numbering();
  const asserted = model.processes.map((process) => assertedIn([process]));
  const maySwap = (a: Process, b: Process): boolean => {
    if (a.family !== b.family || a.usesSelf || b.usesSelf || (a.fair && fairnessMatters)) return false;
    const maps = (from: readonly Formula[], to: readonly Formula[]): boolean =>
      from.every((formula, i) => number(formula, [a, b]) === number(to[i]));
    const partner = (index: number): number => (index === a.index ? b.index : index === b.index ? a.index : index);
    return maps(atoms, atoms) && asserted.every((formulas, index) => maps(formulas, asserted[partner(index)]));
  };
  const groups: Process[][] = [];
  for (const process of model.processes) {
    const group = groups.at(-1);
    if (group && maySwap(group[group.length - 1], process)) group.push(process);
    else groups.push([process]);
  }
  return groups.filter((group) => group.length > 1);
}
