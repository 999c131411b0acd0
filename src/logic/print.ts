// Formulas as text in our own syntax, which parses back to a formula with the same meaning.
import { type Formula, type Location, OPERATIONS, type Operator, type Predicate, type Term } from './formula.js';
import { isWord, printName, printPath } from './names.js';
import { subformulas, subterms } from './traverse.js';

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

const printField = (field: string): string => (isWord(field) ? field : JSON.stringify(field));

/** Prints the terms and atoms of one formula. */
class AtomPrinter {
  private readonly renamed = new Map<string, string>();

  constructor(
    root: Formula,
    parameters: readonly string[],
    private readonly processes: readonly string[] | undefined,
  ) {
    const variables = subterms(root).flatMap((term) => (term.kind === 'variable' ? term.name : []));
    const taken = new Set([...variables, ...(processes ?? [])].map((path) => path.replace(/[.[].*/, '')));
    const binders = subformulas(root).flatMap((part) => ('name' in part && part.operands[0] ? part.name : []));
    const bound = new Set([...parameters, ...binders]);
    // A bound name must read as a name, and must not hide one that the formula uses.
    for (const name of bound) {
      if (printName(name) === name && !taken.has(name)) continue;
      let fresh = isWord(name) ? `${name}_` : 'v';
      while (taken.has(fresh) || bound.has(fresh)) fresh += '_';
      taken.add(fresh);
      this.renamed.set(name, fresh);
    }
  }

  bound(name: string): string {
    return this.renamed.get(name) ?? name;
  }

  term(term: Term): string {
    switch (term.kind) {
      case 'constant':
        return String(term.value);
      case 'variable':
        return (this.processes ? printPath : printName)(term.name) + "'".repeat(term.primes);
      case 'bound':
        return this.bound(term.name);
      case 'blank':
        return '_';
      case 'element':
        return `${this.term(term.elements[0]).replace(/\[0\]('*)$/, '$1')}[${this.term(term.index)}]`;
      case 'read':
        if (!hasOffset(term)) return `${this.term(term.base)}.${printField(term.field)}`;
        if (term.field === 'next') return `${this.term(term.base)}[${this.term(term.offset)}]`;
        return `(${this.location(term)}).${printField(term.field)}`;
      case 'plus':
      case 'minus':
        return `${this.term(term.left)} ${OPERATIONS[term.kind]} ${this.summand(term.right)}`;
      default:
        return `(${this.summand(term.left)} ${OPERATIONS[term.kind]} ${this.summand(term.right)})`;
    }
  }

  atom(formula: Formula): string {
    switch (formula.kind) {
      case 'proposition':
        return printName(formula.name) + "'".repeat(formula.primes);
      case 'equal':
      case 'less':
        return `${this.term(formula.left)} ${formula.kind === 'equal' ? '=' : '<'} ${this.term(formula.right)}`;
      case 'atLeast':
        return `size() >= ${formula.count}`;
      case 'alloc':
        return `alloc(${this.location(formula)})`;
      case 'has':
        return `has(${this.location(formula)}, ${printName(formula.field)})`;
      case 'pointsTo': {
        const { fields } = formula;
        const record = `{${fields.map(([name, term]) => `${printField(name)}: ${this.term(term)}`).join(', ')}}`;
        const onlyNext = fields.length === 1 && fields[0][0] === 'next';
        return `${this.location(formula)} |-> ${onlyNext ? this.term(fields[0][1]) : fields.length ? record : '_'}`;
      }
      case 'ls':
      case 'reach': {
        const field = formula.field === 'next' ? '' : `, ${printName(formula.field)}`;
        return `${formula.kind}(${this.term(formula.from)}, ${this.term(formula.to)}${field})`;
      }
      case 'predicate':
        return `${formula.name}(${formula.args.map((term) => this.term(term)).join(', ')})`;
      case 'flag':
        return formula.flag;
      case 'at':
        return printAt(this.processes?.[formula.process] ?? '', formula.label);
      default:
        return formula.kind;
    }
  }

  private summand(term: Term): string {
    return term.kind === 'plus' || term.kind === 'minus' ? `(${this.term(term)})` : this.term(term);
  }

  private location(location: Location): string {
    const base = this.term(location.base);
    return hasOffset(location) ? `${base}+${this.summand(location.offset)}` : base;
  }
}

export function printAt(process: string, label: string): string {
  return `at(${printPath(process)}, ${printName(label)})`;
}

const INFIX_ATOMS: ReadonlySet<Formula['kind']> = new Set(['equal', 'less', 'atLeast', 'pointsTo']);

interface Printed {
  readonly text: string;
  readonly level: number;
  readonly infix?: boolean;
}

function print(root: Formula, atoms: AtomPrinter): string {
  const printed = new Map<Formula, Printed>();
  const operand = (formula: Formula, level: number): string => {
    const part = printed.get(formula) as Printed;
    // `X x = y`, `x = y U p` and `p U q && r` need no brackets, but read better with them.
    const helps = part.infix ? level === PREFIX || Math.floor(level) === UNTIL : part.level === UNTIL && level > 0;
    return part.level < level || helps ? `(${part.text})` : part.text;
  };
  for (const formula of subformulas(root)) {
    const [first] = formula.operands;
    if (first && 'name' in formula) {
      const word = formula.kind === 'exists' || formula.kind === 'some' ? 'exists' : 'forall';
      const [head, body] = [`${word} ${atoms.bound(formula.name)}`, operand(first, 0)];
      const text = first.kind === formula.kind ? `${head},${body.slice(word.length)}` : `${head}. ${body}`;
      printed.set(formula, { text, level: 0 });
    } else if (!first) {
      printed.set(formula, { text: atoms.atom(formula), level: ATOM, infix: INFIX_ATOMS.has(formula.kind) });
    } else if (formula.kind === 'not' && first.kind === 'equal') {
      printed.set(formula, {
        text: `${atoms.term(first.left)} != ${atoms.term(first.right)}`,
        level: ATOM,
        infix: true,
      });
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

/** For a formula about a model, `processes` must be the names of its processes. */
export function printFormula(root: Formula, processes?: readonly string[]): string {
  return print(root, new AtomPrinter(root, [], processes));
}

/** The declaration of a predicate. `predicatesOf` lists those that a formula needs. */
export function printPredicate({ name, parameters, body }: Predicate): string {
  const atoms = new AtomPrinter(body, parameters, undefined);
  return `predicate ${name}(${parameters.map((each) => atoms.bound(each)).join(', ')}) = ${print(body, atoms)};`;
}
