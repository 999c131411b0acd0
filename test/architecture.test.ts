import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './harness/cli.js';

const SOURCE = join(ROOT, 'src');
const layers = [...readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8').matchAll(/^\| `(\w+)\/` /gm)].map(
  ([, name]) => name,
);
const folderOf = (path) => relative(SOURCE, path).split(sep)[0];
const rankOf = (path) => (layers.includes(folderOf(path)) ? layers.indexOf(folderOf(path)) : layers.length);
const files = readdirSync(SOURCE, { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join(SOURCE, name));
const importsOf = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:from |import\(|require\()'([^']+)'/g)].map(([, target]) => target);

test('the documented folders are the real ones', () => {
  expect([...layers, 'cli', 'index.ts'].sort()).toEqual(readdirSync(SOURCE).sort());
});

test('imports point one way, and only the command line uses Node', () => {
  const wrong = files.flatMap((file) =>
    importsOf(file)
      .filter((target) =>
        target.startsWith('.')
          ? rankOf(join(dirname(file), target)) > rankOf(file)
          : target.startsWith('node:') && folderOf(file) !== 'cli',
      )
      .map((target) => `${relative(SOURCE, file)} imports ${target}`),
  );
  expect(wrong).toEqual([]);
});
