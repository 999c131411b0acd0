// How `ltlmem sat` scales in the number of variables.
//
//   node bench/scaling.js [SIZE…]
//
// Fails if a verdict is wrong, or if a problem of up to 20 variables takes 5 s or more.
import { runSat } from './run-sat.js';

const PROMISED_SIZE = 20;
const PROMISED_SECONDS = 5;
const TIMEOUT_SECONDS = 60;

const each = (count, part) => Array.from({ length: count }, (_, index) => part(index));

function rotation(size) {
  const steps = each(size, (i) => `x${i}' = x${(i + 1) % size}`);
  const distinct = each(size, (i) => each(i, (j) => `x${j} != x${i}`)).flat();
  return [`G (${steps.join(' && ')})`, ...distinct].join(' && ');
}

const FAMILIES = [
  { name: 'distinct pointers rotate', expect: 'sat', formula: rotation },
  {
    name: 'one of them never comes back',
    expect: 'unsat',
    formula: (size) => `${rotation(size)} && G (w = w') && w = x0 && F G (w != x0)`,
  },
  {
    name: 'a `*` of points-to atoms under `G`, with primes',
    expect: 'sat',
    formula: (size) => `G (${each(size, (i) => `x${i} |-> x${i}'`).join(' * ')}) && G (x0 != x0')`,
  },
];

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [5, 10, PROMISED_SIZE, 30];
if (!sizes.every((size) => Number.isInteger(size) && size >= 2)) {
  console.error('usage: node bench/scaling.js [SIZE…], each 2 or more');
  process.exit(2);
}
console.log(`| problem | verdict | ${sizes.map((size) => `${size} variables`).join(' | ')} |`);
console.log(`|${' --- |'.repeat(2 + sizes.length)}`);
for (const { name, expect, formula } of FAMILIES) {
  const cells = sizes.map((size) => {
    const { verdict, seconds } = runSat('-', TIMEOUT_SECONDS, formula(size));
    const isLate = size <= PROMISED_SIZE && seconds >= PROMISED_SECONDS;
    if (isLate || (verdict !== expect && verdict !== 'unknown')) process.exitCode = 1;
    return verdict === expect ? `${seconds.toFixed(2)} s` : verdict;
  });
  console.log(`| ${name} | ${expect} | ${cells.join(' | ')} |`);
}
