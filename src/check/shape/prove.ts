// The shape engine. It only ever proves: where the abstraction has a counterexample it is refined, and
// finding real ones is left to the concrete searches.
import { Buchi } from '../../automata/buchi.js';
import { PromiseSets } from '../../automata/promises.js';
import { primeDepth } from '../../logic/traverse.js';
import type { Property } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { soughtFormula } from '../../trace/model-run.js';
import { countsSteps } from '../reduction/counts-steps.js';
import { type Reductions, viewOf } from '../reduction/view.js';
import { premiseOf, type Verdicts } from '../verdicts.js';
import { Abstractions, NotFolded } from './abstractions.js';
import { explainFailure, explainRun, explainUnfinished } from './explain.js';
import { MayLeak, type ShapeGraph } from './graph.js';
import { type Level, levelsFor } from './levels.js';
import { refute } from './refute.js';

/** From this attempt on, what is still open is more likely to be false. */
const HOPEFUL_ATTEMPTS = 3;

function warnIfVacuous(verdicts: Verdicts, { letters, view }: ShapeGraph, property: Property): void {
  const premise = premiseOf(property);
  if (letters.length === 0) verdicts.warnOfNoFirstState();
  else if (premise && letters.every((letter) => letter[view.atoms.indexOf(premise)] === '0'))
    verdicts.warnOfFalsePremise(property);
}

class Prover {
  private readonly abstractions: Abstractions;
  /** The properties whose obstacle is a run that settles them, or a cycle. The first of the last kind is reported. */
  private readonly explained = new Map<Property, 'stem' | 'cycle'>();

  constructor(
    private readonly verdicts: Verdicts,
    private readonly allowed: Reductions,
    private readonly budget: Budget,
  ) {
    this.abstractions = new Abstractions(verdicts.model, budget);
  }

  *run(): Task<void> {
    const { verdicts } = this;
    const [failed, finished] = [new Set<Property>(), new Set<string>()];
    // Counting steps and looking back for primes each multiply the shapes, so such properties go apart.
    const kindOf = (property: Property): number =>
      primeDepth(property.formula) > 0 ? 2 : Number(countsSteps(property));
    const all = verdicts.open;
    const unfinished = explainUnfinished(this.abstractions);
    for (const property of all) verdicts.note(property, 'shape', unfinished);
    const formulas = all.map(({ formula }) => formula);
    for (const [index, level] of levelsFor(verdicts.model, formulas).entries()) {
      verdicts.refining = index >= HOPEFUL_ATTEMPTS;
      for (const kind of [0, 1, 2]) {
        const properties = all.filter((each) => verdicts.isOpen(each) && !failed.has(each) && kindOf(each) === kind);
        const attempt = JSON.stringify({ ...level, kind, mostShapes: 0 });
        if (properties.length === 0 || finished.has(attempt)) continue;
        try {
          yield* this.attempt(properties, level);
          finished.add(attempt);
        } catch (error) {
          const obstacle = explainFailure(error, this.abstractions, level);
          // A finer abstraction can avoid the runs that did not fold, but it has no fewer shapes.
          const isFinal = error instanceof NotFolded ? verdicts.refining : index === 0 && !level.ordered;
          for (const property of properties) {
            if (isFinal) failed.add(property);
            if (!this.explained.has(property) && (index === 0 || isFinal)) verdicts.note(property, 'shape', obstacle);
          }
        }
      }
    }
  }

  private *attempt(properties: readonly Property[], level: Level): Task<void> {
    const { verdicts, allowed, budget } = this;
    const { model } = verdicts;
    const promises = new PromiseSets();
    const automata = properties.map(
      (property) => new Buchi(model.formulas, soughtFormula(model, property), promises, budget, { delayPrimes: true }),
    );
    const atoms = [
      ...automata.flatMap((automaton) => automaton.atoms),
      ...properties.flatMap((property) => premiseOf(property) ?? []),
    ];
    const reductions = {
      ...allowed,
      symmetry: false,
      partialOrder: allowed.partialOrder && !properties.some(countsSteps),
    };
    const wanted = (): boolean => properties.some((property) => verdicts.isOpen(property));
    const build = (hopeful: boolean): Task<ShapeGraph> =>
      this.abstractions.graphFor(
        viewOf(model, [...new Set(atoms)], reductions, true, undefined, hopeful),
        level,
        promises,
        wanted,
      );
    let graph: ShapeGraph;
    try {
      graph = yield* build(true);
    } catch (error) {
      if (!(error instanceof MayLeak)) throw error;
      graph = yield* build(false);
    }
    if (!wanted()) return;
    if (graph.letters.length > 0)
      verdicts.warnOfDeadCode((process, control) => graph.stepper.reached[process].has(control));
    for (const related of [false, true]) {
      if (related && !(wanted() && (yield* graph.prune()))) return;
      for (const [index, property] of properties.entries())
        if (verdicts.isOpen(property)) yield* this.judge(property, automata[index], graph);
    }
  }

  private *judge(property: Property, automaton: Buchi, graph: ShapeGraph): Task<void> {
    const { verdicts, explained } = this;
    const result = yield* refute(graph, automaton);
    if (Array.isArray(result)) {
      const basis = graph.domain.links.length > 1 ? 'all heaps' : 'all lists';
      const ranking = result.length > 0 ? result : undefined;
      verdicts.settle(property, { kind: 'none', basis, states: graph.nodes.length, ranking }, 'shape');
      warnIfVacuous(verdicts, graph, property);
    } else if (!explained.has(property) || (result.cycle && explained.get(property) === 'stem')) {
      explained.set(property, result.cycle ? 'cycle' : 'stem');
      verdicts.note(property, 'shape', explainRun(result, graph, automaton.atoms));
    }
  }
}

export function shapeProof(verdicts: Verdicts, reductions: Reductions, budget: Budget): Task<void> {
  return new Prover(verdicts, reductions, budget).run();
}
