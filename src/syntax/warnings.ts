import type { Formula } from '../logic/formula.js';
import type { Diagnostic, Span } from '../support/source.js';
import { ourSpelling } from './suggest.js';

/** Warnings for names that are legal but were probably meant as something else. */
export function nameWarnings(names: ReadonlyMap<string, Span>): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  for (const [name, span] of names) {
    const ours = ourSpelling(name);
    if (ours) warnings.push({ span, message: `${name} is an ordinary name`, hint: `did you mean ${ours}?` });
    for (let cut = 1; cut < Math.min(name.length, 16) && 'XFG'.includes(name[cut - 1]); cut++) {
      const [chain, rest] = [name.slice(0, cut), name.slice(cut)];
      if (!names.has(rest)) continue;
      const prime = /^X+$/.test(chain) ? `, or ${rest}${"'".repeat(cut)} for a value` : '';
      warnings.push({
        span,
        message: `${name} is an ordinary name`,
        hint: `write ${chain} ${rest} for the operator${prime}`,
      });
      break;
    }
  }
  return warnings;
}

/** `X x = x` means `X (x = x)`, which is surely a slip for `x' = x`. */
export function primeWarnings(places: ReadonlyMap<Formula, Span>): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  for (const [{ kind, operands }, span] of places) {
    if (kind !== 'next') continue;
    const atom = operands[0].kind === 'not' ? operands[0].operands[0] : operands[0];
    if (
      atom.kind !== 'equal' ||
      atom.left !== atom.right ||
      !/^X\s+[^\s(]/.test(span.source.text.slice(span.start, span.start + 9))
    )
      continue;
    warnings.push({ span, message: 'X applies to the whole comparison', hint: "the next value of x is written x'" });
  }
  return warnings;
}
