// `set-option` and `get-option`.
import { refuse } from '../../support/source.js';
import { type Expression, printed, spanOf } from './tree.js';

interface Option {
  readonly initial: string;
  /** The values of its type, in words and as a pattern. */
  readonly type: readonly [string, RegExp];
  /** The values that can be honoured, if not all. */
  readonly supported?: readonly string[];
}

const BOOLEAN = ['true or false', /^(?:true|false)$/] as const;
const NUMERAL = ['a numeral', /^\d+$/] as const;
const STRING = ['a string', /^"/] as const;
const FLAG: Option = { initial: 'false', type: BOOLEAN };

/** Models, cores and the like are always there to be asked for, so the options that enable them change nothing. */
const OPTIONS: ReadonlyMap<string, Option> = new Map([
  [':print-success', FLAG],
  [':global-declarations', FLAG],
  [':produce-models', FLAG],
  [':produce-assignments', FLAG],
  [':produce-assertions', FLAG],
  [':produce-unsat-cores', FLAG],
  [':produce-unsat-assumptions', FLAG],
  [':interactive-mode', FLAG],
  [':incremental', { ...FLAG, initial: 'true' }],
  [':produce-proofs', { ...FLAG, supported: ['false'] }],
  [':random-seed', { initial: '0', type: NUMERAL }],
  [':verbosity', { initial: '0', type: NUMERAL }],
  [':reproducible-resource-limit', { initial: '0', type: NUMERAL, supported: ['0'] }],
  [':regular-output-channel', { initial: '"stdout"', type: STRING, supported: ['"stdout"'] }],
  [':diagnostic-output-channel', { initial: '"stderr"', type: STRING, supported: ['"stdout"', '"stderr"'] }],
]);

export class Options {
  private readonly values = new Map<string, string>();

  get(keyword: string): string | undefined {
    return this.values.get(keyword) ?? OPTIONS.get(keyword)?.initial;
  }

  isOn(keyword: string): boolean {
    return this.get(keyword) === 'true';
  }

  /** False if the option or the value is not supported. */
  set(keyword: string, value: Expression): boolean {
    const option = OPTIONS.get(keyword);
    if (!option) return false;
    const text = printed(value);
    const [words, pattern] = option.type;
    if (!pattern.test(text)) refuse(spanOf(value), `${keyword} must be ${words}`);
    if (option.supported && !option.supported.includes(text)) return false;
    this.values.set(keyword, text);
    return true;
  }
}
