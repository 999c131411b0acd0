import { CommanderError } from 'commander';
import { diagnosticText } from '../report/excerpt.js';
import { messageJson } from '../report/json.js';
import { InputError } from '../support/source.js';
import { commandLine } from './commands.js';
import { colorsFor, ERR, OutputError, print } from './io.js';
import { EXIT } from './options.js';

export { work } from './threads.js';

async function runCommandLine(args: readonly string[]): Promise<number> {
  const json = args.includes('--json');
  try {
    let action: Promise<number> | undefined;
    commandLine((started) => {
      action = started;
    }).parse(args, { from: 'user' });
    return (await action) ?? EXIT.good;
  } catch (error) {
    if (error instanceof OutputError) throw error;
    if (error instanceof CommanderError) {
      if (error.exitCode === 0) return EXIT.good;
      const message = error.code === 'commander.help' ? 'a command is needed' : error.message.replace(/^error: /, '');
      if (json) print(JSON.stringify({ errors: [{ message: message.replace('\n', ' ') }] }));
      return EXIT.usage;
    }
    if (error instanceof InputError) {
      if (json) print(JSON.stringify({ errors: error.diagnostics.map(messageJson) }));
      else for (const diagnostic of error.diagnostics) print(diagnosticText(diagnostic, 'error', colorsFor(ERR)), ERR);
      return EXIT.usage;
    }
    const message = `internal error: ${error instanceof Error ? error.message : error}`;
    if (json) print(JSON.stringify({ errors: [{ message }] }));
    print(
      `ltlmem: ${message}\n${process.env.LTLMEM_DEBUG ? (error as Error).stack : 'Please report it, with the input.'}`,
      ERR,
    );
    return EXIT.internal;
  }
}

/** Runs one command line, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  try {
    return await runCommandLine(args);
  } catch (error) {
    if (!(error instanceof OutputError)) throw error;
    print(diagnosticText({ message: error.message }, 'error', colorsFor(ERR)), ERR);
    return EXIT.usage;
  }
}
