import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PLAIN, ROOT, scratch } from '../harness/cli.js';

/** Runs a check in a copy of the product with one file changed, and says whether V8 was given the cache. */
function checkAfter(file, change, prelude = '') {
  const cwd = scratch();
  for (const folder of ['bin', 'dist']) cpSync(join(ROOT, folder), join(cwd, folder), { recursive: true });
  writeFileSync(join(cwd, file), change(readFileSync(join(cwd, file))));
  const program = `${prelude}
    const { main, script } = require('./bin/load.js').load('check');
    console.error(script.cachedDataRejected === undefined ? 'ignored' : script.cachedDataRejected ? 'rejected' : 'used');
    main(['check', ${JSON.stringify(join(ROOT, 'models/walk.ptr'))}]).then((code) => process.exit(code));`;
  const { status, stdout, stderr } = spawnSync(process.execPath, ['-e', program], {
    cwd,
    env: PLAIN,
    encoding: 'utf8',
  });
  return { status, word: stdout.split(' ')[0], cache: stderr.trim() };
}

const CACHE = 'dist/check.cache';
const same = (bytes) => bytes;
const WITHOUT_CACHE = { status: 0, word: 'holds', cache: 'ignored' };

test('the cache of this Node and this bundle is used', () => {
  expect(checkAfter(CACHE, same)).toEqual({ status: 0, word: 'holds', cache: 'used' });
});

test.each([
  ['empty', (bytes) => bytes.subarray(0, 0)],
  ['cut short', (bytes) => bytes.subarray(0, -2)],
  ['overwritten in part', (bytes) => bytes.fill(0xff, 4096, 8192)],
  ['off by one bit', (bytes) => bytes.fill(bytes[1000] ^ 1, 1000, 1001)],
])('a cache that is %s is ignored', (_, change) => {
  expect(checkAfter(CACHE, change)).toEqual(WITHOUT_CACHE);
});

test('the cache of another release of Node is ignored', () => {
  expect(checkAfter(CACHE, same, "Object.defineProperty(process, 'version', { value: 'v20.0.0' });")).toEqual(
    WITHOUT_CACHE,
  );
});

test('the cache of another bundle of the same length is ignored', () => {
  const edited = (bytes) => bytes.toString('latin1').replaceAll('"holds"', '"HOLDS"');
  expect(checkAfter('dist/cli.cjs', edited)).toEqual({ ...WITHOUT_CACHE, word: 'HOLDS' });
});
