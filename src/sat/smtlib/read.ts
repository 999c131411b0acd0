import type { Formula } from '../../logic/formula.js';
import type { FormulaProblem, Located } from '../../logic/problem.js';
import { type Diagnostic, refuse, type Source } from '../../support/source.js';
import { declare } from './declarations.js';
import { Elaborator } from './elaborate.js';
import { parseScript } from './parse.js';
import { BOOL, Signature } from './signature.js';
import { type Group, itemsOf, spanOf, symbolOf } from './tree.js';

/** They change no verdict. So `:status` is never read. */
const IGNORED: ReadonlySet<string> = new Set(['set-logic', 'set-info', 'set-option']);

/** A script may ask very often, so a problem copies what has been declared only when it is looked at. */
function problemNow(
  signature: Signature,
  formula: Formula,
  assertions: readonly Located[],
  warnings: readonly Diagnostic[],
): FormulaProblem {
  const prefix = <T>(list: readonly T[]): (() => readonly T[]) => {
    const { length } = list;
    let copy: readonly T[] | undefined;
    return () => {
      copy ??= list.slice(0, length);
      return copy;
    };
  };
  const variables = prefix(signature.variables);
  const propositions = prefix(signature.propositions);
  const conjuncts = prefix(assertions);
  return {
    formulas: signature.formulas,
    formula,
    constantHeap: false,
    data: [],
    places: signature.places,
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
}

/** One problem for each `check-sat` of a script. Bad or unsupported input throws `InputError`. */
export function readSmtLib(source: Source): FormulaProblem[] {
  const signature = new Signature();
  const { formulas, axioms } = signature;
  const elaborator = new Elaborator(signature);
  const assertions: Located[] = [];
  const warnings: Diagnostic[] = [];
  const problems: FormulaProblem[] = [];
  let asserted: Formula[] = [];
  let background: Formula[] = [];
  for (const command of parseScript(source)) {
    const [head = command] = itemsOf(command, 'a command in brackets');
    const name = symbolOf(head, 'the name of a command');
    if (name === 'exit') break;
    if (name === 'assert') {
      const [, term] = itemsOf(command, '(assert term)', 2);
      const written = elaborator.meaningOf(term, BOOL).formula as Formula;
      // Each assertion carries the axioms so far, so that any set of assertions means what it says.
      if (axioms.length > 0) background = [formulas.and([...background, ...axioms.splice(0)])];
      const formula = formulas.and([...background, written]);
      assertions.push({ formula, span: spanOf(term) });
      asserted.push(formula);
    } else if (name === 'check-sat') {
      itemsOf(command, '(check-sat)', 1);
      asserted = [formulas.and(asserted)];
      problems.push(problemNow(signature, asserted[0], assertions, warnings));
    } else if (name === 'get-model') {
      warnings.push({ span: spanOf(command), message: 'get-model is ignored', hint: '--json gives the model' });
    } else if (!IGNORED.has(name) && !declare(name, command as Group, signature, elaborator)) {
      refuse(spanOf(head), `the command ${name} is not supported`);
    }
  }
  if (problems.length === 0) refuse({ source, start: 0, end: 0 }, 'there is no (check-sat)');
  return problems;
}
