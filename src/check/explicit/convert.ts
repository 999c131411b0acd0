// Between the working memory and the plain states of the trusted base.
import type { Flag } from '../../logic/formula.js';
import { type Address, address, type Cell, indexOf, isAddress, type Value } from '../../logic/value.js';
import type { World } from '../../memory/truth.js';
import type { Type, Variable } from '../../program/model.js';
import { literalLimit } from '../../program/run/canonical.js';
import type { Configuration } from '../../program/run/configuration.js';
import type { Tracked } from '../calls/tracker.js';
import type { WorkingHeap } from './heap.js';
import { ALLOCATED, bias, FLAG, FLAGS, FREED, GARBAGE, isTagged, LIVE, REGIONS, RESHAPED, TAG } from './layout.js';

/**
 * Fills the working memory from the last states of a run. `permutation[i]` is the process whose words go
 * where those of process i belong.
 */
export function load(
  heap: WorkingHeap,
  run: readonly Configuration[],
  permutation: ArrayLike<number>,
  tracked?: Tracked,
): void {
  const { m, layout } = heap;
  const { model, view } = layout;
  m.fill(0, 0, layout.heapAt);
  heap.stacks.forgetLists();
  while (m[REGIONS] <= layout.literals.length) heap.addRegion();
  m[RESHAPED] = 1;
  const regions = new Map<Address, number>();
  const regionOf = (location: Address): number => {
    const region = layout.literalRegions.get(location) ?? regions.get(location) ?? heap.addRegion();
    regions.set(location, region);
    return region;
  };
  const word = (value: Value): number => (isAddress(value) ? regionOf(value) : Number(value));
  const fieldWord = (value: Value, type: Type): number => {
    if (!isTagged(type)) return word(value) + bias(type);
    return typeof value === 'number'
      ? heap.tagInteger(value)
      : (word(value) << 2) | (typeof value === 'boolean' ? TAG.other : TAG.pointer);
  };
  for (let frame = 0; frame < layout.frames; frame++) {
    const index = Math.max(0, run.length - 1 - frame);
    const state = run[index];
    const base = frame * layout.frameSize;
    const stuck = frame > 0 && run.length - 1 >= frame && !run[index + 1].step;
    m[base + FLAGS] =
      (state.fault === undefined ? 0 : FLAG.err) |
      (state.allocated ? FLAG.new : 0) |
      (state.leaked ? FLAG.leak : 0) |
      (stuck ? FLAG.stuck : 0);
    for (const { index: at, name, owner } of model.variables) {
      if (owner === undefined) m[base + layout.variableAt[at]] = word(state.store.get(name) ?? null);
    }
    for (const { index: position } of model.processes) {
      const control = state.control[permutation[position]];
      m[base + layout.controlAt[position]] = control;
      if (position in layout.stackAt)
        heap.stacks.load(state.stacks?.get(permutation[position]), base + layout.stackAt[position], regionOf);
      for (const [offset, variable] of model.processes[permutation[position]].locals.entries()) {
        const isDead = view.dead[permutation[position]][control].includes(variable);
        m[base + layout.controlAt[position] + 1 + offset] = word(
          isDead ? variable.initial : (state.store.get(variable.name) ?? null),
        );
      }
    }
    if (frame >= layout.heapFrames) continue;
    const part = frame * layout.partSize;
    for (const [location, region] of layout.literalRegions)
      if (state.freed.has(location)) m[heap.header(region) + part] = FREED;
    m[base + LIVE] = state.heap.size;
    for (const [location, cell] of state.heap) {
      const start = state.blockStart.get(location) ?? location;
      const offset = indexOf(location) - indexOf(start);
      const header = heap.cellAt(regionOf(start), offset) + part;
      m[header] = ALLOCATED + (layout.literalRegions.has(location) ? offset : 0);
      for (const [field, value] of cell)
        m[header + (layout.fieldAt.get(field) as number)] = fieldWord(value, model.fields.get(field) as Type);
    }
  }
  if (tracked) heap.track(tracked.state, tracked.held.map(regionOf));
}

const NO_FIELDS: Cell = new Map();

/** A frame of the working memory as the trusted base sees a state. Dropped garbage becomes cells with no fields. */
export function worldOf(heap: WorkingHeap, frame: number, variables: ReadonlyMap<string, Variable>): World {
  const { m, layout } = heap;
  const { model, literals } = layout;
  const base = frame * layout.frameSize;
  const firstFresh = literalLimit(model);
  const indexOfRegion = (region: number): number =>
    region <= literals.length ? indexOf(literals[region - 1]) : firstFresh + region * model.spacing;
  const wordValue = (word: number, type: Type): Value => {
    if (type.kind === 'pointer') return word === 0 ? null : address(indexOfRegion(word));
    return type.kind === 'bool' ? word === 1 : word;
  };
  const fieldValue = (word: number, type: Type): Value => {
    if (!isTagged(type)) return wordValue(word - bias(type), type);
    return (word & 3) === TAG.pointer ? wordValue(word >> 2, { kind: 'pointer' }) : heap.untag(word);
  };
  const cells = new Map<Address, Cell>();
  const inRegion: Address[][] = [];
  for (let region = 1; region < m[REGIONS] && frame < layout.heapFrames; region++) {
    inRegion[region] = [];
    for (let offset = 0; offset < layout.blockCells; offset++) {
      const header = heap.header(region) + offset * layout.cellSize + frame * layout.partSize;
      if (m[header] < ALLOCATED) continue;
      const cell = new Map<string, Value>();
      for (const [field, at] of layout.fieldAt) {
        if (m[header + at] !== 0) cell.set(field, fieldValue(m[header + at], model.fields.get(field) as Type));
      }
      cells.set(address(indexOfRegion(region) + offset), cell);
      inRegion[region].push(address(indexOfRegion(region) + offset));
    }
  }
  for (let lost = 0; lost < m[base + GARBAGE]; lost++) cells.set(address(indexOfRegion(m[REGIONS] + lost)), NO_FIELDS);
  const stateOf = (process: number) => model.processes[process].states[m[base + layout.controlAt[process]]];
  const flag = (name: Flag): boolean => {
    if (name !== 'done' && name !== 'deadlock') return (m[base + FLAGS] & FLAG[name]) !== 0;
    const ended = model.processes.every(({ index }) => stateOf(index).edges.length === 0);
    return !flag('err') && (name === 'done' ? ended : !ended && (m[base + FLAGS] & FLAG.stuck) !== 0);
  };
  return {
    heap: cells,
    fields: model.fields,
    valueOf(name, primes) {
      const { index, type } = variables.get(name) as Variable;
      return wordValue(m[base - primes * layout.frameSize + layout.variableAt[index]], type);
    },
    reachable: () => heap.reachable(frame).flatMap((region) => inRegion[region]),
    flag,
    at: (process, label) => stateOf(process).labels.includes(label),
  };
}
