// Builds dist/: the command line and the library. `--types` adds the type declarations, and `--names`
// keeps the command line's function names, for a profile.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { compileGrammars } from './grammars.js';

const common = { bundle: true, target: 'es2023', logLevel: 'warning' };
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The page's script and style, as strings for the HTML writer. */
async function bundlePage() {
  const minified = async (file) =>
    (await build({ ...common, entryPoints: [`src/report/page/${file}`], minify: true, write: false })).outputFiles[0]
      .text;
  const [script, style] = [await minified('viewer.ts'), await minified('page.css')];
  mkdirSync('src/report/page/generated', { recursive: true });
  const module = `export const PAGE_SCRIPT: string = ${JSON.stringify(script)};\nexport const PAGE_STYLE: string = ${JSON.stringify(style)};\n`;
  writeFileSync('src/report/page/generated/assets.ts', module);
}

/** Commander loads child_process for subcommands that are programs of their own. There are none here, and it is slow to load. */
const withoutChildProcess = {
  name: 'without-child-process',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /commander/.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

async function bundleCommandLine() {
  const { metafile, outputFiles } = await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    platform: 'node',
    format: 'cjs',
    minifyWhitespace: true,
    minifySyntax: true,
    minifyIdentifiers: !process.argv.includes('--names'),
    // This picks the build of lru-cache that does not load Node's diagnostics.
    conditions: ['browser'],
    metafile: true,
    write: false,
    // lru-cache reads `performance` as it loads, which is slow, for time limits that are not used here.
    define: { VERSION: JSON.stringify(version), performance: 'undefined' },
    plugins: [withoutChildProcess],
  });
  // bin/load.js reads it as Latin-1, which is quickest, and calls it as a function with its own folder.
  const ascii = outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  writeFileSync('dist/cli.cjs', `(function (module, require, __dirname) {${ascii}\n})`);
  const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/[^/]+/.exec(path) ?? []));
  const licences = [...packages].map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split('/').pop()}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
  });
  writeFileSync('dist/BUNDLED-LICENSES.txt', licences.join('\n\n'));
}

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
compileGrammars();
await bundlePage();
await bundleCommandLine();
await build({
  ...common,
  entryPoints: ['src/index.ts'],
  outfile: 'dist/index.js',
  format: 'esm',
  packages: 'external',
});
for (const command of ['check', 'sat']) {
  execFileSync(process.execPath, ['scripts/code-cache.cjs', command], { stdio: ['ignore', 'ignore', 'inherit'] });
}
if (process.argv.includes('--types')) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.types.json'], {
    stdio: 'inherit',
  });
}
