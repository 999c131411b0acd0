/** A text that the user gave, with line ends already turned into `\n`. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

/** The characters `start` (inclusive) to `end` (exclusive) of a source. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** Both count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  readonly message: string;
  readonly span?: Span;
  /** The likely fix. */
  readonly hint?: string;
}

/** Bad input or usage. */
export class InputError extends Error {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics[0].message);
  }
}

export function refuse(span: Span | undefined, message: string, hint?: string): never {
  throw new InputError([{ message, span, hint }]);
}

export function join(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end };
}

export function textOf(span: Span): string {
  return span.source.text.slice(span.start, span.end);
}

const lineStartCache = new WeakMap<Source, number[]>();

function lineStarts(source: Source): number[] {
  let starts = lineStartCache.get(source);
  if (!starts) {
    starts = [0];
    for (let at = source.text.indexOf('\n'); at >= 0; at = source.text.indexOf('\n', at + 1)) starts.push(at + 1);
    lineStartCache.set(source, starts);
  }
  return starts;
}

export function positionOf(span: Span): Position {
  const starts = lineStarts(span.source);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (starts[middle] <= span.start) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, column: span.start - starts[low] + 1 };
}

/** The text of a line, without its end. */
export function lineOf(source: Source, line: number): string {
  const starts = lineStarts(source);
  return source.text.slice(starts[line - 1], line < starts.length ? starts[line] - 1 : undefined);
}
