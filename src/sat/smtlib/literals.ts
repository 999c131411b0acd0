// Values as scripts write them: `7`, `(- 7)`, and `(as @Loc_0 Loc)` for a declared sort.
import { refuse } from '../../support/source.js';
import { items } from '../../syntax/list.js';
import { INT, type Meaning, type PlainSort, type Signature } from './signature.js';
import { type Expression, spanOf } from './tree.js';

/** Each two literals of a sort need an axiom. */
const MOST_LITERALS = 1000;

export function literalText(sort: PlainSort, digits: string): string {
  if (sort === INT) return digits;
  const { name } = sort;
  return `(as ${name.startsWith('|') ? `|@${name.slice(1, -1)}_${digits}|` : `@${name}_${digits}`} ${name})`;
}

/** A literal is an unknown that differs from the others of its sort. It is no constant, since `nil` may be any value. */
function literal(signature: Signature, sort: PlainSort, text: string, place: Expression): Meaning {
  const { formulas, literals } = signature;
  const known = literals.get(text);
  if (known) return known;
  if (literals.size >= MOST_LITERALS) refuse(spanOf(place), `more than ${MOST_LITERALS} numerals are not supported`);
  const meaning = signature.unknown(text, sort);
  const [term] = meaning.terms ?? [];
  const axioms = items(signature.declared.auxiliaries).flatMap((other) =>
    other.kind === 'literal' && other.sort === sort ? [formulas.not(formulas.equal(other.term, term))] : [],
  );
  signature.addAuxiliary({ kind: 'literal', sort, text, term }, axioms);
  signature.remember(literals, text, meaning);
  return meaning;
}

export function integer(signature: Signature, digits: string, isNegative: boolean, place: Expression): Meaning {
  return literal(signature, INT, isNegative && digits !== '0' ? `(- ${digits})` : digits, place);
}

/** What a symbol that is not declared means, if it spells a value: `-7` as Z3 reads it, or `@Loc_0` of a model. */
export function spelledValue(signature: Signature, symbol: string, place: Expression): Meaning | undefined {
  if (/^-(?:0|[1-9]\d*)$/.test(symbol)) return integer(signature, symbol.slice(1), true, place);
  const [, bar, name, digits] = /^(\|?)@([^|]*)_(0|[1-9]\d*)\|?$/.exec(symbol) ?? [];
  const sort = digits === undefined ? undefined : signature.sorts.get(`${bar}${name}${bar}`);
  return sort?.kind === 'plain' && sort !== INT
    ? literal(signature, sort, literalText(sort, digits), place)
    : undefined;
}
