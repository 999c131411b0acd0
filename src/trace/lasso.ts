import type { Flag } from '../logic/formula.js';
import type { Address, MemoryState, Store, Value } from '../logic/value.js';
import type { Decision } from '../program/model.js';
import type { Position, Span } from '../support/source.js';

/** What led to a state of a model. The repeats of a final state have none. */
export interface Step {
  readonly process: string;
  readonly line: number;
  /** The statement and the ways that it went, for reports. A replay does not look at them. */
  readonly span?: Span;
  readonly decisions?: readonly Decision[];
}

/** For each variable and field of an enum type: the names of its values, which a state holds as integers from 0. */
export type EnumNames = Readonly<Record<'variables' | 'fields', ReadonlyMap<string, readonly string[]>>>;

/** An open call of a recursive procedure. The states of a lasso share those that they have in common. */
export interface Frame {
  readonly procedure: string;
  /** Where it was called. */
  readonly line: number;
  /** From 1. */
  readonly depth: number;
  readonly caller?: Frame;
  /** What the procedure's variables held before the call, and get back when it returns. */
  readonly saved: Store;
}

export interface CallStack {
  readonly top: Frame;
  /** The addresses that its calls have saved, for reports. A replay does not look at them. */
  readonly holds?: readonly Address[];
}

/** A state of a lasso. Only those of a model have the optional parts. */
export interface LassoState extends MemoryState {
  readonly flags?: readonly Flag[];
  /** The statement that each process runs next; `null` at its end. */
  readonly at?: ReadonlyMap<string, Position | null>;
  readonly step?: Step;
  /** Of each process that is in a recursive procedure. */
  readonly stacks?: ReadonlyMap<string, CallStack>;
  /** For reports. It is the same in all states of a run. */
  readonly enums?: EnumNames;
  /** With `err`: the fault in words. */
  readonly fault?: string;
}

/** A call to one of the procedures that a property lists. */
export interface Call {
  /** `init` for the calls that build the first state. */
  readonly process: string;
  readonly procedure: string;
  readonly arguments: readonly Value[];
  /** The states that its call step and its return step lead to. A pending call has no end. */
  readonly start: number;
  readonly end?: number;
  readonly result?: Value;
  /** The names of the values, for each argument and a result of an enum type. */
  readonly enums?: {
    readonly arguments: readonly (readonly string[] | undefined)[];
    readonly result?: readonly string[];
  };
}

/** The calls of a run that violates `linearizable`, `lock_free` or `wait_free`, in the order of their starts. */
export interface History {
  readonly calls: readonly Call[];
  /** The first call whose result no order explains, and the results that some order allows instead. */
  readonly unexplained?: { readonly call: number; readonly possible: readonly (Value | undefined)[] };
  /** The calls that come to wait, or that take steps for ever and never end. */
  readonly stuck?: { readonly calls: readonly number[]; readonly reason: 'waits' | 'spins' };
}

/** An infinite sequence of states: after the last one comes `states[loop]`. */
export interface Lasso {
  readonly states: readonly LassoState[];
  readonly loop: number;
  /** The step from the last state back into the loop. */
  readonly loopStep?: Step;
  /** The state that this step leads to, where that is not `states[loop]` literally. A replay does not look at it. */
  readonly loopState?: LassoState;
  /** Every turn of the loop adds reachable cells or open calls, and one turn is shown. */
  readonly grows?: boolean;
  /** The states up to this index settle the formula, whatever follows. */
  readonly settledAt?: number;
  /** No loop was found after `settledAt`. The run stops there, and `loop` means nothing. */
  readonly unfinished?: boolean;
  /** Of an unfinished run: the state formulas that the code keeps true from its end on, if it needs them to settle. */
  readonly forever?: readonly string[];
  readonly history?: History;
  /** In a model with both `requires` and `init`: the memory state in which `init` started. */
  readonly origin?: MemoryState;
}

/** Why the trusted base rejects a lasso. */
export interface Rejection {
  /** The first state that is wrong, if one is to blame. */
  readonly state?: number;
  readonly message: string;
}

/** An engine gave a lasso that the trusted base rejects: a bug, and exit code 4. */
export class ReplayFailure extends Error {
  constructor(rejection: Rejection) {
    const place = rejection.state === undefined ? '' : ` at state ${rejection.state}`;
    super(`a trace fails its own replay${place}: ${rejection.message}`);
  }
}
