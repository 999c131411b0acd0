// Counts and times, per family, of `ltlmem sat` on a folder of LTL benchmarks.
//
//   node bench/ltl.js FOLDER [--memory] [--timeout SECONDS] [--only PATTERN]
//
// FOLDER/cases.jsonl has a line {"file": "family--name.pltl", "expect": "sat"} for each formula.
// With --memory each formula is run again with memory atoms in the place of its propositions.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const ENTRY = fileURLToPath(new URL('../bin/ltlmem.js', import.meta.url));
const KEYWORD = /^([XFG]+|[URWMSTYZOH]|[Tt]rue|[Ff]alse)$/;
const ATOMS = [(x, y) => `(${x} |-> ${y})`, (x, y) => `(${x} = ${y})`, (x, y) => `(${x}.next = ${y})`];
/** The memory variant of a family may take this many times as long as the propositional one. */
const MAX_RATIO = 3;

/** Each atom has variables of its own, so all combinations of truth values remain possible and the verdict stays. */
function withMemoryAtoms(text) {
  const atoms = new Map();
  return text.replace(/\w+/g, (word) => {
    if (KEYWORD.test(word)) return word;
    if (!atoms.has(word)) atoms.set(word, ATOMS[atoms.size % ATOMS.length](`x${atoms.size}`, `y${atoms.size}`));
    return atoms.get(word);
  });
}

/** The verdict and the seconds of a whole process: start, parsing, search and replay. */
function run(input, timeout) {
  const start = performance.now();
  const args = [ENTRY, 'sat', '-', '--json', '--no-trace', '--timeout', timeout];
  const { status, stdout } = spawnSync(process.execPath, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - start) / 1000;
  return { verdict: [0, 1, 3].includes(status) ? JSON.parse(stdout).verdict : `exit ${status}`, seconds };
}

function summarise(runs) {
  const seconds = runs.map((one) => one.seconds);
  return {
    answered: runs.filter((one) => one.right).length,
    total: seconds.reduce((sum, one) => sum + one, 0),
    slowest: Math.max(...seconds),
  };
}

function printRow(cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { memory: { type: 'boolean' }, timeout: { type: 'string', default: '10' }, only: { type: 'string' } },
});
if (positionals.length !== 1) {
  console.error('usage: node bench/ltl.js FOLDER [--memory] [--timeout SECONDS] [--only PATTERN]');
  process.exit(2);
}
const [folder] = positionals;
const variants = options.memory ? [(text) => text, withMemoryAtoms] : [(text) => text];
const cases = readFileSync(join(folder, 'cases.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter(({ file }) => new RegExp(options.only ?? '').test(file));

const results = cases.map(({ file, expect }) => {
  const text = readFileSync(join(folder, file), 'utf8');
  const runs = variants.map((variant, index) => {
    const { verdict, seconds } = run(variant(text), options.timeout);
    if (verdict !== expect) console.error(`${file}${index > 0 ? ' with memory atoms' : ''}: ${verdict}, not ${expect}`);
    if (verdict !== expect && verdict !== 'unknown') process.exitCode = 1;
    return { right: verdict === expect, seconds };
  });
  return { family: file.split('--')[0], runs };
});

const header = ['family', 'files', 'answered', 'total s', 'slowest s'];
if (options.memory) header.push('answered with memory atoms', 'total s', 'slowest s', 'ratio');
printRow(header);
printRow(header.map(() => '---'));
const families = [...new Set(results.map(({ family }) => family))];
for (const name of results.length > 0 ? [...families, 'all'] : []) {
  const members = results.filter(({ family }) => name === 'all' || family === name);
  const sums = variants.map((_, index) => summarise(members.map(({ runs }) => runs[index])));
  const cells = sums.flatMap(({ answered, total, slowest }) => [answered, total.toFixed(1), slowest.toFixed(2)]);
  const ratio = sums.at(-1).total / sums[0].total;
  printRow([name, members.length, ...cells, ...(options.memory ? [ratio.toFixed(1)] : [])]);
  if (ratio > MAX_RATIO) process.exitCode = 1;
}
