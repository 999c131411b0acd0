// Notation of other tools that we do not read. It fails in many ways, so it is recognised by the text around the error.
import { type Diagnostic, InputError, type Span } from '../support/source.js';

const NEARBY = 400;
const CTL_OPERATOR = String.raw`\b([AE][XFG]|(?:CTL|INVAR)?SPEC|[AE](?=\s+[XFG]\b|\s*[[(][^;]*\sU\s))`;

/** A `--` with nothing but the rest of its line between it and the error. */
function dashComment({ source, start, end }: Span): Diagnostic | undefined {
  const from = Math.max(0, start - NEARBY);
  const text = source.text.slice(from, end + NEARBY);
  for (const match of text.matchAll(/\/\/.*|\/\*[\s\S]*?\*\/|(?<![\w<])(--)(?![\d(>;]).*\s*/g)) {
    const at = from + match.index;
    if (!match[1] || at >= Math.max(end, start + 1) || at + match[0].length < start) continue;
    const span = { source, start: at, end: at + 2 };
    return { span, message: '-- starts a comment in NuSMV, but not here', hint: 'a comment starts with //' };
  }
  return undefined;
}

function ctlOperator({ source, start }: Span): Diagnostic | undefined {
  const from = Math.max(0, start - NEARBY);
  for (const match of source.text.slice(from, start + NEARBY).matchAll(new RegExp(CTL_OPERATOR, 'g'))) {
    const [word] = match;
    const span = { source, start: from + match.index, end: from + match.index + word.length };
    const isHere = span.start === start && /^\s*[([]/.test(source.text.slice(span.end, span.end + NEARBY));
    const isBefore = span.end <= start && /^[\s([]*$/.test(source.text.slice(span.end, start));
    if (!isHere && !isBefore) continue;
    if (word.endsWith('SPEC')) {
      const hint = word === 'INVARSPEC' ? 'write LTLSPEC G (…)' : 'write LTLSPEC and a formula of LTL';
      return { span, message: `NuSMV's ${word} is not LTL`, hint };
    }
    const operator = word[1] ?? 'the formula';
    const hint =
      word[0] === 'A'
        ? `a property already speaks of all runs, so write ${operator} without the A`
        : `to ask whether some run satisfies it, write ${operator} without the E, in a witness or for sat`;
    return { span, message: `${word} is an operator of CTL, and formulas here are LTL`, hint };
  }
  return undefined;
}

/** Runs a reader. If foreign notation is what it fails on, the error says so. */
export function explainingForeign<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    const span = error instanceof InputError ? error.diagnostics[0].span : undefined;
    const explained = span && (dashComment(span) ?? ctlOperator(span));
    throw explained ? new InputError([explained]) : error;
  }
}
