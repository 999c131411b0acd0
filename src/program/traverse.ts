import type { Formula } from '../logic/formula.js';
import type { Choice, Edge, Expression, Instruction, Model, Place, Process, Push, Type, Variable } from './model.js';

export function edgesOf(processes: readonly Process[]): Edge[] {
  return processes.flatMap((process) => process.states.flatMap((state) => state.edges));
}

export function instructionsOf(processes: readonly Process[]): Instruction[] {
  return edgesOf(processes).flatMap((edge) => edge.instructions);
}

/** The calls of recursive procedures. */
export function pushesOf(processes: readonly Process[]): Push[] {
  return instructionsOf(processes).filter((instruction) => instruction.kind === 'push');
}

export function recurses(model: Pick<Model, 'init' | 'processes'>): boolean {
  return pushesOf(allCode(model)).length > 0;
}

export function assertedIn(processes: readonly Process[]): Formula[] {
  return instructionsOf(processes).flatMap((instruction) => (instruction.kind === 'assert' ? instruction.formula : []));
}

/** The processes, and `init` with them. */
export function allCode(model: Pick<Model, 'init' | 'processes'>): readonly Process[] {
  return model.init ? [model.init, ...model.processes] : model.processes;
}

export function typeOfPlace(place: Place, fields: Model['fields']): Type {
  return place.kind === 'slot' ? (fields.get(place.field) as Type) : variablesAt(place)[0].type;
}

/** The variables that a place may be. */
export function variablesAt(place: Place | undefined): readonly Variable[] {
  return place?.kind === 'variable' ? [place.variable] : place?.kind === 'element' ? place.variables : [];
}

export function targetOf(instruction: Instruction): Place | undefined {
  return 'target' in instruction ? instruction.target : instruction.kind === 'delete' ? instruction.slot : undefined;
}

/** The variables that an instruction may write. */
export function writtenBy(instruction: Instruction): readonly Variable[] {
  return 'variables' in instruction ? instruction.variables : variablesAt(targetOf(instruction));
}

export function changesHeap(instruction: Instruction): boolean {
  if (instruction.kind === 'assign') return instruction.target.kind === 'slot';
  return allocates(instruction) || instruction.kind === 'free' || instruction.kind === 'delete';
}

export function allocates(instruction: Instruction): boolean {
  return instruction.kind === 'new' || instruction.kind === 'malloc';
}

/** An expression and all of its parts. Those of an element are its index, and every variable of its array. */
export function partsOf(root: Choice | undefined): Expression[] {
  const parts = root && root.kind !== 'any' ? [root] : [];
  for (const part of parts) {
    if (part.kind === 'slot') parts.push(part.base, ...(part.offset ? [part.offset] : []));
    else if (part.kind === 'element')
      parts.push(part.index, ...part.variables.map((variable): Expression => ({ kind: 'variable', variable })));
    else if (part.kind === 'has') parts.push(part.slot);
    else if (part.kind === 'not') parts.push(part.operand);
    else if (part.kind === 'binary') parts.push(part.left, part.right);
  }
  return parts;
}

/**
 * Every expression that an instruction evaluates, but not the formula of an `assert`. A target counts unless it is
 * a plain variable, so a write to an element reads the whole array, of which it keeps the rest.
 */
export function operandsOf(instruction: Instruction): Expression[] {
  const target = targetOf(instruction);
  const roots: (Choice | undefined)[] = [target?.kind === 'variable' ? undefined : target];
  if (instruction.kind === 'assign') roots.push(instruction.value);
  else if (instruction.kind === 'new') roots.push(...instruction.fields.map(([, value]) => value));
  else if (instruction.kind === 'malloc') roots.push(instruction.count);
  else if (instruction.kind === 'free') roots.push(instruction.base, instruction.offset);
  else if (instruction.kind === 'push') roots.push(...instruction.values);
  return roots.flatMap(partsOf);
}

export function expressionsOf(edge: Edge): Expression[] {
  // A property of calls reads a result even where the caller drops it.
  const result = edge.mark?.kind === 'return' ? edge.mark.value : undefined;
  return [...partsOf(edge.guard), ...edge.instructions.flatMap(operandsOf), ...partsOf(result)];
}
