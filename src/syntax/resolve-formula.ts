import type { Formula, Operator } from '../logic/formula.js';
import { refuse, type Span } from '../support/source.js';
import { grouped } from '../support/words.js';
import { MAX_INNER_NESTING, MAX_NESTING, refuseNesting } from './limits.js';
import { resolveAtom, type Scope } from './resolve-atom.js';
import { primedOperand, refuseInnerNesting, TermResolver } from './resolve-term.js';
import type { Range, Syntax, SyntaxOf } from './tree.js';

const OPERATORS: ReadonlyMap<string, Operator | 'xor'> = new Map([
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
  ['xnor', 'iff'],
  ['xor', 'xor'],
]);

/** The most instances that the ranges of one formula may have in all. */
const MAX_INSTANCES = 100_000;

interface Frame {
  readonly syntax: Syntax;
  readonly kind: Operator | 'exists' | 'forall' | 'xor';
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

/** The likely slip, if an operand of this operator turns out to be a term. */
function slipUnder(frame: Frame | undefined): string | undefined {
  if (frame?.kind === 'next') return "the next value of x is written x'";
  if (frame?.kind === 'star') return 'a product stands in brackets, as in (2 * n) = 4';
  return frame?.kind === 'implies' && frame.operands.length === 0
    ? 'a field is written x.next, not x->next'
    : undefined;
}

/** Whether its operator shows that it is no term. */
function isCompound(syntax: Syntax): boolean {
  return (syntax.kind === 'prefix' || syntax.kind === 'infix') && !'+-*/%'.includes(syntax.operator);
}

class FormulaResolver {
  private readonly frames: Frame[] = [];
  private instances = 0;

  constructor(
    private readonly scope: Scope,
    private readonly places: Map<Formula, Span>,
    private readonly terms: TermResolver,
  ) {}

  resolve(root: Syntax): Formula {
    const { frames, places } = this;
    for (let next = root; ; ) {
      const frame = this.open(next);
      if (frame && frames.push(frame) > MAX_NESTING) refuseNesting(next.span, 'operators');
      let formula = frame ? undefined : this.atom(next);
      for (;;) {
        const top = frames.at(-1);
        if (!top) return formula as Formula;
        if (formula) top.operands.push(formula);
        if (top.operands.length < top.parts.length) {
          next = top.parts[top.operands.length];
          break;
        }
        frames.pop();
        formula = this.close(top);
        if (!places.has(formula)) places.set(formula, top.syntax.span);
      }
    }
  }

  private open(syntax: Syntax): Frame | undefined {
    const operands: Formula[] = [];
    let kind: Frame['kind'] | undefined;
    let parts: readonly Syntax[] = [];
    if (syntax.kind === 'prefix') [kind, parts] = [OPERATORS.get(syntax.operator), [syntax.operand]];
    else if (syntax.kind === 'infix') [kind, parts] = [OPERATORS.get(syntax.operator), syntax.operands];
    else if (syntax.kind === 'exists' || syntax.kind === 'forall') {
      if (syntax.range)
        [kind, parts] = [syntax.kind === 'exists' ? 'or' : 'and', this.unroll(syntax, syntax.range, operands)];
      else {
        [kind, parts] = [syntax.kind, [syntax.body]];
        this.terms.bind(syntax.name.text);
      }
    } else if (syntax.kind === 'call' && primedOperand(syntax) && isCompound(syntax.operands[0])) {
      [kind, parts] = ['next', syntax.operands];
    }
    if (!kind) return undefined;
    const outerDepth = this.frames.at(-1)?.innerDepth ?? 0;
    const innerDepth = outerDepth || STATE_OPERATORS.has(kind) ? outerDepth + 1 : 0;
    if (innerDepth > MAX_INNER_NESTING) refuseInnerNesting(syntax.span, 'operators under *, -* or a quantifier');
    return { syntax, kind, parts, operands, innerDepth };
  }

  /** The body once for each integer of a range. The name stands for the first one that has no operand yet. */
  private unroll({ name, body, span }: SyntaxOf<'exists' | 'forall'>, range: Range, operands: Formula[]): Syntax[] {
    const { terms, scope } = this;
    const [low, high] = [terms.constant(range.low), terms.constant(range.high)];
    const count = Math.max(0, high - low + 1);
    this.instances += count;
    if (this.instances > MAX_INSTANCES)
      refuse(span, `ranges make more than ${grouped(MAX_INSTANCES)} copies of a formula`);
    terms.bindings.push({
      name: name.text,
      meaning: () => ({ term: scope.formulas.constant(low + operands.length), sort: 'int' }),
    });
    return Array(count).fill(body);
  }

  private close({ syntax, kind, parts, operands }: Frame): Formula {
    const { scope, terms } = this;
    const { formulas } = scope;
    const symbol = STATE_OPERATORS.get(kind);
    const temporal = symbol ? operands.findIndex((operand) => operand.temporal) : -1;
    if (temporal >= 0) {
      refuse(
        parts[temporal].span,
        `${symbol} takes state formulas, and this has a temporal operator`,
        'primes are allowed there',
      );
    }
    const bound = 'body' in syntax ? terms.bindings.pop()?.bound : undefined;
    if (kind === 'and' || kind === 'or') return formulas[kind](operands);
    if (kind === 'xor') return formulas.not(formulas.apply('iff', operands));
    if (kind !== 'exists' && kind !== 'forall') return formulas.apply(kind, operands);
    if (terms.inPredicate) return formulas.quantify(kind === 'exists' ? 'some' : 'every', bound as string, operands[0]);
    if (!scope.isModel) refuse(syntax.span, 'quantifiers over cells are for models only');
    return formulas.quantify(kind, bound as string, operands[0]);
  }

  private atom(syntax: Syntax): Formula {
    const { scope, places } = this;
    const parent = this.frames.at(-1);
    // Spot writes true and false as 1 and 0. Beside a `*` they are more likely factors.
    const isBit = syntax.kind === 'number' && syntax.value <= 1 && parent?.kind !== 'star';
    const formula = isBit
      ? scope.formulas[syntax.value === 1 ? 'true' : 'false']
      : resolveAtom(syntax, scope, this.terms, slipUnder(parent));
    // An atom such as `size() != 2` stands for several formulas, all written here.
    for (const pending = [formula]; pending.length > 0; ) {
      const part = pending.pop() as Formula;
      if (places.has(part)) continue;
      places.set(part, syntax.span);
      for (const operand of part.operands) pending.push(operand);
    }
    return formula;
  }
}

/** Resolves the names in a formula, and notes in `places` where each subformula is first written. */
export function resolveFormula(
  root: Syntax,
  scope: Scope,
  places: Map<Formula, Span>,
  terms = new TermResolver(scope),
): Formula {
  return new FormulaResolver(scope, places, terms).resolve(root);
}
