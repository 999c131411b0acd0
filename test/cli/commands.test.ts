import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ENTRY, expectSchema, ltlmem, ltlmemJson, PLAIN, ROOT, scratch } from '../harness/cli.js';

const ABA = 'models/treiber-aba.ptr';
/** `quick` is violated at once, and the rest needs more states than any budget allows. */
const HUGE = `var a: 0..100000, b: 0..100000, c: 0..100000;
process p { while true { if true -> a := (a + 1) % 100000; [] true -> b := (b + 1) % 100000; [] true -> c := (c + 1) % 100000; fi } }
property quick: a = 1; property sum: G (a + b + c >= 0);`;
const verdictsOf = ({ results }) => Object.fromEntries(results.map(({ name, verdict }) => [name, verdict]));

test.each([
  [['sat', '-f', 'F p'], 0, 'sat'],
  [['sat', '-f', 'F p && G !p'], 1, 'unsat'],
  [['valid', '-f', 'x |-> y -> x.next = y'], 0, 'valid'],
  [['valid', '-f', 'x.next = y -> x |-> y'], 1, 'invalid'],
])('%j', (args, status, verdict) => {
  expect(ltlmemJson(args)).toMatchObject({ status, json: { verdict } });
});

test.each([
  [[]],
  [['prove']],
  [['check']],
  [['check', 'missing.ptr']],
  [['check', 'models']],
  [['check', ABA, '-p', 'nothing']],
  [['check', ABA, '-D', 'N=2']],
  [['check', ABA, '-D', 'N']],
  [['check', ABA, '--timeout', '-1']],
  [['check', ABA, '--engine', 'magic']],
  [['check', ABA, '--trace', 'out.txt']],
  [['check', ABA, '--html', ABA]],
  [['check', ABA, '--html', 'no/such/folder.html']],
  [['check', ABA, '-f', 'G (']],
  [['sat']],
  [['sat', ABA]],
  [['sat', ABA, '-f', 'p']],
  [['sat', '-f', 'p', '-f', '!p']],
  [['replay', ABA, ABA]],
  [['replay', ABA, 'package.json']],
  [['automaton', '-f', 'F a && F b && F c', '--max-states', '3']],
])('bad usage: %j', (args) => {
  const { status, stdout, stderr } = ltlmem(args);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/error|Usage/);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(ltlmemJson(args).json.errors).toHaveLength(1);
});

test('a script says why a check-sat is unknown, beside its one word', () => {
  const input = `(declare-sort L 0) (declare-heap (L L)) (declare-const x L)
    (define-fun-rec ls ((a L) (b L)) Bool
      (or (and (= a b) emp) (exists ((u L)) (and (distinct a b) (sep (pto a u) (ls u b))))))
    (assert (and emp (distinct x nil))) (check-sat)
    (assert (wand (ls x nil) (not emp))) (check-sat)`;
  const { status, stdout, stderr } = ltlmem(['sat', '-'], { input });
  expect([status, stdout]).toEqual([3, 'sat\nunknown\n']);
  expect(stderr).toMatch(/the problem is undecidable/);
});

test('-p, -f and -D choose what is checked', () => {
  const { json } = ltlmemJson([
    'check',
    'models/philosophers.ptr',
    '-D',
    'N=4',
    '-p',
    'no_leak',
    '-f',
    'G size() = 4',
    '-f',
    'F emp',
    '--no-trace',
  ]);
  expect(verdictsOf(json)).toEqual({ no_leak: 'holds', 'G size() = 4': 'holds', 'F emp': 'violated' });
  expect(json.results[2].trace).toBeUndefined();
});

describe('a spent budget keeps the verdicts already reached', () => {
  const expectStopped = (json, reason) => {
    expect(verdictsOf(json)).toMatchObject({ quick: 'violated', sum: 'unknown' });
    expect(json.results.at(-1).reason).toMatch(reason);
  };
  test('time', () => expectStopped(ltlmemJson(['check', '-', '--timeout', '3'], { input: HUGE }).json, /time limit/));
  test('memory', () =>
    expectStopped(ltlmemJson(['check', '-', '--max-memory', '300'], { input: HUGE }).json, /memory limit/));
  test('exit code 3', () =>
    expect(ltlmem(['check', '-', '-p', 'sum', '--timeout', '0.2'], { input: HUGE }).status).toBe(3));
  test.skipIf(process.platform === 'win32')('Ctrl-C', async () => {
    const child = spawn(process.execPath, [ENTRY, 'check', '-', '--json'], { env: PLAIN });
    child.stdin.end(HUGE);
    const output = child.stdout.toArray();
    setTimeout(() => child.kill('SIGINT'), 4000);
    await once(child, 'close');
    expectStopped(JSON.parse((await output).join('')), /interrupted/);
  });
});

test('threads change neither the states nor the lasso', () => {
  const input = `var a: 0..99, b: 0..99, c: 0..99;
process p { while true { atomic { if a < 99 -> a := a + 1; [] b < 99 -> b := b + 1; [] c < 99 -> c := c + 1; [] true -> skip; fi } } }
property far: G (a + b + c < 250 || a != b); property sum: G (a + b + c >= 0);`;
  const [alone, shared] = ['1', '3'].map((jobs) => ltlmemJson(['check', '-', '--jobs', jobs], { input }).json);
  expect(alone.results.at(-1).states).toBeGreaterThan(1_000_000);
  expect(shared).toEqual(alone);
});

describe('saved traces', () => {
  test('replay accepts what check saved, and names the first step that is wrong', () => {
    const path = join(scratch(), 'trace.json');
    ltlmem(['check', ABA, '--trace', path, '--no-trace']);
    const saved = JSON.parse(readFileSync(path, 'utf8'));
    expectSchema(saved);
    expect(ltlmemJson(['replay', ABA, path])).toEqual({ status: 0, json: { verdict: 'valid' } });
    saved.trace.states[3].store.top = null;
    writeFileSync(path, JSON.stringify(saved));
    expect(ltlmemJson(['replay', ABA, path])).toMatchObject({ status: 1, json: { verdict: 'invalid', state: 3 } });
  });

  test('the constants and the extra formula go with the trace', () => {
    const path = join(scratch(), 'trace.json');
    ltlmem(['check', 'models/philosophers.ptr', '-D', 'N=2', '-f', "G (ring = ring')", '--trace', path]);
    expect(ltlmem(['replay', 'models/philosophers.ptr', path]).status).toBe(0);
  });

  const STORED = join(ROOT, 'test/fixtures/traces');
  test.each(readdirSync(STORED).filter((name) => !name.endsWith('.json')))(
    'the stored trace of %s still replays',
    (name) => {
      expect(ltlmemJson(['replay', join(STORED, name), join(STORED, `${name}.v1.json`)]).json).toEqual({
        verdict: 'valid',
      });
    },
  );

  test('ITF, DOT and SVG have every state', () => {
    const folder = scratch();
    const saved = (name) => {
      ltlmem(['check', 'models/search-tree.ptr', '--trace', join(folder, name)]);
      return readFileSync(join(folder, name), 'utf8');
    };
    const itf = JSON.parse(saved('t.itf.json'));
    for (const state of itf.states) expect(Object.keys(state)).toEqual(['#meta', ...itf.vars]);
    expect(itf.states[itf.loop]).toMatchObject({ 'main.i': { '#bigint': '3' }, 'ltlmem::flags': { '#set': ['done'] } });
    const { length } = JSON.parse(saved('t.json')).trace.states;
    expect(saved('t.dot').match(/subgraph cluster_/g)).toHaveLength(length);
    expect(saved('t.svg').match(/>state \d+/g)).toHaveLength(length);
  });

  test('with no lasso there is no file', () => {
    const path = join(scratch(), 'trace.json');
    expect(ltlmem(['sat', '-f', 'false', '--trace', path]).stderr).toContain('no lasso');
    expect(existsSync(path)).toBe(false);
  });
});

test('a run depends on its seed alone', () => {
  const run = (seed) => ltlmemJson(['run', 'models/treiber.ptr', '--seed', seed, '--steps', '25']).json.states;
  expect(run('7')).toHaveLength(26);
  expect(run('7')).toEqual(run('7'));
  expect(run('7')).not.toEqual(run('8'));
});

test('the automaton is empty just if the formula is unsatisfiable', () => {
  const isEmpty = (formula) => ltlmemJson(['automaton', '-f', formula]).json.automaton.empty;
  expect(
    ["G (x = x') && x != null && F (x = null)", 'F (x |-> y && emp)', "G (x != x')", 'G F p'].map(isEmpty),
  ).toEqual([true, true, false, false]);
  expect(ltlmem(['automaton', '-f', 'G F p', '--format', 'hoa']).stdout).toMatch(
    /^HOA: v1\n[\s\S]*Acceptance: 1 Inf\(0\)[\s\S]*\[0\] \d \{0\}[\s\S]*--END--\n$/,
  );
  expect(ltlmem(['automaton', '-f', 'G F p', '--format', 'dot']).stdout).toMatch(/^digraph/);
});

test('classify takes formulas and models', () => {
  expect(
    ltlmemJson(['classify', '-f', "G (x+1 |-> null * x' |-> null)"]).json.culprits.map(({ text }) => text),
  ).toEqual(['x+1 |-> null', "x' |-> null"]);
  expect(ltlmemJson(['classify', '-'], { input: readFileSync(join(ROOT, ABA)) }).json.problem).toBe('MC_init');
});
