// Runs the examples in the README and docs/.
//
// A block after `<!-- file: NAME -->` is saved under that name. In a `console` block each `$ ltlmem` line
// is run and must print what follows it, where a line of `…` stands for any lines. A `js` block must run.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ENTRY, ltlmem, PLAIN, ROOT, scratch } from '../harness/cli.js';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page) => [...textOf(page).matchAll(/(?:<!-- file: (\S+) -->\s+)?```(\w*)\n([\s\S]*?)```/g)];

function pattern(lines) {
  const parts = lines.map((line) =>
    line.trim() === '…' ? '(?:.*\\n)*' : `${line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}\\n`,
  );
  return new RegExp(`^${parts.join('')}$`);
}

test.each(pages.filter((page) => /```(console|js)\n/.test(textOf(page))))('the examples of %s', (page) => {
  const cwd = scratch();
  cpSync(join(ROOT, 'models'), join(cwd, 'models'), { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/ltlmem'));
  const options = { cwd, encoding: 'utf8', env: { ...PLAIN, NODE: process.execPath, ENTRY } } as const;
  for (const [, file, language, body] of blocksOf(page)) {
    if (file) writeFileSync(join(cwd, file), body);
    if (language === 'js')
      expect(spawnSync(process.execPath, ['--input-type=module', '-e', body], options)).toMatchObject({
        status: 0,
        stderr: '',
      });
    for (const session of language === 'console' ? body.split(/^\$ /m).slice(1) : []) {
      const [command, ...expected] = session.trimEnd().split('\n');
      const { stdout } = spawnSync('sh', ['-c', `ltlmem() { "$NODE" "$ENTRY" "$@"; }; ${command} 2>&1`], options);
      expect(stdout, command).toMatch(pattern(expected));
    }
  }
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\(([^)#:]+)[^):]*\)/g)].map(([, target]) =>
    join(ROOT, dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

test('the reference has every command and option', () => {
  const commands = [...ltlmem(['--help']).stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  const options = commands.flatMap((command) => ltlmem([command, '--help']).stdout.match(/--[a-z-]+/g));
  expect(commands).toHaveLength(9);
  expect([...commands, ...options].filter((word) => !textOf('docs/cli.md').includes(word))).toEqual([]);
});
