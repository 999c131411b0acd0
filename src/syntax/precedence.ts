// Turns a flat run of operands and operators into a tree, by the shunting-yard algorithm.
import { join, refuse, type Span } from '../support/source.js';
import { items, type List } from './list.js';
import { INFIX_SYNONYMS, PREFIX_SYNONYMS } from './terminals.js';
import type { Range, Syntax, Token } from './tree.js';

/** What a quantifier binds. */
interface Binder {
  readonly names: readonly Token[];
  readonly range?: Range;
}

export interface Operator {
  readonly kind: 'prefixOperator' | 'infixOperator';
  readonly token: Token;
  readonly bound?: Binder;
}

export type Run = List<Syntax | Operator>;

/** How a run of one operator groups: to a side, as one node, or not at all. */
type Grouping = 'left' | 'right' | 'flat' | 'none';
type Table = ReadonlyMap<string, { readonly level: number; readonly grouping: Grouping }>;

function table(rows: readonly (readonly [number, Grouping, string])[]): Table {
  return new Map(
    rows.flatMap(([level, grouping, texts]) => texts.split(' ').map((text) => [text, { level, grouping }])),
  );
}

const NEGATIVE = 12;
const PREFIX = 8;
const QUANTIFIER = -1;
const SHARED = [
  [10, 'left', '+ -'],
  [9, 'none', '= != < <= > >= |-> ↪'],
  [4, 'flat', '&&'],
  [3, 'flat', '||'],
] as const;
const CODE = table([[11, 'left', '* / %'], ...SHARED]);
const FORMULA = table([
  ...SHARED,
  [11, 'left', '/ %'],
  [7, 'flat', '*'],
  [6, 'right', '-*'],
  [5, 'right', 'U R W M S T'],
  [2, 'left', 'xor xnor'],
  [1, 'right', '->'],
  [0, 'left', '<->'],
]);

export function prefixOperator(token: Token, bound?: Binder): Operator {
  return { kind: 'prefixOperator', token, bound };
}

export function infixOperator(token: Token): Operator {
  const text = INFIX_SYNONYMS.get(token.text);
  return { kind: 'infixOperator', token: text ? { ...token, text } : token, bound: undefined };
}

export function outerSpan(syntax: Syntax): Span {
  return syntax.outer ?? syntax.span;
}

function applyPrefix({ token, bound }: Operator, operand: Syntax): Syntax {
  const span = join(token, outerSpan(operand));
  if (bound) {
    const kind = token.text === 'exists' ? 'exists' : 'forall';
    return bound.names.reduceRight((body, name): Syntax => ({ kind, name, range: bound.range, body, span }), operand);
  }
  const chain = PREFIX_SYNONYMS.get(token.text) ?? token.text;
  let result = operand;
  for (let i = chain.length - 1; i >= 0; i--) result = { kind: 'prefix', operator: chain[i], operand: result, span };
  return result;
}

function fold(run: readonly (Syntax | Operator)[], operators: Table): Syntax {
  const operands: Syntax[] = [];
  const waiting: { operator: Operator; level: number; arity: number }[] = [];
  const reduceAbove = (level: number): void => {
    for (let top = waiting.at(-1); top && top.level > level; top = waiting.at(-1)) {
      waiting.pop();
      const taken = operands.splice(-top.arity);
      if (top.arity === 1) operands.push(applyPrefix(top.operator, taken[0]));
      else {
        const span = join(outerSpan(taken[0]), outerSpan(taken[taken.length - 1]));
        operands.push({ kind: 'infix', operator: top.operator.token.text, operands: taken, span });
      }
    }
  };
  for (const item of run) {
    if (item.kind === 'prefixOperator') {
      const level = item.bound ? QUANTIFIER : item.token.text === '-' ? NEGATIVE : PREFIX;
      waiting.push({ operator: item, level, arity: 1 });
    } else if (item.kind === 'infixOperator') {
      const { level, grouping } = operators.get(item.token.text) ?? refuse(item.token, 'this is not an operator');
      reduceAbove(grouping === 'left' ? level - 1 : level);
      const same = waiting.at(-1)?.level === level ? waiting.at(-1) : undefined;
      if (same && grouping === 'none') refuse(item.token, 'comparisons cannot be chained', 'join them with &&');
      if (same && grouping === 'flat') same.arity++;
      else waiting.push({ operator: item, level, arity: 2 });
    } else operands.push(item as Syntax);
  }
  reduceAbove(QUANTIFIER - 1);
  return operands[0];
}

export function foldFormula(run: Run): Syntax {
  return run.before ? fold(items(run), FORMULA) : (run.last as Syntax);
}

export function foldCode(run: Run): Syntax {
  return run.before ? fold(items(run), CODE) : (run.last as Syntax);
}

/** A formula's `*` separates, and binds loosely. Where it turns out to multiply, its operands are grouped again. */
export function asTerm(syntax: Syntax): Syntax {
  if (syntax.kind !== 'infix' || syntax.operator !== '*') return syntax;
  const run: (Syntax | Operator)[] = [];
  const pending: (Syntax | Operator)[] = [syntax];
  for (let item = pending.pop(); item; item = pending.pop()) {
    if (item.kind !== 'infix' || (item.outer && item !== syntax) || !/^[-+*/%]$/.test(item.operator)) run.push(item);
    else {
      const operator = infixOperator({ ...item.span, type: 'symbol', text: item.operator });
      for (const [index, operand] of item.operands.toReversed().entries())
        pending.push(...(index > 0 ? [operator] : []), operand);
    }
  }
  return fold(run, CODE);
}
