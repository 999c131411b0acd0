// Files and the standard streams. Node's stream classes are slow to load, so descriptors are used directly.
// `write` and `writeFile` escape control characters in all output, so that no input can command a terminal.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { Colors } from 'picocolors/types.js';
import type { Screen } from '../report/lasso-text.js';
import { escapeControls } from '../report/quote.js';
import { refuse, type Source } from '../support/source.js';
import { refuseSize, sourceOf } from '../syntax/decode.js';
import { MAX_INPUT_BYTES } from '../syntax/limits.js';

export const OUT = 1;
export const ERR = 2;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** Repeats a read or write on a descriptor that someone else has made non-blocking. */
function patiently(attempt: () => number): number {
  for (;;) {
    try {
      return attempt();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Standard output cannot be written, so this is told on standard error, even with `--json`. */
export class OutputError extends Error {}

function writeRaw(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  try {
    for (let done = 0; done < bytes.length; ) done += patiently(() => writeSync(descriptor, bytes, done));
  } catch (error) {
    // With EPIPE the reader has seen enough, as `head` does. A failure of standard error has nowhere to be told.
    if (descriptor === OUT && codeOf(error) !== 'EPIPE')
      throw new OutputError(`cannot write standard output: ${whyNot(error)}`);
  }
}

/** Stands for ESC in our own colour codes until they are written. No input can know it. */
const OWN_ESCAPE = `<${Math.random()}>`;

export function write(descriptor: number, text: string): void {
  writeRaw(descriptor, escapeControls(text).replaceAll(OWN_ESCAPE, '\x1b'));
}

export function print(text: string, descriptor = OUT): void {
  write(descriptor, `${text}\n`);
}

/** The width of the terminal that a descriptor leads to, if it leads to one. */
function columnsOf(descriptor: number): number | undefined {
  if (!fstatSync(descriptor).isCharacterDevice()) return undefined;
  const { isTTY, columns } = descriptor === OUT ? process.stdout : process.stderr;
  return isTTY ? columns || 80 : undefined;
}

const takesCodes = (descriptor: number): boolean => process.env.TERM !== 'dumb' && columnsOf(descriptor) !== undefined;

/** Replaces the last line of standard error, if that is a terminal which can do it. */
export function showStatus(text: string): void {
  if (takesCodes(ERR)) writeRaw(ERR, `\r\x1b[K${escapeControls(text).slice(0, (columnsOf(ERR) as number) - 1)}`);
}

/** Loading picocolors opens standard output as a stream, which is slow, so it waits until it is needed. */
export function colorsFor(descriptor: number): Colors {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  const wanted = !NO_COLOR && (FORCE_COLOR ? !/^(0|false|no|off)$/i.test(FORCE_COLOR) : takesCodes(descriptor));
  const palette = wanted && require('picocolors').createColors(true);
  const painter = (name: string | symbol) => (text: string) =>
    palette[name](escapeControls(text)).replaceAll('\x1b', OWN_ESCAPE);
  return new Proxy({}, { get: (_, name) => (wanted ? painter(name) : String) }) as Colors;
}

export function outputScreen(): Screen {
  return { colors: colorsFor(OUT), columns: columnsOf(OUT) };
}

const FILE_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'there is no space left on the device',
};

function whyNot(error: unknown): string {
  const { code = '', errno, message } = error as NodeJS.ErrnoException;
  return FILE_ERRORS[code] ?? require('node:util').getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** Reads at most a chunk past the limit, so that an endless input is refused too. */
function readBounded(descriptor: number, limit: number): Buffer {
  const chunks: Buffer[] = [];
  for (let total = 0; total <= limit; ) {
    const chunk = Buffer.allocUnsafe(65536);
    const count = patiently(() => readSync(descriptor, chunk));
    if (count === 0) break;
    chunks.push(chunk.subarray(0, count));
    total += count;
  }
  return Buffer.concat(chunks);
}

/** A path of `-` is standard input. */
export function readSource(path: string, hintIfMissing: () => string | undefined, limit = MAX_INPUT_BYTES): Source {
  const name = path === '-' ? '<stdin>' : path;
  let bytes: Buffer;
  try {
    const descriptor = path === '-' ? 0 : openSync(path, 'r');
    bytes = readBounded(descriptor, limit);
    if (path !== '-') closeSync(descriptor);
  } catch (error) {
    return refuse(
      undefined,
      `cannot read ${name}: ${whyNot(error)}`,
      codeOf(error) === 'ENOENT' ? hintIfMissing() : undefined,
    );
  }
  return bytes.length > limit ? refuseSize(name, limit) : sourceOf(name, bytes, limit);
}

/** Refuses, before a long search, a path that could not be written after it or that is the input. */
export function requireWritable(path: string, input: string | undefined): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    accessSync(existing ? path : dirname(path), constants.W_OK);
    const source = input && statSync(input, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error(FILE_ERRORS.EISDIR);
    if (existing?.isFile() && source && existing.ino === source.ino && existing.dev === source.dev)
      throw new Error('it is the input');
  } catch (error) {
    refuse(undefined, `cannot write ${path}: ${whyNot(error)}`);
  }
}

export function writeFile(path: string, text: string): void {
  try {
    writeFileSync(path, escapeControls(text));
  } catch (error) {
    refuse(undefined, `cannot write ${path}: ${whyNot(error)}`);
  }
}
