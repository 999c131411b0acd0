// An implication whose left side is never true says nothing. At the top of a property that side is an
// assumption, often one of fairness, and then no run is left to speak of.
import type { Formula } from '../../logic/formula.js';
import { isSkeleton, subformulas } from '../../logic/traverse.js';
import type { Model, Property } from '../../program/model.js';
import type { Span } from '../../support/source.js';
import type { Task } from '../../support/task.js';
import { observedBy } from '../reduction/observed.js';
import { premiseOf, type Verdicts } from '../verdicts.js';
import { type SideCheck, withFairness } from './side-check.js';

/** The left side of an implication, with a witness of its being true where it is read. */
interface Premise {
  readonly owner: Property;
  readonly witness: Property;
  readonly span?: Span;
  /** Whether the property is that implication, or `G` of it. */
  readonly isWhole: boolean;
  readonly isAssumption: boolean;
}

/** Such as `i != j`, where a range gives the values. */
function isConstant(formula: Formula): boolean {
  const { variables, flags, labels, heap } = observedBy([formula]);
  return !heap && variables.size + flags.size + labels.size === 0;
}

function premisesOf(owner: Property, { formulas, places }: Model): Premise[] {
  const { formula: root } = owner;
  const atStart = new Set([root]);
  for (const { kind, operands } of atStart)
    for (const operand of kind === 'and' ? operands : kind === 'implies' ? [operands[1]] : []) atStart.add(operand);
  const body = root.kind === 'globally' ? root.operands[0] : root;
  // The engines see for themselves whether the state formula of `G (a -> b)` is ever true.
  const implications = subformulas(root, isSkeleton).filter(
    (part) => part.kind === 'implies' && !isConstant(part.operands[0]) && !(part === body && premiseOf(owner)),
  );
  const sides = new Map<unknown, { implications: Formula[]; span?: Span }>();
  for (const implication of implications) {
    // A range makes many implications of one that was written, and it is enough that one of them applies.
    const span = places.get(implication.operands[0]);
    const key = places.get(implication)?.start ?? implication;
    sides.set(key, { implications: [...(sides.get(key)?.implications ?? []), implication], span });
  }
  return [...sides.values()].map(({ implications: same, span }) => {
    const asked = same.map((part) =>
      atStart.has(part) ? part.operands[0] : formulas.apply('finally', [part.operands[0]]),
    );
    const inside =
      span && owner.span?.source === span.source && span.start >= owner.span.start && span.end <= owner.span.end;
    return {
      owner,
      witness: {
        name: owner.name,
        kind: 'witness',
        formula: asked.length > 1 ? formulas.apply('or', asked) : asked[0],
      },
      span: inside ? span : owner.span,
      isWhole: same.includes(body),
      isAssumption: same.every((part) => atStart.has(part) && part.operands[0].temporal),
    };
  });
}

function messageFor({ owner, isWhole, isAssumption }: Premise, isFairnessToBlame: boolean): string {
  const side = `the left side of ${isWhole ? 'its' : 'this'} ->`;
  const lead = isWhole ? `${owner.name} holds only because` : `in ${owner.name},`;
  if (isFairnessToBlame) return `${lead} fairness leaves no run in which ${side} is true`;
  if (isAssumption) return `${lead} no run satisfies ${side}`;
  return `${lead} ${side} ${isWhole ? 'never does' : 'is never true'}`;
}

/** Warns of the implications, in properties that hold, whose left sides no run makes true. */
export function* reviewPremises(verdicts: Verdicts, proved: readonly Property[], check: SideCheck): Task<void> {
  const { model } = verdicts;
  const premises = proved.flatMap((property) => premisesOf(property, model));
  const witnesses = (some: readonly Premise[]): Property[] => some.map(({ witness }) => witness);
  if (premises.length === 0 || verdicts.hasNoFirstState) return;
  const outcomes = yield* check(model, witnesses(premises));
  const vacuous = premises.filter((_, index) => outcomes[index].kind === 'none');
  const mayBeFairness = vacuous.length > 0 && model.processes.some(({ fair }) => fair);
  const unfair = mayBeFairness ? yield* check(withFairness(model, false), witnesses(vacuous)) : [];
  for (const [index, premise] of vacuous.entries())
    verdicts.warn({ span: premise.span, message: messageFor(premise, unfair.at(index)?.kind === 'found') });
}
