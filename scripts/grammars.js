// Compiles each Nearley grammar that has a start rule to a module in src/syntax/generated.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import nearley from 'nearley';
import compile from 'nearley/lib/compile.js';
import generate from 'nearley/lib/generate.js';
import bootstrap from 'nearley/lib/nearley-language-bootstrapped.js';

const OUTPUT = 'src/syntax/generated';

export function compileGrammars() {
  mkdirSync(OUTPUT, { recursive: true });
  for (const file of readdirSync('grammar')) {
    const text = readFileSync(`grammar/${file}`, 'utf8');
    if (!text.includes('@preprocessor')) continue;
    const [rules] = new nearley.Parser(bootstrap).feed(`${text}\n`).results;
    const code = generate(compile(rules, { args: [`grammar/${file}`] }), 'grammar');
    writeFileSync(`${OUTPUT}/${file.replace(/\.ne$/, '.ts')}`, `// @ts-nocheck\n${code}`);
  }
}
