// The experiments of Illous's thesis, on the models in models/procedures/.
//
//   node bench/summaries.js [ROUNDS]
//
// Each time is the median of ROUNDS calls (5) of the library in one process, after one more to warm it up.
// Fails if a verdict is not the expected one, or a procedure is not proved to end without a fault.
import { readFileSync } from 'node:fs';
import { check, summaries } from '../dist/index.js';

const TIMEOUT_SECONDS = 60;
const FUNCTIONS = {
  lists: ['length', 'get_n', 'allocate', 'dealloc', 'concat', 'map', 'deep_copy', 'filter'],
  trees: ['visit', 'count', 'search', 'dealloc', 'insert', 'deep_copy'],
};

const rounds = Number(process.argv[2] ?? 5);
if (!Number.isInteger(rounds) || rounds < 1) {
  console.error('usage: node bench/summaries.js [ROUNDS]');
  process.exit(2);
}

const model = (name) => readFileSync(new URL(`../models/procedures/${name}.ptr`, import.meta.url), 'utf8');

/** A model with one of its procedures and the call of it, so that the others' variables take no time. */
function alone(text, procedure) {
  const [, call] = text.match(new RegExp(`-> (.*\\b${procedure}\\(.*)`));
  return text
    .replace(/^proc (\w+)[\s\S]*?^}/gm, (code, name) => (name === procedure ? code : ''))
    .replace(/if ONLY[\s\S]*?\bfi\b/, call);
}

const allHold = ({ results }) => results.every(({ verdict }) => verdict === 'holds');
const allEnd = (result) =>
  result.summaries.every(
    ({ status, ends, faults }) => status === 'never called' || (ends === 'always' && faults.length === 0),
  );

async function timed(work, isExpected) {
  const times = [];
  for (let round = 0; round <= rounds; round++) {
    const start = performance.now();
    const result = await work();
    times.push(performance.now() - start);
    if (isExpected(result)) continue;
    process.exitCode = 1;
    return 'failed';
  }
  return `${times
    .slice(1)
    .sort((a, b) => a - b)
    [rounds >> 1].toFixed(0)} ms`;
}

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const heading = (...cells) => console.log(`\n| ${cells.join(' | ')} |\n|${' --- |'.repeat(cells.length)}`);
const proof = (text, options) =>
  timed(() => check(text, { engine: 'shape', timeout: TIMEOUT_SECONDS, ...options }), allHold);
const summary = (text) => timed(() => summaries(text, { timeout: TIMEOUT_SECONDS }), allEnd);

heading('function', 'check, with termination', 'summary');
for (const [name, functions] of Object.entries(FUNCTIONS)) {
  for (const procedure of functions) {
    const text = alone(model(name), procedure);
    row(`${name}: ${procedure}`, await proof(text), await summary(text));
  }
}

heading("Contiki's list module", 'time');
row('the summaries of all 12 operations', await summary(model('contiki')));
const breaksList = ({ results: [{ verdict }] }) => verdict === 'violated';
row(
  'the run in which list_insert breaks the list',
  await timed(() => check(model('contiki'), { properties: ['still_a_list'] }), breaksList),
);
row('the proof for items that are in no list', await proof(model('contiki'), { constants: { FRESH: true } }));

heading('program', 'with summaries', 'without');
row('many-calls', await proof(model('many-calls')), await proof(model('many-calls'), { summaries: false }));
