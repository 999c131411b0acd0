// A few predicates that call each other, in a form that is easy to rewrite. They speak of pointers, and not of data.
import type { Value } from '../../../logic/value.js';
import type { Clause, Definition, Goal, Operand } from '../truth/clauses.js';

/** A variable by its number, with the parameters first; `null`; or `_`. */
export type Argument = number | null | '_';

export interface Call<Callee = Definition> {
  readonly callee: Callee;
  readonly args: readonly Argument[];
}

/** A cell at the first parameter, beside some calls. A callee that is a number is a predicate of the same grammar. */
export interface Production {
  readonly fields: readonly (readonly [string, Argument])[];
  readonly calls: readonly Call<Definition | number>[];
}

export interface Nonterminal {
  readonly arity: number;
  /** The heap may be empty if the two of each pair are equal. The first pair has the first parameter. */
  readonly empty?: readonly (readonly [number, Argument])[];
  readonly productions: readonly Production[];
}

export type Grammar = readonly Nonterminal[];

const clauseOf = (goals: readonly Goal[]): Clause => ({ goals, loose: false, exact: true, hidesCells: false });

/** Makes the definitions that the prover takes. Their ids are negative, and so differ from those of the model's. */
export class Compiler {
  private count = 0;

  definitionsOf(grammar: Grammar): Definition[] {
    const definitions = grammar.map(({ arity }) => this.declare(arity));
    for (const [index, { empty, productions }] of grammar.entries()) {
      const named = productions.flatMap(({ fields, calls }) => [
        ...fields.map(([, value]) => value),
        ...calls.flatMap(({ args }) => args),
      ]);
      const definition = definitions[index];
      for (const name of named)
        if (typeof name === 'number' && name >= definition.variables) definition.variables = name + 1;
      const operands = (args: readonly Argument[]): Operand[] => operandsIn(definition, args);
      const cases = productions.map(({ fields, calls }): Goal[] => [
        {
          kind: 'cell',
          fields: fields.map(([field]) => field),
          operands: operands([0, ...fields.map(([, value]) => value)]),
        },
        ...calls.map(({ callee, args }): Goal => {
          return {
            kind: 'call',
            callee: typeof callee === 'number' ? definitions[callee] : callee,
            operands: operands(args),
          };
        }),
      ]);
      if (empty) cases.unshift(empty.map((pair) => ({ kind: 'equal', holds: true, operands: operands(pair) })));
      definition.clauses = cases.map(clauseOf);
    }
    return definitions;
  }

  /** A definition that is just this call. */
  definitionOf({ callee, args }: Call, arity: number): Definition {
    const definition = this.declare(arity);
    definition.clauses = [clauseOf([{ kind: 'call', callee, operands: operandsIn(definition, args) }])];
    return definition;
  }

  private declare(arity: number): Definition {
    return { id: -++this.count, arity, variables: arity, clauses: [] };
  }
}

/** Each `_` becomes one more variable of the definition. */
function operandsIn(definition: Definition, args: readonly Argument[]): Operand[] {
  return args.map((arg) => (arg === null ? { value: null } : { variable: arg === '_' ? definition.variables++ : arg }));
}

/** The equation on a parameter in the clause of a definition that has no cells, by its other side. */
export function emptyWhen({ clauses, arity }: Definition, parameter: number): { value: Value } | number | undefined {
  const isParameter = (operand: Operand): boolean => 'variable' in operand && operand.variable === parameter;
  for (const { goals } of clauses.filter((clause) => clause.goals.every((goal) => 'holds' in goal))) {
    const equation = goals.find((goal) => goal.kind === 'equal' && goal.holds && goal.operands.some(isParameter));
    const other = equation?.operands.find((operand) => !isParameter(operand));
    if (other && 'value' in other) return other;
    if (other && 'variable' in other && other.variable < arity) return other.variable;
  }
  return undefined;
}
