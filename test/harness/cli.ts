import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv/dist/2020.js';
import { expect, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const ENTRY = join(ROOT, 'bin/ltlmem.js');
export const PLAIN = { ...process.env, NO_COLOR: '1' };

const fitsSchema = new Ajv().compile(JSON.parse(readFileSync(join(ROOT, 'schema/output.schema.json'), 'utf8')));

export function ltlmem(args, options = {}) {
  return spawnSync(process.execPath, [ENTRY, ...args], {
    cwd: ROOT,
    encoding: 'utf8',
    env: PLAIN,
    maxBuffer: 2 ** 28,
    ...options,
  });
}

export function expectSchema(json) {
  expect(fitsSchema(json), JSON.stringify(fitsSchema.errors)).toBe(true);
}

/** Runs a command with `--json`, and checks its output against the schema. */
export function ltlmemJson(args, options = {}) {
  const { status, stdout } = ltlmem([...args, '--json'], options);
  const json = JSON.parse(stdout);
  expectSchema(json);
  return { status, json };
}

/** A folder that is removed after the test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'ltlmem-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}
