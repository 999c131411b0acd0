// Compiles each Nearley grammar that has a start rule to a module beside the reader that uses it.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import nearley from 'nearley';
import compile from 'nearley/lib/compile.js';
import generate from 'nearley/lib/generate.js';
import bootstrap from 'nearley/lib/nearley-language-bootstrapped.js';

const SYNTAX = 'src/syntax/generated';
const SMTLIB = 'src/sat/smtlib/generated';

export function compileGrammars() {
  for (const folder of [SYNTAX, SMTLIB]) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
  }
  for (const file of readdirSync('grammar')) {
    const text = readFileSync(`grammar/${file}`, 'utf8');
    if (!text.includes('@preprocessor')) continue;
    const [rules] = new nearley.Parser(bootstrap).feed(`${text}\n`).results;
    const code = generate(compile(rules, { args: [`grammar/${file}`] }), 'grammar');
    const folder = file === 'smtlib.ne' ? SMTLIB : SYNTAX;
    writeFileSync(`${folder}/${file.replace(/\.ne$/, '.ts')}`, `// @ts-nocheck\n${code}`);
  }
}
