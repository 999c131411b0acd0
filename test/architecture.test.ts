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

/** A cycle among these edges as a path, or undefined if there is none. */
function cycleIn(edges) {
  const finished = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (finished.has(node)) return undefined;
    for (const [from, to] of edges) {
      const cycle = from === node && visit(to, [...path, node]);
      if (cycle) return cycle;
    }
    finished.add(node);
    return undefined;
  };
  return edges.map(([from]) => visit(from, [])).find(Boolean);
}

/** Imports of types count too. */
const fileImports = files.flatMap((file) =>
  importsOf(file)
    .filter((target) => target.startsWith('.'))
    .map((target) => [file, join(dirname(file), target.replace(/\.js$/, '.ts'))].map((path) => relative(SOURCE, path))),
);

/** The sibling folders in which two files lie, if they part ways at two folders. */
function siblingFolders(ends) {
  const [from, to] = ends.map((path) => path.split(sep).slice(0, -1));
  const fork = from.findIndex((name, depth) => name !== to[depth]);
  return fork < 0 || fork >= to.length ? [] : [[from, to].map((names) => names.slice(0, fork + 1).join('/'))];
}

test('no files import each other in a cycle', () => {
  expect(cycleIn(fileImports)).toBeUndefined();
});

test('no sibling folders import each other in a cycle', () => {
  expect(cycleIn(fileImports.flatMap(siblingFolders))).toBeUndefined();
});

test('a cycle between folders is seen where their files have none', () => {
  const imports = [
    [join('p', 'a', 'one.ts'), join('p', 'b', 'deep', 'two.ts')],
    [join('p', 'b', 'three.ts'), join('p', 'a', 'four.ts')],
  ];
  expect(cycleIn(imports)).toBeUndefined();
  expect(cycleIn(imports.flatMap(siblingFolders))).toEqual(['p/a', 'p/b', 'p/a']);
});
