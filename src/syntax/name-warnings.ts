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
