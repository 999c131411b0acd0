// Symbolic heaps as text.
import { printFormula, printPredicate } from '../logic/print.js';
import type { Snapshot, SymbolicHeap } from '../logic/symbolic-heap.js';
import type { Model } from '../program/model.js';
import { counted } from '../support/words.js';
import type { JsonShape } from './json-types.js';

const WIDTH = 100;
/** The terminal shows the predicates of a shape only if they fit in so many lines. */
const MOST_LINES = 12;

export function heapTexts(heaps: readonly SymbolicHeap[], { processes }: Model): string[] {
  const names = processes.map(({ name }) => name);
  return heaps.map(({ formula }) => printFormula(formula, names));
}

/** The declaration of a predicate, broken before each `||` if it is long. */
export function declarationLines(declaration: string): string[] {
  if (declaration.length <= WIDTH) return [declaration];
  return declaration.split(' || ').map((text, index) => (index === 0 ? text : `  || ${text}`));
}

export function shapeJson({ line, heaps, predicates }: Snapshot, model: Model): JsonShape {
  return { ...(line && { line }), disjuncts: heapTexts(heaps, model), predicates: predicates.map(printPredicate) };
}

export function shapeLines({ line, disjuncts, predicates }: JsonShape): string[] {
  const heading = line ? `shape before line ${line}:` : 'shape:';
  const heaps = disjuncts.map((text, index) => `${index === 0 ? heading : '||'.padStart(heading.length)} ${text}`);
  const declarations = predicates.flatMap(declarationLines);
  if (declarations.length <= MOST_LINES) return [...heaps, ...declarations];
  return [...heaps, `with ${counted(predicates.length, 'predicate')}, which --json and --html show`];
}
