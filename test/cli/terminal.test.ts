import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ENTRY, ltlmem, ltlmemJson, ROOT, scratch } from '../harness/cli.js';

const { NO_COLOR, FORCE_COLOR, ...NEUTRAL } = process.env;
const ESC = '\x1b';
const CONTROLS = `${ESC}[8m\x07\x7f\x9b\u061c\u200f\u202e\u2066\u{e0041}`;
const ESCAPED = '\\u001b[8m\\u0007\\u007f\\u009b\\u061c\\u200f\\u202e\\u2066\\udb40\\udc41';
const COMMENT = `/* ${CONTROLS} */`;
const MODEL = `var x; process p { free ${COMMENT} x; skip; } property a: G (x != null -> ${COMMENT} false);`;

function expectEscaped(text) {
  const withoutColors = text.replace(new RegExp(`${ESC}\\[(1|2|22|3\\d)m`, 'g'), '');
  expect(withoutColors).not.toMatch(/[^\P{Cc}\n]|\p{Cf}/u);
  expect(text).toContain(ESCAPED);
}

describe('control characters are escaped', () => {
  const NAME = `${CONTROLS}.ptr`;
  test.each([
    [['check', NAME]],
    [['check', NAME, '--json']],
    [['check', NAME, '-p', CONTROLS]],
    [['check', NAME, '-f', `G ${COMMENT} false`]],
    [['check', NAME, '-D', `${CONTROLS}=1`]],
    [['check', NAME, '--timeout', CONTROLS]],
    [['check', NAME, `--${CONTROLS}`]],
    [['check', NAME, '-p', 'no_leak', '--trace', `${CONTROLS}.json`]],
    [['check', `missing${CONTROLS}`]],
    [['run', NAME]],
    [['replay', NAME, NAME]],
    [['sat', '-f', `p ${CONTROLS}`]],
    [['sat', '--core', '-f', `G ${COMMENT} p && !p`]],
    [['classify', '-f', `G (x+1 |-> null ${COMMENT} * x' |-> null)`]],
    [[CONTROLS]],
  ])('in %j', (args) => {
    const cwd = scratch();
    writeFileSync(join(cwd, NAME), MODEL);
    const { stdout, stderr } = ltlmem(args, { cwd, env: { ...NEUTRAL, FORCE_COLOR: '1' } });
    expectEscaped(stdout + stderr);
  });

  test('and JSON keeps their meaning', () => {
    expect(ltlmemJson(['check', CONTROLS]).json.errors[0].message).toContain(CONTROLS);
  });

  test('and the carets stay under their token', () => {
    const [, line, carets] = ltlmem(['sat', '-f', `p ${COMMENT} && )`]).stderr.split('\n');
    expect(carets.indexOf('^')).toBe(line.indexOf(')'));
  });

  test.each([[['check', 'a\nforged']], [['check', '--a\nforged']]])('and an argument starts no line: %j', (args) => {
    expect(ltlmem(args).stderr).toContain('a\\nforged');
  });

  test.each(['t.json', 't.svg', 't.html'])('in the file %s', (name) => {
    const path = join(scratch(), name);
    ltlmem(['check', '-', name.endsWith('html') ? '--html' : '--trace', path], { input: MODEL });
    expectEscaped(readFileSync(path, 'utf8').replaceAll('\\\\', '\\'));
  });
});

test.each([
  [{ FORCE_COLOR: '1' }, true],
  [{ FORCE_COLOR: 'true', TERM: 'dumb' }, true],
  [{ FORCE_COLOR: 'false' }, false],
  [{ FORCE_COLOR: '0' }, false],
  [{ FORCE_COLOR: '1', NO_COLOR: '1' }, false],
  [{}, false],
])('colour in a pipe with %j: %j', (env, colored) => {
  expect(ltlmem(['sat', '-f', 'p'], { env: { ...NEUTRAL, ...env } }).stdout.includes(ESC)).toBe(colored);
});

// util-linux's `script` gives a command a terminal.
describe.runIf(spawnSync('script', ['--version']).status === 0)('on a terminal', () => {
  const SLOW =
    'var a: 0..99999, b: 0..99999; process p { while true { if true -> a := (a + 1) % 99999; [] true -> b := (b + 1) % 99999; fi } } property q: G a + b >= 0;';
  test.each([
    [{ TERM: 'xterm' }, { color: true, progress: true }],
    [
      { TERM: 'xterm', FORCE_COLOR: 'false' },
      { color: false, progress: true },
    ],
    [{ TERM: 'dumb' }, { color: false, progress: false }],
  ])('%j gives %j', (env, expected) => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'slow.ptr'), SLOW);
    const { stdout } = spawnSync('script', ['-qc', '"$NODE" "$ENTRY" check slow.ptr --timeout 3', '/dev/null'], {
      cwd,
      encoding: 'utf8',
      env: { ...NEUTRAL, ...env, NODE: process.execPath, ENTRY },
    });
    expect(stdout).toContain('unknown');
    expect({ color: stdout.includes(`${ESC}[1m`), progress: stdout.includes(`${ESC}[K`) }).toEqual(expected);
  });
});

describe.runIf(existsSync('/dev/full'))('a full device', () => {
  const ABA = 'models/treiber-aba.ptr';
  function full() {
    const descriptor = openSync('/dev/full', 'w');
    onTestFinished(() => closeSync(descriptor));
    return descriptor;
  }

  test.each([
    [['check', ABA]],
    [['check', ABA, '--json']],
    [['check', 'missing.ptr', '--json']],
    [['sat', '-f', 'p']],
    [['automaton', '-f', 'p']],
    [['run', ABA]],
    [['invariants', 'models/reverse.ptr']],
    [['--help']],
  ])('as standard output of %j is a plain error', (args) => {
    expect(ltlmem(args, { stdio: ['ignore', full(), 'pipe'] })).toMatchObject({
      status: 2,
      stderr: 'ltlmem: error: cannot write standard output: there is no space left on the device\n',
    });
  });

  test('as standard error changes neither the verdict nor the exit code', () => {
    const stdio = ['ignore', 'pipe', full()];
    const noLasso = ['sat', '-f', 'false', '--trace', join(scratch(), 't.json')];
    expect(ltlmem(noLasso, { stdio })).toMatchObject({ status: 1, stdout: expect.stringMatching(/^unsat/) });
    expect(ltlmem(['check', 'missing.ptr'], { stdio }).status).toBe(2);
  });

  test.each(['--trace', '--html'])('as the file of %s is a plain error, after the verdicts', (option) => {
    const cwd = scratch();
    symlinkSync('/dev/full', join(cwd, 'full.json'));
    expect(ltlmem(['check', join(ROOT, ABA), option, 'full.json'], { cwd })).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('violated'),
      stderr: 'ltlmem: error: cannot write full.json: there is no space left on the device\n',
    });
  });
});
