// A model after names and types are checked: every statement is lowered to edges between control
// states, each with a guard and instructions, so that no engine sees `while`. A procedure is inlined
// unless it is recursive. Then its variables hold the innermost frame, and the others are on the process's stack.
import type { Formula, Formulas, Predicate } from '../logic/formula.js';
import type { Address, MemoryState, Value } from '../logic/value.js';
import type { Diagnostic, Source, Span } from '../support/source.js';

export interface Enumeration {
  readonly name: string;
  readonly values: readonly string[];
}

export type Type =
  | { readonly kind: 'pointer' }
  | { readonly kind: 'bool' }
  /** An enum is the range from 0, with names for its values. */
  | { readonly kind: 'range'; readonly low: number; readonly high: number; readonly enumeration?: Enumeration }
  /** The field `next` in a model with offsets, where it is the content of a block's cell. */
  | { readonly kind: 'any' };

export interface Variable {
  /** Its place in `Model.variables`. */
  readonly index: number;
  /** Its key in a store: `top`, `flag[1]` in an array, `worker[0].t`, or `worker[0].push.t` for a procedure's. */
  readonly name: string;
  readonly type: Type;
  readonly initial: Value;
  /** A global with no `= value`, which `requires` ranges over. */
  readonly free: boolean;
  /** The index of the process that it is local to. */
  readonly owner?: number;
  /**
   * Made by lowering, for a value that a statement has computed and not yet used. No formula names it and no
   * trace shows it. A pointer is null at all other times, so it is a root only while its value is needed.
   */
  readonly temporary?: boolean;
}

/** A field of the cell at `base + offset`. The span is for the words of a fault. */
export interface Slot {
  readonly kind: 'slot';
  readonly base: Expression;
  readonly offset?: Expression;
  readonly field: string;
  readonly span: Span;
}

/** The variable of an array at an index that is not a constant within it. A bad index is a fault. */
export interface Element {
  readonly kind: 'element';
  readonly variables: readonly Variable[];
  readonly index: Expression;
  readonly span: Span;
}

export type Place = { readonly kind: 'variable'; readonly variable: Variable } | Element | Slot;

export type Arithmetic = '+' | '-' | '*' | '/' | '%';
export type Comparison = '=' | '!=' | '<' | '<=' | '>' | '>=';

/** Operands run from left to right. One of the wrong kind, which only a block's cell can be, is a fault. */
export type Expression =
  | Place
  | { readonly kind: 'constant'; readonly value: Value }
  /** False, and no fault, where there is no cell. */
  | { readonly kind: 'has'; readonly slot: Slot }
  | { readonly kind: 'not'; readonly operand: Expression }
  /** The `site` on top of a process's stack. A return's guard starts with `site = n`, and no other reads it. */
  | { readonly kind: 'site'; readonly process: number }
  | {
      readonly kind: 'binary';
      readonly operator: Arithmetic | Comparison | '&&' | '||';
      readonly left: Expression;
      readonly right: Expression;
    };

/** `any`: every value of the `bool` or range type of the place that receives it. */
export type Choice = Expression | { readonly kind: 'any' };

/**
 * A call of a recursive procedure. It computes the values, puts itself and the old values of the variables on the
 * stack, where they are still roots, and then gives the variables the new ones.
 */
export interface Push {
  readonly kind: 'push';
  readonly process: number;
  /** No other `push` of the process has this number. They count from 0. */
  readonly site: number;
  readonly procedure: string;
  /** All those of the procedure: the parameters first, and the temporaries too. */
  readonly variables: readonly Variable[];
  /** One for each variable. */
  readonly values: readonly Choice[];
  readonly span: Span;
}

/**
 * Undoes the `push` on top of the stack, which the guard of its edge has found to be that of `site`. If that was made
 * in an earlier step, this step ends with the edge. So whether a process can step never depends on its stack.
 */
export interface Pop {
  readonly kind: 'pop';
  readonly process: number;
  readonly site: number;
  readonly variables: readonly Variable[];
}

/**
 * The value and the target's address are both computed in the state before the instruction, and a
 * value outside the type of its place is a fault.
 */
export type Instruction =
  | { readonly kind: 'assign'; readonly target: Place; readonly value: Choice }
  | { readonly kind: 'new'; readonly target: Place; readonly fields: readonly (readonly [string, Choice])[] }
  | { readonly kind: 'malloc'; readonly target: Place; readonly count: Expression }
  | { readonly kind: 'free'; readonly base: Expression; readonly offset?: Expression; readonly span: Span }
  | { readonly kind: 'delete'; readonly slot: Slot }
  | Push
  | Pop
  /** The formula has no primes and no flags. Its `at` sees the control states from before the step. */
  | { readonly kind: 'assert'; readonly formula: Formula; readonly span: Span; readonly message?: string };

/** Which way the test of an `if`, `while` or `for` went, or whether a `cas` succeeded. It is only shown. */
export interface Decision {
  readonly kind: 'test' | 'cas';
  readonly value: boolean;
  /** The test, or the `cas(…)`. */
  readonly span: Span;
}

/** An edge that enters or leaves a procedure. Only properties of calls look at it. */
export type CallMark =
  /** After the edge, the parameters hold the arguments. */
  | { readonly kind: 'call'; readonly procedure: string; readonly parameters: readonly Variable[] }
  /** The value is read before the edge's instructions, whether or not the caller takes it. */
  | { readonly kind: 'return'; readonly procedure: string; readonly value?: Choice; readonly type?: Type };

export interface Edge {
  /** Absent if always true. A fault in it is a step of the process, whatever its other edges do. */
  readonly guard?: Expression;
  readonly instructions: readonly Instruction[];
  readonly target: number;
  readonly span: Span;
  /** What taking it settles. Tests inside `atomic` are left out. */
  readonly decisions?: readonly Decision[];
  readonly mark?: CallMark;
}

export interface ControlState {
  /** None: the process is at its end. */
  readonly edges: readonly Edge[];
  /** Inside `atomic`, or between the parts of a statement: a step does not end here, but goes on along the next edge. */
  readonly atomic: boolean;
  /** Every cycle of control states passes a loop head. The start and the returns of a recursive procedure count as such. */
  readonly loopHead: boolean;
  readonly labels: readonly string[];
  /** The statement that runs next. Absent at the end of a process. */
  readonly span?: Span;
}

export interface Process {
  readonly index: number;
  /** `main`, or `worker[0]`. */
  readonly name: string;
  /** The name in the declaration. Its instances have the same control states and the same order of locals. */
  readonly family: string;
  readonly usesSelf: boolean;
  /** A run does not count if the process can step in every state from some point on, and never does. */
  readonly fair: boolean;
  /** Nor if it can step again and again, and from some point on never does. Such a process is `fair` too. */
  readonly stronglyFair: boolean;
  readonly locals: readonly Variable[];
  /** It starts in state 0. */
  readonly states: readonly ControlState[];
}

export type Operation = 'pushLeft' | 'pushRight' | 'popLeft' | 'popRight' | 'add' | 'remove' | 'contains';

/** A stack, queue, deque or set. */
export interface Structure {
  /** By the name of its procedure. */
  readonly operations: ReadonlyMap<string, Operation>;
  /** What removing from an empty one returns. */
  readonly empty: Value;
}

export type CallAtom =
  /** Some order explains the calls so far. */
  | { readonly kind: 'explained' }
  /** A process inside a call cannot step. */
  | { readonly kind: 'waits' }
  /** The next step, if it is of this process or none is named, starts inside a call; or ends one. */
  | { readonly kind: 'steps' | 'ends'; readonly process?: number };

export interface CallProperty {
  readonly kind: 'linearizable' | 'lock_free' | 'wait_free';
  /** As it was written. */
  readonly text: string;
  readonly procedures: readonly string[];
  /** Without one, `linearizable` compares the procedures with themselves. */
  readonly structure?: Structure;
  /** Whether an address may be an argument or a result. */
  readonly passesPointers: boolean;
  /** The meaning of each atom of the property's formula. */
  readonly atoms: ReadonlyMap<Formula, CallAtom>;
}

export interface Property {
  readonly name: string;
  /** Every run satisfies a property; some run satisfies a witness. */
  readonly kind: 'property' | 'witness';
  readonly formula: Formula;
  /** If present, the formula's atoms speak of calls, and `fair` is ignored. */
  readonly calls?: CallProperty;
  /** Absent for `no_error`, `no_deadlock` and `no_leak`. */
  readonly span?: Span;
}

export interface ModelOptions {
  /** New values for `const` declarations. */
  readonly constants?: ReadonlyMap<string, number | boolean>;
  /** Formulas to check beside the model's own. */
  readonly extras?: readonly Source[];
}

export interface Model {
  readonly source: Source;
  readonly options: ModelOptions;
  readonly formulas: Formulas;
  /** The globals, then each process's locals. */
  readonly variables: readonly Variable[];
  /** Every field that the model names. */
  readonly fields: ReadonlyMap<string, Type>;
  readonly predicates: ReadonlyMap<string, Predicate>;
  /** As they are declared. Their code is in the processes that call them. */
  readonly procedures: readonly { readonly name: string; readonly parameters: readonly string[] }[];
  readonly memory?: MemoryState;
  readonly requires?: Formula;
  /** One atomic block. Its locals are in no state, and their indices follow those of `variables`. */
  readonly init?: Process;
  readonly processes: readonly Process[];
  /** The built-in ones, then the declared ones. */
  readonly properties: readonly Property[];
  /** The formulas given beside the model. */
  readonly extras: readonly Property[];
  /** Whether the code or a formula has `malloc` or an offset. */
  readonly usesOffsets: boolean;
  /** No `malloc` asks for more cells. At least 1. */
  readonly largestBlock: number;
  /** No offset in the code or a formula is larger, in either direction. */
  readonly largestOffset: number;
  /** The distance between fresh addresses: 1, or with offsets a power of ten that none can span. */
  readonly spacing: number;
  /** The addresses written in code and formulas, not counting `memory`. */
  readonly literals: readonly Address[];
  /** The addresses that always count as reachable. */
  readonly anchors: readonly Address[];
  /** Where each subformula was first written. */
  readonly places: ReadonlyMap<Formula, Span>;
  readonly warnings: readonly Diagnostic[];
}
