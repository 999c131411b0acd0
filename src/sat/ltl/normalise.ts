import type { Formula } from '../../logic/formula.js';
import type { Budget } from '../../support/budget.js';
import { type Junction, type Node, NormalForms, type Span } from './normal-form.js';

/** A formula, or its negation. */
interface Signed {
  readonly formula: Formula;
  readonly positive: boolean;
}

function keyOf({ formula, positive }: Signed): number {
  return 2 * formula.id + (positive ? 0 : 1);
}

function signed(formula: Formula, positive: boolean): Signed {
  let result = { formula, positive };
  while (result.formula.kind === 'not') result = { formula: result.formula.operands[0], positive: !result.positive };
  return result;
}

function junctionOf({ formula: { kind }, positive }: Signed): Junction | undefined {
  if (kind !== 'and' && kind !== 'or' && kind !== 'implies') return undefined;
  return (kind === 'and') === positive ? 'and' : 'or';
}

function operandsOf({ formula: { kind, operands }, positive }: Signed): Signed[] {
  if (kind === 'iff') return operands.flatMap((operand) => [signed(operand, true), signed(operand, false)]);
  return operands.map((operand, index) => signed(operand, kind === 'implies' && index === 0 ? !positive : positive));
}

/** What a formula is built from. A nest of one junction counts as one, so that it is flattened only once. */
function partsOf(whole: Signed): Signed[] {
  const junction = junctionOf(whole);
  if (!junction) return operandsOf(whole);
  const parts: Signed[] = [];
  const nest = new Map([[keyOf(whole), whole]]);
  for (const member of nest.values()) {
    if (junctionOf(member) !== junction) parts.push(member);
    else for (const operand of operandsOf(member)) nest.set(keyOf(operand), operand);
  }
  return parts;
}

function build(table: NormalForms, whole: Signed, parts: readonly Node[]): Node {
  const { formula, positive } = whole;
  const [first, second] = parts;
  const [top, bottom] = positive ? [table.true, table.false] : [table.false, table.true];
  const [and, or]: Junction[] = positive ? ['and', 'or'] : ['or', 'and'];
  const [until, release]: Span[] = positive ? ['until', 'release'] : ['release', 'until'];
  const [since, triggered]: Span[] = positive ? ['since', 'triggered'] : ['triggered', 'since'];
  switch (formula.kind) {
    case 'true':
      return top;
    case 'false':
      return bottom;
    case 'proposition':
      return table.literal(formula.name, positive);
    case 'and':
      return table.junction(and, parts);
    case 'or':
    case 'implies':
      return table.junction(or, parts);
    case 'iff': {
      const [ifFirst, ifNotFirst] = positive ? [parts[2], parts[3]] : [parts[3], parts[2]];
      return table.junction('and', [
        table.junction('or', [second, ifFirst]),
        table.junction('or', [first, ifNotFirst]),
      ]);
    }
    case 'next':
      return table.shift('next', first);
    case 'yesterday':
    case 'weakYesterday':
      return table.shift((formula.kind === 'yesterday') === positive ? 'yesterday' : 'weakYesterday', first);
    case 'finally':
      return table.span(until, top, first);
    case 'globally':
      return table.span(release, bottom, first);
    case 'once':
      return table.span(since, top, first);
    case 'historically':
      return table.span(triggered, bottom, first);
    case 'until':
      return table.span(until, first, second);
    case 'release':
      return table.span(release, first, second);
    case 'weakUntil':
      return table.span(release, second, table.junction(or, parts));
    case 'strongRelease':
      return table.span(until, second, table.junction(and, parts));
    case 'since':
      return table.span(since, first, second);
    case 'triggered':
      return table.span(triggered, first, second);
    default:
      throw new Error(`${formula.kind} is not propositional LTL`);
  }
}

export interface Normalised {
  /** Equivalent to the formula. */
  readonly root: Node;
  /** Pairs of which one is the negation of the other. */
  readonly opposites: readonly (readonly [Node, Node])[];
}

export function normalise(formula: Formula, budget: Budget): Normalised {
  const table = new NormalForms();
  const done = new Map<number, Node>();
  const opposites: [Node, Node][] = [];
  const root = signed(formula, true);
  const stack: { readonly whole: Signed; parts?: Signed[] }[] = [{ whole: root }];
  const nodeOf = (part: Signed): Node => done.get(keyOf(part)) as Node;
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    budget.tick();
    if (done.has(keyOf(top.whole))) {
      stack.pop();
    } else if (top.parts) {
      const node = build(table, top.whole, top.parts.map(nodeOf));
      const opposite = done.get(keyOf(top.whole) ^ 1);
      if (opposite && top.whole.formula.temporal) opposites.push([node, opposite]);
      done.set(keyOf(top.whole), node);
    } else {
      top.parts = partsOf(top.whole);
      for (const whole of top.parts) stack.push({ whole });
    }
  }
  return { root: nodeOf(root), opposites };
}
