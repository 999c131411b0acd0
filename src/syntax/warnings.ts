import type { Formula } from '../logic/formula.js';
import { type Diagnostic, type Span, textOf } from '../support/source.js';
import { ourSpelling } from './suggest.js';
import type { Syntax, Token } from './tree.js';

/** Spot prints `GFa` and `G(req -> Fack)`. A word such as `Full` is suspect only among names in lower case. */
function looksGlued(chain: string, rest: string, amongLowerCase: boolean): boolean {
  return /^[a-z]/.test(rest) && (chain.length > 1 || /^[a-z]\d*$/.test(rest) || amongLowerCase);
}

/** Warnings for names that are legal but were probably meant as something else. `undeclared` ones are more suspect. */
export function nameWarnings(names: ReadonlyMap<string, Span>, undeclared: Iterable<string> = []): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const suspect = new Set(undeclared);
  const initials = [...suspect].map((name) => name[0]).join('');
  const amongLowerCase = /[a-z]/.test(initials) && /^[a-zXFG]+$/.test(initials);
  for (const [name, span] of names) {
    if (span.source.text[span.start] === '"') continue;
    const ours = ourSpelling(name);
    if (ours) warnings.push({ span, message: `${name} is an ordinary name`, hint: `did you mean ${ours}?` });
    for (let cut = 1; cut < Math.min(name.length, 16) && 'XFG'.includes(name[cut - 1]); cut++) {
      const [chain, rest] = [name.slice(0, cut), name.slice(cut)];
      if (!names.has(rest) && !(suspect.has(name) && looksGlued(chain, rest, amongLowerCase))) continue;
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

const UNTILS = /^[URWMST]$/;
/** The Boolean operators, loosest first. */
const BOOLEANS = ['<->', '->', '||', '&&'];

/** How another tool would group an operator with one of its operands that has no brackets, if not as we do. */
function otherGrouping(outer: string, inner: Syntax, isFirst: boolean, isSpinOption: boolean): string | undefined {
  if (inner.outer || (inner.kind !== 'infix' && inner.kind !== 'prefix')) return undefined;
  const { operator } = inner;
  if (inner.kind === 'prefix') {
    const isSpelled = /^!*\s*(?:\[\]|<>|always|eventually)/.test(textOf(inner.span));
    return isFirst && isSpelled && UNTILS.test(outer)
      ? `in an ltl block SPIN applies [] and <> after ${outer}`
      : undefined;
  }
  if (outer === '<->' && operator === '->' && isFirst) return 'NuSMV and Spot apply this <-> before the ->';
  if (isFirst) return undefined;
  if (UNTILS.test(outer) && UNTILS.test(operator)) return `SPIN groups ${outer} and ${operator} from the left`;
  if ((outer === '->' || outer === '<->') && operator === '->') return `SPIN groups ${outer} and -> from the left`;
  if (/^xn?or$/.test(outer) && operator === '||') return `NuSMV groups ${outer} and | from the left`;
  const mixes = BOOLEANS.includes(outer) && BOOLEANS.indexOf(operator) > BOOLEANS.indexOf(outer);
  return mixes && isSpinOption ? `spin -f groups ${outer} and ${operator} from the left` : undefined;
}

/** Warns once of each kind of chain that another tool groups otherwise. `opener` is the word before the formula. */
export function groupingWarnings(root: Syntax, opener?: Token): Diagnostic[] {
  const isSpinOption = !opener && /\[\]|<>|\/\\|\\\//.test(textOf(root.span));
  const found = new Map<string, Diagnostic>();
  const pending = [root];
  for (let syntax = pending.pop(); syntax; syntax = pending.pop()) {
    if (syntax.kind === 'prefix') pending.push(syntax.operand);
    else if ('body' in syntax) pending.push(syntax.body);
    if (syntax.kind !== 'infix') continue;
    for (const [index, operand] of syntax.operands.entries()) {
      const other = otherGrouping(syntax.operator, operand, index === 0, isSpinOption);
      if (!other || found.has(other)) continue;
      const message = `this is read as if it stood in brackets, but ${other}`;
      found.set(other, { span: operand.span, message, hint: 'add brackets to say which you mean' });
    }
    for (const operand of syntax.operands.toReversed()) pending.push(operand);
  }
  return [...found.values()];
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
