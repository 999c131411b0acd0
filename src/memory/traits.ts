// What the syntax of a state formula says about the heaps on which it can hold.
import type { Formula, Predicate, Term } from '../logic/formula.js';
import { partsOfTerm, predicatesOf, readsHeap, subformulas, termsOf } from '../logic/traverse.js';

export interface Traits {
  /** Its truth does not depend on the heap. */
  readonly pure: boolean;
  /** Every cell of a heap on which it holds is claimed by one of its `|->` or `ls`. */
  readonly tight: boolean;
  /** It holds on exactly the heaps that include one of the sets of cells that its atoms claim. */
  readonly upward: boolean;
  /** It looks only at cells whose addresses do not depend on the heap, and has no quantifier. */
  readonly flat: boolean;
  /** It has a `-*` that is not flat, and so may follow a pointer of an added cell to anywhere. */
  readonly roams: boolean;
  /** It uses a predicate, which may tell any two cells apart. */
  readonly unfolds: boolean;
  readonly depth: number;
}

/** The least number of cells, if that is all that the formula asks for. */
export function demandOf(formula: Formula): number | undefined {
  if (formula.kind === 'atLeast') return Math.max(0, formula.count);
  return formula.kind === 'not' && formula.operands[0].kind === 'emp' ? 1 : undefined;
}

function isFlatTerm(term: Term): boolean {
  return term.kind === 'read' ? !partsOfTerm(term).some(readsHeap) : partsOfTerm(term).every(isFlatTerm);
}

function derive(formula: Formula, operands: readonly Traits[], ofBody: (predicate: Predicate) => Traits): Traits {
  const all = (trait: keyof Traits): boolean => operands.every((operand) => operand[trait]);
  const terms = termsOf(formula);
  let pure = all('pure') && !terms.some(readsHeap);
  let flat = all('flat') && terms.every(isFlatTerm);
  let tight = false;
  let upward = false;
  let roams = operands.some((operand) => operand.roams);
  switch (formula.kind) {
    case 'false':
      tight = true;
      break;
    case 'equal':
    case 'less':
      upward = true;
      break;
    case 'emp':
    case 'atLeast':
      pure = false;
      tight = formula.kind === 'emp';
      break;
    case 'alloc':
    case 'has':
    case 'pointsTo':
      pure = false;
      flat &&= !readsHeap(formula.base) && !readsHeap(formula.offset);
      tight = formula.kind === 'pointsTo';
      upward = !tight;
      break;
    case 'ls':
    case 'reach':
      pure = flat = false;
      tight = formula.kind === 'ls';
      upward = !tight;
      break;
    case 'and':
      tight = operands.some((operand) => operand.tight);
      upward = all('upward');
      break;
    case 'or':
      tight = all('tight');
      upward = all('upward');
      break;
    case 'star':
      tight = all('tight');
      upward =
        operands.some((operand) => operand.upward) && operands.every((operand) => operand.tight || operand.upward);
      break;
    case 'wand':
      pure = false;
      break;
    case 'predicate': {
      const body = ofBody(formula.predicate);
      pure &&= body.pure;
      ({ tight, upward, roams } = body);
      flat = false;
      break;
    }
    case 'some':
      [{ tight, upward }] = operands;
      flat = false;
      break;
    case 'every':
    case 'exists':
    case 'forall':
      flat = false;
      break;
  }
  return {
    pure,
    tight,
    upward: upward || pure,
    flat,
    roams: roams || (formula.kind === 'wand' && !flat),
    unfolds: formula.kind === 'predicate' || operands.some((operand) => operand.unfolds),
    depth: 1 + operands.reduce((deepest, operand) => Math.max(deepest, operand.depth), 0),
  };
}

/** Caches a value that is computed from those of the operands. It does not recurse. */
export function inductive<T>(
  cache: WeakMap<Formula, T>,
  root: Formula,
  step: (formula: Formula, operands: T[]) => T,
): T {
  const known = cache.get(root);
  if (known !== undefined) return known;
  const cached = (formula: Formula): T => cache.get(formula) as T;
  for (const formula of subformulas(root, (inner) => !cache.has(inner))) {
    if (!cache.has(formula)) cache.set(formula, step(formula, formula.operands.map(cached)));
  }
  return cached(root);
}

const bodyCache = new WeakMap<Predicate, Traits>();

/**
 * A least fixpoint is reached from `false`, which has every trait that a formula can be glad of. So the traits that the
 * bodies keep, given that the uses in them have those, are the predicates' own.
 */
function traitsOfBody(root: Predicate): Traits {
  const known = bodyCache.get(root);
  if (known) return known;
  const hoped: Traits = { pure: true, tight: true, upward: true, flat: false, roams: false, unfolds: true, depth: 1 };
  const assumed = new Map([root, ...predicatesOf([root.body])].map((predicate) => [predicate, hoped]));
  for (let changed = true; changed; ) {
    changed = false;
    for (const [predicate, old] of assumed) {
      const found = inductive(new WeakMap<Formula, Traits>(), predicate.body, (formula, operands) =>
        derive(formula, operands, (used) => assumed.get(used) as Traits),
      );
      const [pure, tight, upward] = (['pure', 'tight', 'upward'] as const).map((trait) => old[trait] && found[trait]);
      const roams = old.roams || found.roams;
      changed ||= pure !== old.pure || tight !== old.tight || upward !== old.upward || roams !== old.roams;
      assumed.set(predicate, { ...hoped, pure, tight, upward, roams });
    }
  }
  for (const [predicate, traits] of assumed) bodyCache.set(predicate, traits);
  return assumed.get(root) as Traits;
}

const traitCache = new WeakMap<Formula, Traits>();

/** Only a formula that is never true can be both tight and upward, and that counts as tight. */
function deriveKnown(formula: Formula, operands: Traits[]): Traits {
  const traits = derive(formula, operands, traitsOfBody);
  return { ...traits, upward: traits.upward && !traits.tight };
}

export function traitsOf(formula: Formula): Traits {
  return inductive(traitCache, formula, deriveKnown);
}

/** Whether the formula says which cells it needs. */
export function hasFootprints(formula: Formula): boolean {
  const { tight, upward } = traitsOf(formula);
  return tight || upward;
}
