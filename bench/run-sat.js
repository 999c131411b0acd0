import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const ENTRY = fileURLToPath(new URL('../bin/ltlmem.js', import.meta.url));

/** Runs a program to its end, and adds the seconds that it took. */
export function timed(command, args, options) {
  const start = performance.now();
  const result = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

/** The verdict and the seconds of a whole `ltlmem sat`: start, parsing, search and replay. */
export function runSat(file, timeout, input) {
  const args = [ENTRY, 'sat', file, '--json', '--no-trace', '--timeout', String(timeout)];
  const { status, stdout, seconds } = timed(process.execPath, args, { input });
  return { verdict: [0, 1, 3].includes(status) ? JSON.parse(stdout).verdict : `exit ${status}`, seconds };
}
