// Formulas as text in our own syntax, which parses back to a formula with the same meaning.
import type { Formula, Location, Operator, Term } from './formula.js';
import { subformulas } from './traverse.js';

const ATOM = 9;
const PREFIX = 8;
const UNTIL = 5;
const SYMBOLS: Readonly<Record<Operator, readonly [symbol: string, level: number]>> = {
  not: ['!', PREFIX],
  next: ['X ', PREFIX],
  finally: ['F ', PREFIX],
  globally: ['G ', PREFIX],
  yesterday: ['Y ', PREFIX],
  weakYesterday: ['Z ', PREFIX],
  once: ['O ', PREFIX],
  historically: ['H ', PREFIX],
  star: ['*', 7],
  wand: ['-*', 6],
  until: ['U', UNTIL],
  release: ['R', UNTIL],
  weakUntil: ['W', UNTIL],
  strongRelease: ['M', UNTIL],
  since: ['S', UNTIL],
  triggered: ['T', UNTIL],
  and: ['&&', 4],
  or: ['||', 3],
  implies: ['->', 2],
  iff: ['<->', 1],
};

const SHORT_FORMS: Readonly<Record<string, Operator>> = {
  'true until': 'finally',
  'false release': 'globally',
  'true since': 'once',
  'false triggered': 'historically',
};

const hasOffset = ({ offset }: Location): boolean => offset.kind !== 'constant' || offset.value !== 0;

function summand(term: Term): string {
  return term.kind === 'plus' || term.kind === 'minus' ? `(${printTerm(term)})` : printTerm(term);
}

function printLocation(location: Location): string {
  return hasOffset(location) ? `${printTerm(location.base)}+${summand(location.offset)}` : printTerm(location.base);
}

function printTerm(term: Term): string {
  switch (term.kind) {
    case 'constant':
      return String(term.value);
    case 'variable':
      return term.name + "'".repeat(term.primes);
    case 'bound':
      return term.name;
    case 'read':
      if (!hasOffset(term)) return `${printTerm(term.base)}.${term.field}`;
      if (term.field === 'next') return `${printTerm(term.base)}[${printTerm(term.offset)}]`;
      return `(${printLocation(term)}).${term.field}`;
    case 'plus':
    case 'minus':
      return `${printTerm(term.left)} ${term.kind === 'plus' ? '+' : '-'} ${summand(term.right)}`;
  }
}

function printAtom(formula: Formula, processes: readonly string[]): string {
  switch (formula.kind) {
    case 'proposition':
      return formula.name + "'".repeat(formula.primes);
    case 'equal':
    case 'less':
      return `${printTerm(formula.left)} ${formula.kind === 'equal' ? '=' : '<'} ${printTerm(formula.right)}`;
    case 'atLeast':
      return `size() >= ${formula.count}`;
    case 'alloc':
      return `alloc(${printLocation(formula)})`;
    case 'has':
      return `has(${printLocation(formula)}, ${formula.field})`;
    case 'pointsTo': {
      const { fields } = formula;
      const record = `{${fields.map(([name, term]) => `${name}: ${printTerm(term)}`).join(', ')}}`;
      const onlyNext = fields.length === 1 && fields[0][0] === 'next';
      return `${printLocation(formula)} |-> ${onlyNext ? printTerm(fields[0][1]) : fields.length ? record : '_'}`;
    }
    case 'ls':
    case 'reach': {
      const field = formula.field === 'next' ? '' : `, ${formula.field}`;
      return `${formula.kind}(${printTerm(formula.from)}, ${printTerm(formula.to)}${field})`;
    }
    case 'flag':
      return formula.flag;
    case 'at':
      return `at(${processes[formula.process]}, ${formula.label})`;
    default:
      return formula.kind;
  }
}

const INFIX_ATOMS: ReadonlySet<Formula['kind']> = new Set(['equal', 'less', 'atLeast', 'pointsTo']);

interface Printed {
  readonly text: string;
  readonly level: number;
  readonly infix?: boolean;
}

/** `processes` are the names of a model's processes, for `at`. */
export function printFormula(root: Formula, processes: readonly string[] = []): string {
  const printed = new Map<Formula, Printed>();
  const operand = (formula: Formula, level: number): string => {
    const part = printed.get(formula) as Printed;
    // `X x = y`, `x = y U p` and `p U q && r` need no brackets, but read better with them.
    const helps = part.infix ? level === PREFIX || Math.floor(level) === UNTIL : part.level === UNTIL && level > 0;
    return part.level < level || helps ? `(${part.text})` : part.text;
  };
  for (const formula of subformulas(root)) {
    const [first] = formula.operands;
    if (formula.kind === 'exists' || formula.kind === 'forall') {
      printed.set(formula, { text: `${formula.kind} ${formula.name}. ${operand(first, 0)}`, level: 0 });
    } else if (!first) {
      printed.set(formula, { text: printAtom(formula, processes), level: ATOM, infix: INFIX_ATOMS.has(formula.kind) });
    } else if (formula.kind === 'not' && first.kind === 'equal') {
      printed.set(formula, { text: `${printTerm(first.left)} != ${printTerm(first.right)}`, level: ATOM, infix: true });
    } else if (formula.operands.length === 2 && SHORT_FORMS[`${first.kind} ${formula.kind}`]) {
      const [symbol] = SYMBOLS[SHORT_FORMS[`${first.kind} ${formula.kind}`]];
      printed.set(formula, { text: symbol + operand(formula.operands[1], PREFIX), level: PREFIX });
    } else {
      const [symbol, level] = SYMBOLS[formula.kind as Operator];
      const parts = formula.operands.map((part) => operand(part, level === PREFIX ? PREFIX : level + 0.5));
      const text = level === PREFIX ? symbol + parts[0] : parts.reduce((a, b) => `${a} ${symbol} ${b}`);
      printed.set(formula, { text, level });
    }
  }
  return operand(root, 0);
}
