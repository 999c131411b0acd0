// The JSON that the command line prints and the library returns. schema/output.schema.json says the same.

/** `null`, an address such as `"@7"`, an integer, a Boolean, or the name of an enum's value. */
export type JsonValue = null | string | number | boolean;

export interface JsonMemory {
  store: Record<string, JsonValue>;
  /** From address to field to value. */
  heap: Record<string, Record<string, JsonValue>>;
}

export interface JsonStep {
  process: string;
  line: number;
  /** The code that ran, on one line. Of a loop or an `if`, the test. */
  statement?: string;
  /** The way that the test of an `if` or a loop went. */
  test?: boolean;
  /** Whether each `cas` of the step succeeded. */
  cas?: boolean[];
}

/** An open call of a recursive procedure. */
export interface JsonFrame {
  procedure: string;
  /** Where it was called. */
  line: number;
  /** The index in `frames` of the open call before it. */
  caller?: number;
  /** What the procedure's variables held before the call, and get back when it returns. */
  saved: Record<string, JsonValue>;
}

export interface JsonStack {
  /** The index in `frames` of the innermost call. */
  top: number;
  depth: number;
  /** The addresses that its calls have saved. They are roots. */
  holds: string[];
}

/** Only the states of a model have the optional parts. */
export interface JsonState extends JsonMemory {
  flags?: ('err' | 'done' | 'deadlock' | 'new' | 'leak')[];
  /** The statement that each process runs next; `null` at its end. */
  at?: Record<string, { line: number; column: number } | null>;
  /** Of each process that is in a recursive procedure. */
  stacks?: Record<string, JsonStack>;
  /** What led to this state. */
  step?: JsonStep;
  /** With `err`: the fault in words. */
  fault?: string;
}

export interface JsonCall {
  /** `init` for the calls that build the first state. */
  process: string;
  procedure: string;
  arguments: JsonValue[];
  /** The states that its call step and its return step lead to. A pending call has no end. */
  start: number;
  end?: number;
  result?: JsonValue;
}

/** The calls of a run in the order of their starts. `unexplained` and `stuck` refer to them by index. */
export interface JsonHistory {
  calls: JsonCall[];
  /** The first call whose result no order explains, and the results that some order allows instead. */
  unexplained?: { call: number; possible: JsonValue[] };
  /** The calls that come to wait, or that take steps for ever and never end. */
  stuck?: { calls: number[]; reason: 'waits' | 'spins' };
}

/** A lasso: after the last state comes `states[loop]`. */
export interface JsonTrace {
  loop: number;
  states: JsonState[];
  /** The calls on the states' stacks. Each stands once, after its caller. */
  frames?: JsonFrame[];
  /** The step from the last state back into the loop. */
  loopStep?: JsonStep;
  /** The state that this step leads to, where that is not `states[loop]` literally. */
  loopState?: JsonState;
  /** Every turn of the loop adds reachable cells or open calls, and one turn is shown. */
  grows?: boolean;
  /** The states up to this index settle the verdict, whatever follows. */
  settledAt?: number;
  /** No loop was found after `settledAt`. The run stops there, and `loop` means nothing. */
  unfinished?: boolean;
  /** Of an unfinished run: what the code keeps true from its end on, if that is why it settles the verdict. */
  forever?: readonly string[];
  /** For `linearizable`, `lock_free` and `wait_free`. */
  history?: JsonHistory;
  /** For each variable and field of an enum type: the names that it can hold, in order. */
  enums?: Record<'variables' | 'fields', Record<string, readonly string[]>>;
  /** In a model with both `requires` and `init`: the memory in which `init` started. */
  origin?: JsonMemory;
}

/** Lines and columns count from 1, and the end is exclusive. */
export interface JsonPlace {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** An error or a warning. One about usage or a missing file has no place. */
export interface Message extends Partial<JsonPlace> {
  message: string;
  /** The likely fix. */
  hint?: string;
}

export interface JsonClassification {
  /** `SAT`, `SAT_ct_init`, `MC_init`… */
  problem: string;
  fragments: string[];
  decidable: boolean;
  complexity: string;
  summary: string;
  /** What makes the problem undecidable. */
  culprits: (JsonPlace & { text: string; why: string })[];
  /** What to drop to get a decidable problem. */
  advice?: string;
}

/** The symbolic heap in which a proof stopped. */
export interface JsonShape {
  /** The statement that runs next. */
  line?: number;
  /** Formulas, one of which holds. */
  disjuncts: string[];
  /** The declarations that they need, and that the model lacks. */
  predicates: string[];
}

export interface Evidence {
  classification: JsonClassification;
  /** With `unknown`: what was tried, and what stopped it. */
  reason?: string;
  /** With a proof: what it rests on. */
  basis?: string;
  /** With a proof about a model: how many states it covers. */
  states?: number;
  /** With a proof for all heaps: what falls along each loop. */
  ranking?: string[];
  /** A model, a counterexample or a witness, replayed by the trusted base. */
  trace?: JsonTrace;
}

export interface FormulaResult extends Evidence {
  verdict: 'sat' | 'unsat' | 'valid' | 'invalid' | 'unknown';
  /** On request, with `unsat`: conjuncts that conflict. They are `minimal` if none can be left out. */
  core?: { minimal: boolean; conjuncts: (JsonPlace & { text: string })[] };
  warnings: Message[];
}

export interface PropertyResult extends Evidence {
  name: string;
  kind: 'property' | 'witness';
  verdict: 'holds' | 'violated' | 'unknown';
  engine?: 'explicit' | 'shape' | 'static';
  /** With `unknown`, if the shape engine got so far. */
  shape?: JsonShape;
}

export interface CheckResult {
  results: PropertyResult[];
  warnings: Message[];
}

/** For a model, the classification is that of all its properties together. */
export interface ClassifyResult extends JsonClassification {
  /** The same again, where `sat` and `valid` have it. */
  classification: JsonClassification;
  /** For a model: each property by itself. */
  results?: { name: string; kind: 'property' | 'witness'; classification: JsonClassification }[];
  warnings: Message[];
}

/** What a lasso is claimed to show. */
export interface Claim {
  /** `sat`: it is a model of the formula. `valid`: it is a counter-model. `check`: it settles `property`. */
  command: 'check' | 'sat' | 'valid';
  /** The name of a violated property, or of a witness that holds. */
  property?: string;
  /** The extra formulas and the constants that the model was checked with. */
  formulas?: string[];
  constants?: Record<string, number | boolean>;
}

/** The file that `--trace` writes. */
export interface SavedTrace extends Claim {
  format: 'ltlmem-trace';
  version: 1;
  trace: JsonTrace;
}

export interface ReplayResult {
  verdict: 'valid' | 'invalid' | 'unknown';
  /** Why it is not valid. */
  reason?: string;
  /** The first state that is wrong, if one is to blame. */
  state?: number;
}
