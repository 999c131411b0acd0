// Simple statements, as the guard and instructions of one edge.
import type { Formula } from '../../logic/formula.js';
import { refuse } from '../../support/source.js';
import { distinctFields } from '../../syntax/resolve-atom.js';
import { expectSort } from '../../syntax/resolve-term.js';
import type { Statement, Syntax } from '../../syntax/tree.js';
import type { Choice, Edge, Instruction, Place } from '../model.js';
import { typeOfPlace } from '../traverse.js';
import { choice, constant, place, typed } from './expression.js';
import { type Names, sortOf } from './names.js';

/** A formula may name any process's labels and locals, so it is resolved once all of them are lowered. */
export interface PendingAssertion {
  readonly syntax: Syntax;
  readonly names: Names;
  readonly instruction: { formula?: Formula };
}

type Effect = Pick<Edge, 'guard' | 'instructions'>;

function pointerPlace(syntax: Syntax, names: Names): Place {
  const target = place(syntax, names);
  expectSort(sortOf(typeOfPlace(target, names.vocabulary.fields)), 'pointer', syntax.span);
  return target;
}

function assignment(targetSyntax: Syntax, value: Syntax, names: Names): Instruction {
  if (value.kind === 'call' && value.name === 'malloc') {
    if (value.operands.length !== 1) refuse(value.span, 'malloc is written malloc(n)');
    names.vocabulary.usesOffsets = true;
    names.field('next', value.span);
    return { kind: 'malloc', target: pointerPlace(targetSyntax, names), count: typed(value.operands[0], 'int', names) };
  }
  if (value.kind === 'call' && value.name === 'cons' && value.operands.length === 0) {
    return { kind: 'new', target: pointerPlace(targetSyntax, names), fields: [] };
  }
  const target = place(targetSyntax, names);
  return { kind: 'assign', target, value: choice(value, typeOfPlace(target, names.vocabulary.fields), names) };
}

export function effectOf(statement: Statement, names: Names, assertions: PendingAssertion[]): Effect {
  const only = (instruction: Instruction): Effect => ({ instructions: [instruction] });
  const { span } = statement;
  switch (statement.kind) {
    case 'skip':
      return { instructions: [] };
    case 'await':
      return { guard: typed(statement.test, 'bool', names), instructions: [] };
    case 'assign':
      return only(assignment(statement.target, statement.value, names));
    case 'new': {
      const { record } = statement;
      if (!record) names.field('next', span);
      const fields: [string, Choice][] = record
        ? distinctFields(record).map(([name, value]) => [name.text, choice(value, names.field(name.text, name), names)])
        : [['next', constant(null)]];
      return only({ kind: 'new', target: pointerPlace(statement.target, names), fields });
    }
    case 'free': {
      const offset = statement.offset && typed(statement.offset, 'int', names);
      if (offset) names.vocabulary.usesOffsets = true;
      return only({ kind: 'free', base: typed(statement.base, 'pointer', names), offset, span });
    }
    case 'delete': {
      const slot = place(statement.target, names);
      if (slot.kind !== 'slot') refuse(span, 'delete removes a field, as in delete x.f', 'free x; frees a cell');
      return only({ kind: 'delete', slot });
    }
    case 'assert': {
      const instruction = { kind: 'assert', span } as Instruction & { formula?: Formula };
      assertions.push({ syntax: statement.formula, names, instruction });
      return only(instruction);
    }
    default:
      return refuse(span, 'a transition of an automaton cannot call a procedure');
  }
}
