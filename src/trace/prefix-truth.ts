// Whether a finite run settles a formula, by three-valued logic: nothing is known past its end, unless
// the code shows that an atom keeps one value there.
import { type Formula, PAST_OPERATORS } from '../logic/formula.js';
import { isSkeleton, primeDepth, subformulas } from '../logic/traverse.js';
import type { Word } from './temporal-truth.js';

const [FALSE, UNKNOWN, TRUE] = [0, 1, 2];

/** Each row has one more entry than the run, which stands for every later position. */
function operatorRow({ kind }: Formula, rows: readonly Uint8Array[], length: number): Uint8Array {
  const row = new Uint8Array(length + 1);
  const [a, b] = [rows[0], rows[rows.length - 1]];
  const past = PAST_OPERATORS.has(kind);
  const value = (i: number, neighbour: (limit: number) => number): number => {
    switch (kind) {
      case 'not':
        return TRUE - a[i];
      case 'and':
        return rows.reduce((least, operand) => Math.min(least, operand[i]), TRUE);
      case 'or':
        return rows.reduce((most, operand) => Math.max(most, operand[i]), FALSE);
      case 'implies':
        return Math.max(TRUE - a[i], b[i]);
      case 'iff':
        return a[i] === UNKNOWN || b[i] === UNKNOWN ? UNKNOWN : a[i] === b[i] ? TRUE : FALSE;
      case 'next':
        return a[Math.min(i + 1, length)];
      case 'yesterday':
      case 'weakYesterday':
        return i === length ? UNKNOWN : i > 0 ? a[i - 1] : kind === 'yesterday' ? FALSE : TRUE;
      case 'finally':
      case 'once':
        return Math.max(a[i], neighbour(FALSE));
      case 'globally':
      case 'historically':
        return Math.min(a[i], neighbour(TRUE));
      case 'until':
      case 'weakUntil':
      case 'since':
        return Math.max(b[i], Math.min(a[i], neighbour(kind === 'weakUntil' ? TRUE : FALSE)));
      default:
        return Math.min(b[i], Math.max(a[i], neighbour(kind === 'strongRelease' ? FALSE : TRUE)));
    }
  };
  for (let step = 0; step <= length; step++) {
    const i = past ? step : length - step;
    // `limit` is the value before the first state, or of a promise that is put off for ever.
    row[i] = value(i, (limit) => {
      if (past) return i === length ? UNKNOWN : i > 0 ? row[i - 1] : limit;
      return i === length ? limit : row[i + 1];
    });
  }
  return row;
}

type Prefix = Pick<Word, 'length' | 'holds'>;
/** The value that an atom has in every state past the end of a run, if that is known. */
type Later = (atom: Formula) => boolean | undefined;

const constantsOnly: Later = ({ kind }) => (kind === 'true' || kind === 'false' ? kind === 'true' : undefined);
const entryFor = (value: boolean | undefined): number => (value === undefined ? UNKNOWN : value ? TRUE : FALSE);

/** The test whether so many states of a word make the formula true. */
function settlingTest(word: Prefix, root: Formula, later: Later): (length: number) => boolean {
  const parts = subformulas(root, isSkeleton);
  const atoms = new Map(
    parts
      .filter((part) => !isSkeleton(part))
      .map((atom) => {
        const known = Math.max(0, word.length - primeDepth(atom));
        return [atom, Uint8Array.from({ length: known }, (_, i) => entryFor(word.holds(atom, i)))];
      }),
  );
  return (length) => {
    const rows = new Map<Formula, Uint8Array>();
    for (const part of parts) {
      const values = atoms.get(part);
      if (!values) {
        const operands = part.operands.map((operand) => rows.get(operand) as Uint8Array);
        rows.set(part, operatorRow(part, operands, length));
        continue;
      }
      const row = new Uint8Array(length + 1).fill(UNKNOWN);
      row.set(values.subarray(0, Math.max(0, length - (word.length - values.length))));
      row[length] = entryFor(later(part));
      rows.set(part, row);
    }
    return rows.get(root)?.[0] === TRUE;
  };
}

/** Whether a word, and what is known of the states after it, make the formula true. */
export function isSettledBy(word: Prefix, root: Formula, later: Later): boolean {
  return settlingTest(word, root, later)(word.length);
}

/** The first index below `word.length` such that the states up to it make the formula true, whatever follows. */
export function settlingIndex(word: Prefix, root: Formula): number | undefined {
  const settles = settlingTest(word, root, constantsOnly);
  if (!settles(word.length)) return undefined;
  let [low, high] = [1, word.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (settles(middle)) high = middle;
    else low = middle + 1;
  }
  return low - 1;
}
