// The shape engine. It only ever proves: where the abstraction has a counterexample it is refined, and
// finding real ones is left to the concrete searches.
import { Buchi } from '../../automata/buchi.js';
import { PromiseSets } from '../../automata/promises.js';
import { primeDepth } from '../../logic/traverse.js';
import type { Property } from '../../program/model.js';
import { recurses } from '../../program/traverse.js';
import type { Budget } from '../../support/budget.js';
import type { Task } from '../../support/task.js';
import { soughtFormula } from '../../trace/model-run.js';
import { limitReached } from '../limits.js';
import { countsSteps } from '../reduction/counts-steps.js';
import { type Reductions, type View, viewOf } from '../reduction/view.js';
import { LIKELY_PROOFS, premiseOf, type Verdicts } from '../verdicts.js';
import { Abstractions, NotFolded } from './abstractions.js';
import { HopeFailed } from './edges.js';
import { explainFailure, explainRun, explainUnfinished } from './explain.js';
import type { ShapeGraph } from './graph.js';
import { type Level, levelsFor } from './levels.js';
import { withOverwritten } from './overwritten.js';
import { refute } from './refute.js';
import { withSummarisedCalls } from './summaries/call-sites.js';
import { FrameRule } from './summaries/frame-rule.js';
import { withUnseen } from './unseen.js';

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
  /** Summaries are used until they leave a property open. */
  private summarises: boolean;

  constructor(
    private readonly verdicts: Verdicts,
    private readonly allowed: Reductions,
    private readonly budget: Budget,
  ) {
    this.abstractions = new Abstractions(verdicts.model, budget);
    this.summarises = allowed.summaries === true;
  }

  *run(): Task<void> {
    const { verdicts } = this;
    const [failed, finished] = [new Set<Property>(), new Set<string>()];
    const all = verdicts.open;
    const groups = this.grouped(all);
    const unfinished = explainUnfinished(this.abstractions);
    for (const property of all) verdicts.note(property, 'shape', unfinished);
    const formulas = all.map(({ formula }) => formula);
    for (const [index, level] of levelsFor(verdicts.model, formulas).entries()) {
      verdicts.failedProofs = index;
      for (const [kind, { members, prophetic }] of groups.entries()) {
        const properties = members.filter((each) => verdicts.isOpen(each) && !failed.has(each));
        const attempt = JSON.stringify({ ...level, kind, mostShapes: 0 });
        if (properties.length === 0 || finished.has(attempt)) continue;
        try {
          yield* this.attempt(properties, { ...level, prophetic }, index === 0);
          finished.add(attempt);
        } catch (error) {
          const obstacle = explainFailure(error, this.abstractions, level);
          // A finer abstraction can avoid the runs that did not fold, but it has no fewer shapes.
          const isFinal = error instanceof NotFolded ? index >= LIKELY_PROOFS : index === 0 && !level.ordered;
          for (const property of properties) {
            if (isFinal) failed.add(property);
            if (!this.explained.has(property) && (index === 0 || isFinal)) verdicts.note(property, 'shape', obstacle);
          }
        }
      }
    }
  }

  /** Counting steps, looking back for primes and guessing at calls each multiply the shapes, so such properties go apart. */
  private grouped(properties: readonly Property[]): { members: Property[]; prophetic: boolean }[] {
    const { model } = this.verdicts;
    const isLive = (property: Property): boolean =>
      !new Buchi(model.formulas, soughtFormula(model, property), new PromiseSets(), this.budget, { delayPrimes: true })
        .alwaysSettles;
    const recursive = recurses(model);
    const kinds = properties.map(
      (each) => 2 * (primeDepth(each.formula) > 0 ? 2 : Number(countsSteps(each))) + Number(recursive && isLive(each)),
    );
    return [...new Set(kinds.toSorted())].map((kind) => ({
      members: properties.filter((_, index) => kinds[index] === kind),
      prophetic: kind % 2 === 1,
    }));
  }

  private *attempt(properties: readonly Property[], level: Level, isFirst: boolean): Task<void> {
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
    // The hopeful views come first. Each is void if its hope fails.
    function* graphIn(abstractions: Abstractions): Task<ShapeGraph> {
      const own = abstractions.model;
      const viewWith = (hopeful: boolean): View =>
        viewOf(own, [...new Set(atoms)], reductions, true, undefined, hopeful);
      const hopeful = viewWith(true);
      const resetsMore = allowed.deadVariables && (hopeful.leakFree || !hopeful.seesRoots);
      const lean = resetsMore ? withUnseen(own, hopeful) : hopeful;
      const leanest = resetsMore && isFirst && own.literals.length === 0 ? withOverwritten(own, lean) : undefined;
      for (const view of leanest ? [leanest, lean] : [lean]) {
        try {
          return yield* abstractions.graphFor(view, level, promises, wanted, true);
        } catch (error) {
          if (!(error instanceof HopeFailed)) throw error;
        }
      }
      return yield* abstractions.graphFor(viewWith(false), level, promises, wanted);
    }
    if (this.summarises && !properties.some(countsSteps)) {
      const isLive = automata.some(({ alwaysSettles }) => !alwaysSettles);
      const rewritten = withSummarisedCalls(model, atoms, isLive);
      if (rewritten) {
        const rule = new FrameRule(rewritten, isLive, level.mostShapes);
        yield* this.bySummaries(properties, automata, rule, graphIn(new Abstractions(rewritten.model, budget, rule)));
        if (!wanted()) return;
        this.summarises = false;
      }
    }
    const graph = yield* graphIn(this.abstractions);
    if (!wanted()) return;
    if (graph.letters.length > 0)
      verdicts.warnOfDeadCode((process, control) => graph.stepper.reached[process].has(control));
    for (const related of [false, true]) {
      if (related && !(wanted() && (yield* graph.prune()))) return;
      for (const [index, property] of properties.entries())
        if (verdicts.isOpen(property)) yield* this.judge(property, automata[index], graph);
    }
  }

  /** It only proves. What it leaves open is tried on the plain graph, which can also say why it fails. */
  private *bySummaries(
    properties: readonly Property[],
    automata: readonly Buchi[],
    rule: FrameRule,
    build: Task<ShapeGraph>,
  ): Task<void> {
    const { verdicts } = this;
    try {
      const graph = yield* build;
      if (!properties.some((property) => verdicts.isOpen(property))) return;
      const { states } = graph.domain.model.processes[0];
      const spans = new Set([...graph.stepper.reached[0], ...rule.reached].map((control) => states[control].span));
      if (graph.letters.length > 0) verdicts.warnOfDeadCode((_, control) => spans.has(states[control].span));
      for (const [index, property] of properties.entries()) {
        const result = verdicts.isOpen(property) && (yield* refute(graph, automata[index]));
        const inCalls = automata[index].alwaysSettles ? [] : rule.rankings;
        if (Array.isArray(result)) this.settle(property, graph, [...new Set([...result, ...inCalls])]);
      }
    } catch (error) {
      limitReached(error);
    }
  }

  private settle(property: Property, graph: ShapeGraph, rankings: string[]): void {
    const basis = graph.domain.links.length > 1 ? 'all heaps' : 'all lists';
    const ranking = rankings.length > 0 ? rankings : undefined;
    this.verdicts.settle(property, { kind: 'none', basis, states: graph.nodes.length, ranking }, 'shape');
    warnIfVacuous(this.verdicts, graph, property);
  }

  private *judge(property: Property, automaton: Buchi, graph: ShapeGraph): Task<void> {
    const { verdicts, explained } = this;
    const result = yield* refute(graph, automaton);
    if (Array.isArray(result)) this.settle(property, graph, result);
    else if (!explained.has(property) || (result.cycle && explained.get(property) === 'stem')) {
      explained.set(property, result.cycle ? 'cycle' : 'stem');
      verdicts.note(property, 'shape', explainRun(result, graph, automaton.atoms));
    }
  }
}

export function shapeProof(verdicts: Verdicts, reductions: Reductions, budget: Budget): Task<void> {
  return new Prover(verdicts, reductions, budget).run();
}
