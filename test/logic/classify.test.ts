import { expect, test } from 'vitest';
import { classifyFormula, classifyModel } from '../../src/logic/classify.js';
import { textOf } from '../../src/support/source.js';
import { read } from '../memory/arbitraries.js';

const MEMORY = 'memory { @1: {next: null}; }';

test.each([
  ["G (x.next = x' && !emp)", 'SAT(LF): decidable, PSPACE-complete', 'LF CL RF SL-nowand SL'],
  ['has(x, left)', 'SAT(CL): decidable, PSPACE-complete', 'CL RF SL-nowand SL'],
  ["x[1] = x'", 'SAT(CL): decidable, PSPACE-complete', 'CL SL-nowand SL'],
  ["x |-> x' -* false", 'SAT(RF): decidable, PSPACE-complete', 'RF SL'],
  ['G x+1 |-> y', 'SAT(SL-nowand): decidable, beyond the paper', 'SL-nowand SL'],
  ["G ls(x, x')", 'SAT: decidable, beyond the paper', ''],
  ['x.next = y.next', 'SAT: decidable, beyond the paper', ''],
  [`${MEMORY} x |-> y`, 'SAT_init(RF): decidable, PSPACE-complete', 'RF SL-nowand SL'],
  [`constant heap; ${MEMORY} x+1 |-> x'`, 'SAT_ct_init(SL-nowand): decidable, PSPACE-complete', 'SL-nowand SL'],
  [`constant heap; ${MEMORY} x+1 |-> x' -* emp`, 'SAT_ct_init(SL): undecidable, Σ¹₁-complete', 'SL'],
  ["constant heap; x.next = x'", 'SAT_ct(LF): undecidable, Σ⁰₁-complete', 'LF CL RF SL-nowand SL'],
  ['constant heap; x+1 |-> y -* emp', 'SAT_ct(SL): undecidable, Σ¹₁-complete', 'SL'],
])('%s is %s', (text, summary, fragments) => {
  const classification = classifyFormula(read(text));
  expect([classification.summary, classification.fragments.join(' ')]).toEqual([summary, fragments]);
  expect(classification.advice === undefined).toBe(classification.decidable);
});

test.each([
  ["G (alloc(x+1) && size() = 1 && y = y')", ['alloc(x+1)', 'size() = 1', "y = y'"]],
  ["G x+1 |-> x'", ["x+1 |-> x'"]],
  ['/* constant heap */ constant  heap; F emp', ['constant  heap']],
  ['ls(x, y) && (emp -* emp)', ['ls(x, y)', 'emp -* emp']],
  ['ls(x, y) && reach(y, x, prev)', ['reach(y, x, prev)']],
])('%s is undecidable because of %j', (text, culprits) => {
  const written = classifyFormula(read(text)).culprits.map(({ span }) => textOf(span).replace(/^\((.*)\)$/, '$1'));
  expect(written).toEqual(culprits);
});

test('a model is classified by its program too', () => {
  const { formula, places } = read('G x.next = y');
  const span = places.get(formula);
  const summary = (facts: object): string =>
    classifyModel({ formula, places, asserted: [], recursiveCalls: [], ...facts }).summary;
  expect(summary({})).toBe('MC_ct_init(LF): decidable, PSPACE-complete');
  expect(summary({ programField: span, requires: formula })).toBe('MC_ct(CL): undecidable, Σ⁰₁-complete');
  expect(summary({ heapChange: span })).toBe('MC_init(LF): undecidable, Σ¹₁-complete');
  expect(summary({ heapChange: span, requires: formula, programOffset: span })).toBe(
    'MC(CL): undecidable, Σ¹₁-complete',
  );
});
