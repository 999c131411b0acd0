// The frames of recursive calls are cells of the abstract heap, in a list from the innermost outwards. So a stack of
// any depth folds like any other list, together with the cells that its frames hold. No formula sees such a cell.
import type { Cell, Value } from '../../../logic/value.js';
import type { Model, Process, Type, Variable } from '../../../program/model.js';
import { allCode, pushesOf } from '../../../program/traverse.js';
import type { Label } from '../region/rule.js';

/** The next frame outwards. No field of the model starts as those of frames do. */
export const CALLER = '#caller';
export const siteField = (site: number): string => `#site ${site}`;
export const siteOf = (frame: Cell): number =>
  Number([...frame.keys()].find((field) => field.startsWith('#site '))?.slice(6));
export const savedField = ({ name }: Variable, { name: process }: Process): string =>
  `#${name.slice(process.length + 1)}`;
export const isFrameField = (field: string): boolean => field.startsWith('#');

/** A mark on the cells that were allocated after some call that never returns. */
export const YOUNG = '+young';

/** Variables of the abstraction: the frames that will be popped, those that never will, and whether there are any such. */
export const stackOf = ({ name }: Process): string => `#stack ${name}`;
export const bottomOf = ({ name }: Process): string => `#bottom ${name}`;
export const DEEP = '#deep';

export const isFrame = (cell: Cell): boolean => cell.has(CALLER);
export const isFrameLabel = ({ values, links }: Pick<Label, 'values' | 'links'>): boolean =>
  values.has(CALLER) || links.includes(CALLER);

/** The processes that have a stack, `init` among them. */
export const recursiveIn = (model: Model): Process[] => allCode(model).filter((each) => pushesOf([each]).length > 0);

/** The abstraction's own variables, with their first values. */
export function frameVariables(model: Model): [string, Value][] {
  const stacks = recursiveIn(model).flatMap((process) => [stackOf(process), bottomOf(process)]);
  return stacks.length > 0 ? [...stacks.map((name): [string, Value] => [name, null]), [DEEP, false]] : [];
}

/** The model's fields, and those of its frames. A frame's saved pointers come first, so that it holds their cells. */
export function fieldsWithFrames(model: Model): Model['fields'] {
  const own = allCode(model).flatMap((process) =>
    pushesOf([process]).flatMap(({ site, variables }): [string, Type][] => [
      [siteField(site), { kind: 'bool' }],
      ...variables.map((variable): [string, Type] => [savedField(variable, process), variable.type]),
    ]),
  );
  if (own.length === 0) return model.fields;
  // Two processes may give one name different types. It is only asked which fields may hold pointers.
  const pointers = own.filter(([, { kind }]) => kind === 'pointer');
  return new Map([...model.fields, ...own, ...pointers, [CALLER, { kind: 'pointer' }], [YOUNG, { kind: 'bool' }]]);
}
