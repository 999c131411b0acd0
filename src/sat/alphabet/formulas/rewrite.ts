// Rewritings of formulas. None recurses over a formula.
import type { Formula, Formulas, Operator, Term } from '../../../logic/formula.js';
import { isSkeleton, subformulas } from '../../../logic/traverse.js';
import type { Variable } from './syntax.js';

/** Replaces the subformulas at which `enter` stops, and the atoms. */
export function mapLeaves(
  formulas: Formulas,
  root: Formula,
  enter: (formula: Formula) => boolean,
  replace: (leaf: Formula) => Formula,
): Formula {
  const images = new Map<Formula, Formula>();
  for (const formula of subformulas(root, enter)) {
    const operands = enter(formula) ? formula.operands.map((operand) => images.get(operand) as Formula) : [];
    const same = operands.every((operand, index) => operand === formula.operands[index]);
    if (operands.length === 0) images.set(formula, replace(formula));
    else images.set(formula, same ? formula : formulas.apply(formula.kind as Operator, operands));
  }
  return images.get(root) as Formula;
}

/** The atoms, `*` and `-*` that stand under Boolean and temporal operators only. */
export function leavesOf(root: Formula): Formula[] {
  return subformulas(root, isSkeleton).filter(
    (part) => !isSkeleton(part) && part.kind !== 'true' && part.kind !== 'false',
  );
}

/** `a = b` and `b = a` as one formula. */
export function equation(formulas: Formulas, a: Term, b: Term): Formula {
  return a.id <= b.id ? formulas.equal(a, b) : formulas.equal(b, a);
}

/** `low + distance = high`, which holds of addresses only. It cannot be written in a formula file. */
export function offsetEquation(formulas: Formulas, low: Term, distance: number, high: Term): Formula {
  return formulas.equal(formulas.term({ kind: 'plus', left: low, right: formulas.constant(distance) }), high);
}

function mapAtom(formulas: Formulas, atom: Formula, replace: (variable: Variable) => Term): Formula {
  const image = (term: Term): Term => {
    if (term.kind === 'variable') return replace(term);
    if (term.kind === 'plus') return formulas.term({ kind: 'plus', left: image(term.left), right: term.right });
    if (term.kind !== 'read') return term;
    return formulas.term({ kind: 'read', base: image(term.base), offset: term.offset, field: term.field });
  };
  switch (atom.kind) {
    case 'equal':
      return equation(formulas, image(atom.left), image(atom.right));
    case 'alloc':
    case 'has':
      return formulas.atom({ ...atom, base: image(atom.base) });
    case 'pointsTo': {
      const fields = atom.fields.map(([field, term]) => [field, image(term)] as const);
      return formulas.atom({ ...atom, base: image(atom.base), fields });
    }
    case 'ls':
    case 'reach':
      return formulas.atom({ ...atom, from: image(atom.from), to: image(atom.to) });
    default:
      return atom;
  }
}

export function substitute(formulas: Formulas, root: Formula, replace: (variable: Variable) => Term): Formula {
  return mapLeaves(
    formulas,
    root,
    () => true,
    (atom) => mapAtom(formulas, atom, replace),
  );
}

/** A state formula with `steps` more primes on every variable and proposition. */
export function shifted(formulas: Formulas, root: Formula, steps: number): Formula {
  return mapLeaves(
    formulas,
    root,
    () => true,
    (atom) =>
      atom.kind === 'proposition'
        ? formulas.atom({ kind: 'proposition', name: atom.name, primes: atom.primes + steps })
        : mapAtom(formulas, atom, ({ name, primes }) => formulas.variable(name, primes + steps)),
  );
}
