import type { Formula, Term } from '../../logic/formula.js';
import { combinations, take } from '../../support/iterate.js';

type Spatial = Formula & { readonly kind: 'ls' | 'pointsTo' };

/** The heap is these lists and cells, all disjoint, and if it is `open` anything else besides. */
export interface Alternative {
  readonly atoms: readonly Spatial[];
  /** Pairs of names that hold the same value. */
  readonly equal: readonly (readonly string[])[];
  readonly open: boolean;
}

export const NULL = 'null';
const ANYTHING: Alternative = { atoms: [], equal: [], open: true };
const MAX_ALTERNATIVES = 256;

/** The name of a variable, of a quantified one, or of null. */
export function nameOf(term: Term): string | undefined {
  if (term.kind === 'constant') return term.value === null ? NULL : undefined;
  return term.kind === 'variable' ? term.name : term.kind === 'bound' ? `exists ${term.name}` : undefined;
}

/** Alternatives that cover every memory that satisfies the formula, and perhaps more. `link` is the pointer field. */
export function alternativesOf(
  root: Formula,
  link: string | undefined,
  isPointer: (name: string) => boolean,
): Alternative[] {
  const quantified = new Set<string>();
  const named = (term: Term): boolean =>
    nameOf(term) !== undefined && (term.kind !== 'variable' || isPointer(term.name));
  const of = (formula: Formula): Alternative[] => {
    switch (formula.kind) {
      case 'false':
        return [];
      case 'emp':
        return [{ ...ANYTHING, open: false }];
      case 'equal':
        return named(formula.left) && named(formula.right)
          ? [{ ...ANYTHING, equal: [[nameOf(formula.left), nameOf(formula.right)] as string[]] }]
          : [ANYTHING];
      case 'ls':
      case 'pointsTo': {
        const usable =
          formula.kind === 'ls'
            ? formula.field === link && named(formula.from) && named(formula.to)
            : 'base' in formula && named(formula.base);
        return usable ? [{ atoms: [formula as Spatial], equal: [], open: false }] : [ANYTHING];
      }
      case 'exists':
        // Two quantifiers with one name must not be taken for one.
        return quantified.size < quantified.add(formula.name).size ? of(formula.operands[0]) : [ANYTHING];
      case 'or': {
        const before = [...quantified];
        const after = new Set<string>();
        const all = formula.operands.flatMap((operand) => {
          quantified.clear();
          for (const name of before) quantified.add(name);
          const alternatives = of(operand);
          for (const name of quantified) after.add(name);
          return alternatives;
        });
        for (const name of after) quantified.add(name);
        return all;
      }
      case 'and':
      case 'star': {
        const lists = formula.operands.map(of);
        const mixes = take(combinations(lists.map((list) => () => list)), MAX_ALTERNATIVES + 1);
        if (mixes.length > MAX_ALTERNATIVES) return [ANYTHING];
        return mixes.map((parts) => {
          const equal = parts.flatMap((part) => part.equal);
          if (formula.kind === 'star')
            return { atoms: parts.flatMap((part) => part.atoms), equal, open: parts.some((part) => part.open) };
          // Each side of `&&` describes the whole heap, so the most telling one is kept.
          const best =
            parts.find((part) => !part.open) ?? parts.reduce((a, b) => (b.atoms.length > a.atoms.length ? b : a));
          return { ...best, equal };
        });
      }
      default:
        return [ANYTHING];
    }
  };
  return of(root);
}
