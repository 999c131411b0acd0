import type { Formula, Operator } from '../logic/formula.js';
import { refuse, type Span } from '../support/source.js';
import { MAX_INNER_NESTING, MAX_NESTING, refuseNesting } from './limits.js';
import { resolveAtom, type Scope } from './resolve-atom.js';
import { refuseInnerNesting, TermResolver } from './resolve-term.js';
import type { Syntax } from './tree.js';

const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ['!', 'not'],
  ['X', 'next'],
  ['F', 'finally'],
  ['G', 'globally'],
  ['Y', 'yesterday'],
  ['Z', 'weakYesterday'],
  ['O', 'once'],
  ['H', 'historically'],
  ['*', 'star'],
  ['-*', 'wand'],
  ['U', 'until'],
  ['R', 'release'],
  ['W', 'weakUntil'],
  ['M', 'strongRelease'],
  ['S', 'since'],
  ['T', 'triggered'],
  ['&&', 'and'],
  ['||', 'or'],
  ['->', 'implies'],
  ['<->', 'iff'],
]);

interface Frame {
  readonly syntax: Syntax;
  readonly kind: Operator | 'exists' | 'forall';
  readonly parts: readonly Syntax[];
  readonly operands: Formula[];
  /** How many frames lie between this one and the outermost `*`, `-*` or quantifier; 0 outside those. */
  readonly innerDepth: number;
}

const STATE_OPERATORS: ReadonlyMap<string, string> = new Map([
  ['star', '*'],
  ['wand', '-*'],
  ['exists', 'exists'],
  ['forall', 'forall'],
]);

function open(syntax: Syntax, parent: Frame | undefined): Frame | undefined {
  let kind: Frame['kind'] | undefined;
  let parts: readonly Syntax[] = [];
  if (syntax.kind === 'prefix') [kind, parts] = [OPERATORS.get(syntax.operator), [syntax.operand]];
  else if (syntax.kind === 'infix') [kind, parts] = [OPERATORS.get(syntax.operator), syntax.operands];
  else if (syntax.kind === 'exists' || syntax.kind === 'forall') [kind, parts] = [syntax.kind, [syntax.body]];
  if (!kind) return undefined;
  const innerDepth = parent?.innerDepth || STATE_OPERATORS.has(kind) ? (parent?.innerDepth ?? 0) + 1 : 0;
  if (innerDepth > MAX_INNER_NESTING) refuseInnerNesting(syntax.span, 'operators under *, -* or a quantifier');
  return { syntax, kind, parts, operands: [], innerDepth };
}

/** The likely slip, if an operand of this operator turns out to be a term. */
function slipUnder(frame: Frame | undefined): string | undefined {
  if (frame?.kind === 'next') return "the next value of x is written x'";
  return frame?.kind === 'implies' && frame.operands.length === 0
    ? 'a field is written x.next, not x->next'
    : undefined;
}

/** Resolves the names in a formula, and notes in `places` where each subformula is first written. */
export function resolveFormula(root: Syntax, scope: Scope, places: Map<Formula, Span>): Formula {
  const { formulas } = scope;
  const terms = new TermResolver(scope);
  const frames: Frame[] = [];

  const close = ({ syntax, kind, parts, operands }: Frame): Formula => {
    const symbol = STATE_OPERATORS.get(kind);
    const temporal = symbol ? operands.findIndex((operand) => operand.temporal) : -1;
    if (temporal >= 0) {
      refuse(
        parts[temporal].span,
        `${symbol} takes state formulas, and this has a temporal operator`,
        'primes are allowed there',
      );
    }
    if (kind !== 'exists' && kind !== 'forall') return formulas.apply(kind, operands);
    if (!scope.isModel) refuse(syntax.span, 'quantifiers are for models only');
    return formulas.quantify(kind, terms.bound.pop() as string, operands[0]);
  };

  for (let next = root; ; ) {
    const frame = open(next, frames.at(-1));
    if (frame) {
      if (frames.push(frame) > MAX_NESTING) {
        refuseNesting(next.span, 'operators');
      }
      if (next.kind === 'exists' || next.kind === 'forall') terms.bound.push(next.name.text);
      next = frame.parts[0];
      continue;
    }
    let formula = resolveAtom(next, scope, terms, slipUnder(frames.at(-1)));
    // An atom such as `size() != 2` stands for several formulas, all written here.
    for (const pending = [formula]; pending.length > 0; ) {
      const part = pending.pop() as Formula;
      if (places.has(part)) continue;
      places.set(part, next.span);
      pending.push(...part.operands);
    }
    for (;;) {
      const top = frames.at(-1);
      if (!top) return formula;
      if (top.operands.push(formula) < top.parts.length) {
        next = top.parts[top.operands.length];
        break;
      }
      frames.pop();
      formula = close(top);
      if (!places.has(formula)) places.set(formula, top.syntax.span);
    }
  }
}
