// The pieces that all generated code is made of. Only numbers reach the code, never a user's text.
import { isAddress, type Value } from '../../logic/value.js';
import type { Type } from '../../program/model.js';
import type { Sort } from '../../syntax/resolve-term.js';
import { bias, isTagged, type Layout, TAG } from './layout.js';

/** A JavaScript expression without effects, for a word as a variable of this sort holds it; `any` is a tagged word. */
export interface Operand {
  readonly code: string;
  readonly sort: Sort;
}

export function wordOf(value: Value, layout: Layout): number {
  return isAddress(value) ? (layout.literalRegions.get(value) as number) : Number(value);
}

export function constantOperand(value: Value, layout: Layout): Operand {
  const sort = typeof value === 'number' ? 'int' : typeof value === 'boolean' ? 'bool' : 'pointer';
  return { code: `(${wordOf(value, layout)})`, sort };
}

export function tagged({ code, sort }: Operand): string {
  if (sort === 'pointer') return `(${code} << 2 | ${TAG.pointer})`;
  if (sort === 'bool') return `(${code} << 2 | ${TAG.other})`;
  return sort === 'int' ? `heap.tagInteger(${code})` : code;
}

export const TAGGED_FALSE = TAG.other;
export const TAGGED_TRUE = (1 << 2) | TAG.other;

/** The value in a field's word, which is not 0. */
export function fieldOperand(word: string, type: Type): Operand {
  if (isTagged(type)) return { code: word, sort: 'any' };
  return { code: `(${word} - (${bias(type)}))`, sort: type.kind === 'range' ? 'int' : type.kind };
}

/** The code for the header of the cell at a pointer, plus an offset if there is one. */
export function headerCode(pointer: string, offset: string | undefined, layout: Layout): string {
  return offset === undefined
    ? `${layout.heapAt} + ${pointer} * ${layout.regionSize}`
    : `heap.cellAt(${pointer}, ${offset})`;
}

/** The statements of one function. */
export class Emitter {
  private readonly lines: string[] = [];
  private names = 0;
  private mostNames = 0;

  emit(line: string): void {
    this.lines.push(line);
  }

  /** Computes a value here, and returns the name of a variable that holds it. */
  keep(code: string): string {
    const name = `t${this.names++}`;
    this.mostNames = Math.max(this.mostNames, this.names);
    this.emit(`${name} = ${code};`);
    return name;
  }

  /** Nothing that was kept is needed any more, so its variables can be used again. */
  forget(): void {
    this.names = 0;
  }

  toString(): string {
    const variables = Array.from({ length: this.mostNames }, (_, index) => `let t${index} = 0;`);
    return [...variables, ...this.lines].join('\n');
  }
}
