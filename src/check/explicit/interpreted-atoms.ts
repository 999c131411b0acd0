import { LRUCache } from 'lru-cache';
import type { Formula } from '../../logic/formula.js';
import { holds } from '../../memory/truth.js';
import type { Variable } from '../../program/model.js';
import type { Budget } from '../../support/budget.js';
import { observedBy } from '../reduction/observed.js';
import { worldOf } from './convert.js';
import type { WorkingHeap } from './heap.js';
import { FLAGS, GARBAGE, REGIONS } from './layout.js';

const CACHE_BYTES = 32 * 2 ** 20;

/** The words of the frames that a formula can depend on. */
function wordsSeen({ layout }: WorkingHeap, formula: Formula, frame: number): number[] {
  const { variables, flags, labels, quantifies } = observedBy([formula]);
  const words = layout.model.variables
    .filter(({ name, type }) => variables.has(name) || (quantifies && type.kind === 'pointer'))
    .map(({ index }) => layout.variableAt[index]);
  words.push(GARBAGE, ...(flags.size + labels.size > 0 ? [FLAGS, ...layout.controlAt] : []));
  return Array.from({ length: frame + 1 }, (_, each) => words.map((word) => each * layout.frameSize + word)).flat();
}

/**
 * Evaluates formulas with `*` or `-*` by the trusted base. Many states share a heap and the few
 * variables that a formula names, so the answers are kept.
 */
export function interpretedEvaluator(
  heap: WorkingHeap,
  formulas: readonly Formula[],
  budget: Budget,
): (index: number, frame: number) => boolean {
  const { m, layout } = heap;
  const variables = new Map<string, Variable>(layout.model.variables.map((variable) => [variable.name, variable]));
  const seen: number[][] = [];
  const quantifies = formulas.map((formula) => observedBy([formula]).quantifies);
  let cache: LRUCache<string, boolean> | undefined;
  return (index, frame) => {
    cache ??= new LRUCache({ maxSize: CACHE_BYTES, sizeCalculation: (_, key) => 80 + key.length });
    seen[index] ??= wordsSeen(heap, formulas[index], frame);
    const saved = layout.heldAt.length > 0 && quantifies[index] ? heap.stacks.rootsIn(frame) : '';
    const key = `${index} ${seen[index].map((word) => m[word])} ${saved} ${m.subarray(heap.header(1), heap.header(m[REGIONS]))}`;
    let truth = cache.get(key);
    if (truth === undefined) {
      truth = holds(formulas[index], worldOf(heap, frame, variables), budget);
      cache.set(key, truth);
    }
    return truth;
  };
}
