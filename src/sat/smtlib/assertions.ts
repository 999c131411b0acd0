// The assertion stack.
import type { Formula } from '../../logic/formula.js';
import type { FormulaProblem, Located } from '../../logic/problem.js';
import { type Diagnostic, refuse } from '../../support/source.js';
import { counted } from '../../support/words.js';
import { append, items, type List } from '../../syntax/list.js';
import { Elaborator, labelsOf } from './elaborate.js';
import { BOOL, type Declared, type Mark, Signature } from './signature.js';
import { type Expression, spanOf, symbolOf } from './tree.js';

export interface Assertion extends Located {
  readonly syntax: Expression;
  /** What `(! … :named name)` around the whole of it calls it. */
  readonly name?: string;
}

/** What one `check-sat` asks. */
export interface Check {
  /** Its conjuncts are the assertions and then the assumptions. */
  readonly problem: FormulaProblem;
  readonly assertions?: List<Assertion>;
  readonly assumptions: readonly Assertion[];
  readonly declared: Declared;
}

/** The levels that one `push` opened. */
interface Levels {
  count: number;
  readonly mark: Mark;
  readonly assertions?: List<Assertion>;
  readonly asserted: readonly Formula[];
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}

export class AssertionStack {
  readonly signature = new Signature();
  readonly elaborator = new Elaborator(this.signature);
  assertions: List<Assertion> | undefined;
  depth = 0;
  /** Formulas whose conjunction is that of the assertions. */
  private asserted: Formula[] = [];
  private readonly bottom: Levels = { count: 0, mark: this.signature.mark(), asserted: [] };
  private readonly levels: Levels[] = [];

  assert(term: Expression): void {
    const assertion = this.read(term);
    this.assertions = append([this.assertions, assertion]);
    this.asserted.push(assertion.formula);
  }

  push(count: number): void {
    if (count === 0) return;
    this.levels.push({ count, mark: this.signature.mark(), assertions: this.assertions, asserted: this.folded() });
    this.depth += count;
  }

  pop(count: number, keepsDeclarations: boolean, place: Expression): void {
    if (count > this.depth) refuse(spanOf(place), `cannot pop ${counted(count, 'level')}, with ${this.depth} pushed`);
    this.depth -= count;
    for (let left = count; left > 0; ) {
      const top = this.levels[this.levels.length - 1];
      const popped = Math.min(left, top.count);
      left -= popped;
      top.count -= popped;
      if (top.count === 0) this.levels.pop();
      this.returnTo(top, keepsDeclarations);
    }
  }

  clear(keepsDeclarations: boolean): void {
    this.levels.length = 0;
    this.depth = 0;
    this.returnTo(this.bottom, keepsDeclarations);
  }

  /** A script may ask very often, so a problem lists what has been declared only when it is looked at. */
  check(terms: readonly Expression[], warnings: readonly Diagnostic[]): Check {
    const { signature, assertions } = this;
    const { formulas, places } = signature;
    const [assumptions, declared] = signature.tentatively(
      () => [terms.map((term) => this.read(term)), signature.declared] as const,
    );
    const variables = once(() => items(declared.variables));
    const propositions = once(() => items(declared.propositions));
    const conjuncts = once(() => [...items(assertions), ...assumptions]);
    const problem: FormulaProblem = {
      formulas,
      formula: formulas.and([...this.folded(), ...assumptions.map(({ formula }) => formula)]),
      constantHeap: false,
      data: [],
      places,
      warnings,
      get variables() {
        return variables();
      },
      get propositions() {
        return propositions();
      },
      get conjuncts() {
        return conjuncts();
      },
    };
    return { problem, assertions, assumptions, declared };
  }

  /** Each assertion carries the axioms so far, so that any set of assertions means what it says. */
  private read(syntax: Expression): Assertion {
    const { signature } = this;
    const written = this.elaborator.meaningOf(syntax, BOOL).formula as Formula;
    const [label] = labelsOf(syntax);
    const formula = signature.formulas.and([...signature.background(), written]);
    return { formula, span: spanOf(syntax), syntax, name: label && symbolOf(label) };
  }

  /** The assertions as one formula at most, which later questions share. */
  private folded(): Formula[] {
    if (this.asserted.length > 1) this.asserted = [this.signature.formulas.and(this.asserted)];
    return [...this.asserted];
  }

  private returnTo({ mark, assertions, asserted }: Levels, keepsDeclarations: boolean): void {
    this.assertions = assertions;
    this.asserted = [...asserted];
    if (!keepsDeclarations) this.signature.restore(mark);
  }
}
