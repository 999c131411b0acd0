import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { ENTRY, ltlmem, ltlmemJson, PLAIN } from '../harness/cli.js';

/** A client that sends a command only when it has the reply to the one before. */
function client(...args) {
  const child = spawn(process.execPath, [ENTRY, 'sat', '--interactive', ...args], { env: PLAIN });
  onTestFinished(() => child.kill());
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (command) => {
    child.stdin.write(command);
    return (await lines.next()).value;
  };
  return { child, ask, ended: once(child, 'exit') };
}

test('each command is answered as it arrives, with no line end and the pipe still open', async () => {
  const { child, ask, ended } = client();
  for (const command of [
    '(set-option :print-success true)',
    '(set-option :diagnostic-output-channel "stdout")',
    '(set-logic QF_ALL)',
    '(declare-heap (Int Int))',
    '(declare-fun |é| () Int)',
    '(assert (! (pto 1 |é|) :named a))',
    '(push 1)',
    '(assert (! sep.emp :named b))',
  ]) {
    expect(await ask(command)).toBe('success');
  }
  expect(await ask('(check-sat)')).toBe('unsat');
  expect(await ask('(get-unsat-core)')).toBe('(a b)');
  expect(await ask('(pop 1)')).toBe('success');
  expect(await ask('(check-sat-assuming ((pto 1 (- 5))))')).toBe('sat');
  // The next command arrives in two parts, cut inside a character.
  const bytes = Buffer.from('(echo "first") (get-value (|é|))');
  expect(await ask(bytes.subarray(0, -4))).toBe('"first"');
  expect(await ask(bytes.subarray(-4))).toBe('((|é| (- 5)))');
  expect(await ask('(exit)')).toBe('success');
  expect(await ended).toEqual([0, null]);
  child.stdin.destroy();
});

test('the dialogue goes on after an error and after a time limit', async () => {
  const { child, ask, ended } = client('--timeout', '1');
  const range = (count) => Array.from({ length: count }, (_, at) => at);
  const pigeons = range(16).map(
    (at) =>
      `(declare-const x${at} Int) (assert (or ${range(15)
        .map((hole) => `(= x${at} ${hole})`)
        .join(' ')}))`,
  );
  expect(await ask('(assert q)\n')).toBe('(error "<stdin>:1:9: q is not declared or not supported")');
  const apart = `(assert (distinct ${range(16)
    .map((at) => `x${at}`)
    .join(' ')}))`;
  expect(await ask(`(push 1) ${pigeons.join(' ')} ${apart} (check-sat)`)).toBe('unknown');
  expect(await ask('(get-info :reason-unknown)')).toBe('(:reason-unknown timeout)');
  expect(await ask('(pop 1) (check-sat)')).toBe('sat');
  child.stdin.end();
  expect(await ended).toEqual([2, null]);
});

test.each(['utf8', 'utf16le'])('a dialogue in %s may have a byte-order mark and CRLF', (encoding) => {
  const input = Buffer.from('\ufeff; a\r\n(echo "é")\r\n(check-sat)\r\n', encoding);
  expect(ltlmem(['sat', '--interactive'], { input })).toMatchObject({ status: 0, stdout: '"é"\nsat\n' });
});

test('without --interactive, success and models are not printed', () => {
  const input = '(set-option :print-success true) (set-option :x) (declare-const p Bool) (check-sat) (get-model)';
  expect(ltlmem(['sat', '-'], { input })).toMatchObject({
    status: 0,
    stdout: 'sat\n',
    stderr: expect.stringContaining('get-model is ignored'),
  });
});

test('without --interactive, questions are answered in order, and bad input is refused before any', () => {
  const input = `(declare-const p Bool) (assert (! p :named a)) (check-sat) (get-value (p)) (echo "\x1b[2J")
    (check-sat-assuming ((not p))) (get-unsat-core) (get-value (p))`;
  const { status, stdout } = ltlmem(['sat', '-'], { input });
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /^sat\n\(\(p true\)\)\n".+\[2J"\nunsat\n\(a\)\n\(error "<stdin>:2:\d+: get-value needs .*"\)\n$/,
  );
  expect(stdout).not.toContain('\x1b');
  expect(ltlmemJson(['sat', '-'], { input }).json.verdict).toBe('unsat');
  expect(ltlmem(['sat', '-'], { input: `${input} (pop 1)` })).toMatchObject({ status: 2, stdout: '' });
});

test.each([
  ['; why\n(assert false) (check-sat)', 'unsat\n'],
  ['(push 1) (check-sat)', 'sat\n'],
  ['(reset) (echo "a") (check-sat)', '"a"\nsat\n'],
  [`;${'-'.repeat(200_000)}\n(define-const p Bool true) (check-sat)`, 'sat\n'],
  ['(reset) && (push U pop) && !reset', expect.stringMatching(/^unsat\nSAT/)],
  ['(assert U echo) && G !echo', expect.stringMatching(/^unsat\nSAT/)],
])('a script on standard input is told from a formula: %#', (input, stdout) => {
  expect(ltlmem(['sat', '-'], { input }).stdout).toEqual(stdout);
});
