// A model compiled for one view: from a packed state to its packed successors and its letter.
import type { Formula } from '../../logic/formula.js';
import { callSites } from '../../program/calls.js';
import type { Model } from '../../program/model.js';
import type { Configuration } from '../../program/run/configuration.js';
import { giveUpOnDepth, MAX_DEPTH } from '../../program/run/interpreter.js';
import type { Budget } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import { hashWords } from '../../support/word-table.js';
import { DEAD } from '../calls/monitor.js';
import type { Tracked, Tracker } from '../calls/tracker.js';
import { limitReached } from '../limits.js';
import type { View } from '../reduction/view.js';
import { notify, trackerFor } from './call-words.js';
import { FormulaCompiler, formulaSupport } from './compile-formula.js';
import { BLOCKED, compileProcess, FAULT } from './compile-process.js';
import { load } from './convert.js';
import { WorkingHeap } from './heap.js';
import { interpretedEvaluator } from './interpreted-atoms.js';
import { FLAG, FLAGS, Layout, LIVE, REGIONS, RESHAPED } from './layout.js';
import { compilePack, compileUnpack } from './packing.js';
import { compileRename } from './renaming.js';

interface Compiled {
  readonly steps: readonly ((control: number) => number)[];
  readonly atoms: readonly (() => boolean)[];
  readonly rename: (name: Int32Array, order: Int32Array, permutation: Int32Array, mayLeak: boolean) => number;
  readonly pack: (out: Int32Array, at: number, count: number, name: Int32Array, order: Int32Array) => number;
  readonly unpack: (words: Int32Array, at: number) => void;
}

/** A move is one or more steps of a process, or the repeat of a final state. */
export const REPEAT = 0;
/** For `lock_free` and `wait_free` a move also says whether it starts inside a call, and whether it ends one. */
export const [INSIDE, ENDS] = [1 << 14, 1 << 15];
const moveOf = (process: number, steps: number): number => (steps << 16) | process;
export const processOf = (move: number): number => move & 0x3fff;
export const stepsIn = (move: number): number => move >> 16;
const MAX_STEPS = 1 << 14;

/** A successor is written as its move, the length and the hash of its words, and then the words. */
export const SUCCESSOR_HEAD = 3;

/** An atom's value in a letter. */
export const TRUTH = { false: 0, true: 1, unsettled: 2 } as const;

/** A state without the contents of its heap. */
export interface Sketch {
  readonly controls: readonly number[];
  /** The flags and the variables. A pointer is 0 if it is null, and otherwise 1. */
  readonly values: readonly number[];
  readonly cells: number;
}

/** Most loops in atomic blocks end sooner than this, and are spared the search for a repeated state. */
const FREE_TURNS = 64;

function isIdentity(permutation: Int32Array): boolean {
  for (let place = 0; place < permutation.length; place++) if (permutation[place] !== place) return false;
  return true;
}

export class Machine {
  /** The most cells that a loop in an atomic block may add, and the most calls that it may start and end or leave open, before its path is cut off. */
  growthLimit = 16;
  /** About the last state expanded: whether a path was cut off, its cells, and the depth of its deepest stack. */
  cutOff = false;
  cells = 0;
  depth = 0;
  /** The value of each atom in that state. */
  readonly letter: Uint8Array;
  /** Why each atom that could not be evaluated in some state could not. */
  readonly unsettled = new Map<number, string>();
  /** For each process, whether each control state has been reached. */
  readonly reached: readonly Uint8Array[];
  /** Set by generated code before it writes to the working memory. */
  changed = false;
  interpreted: (index: number, frame: number) => boolean;
  readonly tracker?: Tracker;

  private readonly layout: Layout;
  private readonly heap: WorkingHeap;
  private readonly m: Int32Array;
  private readonly code: Compiled;
  private readonly saved: Int32Array;
  private savedSize = 0;
  private readonly name: Int32Array;
  private readonly order: Int32Array;
  private readonly identity: Int32Array;
  /** Which process the last packing put in each place. It is only kept right where something reads it. */
  private readonly moved: Int32Array;
  private readonly local: readonly Uint8Array[];
  /** For each process and control state: whether it is inside a call, and whether a call from there is delayed. */
  private readonly inside: readonly Uint8Array[];
  private readonly delayed: readonly Uint8Array[];
  private readonly followsProgress: boolean;
  /** Whether a process inside a call had no step from the last state expanded. */
  waits = false;
  private readonly flagMask: number;
  private readonly countsLeaks: boolean;
  private unreachable = 0;
  /** The answer and the number of ways of each choice so far. Those before `answered` are being replayed. */
  private readonly answers: number[] = [];
  private readonly ways: number[] = [];
  private asked = 0;
  private answered = 0;
  private retaking = false;
  private turns = 0;
  private events = 0;
  private readonly loopStates = new Set<string>();
  private readonly scratch = new IntList();

  constructor(
    model: Model,
    private readonly view: View,
    private readonly budget: Budget,
  ) {
    const layout = new Layout(model, view);
    this.layout = layout;
    this.heap = new WorkingHeap(layout, budget);
    this.m = this.heap.m;
    this.saved = new Int32Array(layout.words);
    [this.name, this.order, this.identity] = [0, 1, 2].map(() => new Int32Array(layout.maxRegions));
    for (let region = 0; region <= layout.literals.length; region++) this.name[region] = this.order[region] = region;
    this.moved = new Int32Array(model.processes.length);
    const { calls } = view;
    this.tracker = calls && trackerFor(model, calls, budget);
    this.followsProgress = calls !== undefined && !this.tracker;
    this.inside = model.processes.map((process) =>
      calls ? Uint8Array.from(callSites(process, calls).inside, Number) : new Uint8Array(process.states.length),
    );
    this.delayed = view.delayed.map((states) => Uint8Array.from(states, Number));
    this.local = view.local.map((states) => Uint8Array.from(states, Number));
    this.letter = new Uint8Array(view.atoms.length);
    this.reached = model.processes.map(({ states }) => new Uint8Array(states.length));
    this.flagMask = FLAG.err | (view.flags.has('new') ? FLAG.new : 0) | (view.flags.has('leak') ? FLAG.leak : 0);
    this.countsLeaks = view.flags.has('leak') && !layout.keepsOnlyReachable;

    const formulas = new FormulaCompiler(layout);
    // The atoms about steps are read from the moves, and are false in a state's letter.
    const ofCalls = {
      explained: `m[${layout.callsAt}] !== ${DEAD}`,
      waits: 'host.waits',
      steps: 'false',
      ends: 'false',
    };
    const test = (atom: Formula): string => {
      const meaning = calls?.atoms.get(atom);
      return meaning ? ofCalls[meaning.kind] : formulas.test(atom);
    };
    const source = `'use strict'; let word = 0;${formulaSupport(layout)}
return {
steps: [${model.processes.map((process) => compileProcess(process, layout, (formula) => formulas.test(formula)))}],
atoms: [${view.atoms.map((atom) => `() => ${test(atom)}`)}],
rename: ${compileRename(layout)},
pack: ${compilePack(layout)},
unpack: ${compileUnpack(layout)},
};`;
    this.interpreted = interpretedEvaluator(this.heap, formulas.interpreted, budget);
    this.code = new Function('m', 'heap', 'host', 'choose', source)(this.m, this.heap, this, (ways: number) =>
      this.choose(ways),
    );
  }

  /** Whether another machine for the same view can read all that this one has written, and needs to know no more. */
  get isPortable(): boolean {
    // Each machine numbers the stacks as it meets them.
    return this.layout.heldAt.length === 0 && !this.heap.hasLargeIntegers && this.unsettled.size === 0;
  }

  release(): void {
    this.heap.stacks.release();
  }

  /**
   * Packs the last states of a run, with the processes permuted, as a successor on `out`. The permutation
   * is changed to that of the packed state. For `linearizable` it returns what the monitor makes of the
   * last state's events, after `before`, which a first state does not have.
   */
  packRun(run: readonly Configuration[], permutation: Int32Array, out: IntList, before?: Tracked): Tracked | undefined {
    const { m, layout, tracker, moved } = this;
    const last = run[run.length - 1];
    const tracked =
      tracker &&
      (last.events ?? []).reduce(
        (state, event) => tracker.step(state, { ...event, process: permutation.indexOf(event.process) }),
        before ?? tracker.start(last),
      );
    load(this.heap, run, permutation, tracked);
    for (let frame = 1; frame < layout.frames; frame++)
      m[frame * layout.frameSize + FLAGS] &= this.flagMask | FLAG.stuck;
    for (let place = 0; place < moved.length; place++) moved[place] = place;
    this.write(REPEAT, out, false);
    permutation.set(moved.map((place) => permutation[place]));
    return tracked && { state: m[layout.callsAt], held: tracked.held };
  }

  /** Called by generated code at the start or the end of a call. */
  notify(process: number, isCall: boolean, procedure: number, words: readonly number[]): void {
    this.events++;
    notify(
      this.heap,
      this.tracker as Tracker,
      process,
      isCall,
      this.view.calls?.procedures[procedure] as string,
      words,
    );
  }

  /** Appends the successors of a packed state to `out`, and puts the value of each atom in `letter`. */
  expand(words: Int32Array, at: number, out: IntList): void {
    const { m, layout } = this;
    const start = out.length;
    this.code.unpack(words, at);
    this.cutOff = false;
    this.waits = false;
    if (this.followsProgress) m[layout.callsAt] = 0;
    this.cells = m[LIVE];
    if (layout.heldAt.length > 0) this.depth = this.heap.stacks.greatestDepth;
    const flags = m[FLAGS];
    if (layout.frames > 1) this.age();
    m[FLAGS] = flags & FLAG.err;
    this.save();
    if (this.countsLeaks) this.unreachable = this.heap.unreachableCells();
    if ((flags & FLAG.err) === 0) this.stepProcesses(out);
    const stuck = out.length === start && !this.cutOff;
    if (stuck) {
      if (layout.frames > 1) m[layout.frameSize + FLAGS] |= FLAG.stuck;
      this.write(REPEAT, out, false);
    }
    if (layout.frames > 1 || stuck) this.code.unpack(words, at);
    m[FLAGS] = stuck ? flags | FLAG.stuck : flags;
    this.readAtoms();
  }

  sketch(words: Int32Array, at: number): Sketch {
    const { m } = this;
    const { model, controlAt, variableAt } = this.layout;
    this.code.unpack(words, at);
    const values = model.variables.map(({ index, type }) =>
      type.kind === 'pointer' ? Math.sign(m[variableAt[index]]) : m[variableAt[index]],
    );
    return { controls: controlAt.map((word) => m[word]), values: [m[FLAGS], ...values], cells: m[LIVE] };
  }

  /** Called at the head of a loop in an atomic block. False ends the path, which adds no step that others do not. */
  passLoop(control: number): boolean {
    const { m, scratch } = this;
    this.budget.tick();
    const { stacks } = this.heap;
    if (stacks.rise > MAX_DEPTH) giveUpOnDepth();
    if (Math.max(m[LIVE] - this.cells, this.events, stacks.rise) > this.growthLimit) {
      this.cutOff = true;
      return false;
    }
    if (this.retaking || this.asked < this.answered || ++this.turns < FREE_TURNS) return true;
    // Packing sorts processes and counts garbage in place, so the frames are put back afterwards.
    const frames = m.slice(0, this.layout.heapAt);
    const { heldAt } = this.layout;
    const wordAt = (word: number, at: number): number | string =>
      heldAt.includes(at) ? `(${stacks.regionsOf(word)})` : word;
    const running = this.view.symmetric.length > 0 ? `${Array.from(frames, wordAt)}` : '';
    scratch.length = 0;
    this.write(REPEAT, scratch, true);
    m.set(frames);
    // Where the step may yet win cells back, whether it leaks depends on just how many it has lost.
    const cells = this.countsLeaks ? m[LIVE] : 0;
    const ended = this.followsProgress ? m[this.layout.callsAt] : 0;
    const key = `${control} ${running} ${cells} ${ended} ${scratch.items.subarray(SUCCESSOR_HEAD, scratch.length)}`;
    return this.loopStates.size < this.loopStates.add(key).size;
  }

  private stepProcesses(out: IntList): void {
    const { m, local } = this;
    const { controlAt } = this.layout;
    // A process whose first step is local takes it before anything else happens.
    for (let process = 0; process < controlAt.length; process++) {
      if (m[controlAt[process]] !== 0 || local[process][0] === 0) continue;
      const start = out.length;
      if (this.stepProcess(process, out)) return;
      out.length = start;
    }
    for (let process = 0; process < controlAt.length; process++) {
      const start = out.length;
      this.stepProcess(process, out);
      if (out.length === start && !this.cutOff && this.isInside(process, m[controlAt[process]])) this.waits = true;
    }
  }

  private isInside(process: number, control: number): boolean {
    return (
      this.inside[process][control] === 1 || (this.view.calls !== undefined && this.heap.stacks.isCovered(process))
    );
  }

  /** Appends each move of a process, and says whether every choice led to a step that is no fault. */
  private stepProcess(process: number, out: IntList): boolean {
    const { m, answers, ways } = this;
    const step = this.code.steps[process];
    const local = this.local[process];
    const controlAt = this.layout.controlAt[process];
    const from = m[controlAt];
    const { stacks } = this.heap;
    const where = this.followsProgress && this.isInside(process, from) ? INSIDE : 0;
    let smooth = true;
    let limit = MAX_STEPS;
    this.answered = 0;
    if (this.turns >= FREE_TURNS) this.loopStates.clear();
    this.turns = 0;
    for (;;) {
      this.asked = 0;
      this.events = 0;
      stacks.rise = 0;
      let control = step(from);
      let steps = 1;
      let askedBefore = 0;
      for (let owed = this.delayed[process][from]; control >= 0 && steps < limit; steps++) {
        if (local[control] === 0) {
          // A delayed call goes on through its first step that is not local.
          if (owed === 0 || !this.isInside(process, control)) break;
          owed = 0;
          m[controlAt] = control;
        }
        askedBefore = this.asked;
        control = step(control);
      }
      limit = MAX_STEPS;
      this.retaking = false;
      if (control < 0 && steps > 1) {
        // A local step waits or faults, which is not local. The move is taken again up to that step.
        limit = steps - 1;
        this.answered = askedBefore;
        this.retaking = true;
        this.restore();
        continue;
      }
      if (control >= 0) {
        m[controlAt] = control;
        const ends = this.followsProgress && m[this.layout.callsAt] === 1 ? ENDS : 0;
        this.write(moveOf(process, steps) | where | ends, out, true);
      } else smooth = false;
      if (control === FAULT) {
        this.restore();
        m[FLAGS] = FLAG.err;
        this.write(moveOf(process, 1) | where, out, false);
      }
      if (control !== BLOCKED || this.changed) this.restore();
      let last = this.asked - 1;
      while (last >= 0 && answers[last] + 1 === ways[last]) last--;
      if (last < 0) return smooth;
      answers[last]++;
      this.answered = last + 1;
      this.budget.tick();
    }
  }

  private choose(ways: number): number {
    if (this.asked < this.answered) return this.answers[this.asked++];
    this.answers[this.asked] = 0;
    this.ways[this.asked++] = ways;
    return 0;
  }

  /** Moves each frame one state into the past. */
  private age(): void {
    const { m, layout, heap } = this;
    m.copyWithin(layout.frameSize, 0, layout.heapAt - layout.frameSize);
    if (layout.heapFrames === 1) return;
    for (let cell = heap.header(1); cell < heap.header(m[REGIONS]); cell += layout.cellSize) {
      m.copyWithin(cell + layout.partSize, cell, cell + layout.cellSize - layout.partSize);
    }
  }

  private save(): void {
    const { m, saved, identity } = this;
    const size = this.heap.header(m[REGIONS]);
    for (let word = 0; word < size; word++) saved[word] = m[word];
    for (let region = m[REGIONS] - 1; identity[region] !== region; region--) identity[region] = region;
    this.savedSize = size;
    this.changed = false;
  }

  private restore(): void {
    const { m, saved, savedSize } = this;
    for (let word = 0; word < savedSize; word++) m[word] = saved[word];
    this.changed = false;
  }

  private write(move: number, out: IntList, afterStep: boolean): void {
    const { m, layout, code, moved, tracker } = this;
    const reshaped = m[RESHAPED] !== 0;
    if (afterStep && reshaped && this.countsLeaks && this.heap.unreachableCells() > this.unreachable)
      m[FLAGS] |= FLAG.leak;
    // A step that left the heap's shape alone left the names as they are.
    const renames = reshaped || layout.frames > 1 || this.view.symmetric.length > 0;
    if (tracker) for (let place = 0; place < moved.length; place++) moved[place] = place;
    const count = renames
      ? code.rename(this.name, this.order, moved, afterStep && layout.keepsOnlyReachable)
      : m[REGIONS];
    if (tracker && !isIdentity(moved)) m[layout.callsAt] = tracker.permuted(m[layout.callsAt], moved);
    m[FLAGS] &= this.flagMask;
    const head = out.length;
    const start = head + SUCCESSOR_HEAD;
    out.reserve(start + 2 * (layout.heapAt + count * (layout.regionSize + layout.frames * layout.heldAt.length)));
    const { items } = out;
    const end = code.pack(
      items,
      start,
      count,
      renames ? this.name : this.identity,
      renames ? this.order : this.identity,
    );
    items[head] = move;
    items[head + 1] = end - start;
    items[head + 2] = hashWords(items, start, end - start);
    out.length = end;
  }

  private readAtoms(): void {
    const { letter } = this;
    const { atoms } = this.code;
    for (let index = 0; index < atoms.length; index++) {
      try {
        letter[index] = atoms[index]() ? TRUTH.true : TRUTH.false;
      } catch (error) {
        const reason = limitReached(error);
        letter[index] = TRUTH.unsettled;
        this.unsettled.set(index, reason);
      }
    }
  }
}
