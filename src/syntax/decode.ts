// The one place where input becomes a `Source`, however it was saved.
import { refuse, type Source } from '../support/source.js';
import { MAX_INPUT_BYTES } from './limits.js';

/** Windows-1252 from 0x80 to 0x9f. Some versions of Node decode these as Latin-1's control characters. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Text in our languages is mostly ASCII, so UTF-16 without a mark shows by its zero bytes. */
function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, 1000);
  const zeros = [0, 0];
  for (const [index, byte] of sample.entries()) if (byte === 0) zeros[index & 1]++;
  if (Math.max(...zeros) * 4 <= sample.length) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decode(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // With a byte-order mark it is UTF-8 with a few bad bytes, most likely in a comment.
    if (bytes[0] === 0xef && bytes[1] === 0xbb) return new TextDecoder().decode(bytes);
    return new TextDecoder('latin1').decode(bytes).replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
  }
}

export function refuseSize(name: string, limit: number): never {
  return refuse(undefined, `${name} is larger than ${limit / 2 ** 20} MB`);
}

export function sourceOf(name: string, content: string | Uint8Array, limit = MAX_INPUT_BYTES): Source {
  if (content.length > limit) refuseSize(name, limit);
  const text = (typeof content === 'string' ? content : decode(content))
    .replace(/^\ufeff+/, '')
    .replace(/\r\r?\n|[\r\x85\u2028\u2029]/g, '\n')
    .replace(/[\u00a0\u2007\u202f]/g, ' ');
  // DOS ended a text file with Ctrl-Z.
  return { name, text: text.endsWith('\x1a') ? text.slice(0, -1) : text };
}
