// Runs commands as far as that takes no solving, and says what each still asks for.
import { type Diagnostic, refuse, type Span } from '../../support/source.js';
import { items } from '../../syntax/list.js';
import { didYouMean } from '../../syntax/suggest.js';
import { AssertionStack, type Check } from './assertions.js';
import { DECLARING, declare } from './declarations.js';
import { Options } from './options.js';
import type { Declared, Meaning } from './signature.js';
import { type Expression, type Group, itemsOf, keywordOf, printed, spanOf, symbolOf } from './tree.js';

/** A question about the last `check-sat`. */
export type Query = { readonly command: string; readonly span: Span } & (
  | { readonly kind: 'model' | 'core' | 'assumptions' | 'reason' }
  | {
      readonly kind: 'values';
      readonly terms: readonly { readonly text: string; readonly meaning: Meaning }[];
      readonly declared: Declared;
    }
);

/** It stays true of its command whatever commands follow. */
export type Request =
  | { readonly kind: 'success' | 'unsupported' | 'exit' }
  /** A success that changed the assertion stack, so that there is no last `check-sat` to ask about. */
  | { readonly kind: 'changed' }
  | { readonly kind: 'reply'; readonly text: string }
  | { readonly kind: 'version' }
  | { readonly kind: 'check'; readonly check: Check }
  | Query;

const SUCCESS: Request = { kind: 'success' };
const CHANGED: Request = { kind: 'changed' };
const UNSUPPORTED: Request = { kind: 'unsupported' };

const PLAIN_QUERIES = {
  'get-model': 'model',
  'get-unsat-core': 'core',
  'get-unsat-assumptions': 'assumptions',
} as const;

const COMMANDS: readonly string[] = [
  ...DECLARING,
  ...Object.keys(PLAIN_QUERIES),
  ...'assert check-sat check-sat-assuming echo exit get-assertions get-assignment get-info get-option'.split(' '),
  ...'get-value pop push reset reset-assertions set-info set-logic set-option'.split(' '),
];

/** Sums of these stay exact. */
const MOST_LEVELS = 2 ** 32;

export function commandName(command: Expression): string {
  const [head = command] = itemsOf(command, 'a command in brackets');
  return symbolOf(head, 'the name of a command');
}

function levelsOf(command: Group, name: string): number {
  if (command.items.length === 1) return 1;
  const [, count] = itemsOf(command, `(${name} numeral)`, 2);
  if (count.kind !== 'numeral' || Number(count.text) > MOST_LEVELS) {
    refuse(spanOf(count), `expected a number of levels, from 0 to ${MOST_LEVELS}`);
  }
  return Number(count.text);
}

export class Script {
  /** They go with every problem. */
  readonly warnings: Diagnostic[] = [];
  options = new Options();
  private stack = new AssertionStack();
  private hasLogic = false;

  /** The limits on unfolding hold for the whole script, unless each command is to have them afresh. */
  constructor(private readonly limitsEachCommand = false) {}

  /** A command that is refused throws `InputError`, and changes nothing. */
  run(command: Expression): Request {
    const { signature, elaborator } = this.stack;
    const mark = signature.mark();
    if (this.limitsEachCommand) elaborator.renewLimits();
    try {
      return this.dispatch(commandName(command), command as Group);
    } catch (error) {
      signature.restore(mark);
      throw error;
    }
  }

  private dispatch(name: string, command: Group): Request {
    const { stack, options } = this;
    const bare = (): unknown => itemsOf(command, `(${name})`, 1);
    const operand = (form: string): Expression => itemsOf(command, `(${name} ${form})`, 2)[1];
    const asked = { command: name, span: spanOf(command) };
    switch (name) {
      case 'assert':
        stack.assert(operand('term'));
        return CHANGED;
      case 'check-sat':
        bare();
        return { kind: 'check', check: stack.check([], this.warnings) };
      case 'check-sat-assuming':
        return { kind: 'check', check: stack.check(itemsOf(operand('(terms)'), 'a list of terms'), this.warnings) };
      case 'push':
        stack.push(levelsOf(command, name));
        return CHANGED;
      case 'pop':
        stack.pop(levelsOf(command, name), options.isOn(':global-declarations'), command);
        return CHANGED;
      case 'reset-assertions':
        bare();
        stack.clear(options.isOn(':global-declarations'));
        return CHANGED;
      case 'reset':
        bare();
        this.reset();
        return CHANGED;
      case 'set-logic':
        symbolOf(operand('name'), 'the name of a logic');
        if (this.hasLogic) refuse(spanOf(command), 'the logic is already set', 'use (reset) to start again');
        this.hasLogic = true;
        return SUCCESS;
      case 'set-info':
        // So `:status` is never read.
        keywordOf(command.items.length === 3 ? command.items[1] : operand(':keyword value'));
        return SUCCESS;
      case 'set-option':
        return this.setOption(command);
      case 'get-option': {
        const text = options.get(keywordOf(operand(':keyword')));
        return { kind: 'reply', text: text ?? 'unsupported' };
      }
      case 'get-info':
        return this.info(keywordOf(operand(':keyword')), asked.span);
      case 'echo': {
        const text = operand('"text"');
        return text.kind === 'string' ? { kind: 'reply', text: text.text } : refuse(spanOf(text), 'expected a string');
      }
      case 'get-assertions':
        bare();
        return {
          kind: 'reply',
          text: `(${items(stack.assertions)
            .map(({ syntax }) => printed(syntax))
            .join(' ')})`,
        };
      case 'get-model':
      case 'get-unsat-core':
      case 'get-unsat-assumptions':
        bare();
        return { kind: PLAIN_QUERIES[name], ...asked };
      case 'get-value':
        return { kind: 'values', ...asked, ...this.terms(operand('(terms)')) };
      case 'get-assignment': {
        bare();
        const { declared } = stack.signature;
        const terms = items(declared.labels).map(({ name: text, meaning }) => ({ text, meaning }));
        return { kind: 'values', ...asked, terms: terms.filter(({ meaning }) => meaning.formula), declared };
      }
      case 'get-proof':
      case 'define-funs-rec':
        return UNSUPPORTED;
      case 'exit':
        return { kind: 'exit' };
      default:
        if (declare(name, command, stack.signature, stack.elaborator)) return CHANGED;
        return refuse(
          spanOf(command.items[0]),
          `the command ${name} is not supported`,
          didYouMean(name, [...COMMANDS]),
        );
    }
  }

  private reset(): void {
    const { elaborator } = this.stack;
    this.stack = new AssertionStack();
    this.stack.elaborator.continueLimits(elaborator);
    this.options = new Options();
    this.hasLogic = false;
  }

  private setOption(command: Group): Request {
    const [, key, value] = itemsOf(command, '(set-option :keyword value)', 3);
    const keyword = keywordOf(key);
    if (keyword === ':global-declarations' && this.stack.depth > 0) {
      refuse(spanOf(key), `${keyword} cannot be set after a push`);
    }
    return this.options.set(keyword, value) ? SUCCESS : UNSUPPORTED;
  }

  private info(keyword: string, span: Span): Request {
    const reply = (value: string | number): Request => ({ kind: 'reply', text: `(${keyword} ${value})` });
    switch (keyword) {
      case ':name':
        return reply('"ltlmem"');
      case ':authors':
        return reply('"the ltlmem project"');
      case ':version':
        return { kind: 'version' };
      case ':error-behavior':
        return reply('continued-execution');
      case ':assertion-stack-levels':
        return reply(this.stack.depth);
      case ':reason-unknown':
        return { kind: 'reason', command: `get-info ${keyword}`, span };
      default:
        return { kind: 'reply', text: 'unsupported' };
    }
  }

  private terms(list: Expression): Pick<Extract<Query, { kind: 'values' }>, 'terms' | 'declared'> {
    const { signature, elaborator } = this.stack;
    const written = itemsOf(list, 'a list of terms');
    if (written.length === 0) refuse(spanOf(list), 'expected at least one term');
    return signature.tentatively(() => {
      const terms = written.map((term) => ({ text: printed(term), meaning: elaborator.meaningOf(term) }));
      return { terms, declared: signature.declared };
    });
  }
}
