// What the engines of one `check` share: the questions that are still open, and all that is known.
import type { Formula } from '../logic/formula.js';
import type { Snapshot } from '../logic/symbolic-heap.js';
import type { Model, Property } from '../program/model.js';
import { cached } from '../support/cached.js';
import type { Diagnostic } from '../support/source.js';
import type { Task } from '../support/task.js';
import type { Outcome } from '../trace/outcome.js';
import type { PropertyOutcome } from './outcome.js';

/** The abstractions of the shape engine that are likely to give a proof if any does. */
export const LIKELY_PROOFS = 3;

export type EngineName = 'explicit' | 'shape';

/** The `a` of a property `G (a -> b)`, if it is a state formula. */
export function premiseOf({ kind, formula }: Property): Formula | undefined {
  const [body] = formula.operands;
  const isRule = kind === 'property' && formula.kind === 'globally' && body.kind === 'implies';
  return isRule && !body.operands[0].temporal ? body.operands[0] : undefined;
}

/** How far an engine got. It is read only if the property stays open. */
export interface Note {
  readonly text: string;
  /** Where a proof stopped. */
  readonly shape?: () => Snapshot | undefined;
}

/** What is known of some properties. */
interface Findings {
  readonly outcomes: Map<Property, PropertyOutcome>;
  readonly notes: Map<Property, Map<EngineName, Note>>;
  readonly warnings: Map<string, Diagnostic>;
  readonly improvements: Task<void>[];
  hasNoFirstState?: boolean;
}

export class Verdicts {
  /** The cells that the concrete search has seen the heap gain; 0 if it has gained none lately. */
  growth = 0;
  /** How many abstractions the shape engine has tried. With each, what is still open is more likely to be false. */
  failedProofs = 0;

  constructor(
    readonly model: Model,
    readonly properties: readonly Property[],
    private readonly findings: Findings = {
      outcomes: new Map(),
      notes: new Map(),
      warnings: new Map(),
      improvements: [],
    },
  ) {}

  /** The same findings, for an engine that covers only some of the properties. */
  only(covers: (property: Property) => boolean): Verdicts {
    return new Verdicts(this.model, this.properties.filter(covers), this.findings);
  }

  /** Tasks that improve the lassos of settled properties. They run in this order, and the check waits for them. */
  get improvements(): Task<void>[] {
    return this.findings.improvements;
  }

  get hasNoFirstState(): boolean {
    return this.findings.hasNoFirstState === true;
  }

  isOpen(property: Property): boolean {
    return !this.findings.outcomes.has(property);
  }

  get open(): Property[] {
    return this.properties.filter((property) => this.isOpen(property));
  }

  get warnings(): Diagnostic[] {
    return [...this.findings.warnings.values()].sort((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
  }

  /** A later outcome replaces an earlier one, which is how a shorter lasso is given. */
  settle(property: Property, outcome: Outcome, engine: PropertyOutcome['engine']): void {
    const earlier = this.findings.outcomes.get(property)?.outcome;
    if (earlier && earlier.kind !== outcome.kind) throw new Error(`two engines disagree about ${property.name}`);
    this.findings.outcomes.set(property, { property, outcome, engine });
    this.findings.notes.delete(property);
  }

  /** For the reason of an `unknown`. It replaces the engine's earlier note. */
  note(property: Property, engine: EngineName, note: Note | string): void {
    cached(this.findings.notes, property, () => new Map()).set(
      engine,
      typeof note === 'string' ? { text: note } : note,
    );
  }

  /** `stop` is what ended the whole check, if something did. */
  results(stop: string | undefined): PropertyOutcome[] {
    const shapes = new Map<Note | undefined, Snapshot | undefined>();
    return this.properties.map((property) => {
      const known = this.findings.outcomes.get(property);
      if (known) return known;
      const notes = this.findings.notes.get(property);
      const [search, proof] = [notes?.get('explicit'), notes?.get('shape')];
      const reason = [search?.text, proof?.text, stop].filter(Boolean).join('; ');
      return { property, outcome: { kind: 'unknown', reason, shape: cached(shapes, proof, () => proof?.shape?.()) } };
    });
  }

  warnOfFalsePremise(property: Property): void {
    const span = this.model.places.get(premiseOf(property) as Formula);
    const inside = span && property.span && span.source === property.span.source && span.start >= property.span.start;
    this.warn({
      span: inside ? span : property.span,
      message: `${property.name} holds only because the left side of its -> never does`,
    });
  }

  warnOfNoFirstState(): void {
    const { requires, init, places } = this.model;
    this.findings.hasNoFirstState = true;
    const cause = requires && !init ? 'no memory satisfies this requires' : 'the model has no first state';
    this.warn({
      span: requires ? places.get(requires) : init?.states[0].span,
      message: `${cause}, so every property holds and no witness does`,
    });
  }

  /** Warns of the first statement of each stretch that no instance of its process reaches. */
  warnOfDeadCode(isReached: (process: number, control: number) => boolean): void {
    const { processes, formulas } = this.model;
    const live = new Set(
      processes.flatMap(({ index, states }) =>
        states.filter((_, control) => isReached(index, control)).map(({ span }) => span?.start),
      ),
    );
    for (const { states } of processes) {
      const afterDead = new Set(
        states.filter(({ span }) => !live.has(span?.start)).flatMap(({ edges }) => edges.map(({ target }) => target)),
      );
      const afterLive = new Set(
        states.filter(({ span }) => live.has(span?.start)).flatMap(({ edges }) => edges.map(({ target }) => target)),
      );
      for (const [control, { span, edges }] of states.entries()) {
        if (!span || live.has(span.start) || (afterDead.has(control) && !afterLive.has(control))) continue;
        // `assert false` says that it is not to be reached, and a closing brace is no statement.
        const [first] = edges[0].instructions;
        const expected =
          (first?.kind === 'assert' && first.formula === formulas.false) || span.source.text[span.start] === '}';
        if (!expected) this.warn({ span, message: 'no run reaches this statement' });
      }
    }
  }

  warn(warning: Diagnostic): void {
    this.findings.warnings.set(`${warning.span?.start} ${warning.message}`, warning);
  }
}
