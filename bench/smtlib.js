// Runs a folder of SMT-LIB files with ltlmem and with cvc5, one after the other.
//
//   node bench/smtlib.js FOLDER [--timeout SECONDS] [--only PATTERN] [--verbose]
//
// FOLDER/cases.jsonl, if there is one, has a line {"file": "name.smt2", "expect": "sat"} for each
// file. Without it nothing counts as wrong, and the files on which the solvers disagree are listed.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { runSat, timed } from './run-sat.js';

const isAnswer = (verdict) => verdict === 'sat' || verdict === 'unsat';

/** cvc5 knows neither SL-COMP's names of logics nor its spelling of `emp` and `nil`. */
function inCvc5Dialect(text) {
  return text
    .replace(/\(set-logic\s+[^\s)]+\s*\)/, '(set-logic ALL)')
    .replace(/\(set-info\s+:status\s+\w+\s*\)/g, '')
    .replace(/\(_\s+emp\s[^()]*\)/g, 'sep.emp')
    .replace(/\(as\s+nil\s/g, '(as sep.nil ');
}

/** Separation logic in cvc5 is not incremental, so only the last `check-sat` is kept. */
function runCvc5(path, timeout) {
  const input = inCvc5Dialect(readFileSync(path, 'utf8')).replace(/\(check-sat\)(?=[\s\S]*\(check-sat\))/g, '');
  const options = { input, timeout: timeout * 1000, killSignal: 'SIGKILL' };
  const { stdout, seconds } = timed('cvc5', ['--lang=smt2'], options);
  return { verdict: stdout.split('\n').findLast(isAnswer) ?? 'unknown', seconds };
}

function casesIn(folder) {
  const list = join(folder, 'cases.jsonl');
  if (!existsSync(list)) return readdirSync(folder).flatMap((file) => (file.endsWith('.smt2') ? [{ file }] : []));
  const lines = readFileSync(list, 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line));
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { timeout: { type: 'string', default: '10' }, only: { type: 'string' }, verbose: { type: 'boolean' } },
});
const timeout = Number(options.timeout);
if (positionals.length !== 1 || !(timeout > 0)) {
  console.error('usage: node bench/smtlib.js FOLDER [--timeout SECONDS] [--only PATTERN] [--verbose]');
  process.exit(2);
}
const [folder] = positionals;
const version = timed('cvc5', ['--version']).stdout?.match(/\d+(?:\.\d+)+/)?.[0];
if (!version) console.error('cvc5 is not installed, so ltlmem runs alone');
const solvers = [{ name: 'ltlmem', run: runSat }, ...(version ? [{ name: `cvc5 ${version}`, run: runCvc5 }] : [])];
const tallies = solvers.map(() => ({ right: 0, wrong: 0, unanswered: 0, total: 0, slowest: 0 }));

for (const { file, expect } of casesIn(folder).filter(({ file }) => new RegExp(options.only ?? '').test(file))) {
  const runs = solvers.map(({ run }) => run(join(folder, file), timeout));
  for (const [index, { verdict, seconds }] of runs.entries()) {
    const tally = tallies[index];
    tally[!isAnswer(verdict) ? 'unanswered' : verdict === (expect ?? verdict) ? 'right' : 'wrong']++;
    tally.total += seconds;
    tally.slowest = Math.max(tally.slowest, seconds);
  }
  const answers = new Set([expect, ...runs.map(({ verdict }) => verdict)].filter(isAnswer));
  if (options.verbose || answers.size > 1) {
    const said = runs.map(
      ({ verdict, seconds }, index) => `${solvers[index].name} ${verdict} in ${seconds.toFixed(2)} s`,
    );
    console.error(`${file}: ${[...(expect ? [`expected ${expect}`] : []), ...said].join(', ')}`);
  }
}

console.log('| solver | right | wrong | no answer | total s | slowest s |');
console.log(`|${' --- |'.repeat(6)}`);
for (const [index, { right, wrong, unanswered, total, slowest }] of tallies.entries()) {
  console.log(
    `| ${[solvers[index].name, right, wrong, unanswered, total.toFixed(1), slowest.toFixed(2)].join(' | ')} |`,
  );
}
if (tallies[0].wrong > 0) process.exitCode = 1;
