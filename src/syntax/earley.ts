import nearley from 'nearley';

/** A class of tokens in a grammar, with its name in the user's words. */
export interface Terminal<T> {
  readonly description: string;
  test(token: T): boolean;
}

/** A token that the grammar does not allow, and what it allows there: literals, and described classes. */
export interface Mismatch<T> {
  readonly token: T;
  readonly previous?: T;
  readonly literals: ReadonlySet<string>;
  readonly classes: ReadonlySet<string>;
}

/** The parts of Nearley's chart that are read here. */
interface Column {
  readonly states: { isComplete: boolean; left?: unknown }[];
  readonly scannable: { dot: number; rule: { symbols: { literal?: string; description?: string }[] } }[];
}

/**
 * Runs a compiled grammar over tokens, the last of which must be one that ends the start rule.
 * `reject` throws the user's error; Nearley's own report is never built.
 */
export function parseTokens<Result, T extends { readonly text: string }>(
  grammar: unknown,
  tokens: Iterator<T, void>,
  reject: (mismatch: Mismatch<T>) => never,
): Result {
  let current: T | undefined;
  let previous: T | undefined;
  let failure: { error: unknown } | undefined;
  const column = (): Column => (parser as unknown as { table: Column[] }).table[parser.current];
  const lexer = {
    reset: (): void => {},
    save: (): object => ({}),
    next(): T | undefined {
      // A finished item needs only its value. Its links would keep the whole chart alive.
      for (const state of column().states) if (state.isComplete) state.left = undefined;
      previous = current;
      try {
        current = tokens.next().value ?? undefined;
      } catch (error) {
        failure = { error };
        current = undefined;
      }
      return current;
    },
  };
  const parser: nearley.Parser = new nearley.Parser(nearley.Grammar.fromCompiled(grammar as nearley.CompiledRules), {
    lexer: lexer as unknown as nearley.Lexer,
  });
  const reportError = (token: T): never => {
    const wanted = column().scannable.map((state) => state.rule.symbols[state.dot]);
    const literals = new Set(wanted.flatMap((symbol) => symbol.literal ?? []));
    const classes = new Set(wanted.flatMap((symbol) => symbol.description ?? []));
    return reject({ token, previous, literals, classes });
  };
  Object.assign(parser, { reportError }).feed('');
  if (failure) throw failure.error;
  if (parser.results.length !== 1) throw new Error(`the grammar gives ${parser.results.length} parses`);
  return parser.results[0];
}
