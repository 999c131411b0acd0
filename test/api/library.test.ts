import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { ltlmemJson, ROOT } from '../harness/cli.js';

const { BadInputError, check, classify, parse, replay, sat, valid } = library;
const name = 'models/treiber-aba.ptr';
const model = { name, content: readFileSync(join(ROOT, name)) };

test('it exports just this', () => {
  expect(Object.keys(library).sort()).toEqual([
    'BadInputError',
    'check',
    'classify',
    'parse',
    'replay',
    'sat',
    'summaries',
    'valid',
  ]);
});

test('it returns what the command line prints', async () => {
  expect(await check(model)).toEqual(ltlmemJson(['check', name]).json);
  expect(await classify(model)).toEqual(ltlmemJson(['classify', name]).json);
  expect(await valid('F p -> p')).toEqual(ltlmemJson(['valid', '-f', 'F p -> p']).json);
});

test('parse tells the three languages apart', async () => {
  expect(await parse(model.content)).toMatchObject({ language: 'model', processes: ['popper', 'other'] });
  expect(await parse('process U (x = y)')).toMatchObject({ language: 'formula', variables: ['x', 'y', 'process'] });
  expect(await parse('; empty\n(set-logic QF_BSL)(check-sat)')).toMatchObject({ language: 'smtlib' });
});

test('bad input and bad options reject with a place and a message', async () => {
  const error = await sat('p &&\n  && q').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(BadInputError);
  expect(error.errors).toMatchObject([{ line: 2, column: 3 }]);
  for (const attempt of [
    sat(undefined),
    sat('p', { timeout: -1 }),
    check(model, { engine: 'x' }),
    replay('p', { command: 'sat' }),
  ]) {
    await expect(attempt).rejects.toBeInstanceOf(BadInputError);
  }
});

test('a signal stops it from the progress callback', async () => {
  const controller = new AbortController();
  const seen = [];
  const onProgress = (progress) => {
    seen.push(progress);
    setTimeout(() => controller.abort());
  };
  const { results } = await check(readFileSync(join(ROOT, 'models/filter-lock.ptr')), {
    constants: { N: 7 },
    signal: controller.signal,
    onProgress,
  });
  expect(results[0]).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('interrupted') });
  expect(seen[0].detail).toMatch(/states/);
});

test('a trace replays for its own claim only', async () => {
  const { trace } = await sat("G (x != x')");
  expect(await replay("G (x != x')", { command: 'sat', trace })).toEqual({ verdict: 'valid' });
  expect((await replay("G (x != x')", { command: 'valid', trace })).verdict).toBe('invalid');
});

test('it bundles for a browser, and runs with no Node API', async () => {
  const bundle = await build({
    entryPoints: [join(ROOT, 'dist/index.js')],
    bundle: true,
    platform: 'browser',
    globalName: 'ltlmem',
    write: false,
  });
  const text = readFileSync(join(ROOT, 'models/reverse.ptr'), 'utf8');
  const { results } = await runInNewContext(`${bundle.outputFiles[0].text}; ltlmem.check(text)`, {
    text,
    setTimeout,
    AbortController,
  });
  expect(results.map(({ verdict }) => verdict).join()).toBe('holds,holds,holds,holds,holds,holds');
});

test('it gives the summaries that the command line prints', async () => {
  const path = 'models/procedures/lists.ptr';
  const { status, json } = ltlmemJson(['summaries', path, '-D', 'ONLY=4']);
  const content = readFileSync(join(ROOT, path));
  expect(await library.summaries({ name: path, content }, { constants: { ONLY: 4 } })).toEqual(json);
  expect([status, json.summaries[3].regions[0].freed]).toEqual([0, 'all']);
  const stopped = await library.summaries(content, { signal: AbortSignal.abort() });
  expect(stopped.summaries[0]).toMatchObject({ status: 'unknown', reason: 'interrupted' });
});
