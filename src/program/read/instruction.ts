// Simple statements, as one edge after those of their effects.
import type { Formula } from '../../logic/formula.js';
import { refuse } from '../../support/source.js';
import { distinctFields } from '../../syntax/resolve-atom.js';
import { expectSort } from '../../syntax/resolve-term.js';
import type { Statement, Syntax, SyntaxOf } from '../../syntax/tree.js';
import type { Choice, Instruction, Place } from '../model.js';
import { typeOfPlace } from '../traverse.js';
import type { Point } from './control-flow.js';
import { branch, Evaluation, isUpdate, type Site } from './effects.js';
import { choice, constant, place, typed } from './expression.js';
import { INTEGER } from './infer.js';
import { type Names, POINTER, sortOf } from './names.js';

/** A formula may name any process's labels and locals, so it is resolved once all of them are lowered. */
export interface PendingAssertion {
  readonly syntax: Syntax;
  readonly names: Names;
  readonly instruction: { formula?: Formula };
}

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

function instructionOf(
  statement: Statement,
  evaluation: Evaluation,
  site: Site,
  assertions: PendingAssertion[],
): Instruction {
  const { names } = evaluation;
  const { span } = statement;
  switch (statement.kind) {
    case 'assign': {
      const needed = (position: number) => (position === 0 ? undefined : site.frame.typeOf(statement.target, names));
      const [target, value] = evaluation.run([statement.target, statement.value], true, needed);
      return assignment(target, value, names);
    }
    case 'new': {
      const [target, record] = evaluation.run(
        [statement.target, ...(statement.record ? [statement.record] : [])],
        true,
      );
      if (!record) names.field('next', span);
      const fields: [string, Choice][] = record
        ? distinctFields(record as SyntaxOf<'record'>).map(([name, value]) => [
            name.text,
            choice(value, names.field(name.text, name), names),
          ])
        : [['next', constant(null)]];
      return { kind: 'new', target: pointerPlace(target, names), fields };
    }
    case 'free': {
      const operands = [statement.base, ...(statement.offset ? [statement.offset] : [])];
      const [base, distance] = evaluation.run(operands, false, (position) => (position === 0 ? POINTER : INTEGER));
      const offset = distance && typed(distance, 'int', names);
      if (offset) names.vocabulary.usesOffsets = true;
      return { kind: 'free', base: typed(base, 'pointer', names), offset, span };
    }
    case 'delete': {
      const slot = place(evaluation.run([statement.target], true)[0], names);
      if (slot.kind !== 'slot') refuse(span, 'delete removes a field, as in delete x.f', 'free x; frees a cell');
      return { kind: 'delete', slot };
    }
    case 'assert': {
      const instruction = { kind: 'assert', span } as Instruction & { formula?: Formula };
      assertions.push({ syntax: statement.formula, names, instruction });
      return instruction;
    }
    default:
      return refuse(span, 'a transition of an automaton cannot call a procedure');
  }
}

/** Lowers a statement that has no other inside it, and does not jump. */
export function lowerSimple(
  statement: Statement,
  site: Site,
  from: Point,
  to: Point,
  assertions: PendingAssertion[],
): void {
  const evaluation = new Evaluation(site, from);
  if (statement.kind === 'skip') evaluation.finish({ to });
  else if (statement.kind === 'await') branch({ ...site, call: undefined }, statement.test, from, { to });
  else if (statement.kind === 'call' && isUpdate(statement.call, site.names)) evaluation.update(statement.call, to);
  else if (statement.kind !== 'assign' || !evaluation.assignDirectly(statement.target, statement.value, to))
    evaluation.finish({ to, instructions: [instructionOf(statement, evaluation, site, assertions)] });
}
