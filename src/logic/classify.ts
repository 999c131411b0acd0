// Places a problem in the table of Brochenin, Demri and Lozes, and says what makes it undecidable.
import type { Span } from '../support/source.js';
import { type Feature, type Features, featuresOf } from './features.js';
import type { Formula } from './formula.js';
import type { FormulaProblem } from './problem.js';

export interface Culprit {
  readonly span: Span;
  readonly why: string;
}

export interface Classification {
  readonly problem: string;
  readonly fragments: string[];
  readonly decidable: boolean;
  readonly complexity: string;
  /** All of the above in one line. */
  readonly summary: string;
  /** The places that together make the problem undecidable. */
  readonly culprits: Culprit[];
  /** What to drop to get a decidable problem. */
  readonly advice?: string;
}

export interface ModelFacts {
  readonly formula: Formula;
  readonly places: ReadonlyMap<Formula, Span>;
  /** A statement of a process that changes the heap. */
  readonly heapChange?: Span;
  readonly requires?: Formula;
  /** An offset or a `malloc` in the program. */
  readonly programOffset?: Span;
  /** A field other than `next` in the program. */
  readonly programField?: Span;
  readonly asserted: readonly Formula[];
  /** For each process that recurses, a recursive call. */
  readonly recursiveCalls: readonly Span[];
}

type Verdict = Pick<Classification, 'decidable' | 'complexity' | 'culprits' | 'advice'>;

const PSPACE = 'PSPACE-complete';
const RECURSIVELY_ENUMERABLE = 'Σ⁰₁-complete';
const ANALYTICAL = 'Σ¹₁-complete';
const BEYOND = 'beyond the paper';

const WHY: Partial<Record<Feature, string>> = {
  offset: 'an offset looks at a neighbouring address',
  separation: 'separation can force two addresses to be the same',
  wand: 'the wand speaks of cells that are not in the heap',
  prime: 'a prime carries an address into the next state',
  recursion: 'this follows pointers beyond one cell',
  predicate: 'predicates can describe the runs of any machine',
  secondList: 'this list runs along a second field',
};

function fragmentsOf(features: Features, offset: boolean, otherField: boolean): string[] {
  if (features.has('recursion')) return [];
  const classical = !features.has('separation');
  const members = {
    LF: classical && !offset && !otherField,
    CL: classical,
    RF: !offset,
    'SL-nowand': !features.has('wand'),
    SL: true,
  };
  return Object.entries(members).flatMap(([name, member]) => (member ? [name] : []));
}

/** One culprit for each place; a subformula may have several of the features. */
function blame(blamed: readonly Feature[], features: Features, places: ReadonlyMap<Formula, Span>): Culprit[] {
  const reasons = new Map<Span, string>();
  for (const feature of blamed) {
    const formula = features.get(feature);
    const span = formula && places.get(formula);
    if (span) reasons.set(span, [reasons.get(span), WHY[feature]].filter(Boolean).join(', and '));
  }
  return [...reasons].map(([span, why]) => ({ span, why }));
}

function conclude(problem: string, fragments: string[], verdict: Verdict): Classification {
  const name = fragments.length > 0 ? `${problem}(${fragments[0]})` : problem;
  const summary = `${name}: ${verdict.decidable ? 'decidable' : 'undecidable'}, ${verdict.complexity}`;
  return { problem, fragments, summary, ...verdict };
}

function decidable(complexity: string): Verdict {
  return { decidable: true, complexity, culprits: [] };
}

/** The words `constant heap`, outside comments. */
function constantHeapDeclaration({ conjuncts }: FormulaProblem): Culprit[] {
  const source = conjuncts[0]?.span.source;
  for (const match of source?.text.matchAll(/\/\/.*|\/\*[\s\S]*?\*\/|(constant\s+heap)/g) ?? []) {
    if (!match[1]) continue;
    const span = { source, start: match.index, end: match.index + match[1].length };
    return [{ span, why: 'one heap of unknown size can hold a whole computation' }];
  }
  return [];
}

function judgeFormula(problem: FormulaProblem, features: Features): Verdict {
  const has = (...wanted: Feature[]): boolean => wanted.every((feature) => features.has(feature));
  const undecidable = (complexity: string, blamed: Feature[], advice: string): Verdict => ({
    decidable: false,
    complexity,
    culprits: blame(blamed, features, problem.places),
    advice,
  });
  if (has('predicate') && !(problem.constantHeap && problem.memory))
    return undecidable(BEYOND, ['predicate'], 'use `ls` and `reach` in place of the predicates');
  if (problem.constantHeap && !problem.memory) {
    const analytical = has('offset', 'wand');
    const verdict = undecidable(
      has('recursion', 'wand') ? BEYOND : analytical ? ANALYTICAL : RECURSIVELY_ENUMERABLE,
      analytical ? ['offset', 'wand'] : [],
      `give the heap with \`memory { … }\`${analytical ? ', and drop the offsets or the wands' : ', or drop `constant heap`'}`,
    );
    return { ...verdict, culprits: [...constantHeapDeclaration(problem), ...verdict.culprits] };
  }
  if (has('recursion', 'wand')) {
    return undecidable(BEYOND, ['recursion', 'wand'], 'drop the wands, or `ls`, `reach` and terms that read two cells');
  }
  if (problem.constantHeap) {
    if (!has('offset', 'wand')) return decidable(has('recursion') ? BEYOND : PSPACE);
    if (!has('prime')) return decidable(BEYOND);
    return undecidable(ANALYTICAL, ['offset', 'wand', 'prime'], 'drop the offsets, the wands or the primes');
  }
  if (has('secondList')) return undecidable(BEYOND, ['secondList'], 'use `ls` and `reach` along one field only');
  if (has('offset', 'separation', 'prime')) {
    const advice = 'drop the offsets, the separation (`*`, `-*`, `|->`, `size()`, `ls`) or the primes';
    return undecidable(problem.memory ? BEYOND : ANALYTICAL, ['offset', 'separation', 'prime'], advice);
  }
  const inPaper = !has('recursion') && !has('offset', 'separation') && !(problem.memory && has('offset'));
  return decidable(inPaper ? PSPACE : BEYOND);
}

export function classifyFormula(problem: FormulaProblem): Classification {
  const features = featuresOf([problem.formula]);
  const name = `SAT${problem.constantHeap ? '_ct' : ''}${problem.memory ? '_init' : ''}`;
  const fragments = fragmentsOf(features, features.has('offset'), features.has('otherField'));
  return conclude(name, fragments, judgeFormula(problem, features));
}

function judgeModel({ heapChange, requires, places, recursiveCalls }: ModelFacts, features: Features): Verdict {
  const culprits: Culprit[] = [];
  const remedies: string[] = [];
  if (heapChange) {
    culprits.push({ span: heapChange, why: 'a process changes the heap, which can then grow without bound' });
    remedies.push('change the heap only in `init`');
  }
  if (requires) {
    const span = places.get(requires);
    if (span) culprits.push({ span, why: 'the first heap can be of any size' });
    remedies.push('give the first heap with `memory` or `init`, not with `requires`');
  }
  if (recursiveCalls.length > 1) {
    culprits.push({ span: recursiveCalls[0], why: 'several processes recurse, and two stacks make a tape' });
    remedies.push('let one process at most recurse');
  }
  const wild = features.has('recursion') && features.has('wand');
  if (wild) {
    culprits.push(...blame(['recursion', 'wand'], features, places));
    remedies.push('drop the wands, or `ls`, `reach`, quantifiers and terms that read two cells');
  }
  // One stack over finitely many states is a pushdown system.
  const hasStack = recursiveCalls.length > 0;
  if (remedies.length === 0) return decidable(hasStack || features.has('recursion') ? BEYOND : PSPACE);
  const complexity = heapChange ? ANALYTICAL : wild || hasStack ? BEYOND : RECURSIVELY_ENUMERABLE;
  return { decidable: false, complexity, culprits, advice: remedies.join(', and ') };
}

export function classifyModel(facts: ModelFacts): Classification {
  const features = featuresOf([facts.formula, ...facts.asserted, ...(facts.requires ? [facts.requires] : [])]);
  const name = `MC${facts.heapChange ? '' : '_ct'}${facts.requires ? '' : '_init'}`;
  const offset = features.has('offset') || facts.programOffset !== undefined;
  const otherField = features.has('otherField') || facts.programField !== undefined;
  return conclude(name, fragmentsOf(features, offset, otherField), judgeModel(facts, features));
}
