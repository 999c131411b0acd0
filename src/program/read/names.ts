import { isWord } from '../../logic/names.js';
import type { Value } from '../../logic/value.js';
import { refuse, type Span } from '../../support/source.js';
import { isConstantName, type Sort } from '../../syntax/resolve-term.js';
import { didYouMean } from '../../syntax/suggest.js';
import type { Definition, Procedure, Token } from '../../syntax/tree.js';
import type { Type, Variable } from '../model.js';

export type Meaning =
  /** Only the value of an enum has a type. */
  | { readonly kind: 'constant'; readonly value: Value; readonly type?: Type }
  /** A `counter` is that of a `for` loop, within the loop. */
  | { readonly kind: 'variable'; readonly variable: Variable; readonly counter?: boolean }
  | { readonly kind: 'array'; readonly variables: readonly Variable[] }
  | { readonly kind: 'define'; readonly syntax: Definition<'define'> }
  | { readonly kind: 'procedure'; readonly syntax: Procedure }
  | { readonly kind: 'process' };

export const POINTER: Type = { kind: 'pointer' };

export const BOOL: Type = { kind: 'bool' };

const RESERVED: ReadonlySet<string> = new Set('self any emp _ err done deadlock leak'.split(' '));

export function sortOf(type: Type): Sort {
  return type.kind === 'range' ? 'int' : type.kind;
}

export function enumOf(type: Type | undefined): string | undefined {
  return type?.kind === 'range' ? type.enumeration?.name : undefined;
}

/** What is shared by all the names of one model. */
export interface Vocabulary {
  /** It grows as undeclared fields are met, which hold pointers. */
  readonly fields: Map<string, Type>;
  /** Where each undeclared field is named. */
  readonly fieldUses: Map<string, Span[]>;
  readonly enums: Map<string, Type>;
  readonly nextType: Type;
  usesOffsets: boolean;
}

/** The names of a model, a process or a procedure. An inner name hides an outer one. */
export class Names {
  private readonly own = new Map<string, Meaning>();
  private readonly used = new Set<string>();

  constructor(
    readonly vocabulary: Vocabulary,
    private readonly outer?: Names,
  ) {}

  inner(): Names {
    return new Names(this.vocabulary, this);
  }

  /** The names of one instance of a process. */
  instance(self: number): Names {
    const names = this.inner();
    names.own.set('self', { kind: 'constant', value: self });
    return names;
  }

  declare(name: Token, meaning: Meaning): void {
    if (RESERVED.has(name.text) || isConstantName(name.text)) refuse(name, `${name.text} is a reserved word`);
    if (this.own.has(name.text)) refuse(name, `${name.text} is declared twice`);
    this.own.set(name.text, meaning);
  }

  find(name: string): Meaning | undefined {
    const meaning = this.own.get(name);
    if (meaning) this.used.add(name);
    return meaning ?? this.outer?.find(name);
  }

  /** The meaning that this level gives a name. */
  findOwn(name: string): Meaning | undefined {
    return this.own.get(name);
  }

  wasUsed(name: string): boolean {
    return this.used.has(name);
  }

  /** `others` are more names that could have been meant. */
  refuseUnknown(name: string, span: Span, others: readonly string[] = []): never {
    if (name === 'self') refuse(span, 'self has a value only inside a process');
    return refuse(
      span,
      `${name} is not declared`,
      didYouMean(name, [...this.visible(), 'null', 'true', 'false', ...others]),
    );
  }

  field(name: string, span: Span): Type {
    const { fields, fieldUses, nextType } = this.vocabulary;
    if (!fields.has(name)) {
      fields.set(name, name === 'next' ? nextType : POINTER);
      fieldUses.set(name, []);
    }
    fieldUses.get(name)?.push(span);
    return fields.get(name) as Type;
  }

  private visible(): string[] {
    return [...this.own.keys(), ...(this.outer?.visible() ?? [])].filter(isWord);
  }
}
