import { distance } from 'fastest-levenshtein';

const FOREIGN_WORDS: ReadonlyMap<string, string> = new Map([
  ['NULL', 'null'],
  ['Null', 'null'],
  ['NIL', 'null'],
  ['nullptr', 'null'],
  ['None', 'null'],
  ['TRUE', 'true'],
  ['FALSE', 'false'],
]);

/** Our spelling of a constant that other languages write another way. */
export function ourSpelling(name: string): string | undefined {
  return FOREIGN_WORDS.get(name);
}

const sortedLetters = (name: string): string => [...name].sort().join('');

/** "did you mean …?" for the known name that is nearest to a misspelt one, if any is near. */
export function didYouMean(name: string, known: Iterable<string>): string | undefined {
  let best = ourSpelling(name);
  let bestDistance = best ? 0 : Math.min(3, name.length / 3 + 0.5);
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) > 2 || candidate === name) continue;
    let apart = distance(name.toLowerCase(), candidate.toLowerCase());
    if (apart === 2 && sortedLetters(name) === sortedLetters(candidate)) apart = 1;
    if (apart < bestDistance) [best, bestDistance] = [candidate, apart];
  }
  return best && `did you mean ${best}?`;
}
