// What the page shows of a report.

import type { Invariants } from '../../check/shape/invariants.js';
import type { Formula } from '../../logic/formula.js';
import { printFormula, printPredicate } from '../../logic/print.js';
import type { Snapshot } from '../../logic/symbolic-heap.js';
import { isSkeleton, predicatesOf } from '../../logic/traverse.js';
import type { Model } from '../../program/model.js';
import { Budget } from '../../support/budget.js';
import { type Diagnostic, type Source, textOf } from '../../support/source.js';
import type { Lasso } from '../../trace/lasso.js';
import { readerFor } from '../../trace/model-run.js';
import { formulaWord } from '../../trace/replay-formula.js';
import { replayModel } from '../../trace/replay-model.js';
import { truthRows, type Word } from '../../trace/temporal-truth.js';
import { clip, placeText } from '../excerpt.js';
import type { Addressing } from '../heap/pointers.js';
import { pictureOf } from '../heap/symbolic.js';
import { invariantsJson, placeOf, whereOf } from '../invariants.js';
import { traceJson } from '../json.js';
import type { CheckReport, FormulaReport } from '../reports.js';
import { declarationLines, heapTexts } from '../shapes.js';
import { grounds } from '../text.js';
import type { PageData, PageEntry, PageShapes, TruthRow } from './data.js';

const MAX_ROWS = 100;
const MAX_TEXT = 2000;

export function addressingOf(model: Model | undefined): Addressing {
  return { spacing: model?.spacing ?? 1, anchors: model?.anchors ?? [] };
}

/** The subformulas as an outline, each with its truth in the lasso's states. */
function truthsOf(root: Formula, word: Word, processes: readonly string[]): TruthRow[] {
  const rows = truthRows(root, word);
  const shown = new Map<Formula, TruthRow>();
  const pending: [Formula, number][] = [[root, 0]];
  for (let top = pending.pop(); top && shown.size < MAX_ROWS; top = pending.pop()) {
    const [formula, depth] = top;
    if (shown.has(formula)) continue;
    const bits = Array.from({ length: word.length }, (_, index) => Number(rows.get(formula)?.at(index))).join('');
    shown.set(formula, { text: clip(printFormula(formula, processes), MAX_TEXT), depth, bits });
    const isAtom = !isSkeleton(formula) || (formula.kind === 'not' && formula.operands[0].operands.length === 0);
    for (const operand of isAtom ? [] : formula.operands.toReversed()) pending.push([operand, depth + 1]);
  }
  return [...shown.values()];
}

const warningText = ({ span, message }: Diagnostic): string => (span ? `${placeText(span)}: ${message}` : message);

/** The page declares the model's own predicates too, so that each region's is in sight. */
function shapesOf({ line, heaps }: Pick<Snapshot, 'line' | 'heaps'>, model: Model): PageShapes {
  const texts = heapTexts(heaps, model);
  return {
    line,
    heaps: heaps.map((heap, index) => ({ text: texts[index], picture: pictureOf(heap) })),
    predicates: predicatesOf(heaps.map(({ formula }) => formula))
      .map(printPredicate)
      .flatMap(declarationLines),
  };
}

function modelPage(model: Model, entries: readonly PageEntry[], warnings: readonly Diagnostic[]): PageData {
  const { name, text } = model.source;
  return {
    title: name,
    source: text.trimEnd().split('\n'),
    addressing: addressingOf(model),
    entries,
    warnings: warnings.map(warningText),
  };
}

export function invariantsPage(model: Model, inferred: Invariants): PageData {
  const entries = invariantsJson(model, inferred).invariants.map(
    (invariant, index): PageEntry => ({
      name: invariant.name,
      verdict: 'holds',
      formula: `G (${whereOf(invariant)} -> …)`,
      grounds: 'each state there has one of these shapes',
      problem: placeOf(invariant),
      shapes: shapesOf({ line: invariant.line, heaps: inferred.invariants[index].disjuncts }, model),
      focus: 0,
      truths: [],
    }),
  );
  return modelPage(model, entries, model.warnings);
}

export function checkPage({ model, results, warnings }: CheckReport): PageData {
  const processes = model.processes.map(({ name }) => name);
  const entries = results.map((result): PageEntry => {
    const { property, verdict, outcome, classification } = result;
    const lasso: Lasso | undefined = outcome.kind === 'found' ? outcome.lasso : undefined;
    const word = lasso && !lasso.unfinished && replayModel(lasso, readerFor(model, property, new Budget()));
    return {
      name: property.name,
      verdict,
      formula: clip(property.span ? textOf(property.span) : printFormula(property.formula), MAX_TEXT),
      grounds: grounds(result),
      problem: classification.summary,
      trace: lasso && traceJson(lasso),
      shapes: outcome.kind === 'unknown' && outcome.shape ? shapesOf(outcome.shape, model) : undefined,
      focus: lasso?.settledAt ?? lasso?.loop ?? 0,
      truths: word && 'holds' in word ? truthsOf(property.formula, word, processes) : [],
    };
  });
  return modelPage(model, entries, warnings);
}

export function formulaPage({ problem, verdict, outcome, classification }: FormulaReport, source: Source): PageData {
  const lasso = outcome.kind === 'found' ? outcome.lasso : undefined;
  const truths = lasso ? truthsOf(problem.formula, formulaWord(problem, lasso), []) : [];
  const entry: PageEntry = {
    name: source.name,
    verdict,
    formula: clip(source.text.trim(), MAX_TEXT),
    grounds:
      outcome.kind === 'found'
        ? `this lasso is a ${verdict === 'sat' ? 'model' : 'counter-model'}`
        : outcome.kind === 'none'
          ? outcome.basis
          : outcome.reason,
    problem: classification.summary,
    trace: lasso && traceJson(lasso),
    // A counter-model of `G A` opens where `A` first fails.
    focus: verdict === 'invalid' && problem.formula.kind === 'globally' ? Math.max(0, truths[1].bits.indexOf('0')) : 0,
    truths,
  };
  return {
    title: source.name,
    addressing: addressingOf(undefined),
    entries: [entry],
    warnings: problem.warnings.map(warningText),
  };
}
