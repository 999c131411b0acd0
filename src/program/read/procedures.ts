// The procedures of one process: the variables of each, and the type of its result.
import { refuse } from '../../support/source.js';
import { MAX_STATEMENT_NESTING, refuseNesting } from '../../syntax/limits.js';
import type { Procedure, Statement, SyntaxOf } from '../../syntax/tree.js';
import type { Type, Variable } from '../model.js';
import { printType } from '../values.js';
import { CallGraph } from './call-graph.js';
import { Frame } from './frame.js';
import { hull, INTEGER, type ResultOf } from './infer.js';
import { type Names, POINTER } from './names.js';
import type { Owner } from './variables.js';

/** The result of a recursive call of which nothing is known yet. It is told from other pointers by identity. */
const UNKNOWN: Type = { kind: 'pointer' };

const typesReturned = ({ returns }: Frame): Type[] => returns.flatMap((typeOfValue) => typeOfValue() ?? []);

export class Procedures {
  readonly graph: CallGraph;
  /** All calls of a procedure in this process share its variables. */
  private readonly frames = new Map<Procedure, Frame>();
  /** Null for a procedure that returns no value. */
  private readonly results = new Map<Procedure, Type | null>();
  /** How many procedures are waiting for the type of another. */
  private depth = 0;

  /** `variables` are those of the whole model, and are added to. */
  constructor(
    private readonly owner: Owner,
    private readonly names: Names,
    private readonly variables: Variable[],
  ) {
    this.graph = new CallGraph(names);
  }

  /** `path` stands between the process's name and that of each variable. */
  newFrame(body: readonly Statement[], path: string, variables = this.variables, resultOf = this.resultOf): Frame {
    return new Frame(body, this.names, { ...this.owner, prefix: this.owner.prefix + path }, variables, resultOf);
  }

  frameOf(procedure: Procedure): Frame {
    const frame = this.frames.get(procedure) ?? this.frameFor(procedure);
    this.frames.set(procedure, frame);
    return frame;
  }

  private frameFor({ name, span, parameters, body }: Procedure, variables?: Variable[], resultOf?: ResultOf): Frame {
    return this.newFrame([{ kind: 'var', span, names: parameters }, ...body], `${name.text}.`, variables, resultOf);
  }

  /** A procedure declares no type for its result, so that is what its `return`s have in common. */
  private readonly resultOf = (procedure: Procedure, call: SyntaxOf<'call'>): Type => {
    if (!this.results.has(procedure)) {
      if (++this.depth > MAX_STATEMENT_NESTING) refuseNesting(call.span, 'calls', MAX_STATEMENT_NESTING);
      if (this.graph.isRecursive(procedure)) this.inferTogether(this.graph.cycleOf(procedure));
      else {
        const types = typesReturned(this.frameOf(procedure));
        this.results.set(procedure, types.length > 0 ? types.reduce(hull) : null);
      }
      this.depth--;
    }
    return this.results.get(procedure) ?? refuse(call.span, `${call.name} returns no value`);
  };

  /** Widens the results of procedures that call each other until they hold all that their `return`s can give. */
  private inferTogether(cycle: readonly Procedure[]): void {
    const assumed = new Map(cycle.map((procedure) => [procedure, UNKNOWN]));
    const silent = new Set<Procedure>();
    const resultOf: ResultOf = (procedure, call) => assumed.get(procedure) ?? this.resultOf(procedure, call);
    for (let round = 0, changed = true; changed; round++) {
      changed = false;
      for (const [procedure, before] of assumed) {
        const returned = typesReturned(this.frameFor(procedure, [], resultOf));
        if (returned.length === 0) silent.add(procedure);
        const types = [before, ...returned].filter((type) => type !== UNKNOWN);
        const type = types.length > 0 ? types.reduce(hull) : UNKNOWN;
        if (type === before || (before !== UNKNOWN && printType(type) === printType(before))) continue;
        // A range that still grows when it has been all round the cycle may never stop.
        assumed.set(procedure, round > cycle.length && type.kind === 'range' ? INTEGER : type);
        changed = true;
      }
    }
    for (const [procedure, type] of assumed)
      this.results.set(procedure, silent.has(procedure) ? null : type === UNKNOWN ? POINTER : type);
  }
}
