// Finds where each command ends in text that arrives piece by piece, so that it can be answered at once.
import type { Position } from '../../support/source.js';
import { refuseSize } from '../../syntax/decode.js';
import { MAX_INPUT_BYTES } from '../../syntax/limits.js';

/** A command, or stray text between two commands. */
export interface Fragment {
  readonly text: string;
  readonly start: Position;
}

const LINE_END = /[\n\r\x85\u2028\u2029]/;
/** DOS ended a text file with Ctrl-Z. */
const isBlank = (character: string): boolean => character === '\x1a' || /[\s\x85]/.test(character);

export class CommandSplitter {
  private line = 1;
  private column = 1;
  private previous = '';
  private depth = 0;
  /** The character that opened the comment, string or quoted symbol which is being read. */
  private within: string | undefined;
  /** Where the fragment which is being read started, and its text from earlier pieces. */
  private start: Position | undefined;
  private held = '';

  constructor(private readonly name: string) {}

  /** The fragments that this piece completes. */
  *feed(piece: string): Generator<Fragment, void> {
    let from = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece[at];
      const isOutside = this.depth === 0 && this.within === undefined;
      if (isOutside && (isBlank(character) || '();'.includes(character))) yield* this.release(piece.slice(from, at));
      if (isOutside && !this.start && !isBlank(character) && character !== ';') {
        this.start = { line: this.line, column: this.column };
        from = at;
      }
      if (this.step(character)) yield* this.release(piece.slice(from, at + 1));
    }
    if (this.start) this.held += piece.slice(from);
    if (this.held.length > MAX_INPUT_BYTES) refuseSize(`a command of ${this.name}`, MAX_INPUT_BYTES);
  }

  /** What is left when the input ends. */
  end(): Generator<Fragment, void> {
    return this.release('');
  }

  /** Reads a character, and says whether it closes a command. */
  private step(character: string): boolean {
    const endsLine = character !== ' ' && LINE_END.test(character);
    if (endsLine && !(this.previous === '\r' && character === '\n')) this.line++;
    this.column = endsLine ? 1 : this.column + 1;
    this.previous = character;
    if (this.within !== undefined) {
      if (this.within === ';' ? endsLine : character === this.within) this.within = undefined;
    } else if (character === '(') this.depth++;
    else if (character === ')') {
      this.depth = Math.max(0, this.depth - 1);
      return this.depth === 0;
    } else if (';"|'.includes(character)) this.within = character;
    return false;
  }

  private *release(last: string): Generator<Fragment, void> {
    const { start, held } = this;
    if (!start) return;
    this.start = undefined;
    this.held = '';
    yield { text: held + last, start };
  }
}
