import type { ProcedureSummary } from '../check/shape/summaries/summaries.js';
import { printPredicate } from '../logic/print.js';
import type { Model } from '../program/model.js';
import { positionOf } from '../support/source.js';
import { messageJson } from './json.js';
import type { Message } from './json-types.js';
import { declarationLines, heapTexts } from './shapes.js';

/** The cells that, when the call starts, just the names in `reachedFrom` reach. */
export interface JsonRegion {
  reachedFrom: string[];
  /** If present, only those of them that just these names hold. */
  at?: string[];
  /** False if none is even read. */
  accessed: boolean;
  /** The fields that may get another value. */
  changed: string[];
  freed: 'none' | 'some' | 'all';
}

interface Heading {
  procedure: string;
  /** Present for a process that uses `self`. */
  process?: string;
  parameters: string[];
  globals: string[];
}

interface JsonBehaviour {
  status: 'summarised';
  /** False if the heaps of some calls are missing from the footprint. */
  complete: boolean;
  /** Disjuncts. */
  footprint: string[];
  exits: string[];
  /** The declarations that those need, and that the model lacks. */
  predicates: string[];
  /** The names in `exits` for a pointer that is returned, and for the first values of globals. */
  result?: string;
  old: Record<string, string>;
  regions: JsonRegion[];
  changesOnce: boolean;
  allocates: boolean;
  detaches: boolean;
  /** The lines at which a fault is not ruled out. */
  faults: number[];
  waits: boolean;
  /** Whether every call returns or faults. */
  ends: 'always' | 'unknown';
  ranking?: string[];
}

export type ProcedureResult = Heading &
  (JsonBehaviour | { status: 'never called' } | { status: 'unknown'; reason: string });

export interface SummariesResult {
  /** With several processes, a summary holds only for a call during which no other steps. */
  concurrent: boolean;
  summaries: ProcedureResult[];
  warnings: Message[];
}

function summaryJson(
  { found, procedure, process, parameters, globals }: ProcedureSummary,
  model: Model,
): ProcedureResult {
  const heading = { procedure, ...(process && { process }), parameters: [...parameters], globals: [...globals] };
  if (found === 'never called') return { ...heading, status: found };
  if ('reason' in found) return { ...heading, status: 'unknown', reason: found.reason };
  const { complete, result, changesOnce, allocates, detaches, waits, rankings } = found;
  return {
    ...heading,
    status: 'summarised',
    complete,
    footprint: heapTexts(found.footprint, model),
    exits: heapTexts(found.exits, model),
    predicates: found.predicates.map(printPredicate),
    ...(result && { result }),
    old: Object.fromEntries(found.old),
    regions: found.regions.map(({ reachedFrom, at, accessed, changed, freed }) => {
      return { reachedFrom: [...reachedFrom], ...(at && { at: [...at] }), accessed, changed: [...changed], freed };
    }),
    changesOnce,
    allocates,
    detaches,
    faults: [...new Set(found.faults.map((span) => positionOf(span).line))].sort((a, b) => a - b),
    waits,
    ends: rankings ? 'always' : 'unknown',
    ...(rankings?.length && { ranking: [...rankings] }),
  };
}

export function summariesJson(model: Model, summaries: readonly ProcedureSummary[]): SummariesResult {
  return {
    concurrent: model.processes.length > 1,
    summaries: summaries.map((summary) => summaryJson(summary, model)),
    warnings: model.warnings.map(messageJson),
  };
}

const listed = (words: readonly (string | number)[]): string =>
  words.length > 1 ? `${words.slice(0, -1).join(', ')} and ${words.at(-1)}` : `${words[0]}`;

function regionText({ reachedFrom, at, accessed, changed, freed }: JsonRegion, all: readonly JsonRegion[]): string {
  const isShared = all.some(
    (other) =>
      other.reachedFrom.length > reachedFrom.length && reachedFrom.every((name) => other.reachedFrom.includes(name)),
  );
  const reach = (names: readonly string[]): string => `${listed(names)} ${names.length > 1 ? 'reach' : 'reaches'}`;
  const others = reachedFrom.filter((name) => !at?.includes(name));
  const cells = at?.length
    ? `the cell at ${listed(at)}${others.length > 0 ? `, where ${reach(others)} it` : isShared ? ', where no other name reaches it' : ''}`
    : `the ${at ? 'other ' : ''}cells that ${isShared ? 'only ' : ''}${reach(reachedFrom)}`;
  const fates = [
    ...(changed.length > 0 ? [`${freed === 'none' ? 'kept; only ' : ''}${listed(changed)} may change`] : []),
    ...(freed === 'none' ? [] : [freed === 'all' ? 'freed' : 'may be freed']),
  ];
  return `${cells}: ${fates.length > 0 ? fates.join('; ') : accessed ? 'untouched' : 'untouched, and not even read'}`;
}

function behaviourLines(summary: JsonBehaviour): string[] {
  const { footprint, exits, regions, faults, ranking } = summary;
  const row = (label: string, texts: readonly string[], joint = ''): string[] =>
    texts.map((text, index) => `${index === 0 ? label.padEnd(10) : joint.padStart(10)}${text}`);
  const changes = regions.some(({ changed }) => changed.length > 0);
  const relation = [
    ...regions.map((region) => regionText(region, regions)),
    ...(changes && summary.changesOnce ? ['at most one field of one of these cells changes'] : []),
    summary.allocates ? 'there may be new cells' : 'no cell is new',
    ...(summary.detaches ? ['it may leave cells that none of these names reaches'] : []),
  ];
  const ending = summary.waits ? 'not proved: it may wait for ever' : 'not proved';
  return [
    ...row('needs', footprint, '|| '),
    ...row('leaves', exits.length > 0 ? exits : ['nothing: it never returns'], '|| '),
    ...row('where', summary.predicates.flatMap(declarationLines)),
    ...row('relation', relation),
    ...row('faults', [
      faults.length > 0 ? `not ruled out at line${faults.length > 1 ? 's' : ''} ${listed(faults)}` : 'none',
    ]),
    ...row('ends', [summary.ends === 'always' ? `always${ranking ? `, by ${ranking.join('; then ')}` : ''}` : ending]),
    ...row('note', summary.complete ? [] : ['some calls are not covered: their part of the heap could not be cut out']),
  ];
}

export function summariesText({ concurrent, summaries }: SummariesResult): string {
  if (summaries.length === 0) return 'The model has no procedures.';
  const blocks = summaries.map((summary) => {
    const { procedure, parameters, process, globals } = summary;
    const heading = `proc ${procedure}(${parameters.join(', ')})${process ? ` in ${process}` : ''}${globals.length > 0 ? `, which uses ${listed(globals)}` : ''}`;
    const lines =
      summary.status === 'summarised'
        ? behaviourLines(summary)
        : [summary.status === 'unknown' ? `unknown: ${summary.reason}` : 'no run calls it'];
    return [heading, ...lines.map((line) => `  ${line}`)].join('\n');
  });
  const caveat = 'The model has several processes. A summary holds only for a call during which no other one steps.';
  return [...(concurrent ? [caveat] : []), ...blocks].join('\n\n');
}
