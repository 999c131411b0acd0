// Times `ltlmem check` beside SPIN on twin models, and prints Markdown tables.
//
//   node bench/spin.js [--timeout SECONDS] [--only PATTERN] [--no-spin]
//
// It needs spin, gcc and GNU time. SPIN's time is generation, compilation and search together.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const SAFETY = ['no_error', 'no_deadlock', 'no_leak'];

/** `hash` and `depth` size SPIN's table (a power of two) and its stack to the model, as its user would. */
const ROWS = [
  { model: 'two-lock-queue', constants: { N: 2, K: 3 }, hash: 24, depth: 1e4 },
  { model: 'two-lock-queue', constants: { N: 2, K: 4 }, hash: 26, depth: 1e4 },
  { model: 'lock-coupling', constants: { N: 3, K: 4 }, hash: 24, depth: 3e6 },
  { model: 'lock-coupling', constants: { N: 3, K: 5 }, hash: 27, depth: 6e7 },
  { model: 'filter-lock', constants: { N: 4 }, hash: 24, depth: 1e6 },
  { model: 'filter-lock', constants: { N: 5 }, hash: 26, depth: 3e7 },
  { model: 'filter-lock', constants: { N: 4 }, hash: 24, depth: 5e6, liveness: 'no_starvation' },
];
const GROWTH = [
  { model: 'lock-coupling', constants: { N: 4, K: 5 } },
  { model: 'lock-coupling', constants: { N: 4, K: 6 } },
  { model: 'lock-coupling', constants: { N: 4, K: 7 } },
];

const { values: options } = parseArgs({
  options: {
    timeout: { type: 'string', default: '180' },
    only: { type: 'string', default: '' },
    'no-spin': { type: 'boolean' },
  },
});
const scratch = mkdtempSync(join(tmpdir(), 'ltlmem-bench-'));

function measure(command, args) {
  const report = join(scratch, 'time.txt');
  const start = performance.now();
  const run = spawnSync('time', ['-f', '%M', '-o', report, 'timeout', options.timeout, command, ...args], {
    cwd: scratch,
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  if (run.error) throw new Error(`cannot run GNU time: ${run.error.message}`);
  return { ...run, seconds, megabytes: Number(readFileSync(report, 'utf8').trim().split('\n').pop()) / 1024 };
}

const definitions = ({ constants }) => Object.entries(constants).map(([name, value]) => `-D${name}=${value}`);

function ours(row, jobs) {
  const properties = (row.liveness ? [row.liveness] : SAFETY).flatMap((name) => ['-p', name]);
  const model = join(ROOT, 'models', `${row.model}.ptr`);
  const run = measure(process.execPath, [
    join(ROOT, 'bin/ltlmem.js'),
    'check',
    model,
    '--json',
    '--timeout',
    options.timeout,
    '--jobs',
    `${jobs}`,
    ...definitions(row),
    ...properties,
  ]);
  return { ...run, states: run.status === 0 ? JSON.parse(run.stdout).results[0].states : undefined };
}

function spin(row) {
  copyFileSync(join(ROOT, 'bench/promela', `${row.model}.pml`), join(scratch, 'model.pml'));
  const built = [
    measure('spin', [...definitions(row), ...(row.liveness ? ['-DLIVENESS'] : []), '-a', 'model.pml']),
    measure('gcc', ['-O2', '-w', row.liveness ? '-DNFAIR=3' : '-DSAFETY', '-o', 'pan', 'pan.c']),
  ];
  for (const { status, stdout, stderr } of built)
    if (status !== 0) throw new Error(`SPIN's verifier was not built: ${stdout}${stderr}`);
  const run = measure('./pan', [`-w${row.hash}`, `-m${row.depth}`, ...(row.liveness ? ['-a', '-f'] : [])]);
  const complete = run.status === 0 && /errors: 0/.test(run.stdout) && !/too small|not completed/.test(run.stdout);
  const states = complete ? Number(/(\S+) states, stored/.exec(run.stdout)[1]) : undefined;
  return { ...run, seconds: run.seconds + built[0].seconds + built[1].seconds, states };
}

const title = (row) =>
  `${row.model} ${definitions(row).join(' ').replaceAll('-D', '')}${row.liveness ? ', liveness under fairness' : ''}`;
const time = ({ seconds, states }) =>
  states ? `${seconds.toFixed(seconds < 10 ? 2 : 1)} s` : `no result in ${seconds.toFixed(0)} s`;
const cells = (run) => [
  time(run),
  run.states?.toLocaleString('en') ?? '',
  `${Math.round(run.megabytes).toLocaleString('en')} MB`,
];
const printRow = (row) => console.log(`| ${row.join(' | ')} |`);
const chosen = (rows) => rows.filter((row) => new RegExp(options.only).test(title(row)));

function printHead(head) {
  console.log();
  printRow(head);
  printRow(head.map(() => '---'));
}

/** With an empty environment, since a variable of Node's can slow every start and so flatter the ratio. */
function medianMilliseconds(commands) {
  const times = commands.map(() => []);
  for (let round = 0; round < 41; round++) {
    for (const [index, args] of commands.entries()) {
      const start = performance.now();
      spawnSync(process.execPath, args, { cwd: ROOT, env: {} });
      times[index].push(performance.now() - start);
    }
  }
  return times.map((list) => list.sort((a, b) => a - b)[20]);
}

try {
  printHead(['model', 'SPIN', 'states', 'memory', 'ltlmem', 'states', 'memory', 'times faster', 'two threads']);
  for (const row of chosen(ROWS)) {
    const [theirs, one, two] = [options['no-spin'] ? undefined : spin(row), ours(row, 1), ours(row, 2)];
    const ratio =
      theirs && one.states ? `${theirs.states ? '' : 'over '}${(theirs.seconds / one.seconds).toFixed(0)}` : '';
    printRow([title(row), ...(theirs ? cells(theirs) : ['', '', '']), ...cells(one), ratio, time(two)]);
  }
  printHead(['model', 'time', 'states', 'memory', 'time a state', 'memory a state', 'two threads']);
  for (const row of chosen(GROWTH)) {
    const run = ours(row, 1);
    const each = [
      `${((1e6 * run.seconds) / run.states).toFixed(2)} µs`,
      `${Math.round((2 ** 20 * run.megabytes) / run.states)} bytes`,
    ];
    printRow([title(row), ...cells(run), ...each, time(ours(row, 2))]);
  }
  const small = ['treiber-aba', 'peterson', 'walk'].map((model) => `models/${model}.ptr`);
  printHead(['`node -e 0`', ...small.map((model) => `\`check ${model}\``)]);
  const [bare, ...checks] = medianMilliseconds([
    ['-e', '0'],
    ...small.map((model) => ['bin/ltlmem.js', 'check', model]),
  ]);
  printRow([`${bare.toFixed(0)} ms`, ...checks.map((ms) => `${ms.toFixed(0)} ms, ${(ms / bare).toFixed(2)} times`)]);
} finally {
  rmSync(scratch, { recursive: true });
}
