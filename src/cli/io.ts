// Files and the standard streams. Node's stream classes are slow to load, so descriptors are used directly.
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

export function write(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  try {
    for (let done = 0; done < bytes.length; ) done += patiently(() => writeSync(descriptor, bytes, done));
  } catch (error) {
    // The reader has seen enough, as `head` does.
    if (codeOf(error) !== 'EPIPE') throw error;
  }
}

export function print(text: string, descriptor = OUT): void {
  write(descriptor, `${text}\n`);
}

export function isTerminal(descriptor: number): boolean {
  return (
    fstatSync(descriptor).isCharacterDevice() && (descriptor === OUT ? process.stdout : process.stderr).isTTY === true
  );
}

const NO_COLORS = new Proxy({}, { get: () => String }) as Colors;

/** Loading picocolors opens standard output as a stream, which is slow, so it waits until it is needed. */
export function colorsFor(descriptor: number): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : TERM !== 'dumb' && isTerminal(descriptor));
  return wanted ? require('picocolors').createColors(true) : NO_COLORS;
}

const FILE_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
};

function whyNot(error: unknown): string {
  return FILE_ERRORS[codeOf(error) ?? ''] ?? (error as Error).message;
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
    writeFileSync(path, text);
  } catch (error) {
    refuse(undefined, `cannot write ${path}: ${whyNot(error)}`);
  }
}
