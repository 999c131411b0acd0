import { Command, CommanderError } from 'commander';
import { diagnosticText } from '../report/excerpt.js';
import { messageJson } from '../report/json.js';
import { InputError } from '../support/source.js';
import { colorsFor, ERR, OUT, print, write } from './io.js';
import { definition, EXIT, positive, repeated } from './options.js';

function withBudget(command: Command): Command {
  return command
    .option('--json', 'print one JSON object')
    .option('--timeout <seconds>', 'give up after this long', positive)
    .option('--max-memory <MB>', 'give up at this much memory', positive)
    .option('--no-trace', 'leave out the lassos');
}

function commandLine(run: (action: Promise<number>) => void): Command {
  const program = new Command('ltlmem')
    .description('A temporal model checker for pointer programs')
    .exitOverride()
    .configureOutput({ writeOut: (text) => write(OUT, text), writeErr: (text) => write(ERR, text) });
  withBudget(program.command('check').argument('<model>'))
    .option('-p, --property <name>', 'check this property', repeated)
    .option('-f, --formula <formula>', 'check this formula', repeated)
    .option('-D, --define <name=value>', 'set a constant', definition)
    .option('--engine <name>', 'use only this engine')
    .option('--no-reduce', 'turn the reductions off')
    .action((file, options) => run(import('./check-command.js').then((m) => m.checkCommand(file, options))));
  for (const question of ['sat', 'valid'] as const) {
    withBudget(
      program.command(question).argument('[file]').option('-f, --formula <formula>', 'the formula itself'),
    ).action((file, options) =>
      run(import('./formula-command.js').then((m) => m.formulaCommand(question, file, options))),
    );
  }
  return program;
}

async function main(args: readonly string[]): Promise<number> {
  const json = args.includes('--json');
  try {
    let action: Promise<number> | undefined;
    commandLine((started) => {
      action = started;
    }).parse(args, { from: 'user' });
    return (await action) ?? EXIT.good;
  } catch (error) {
    if (error instanceof CommanderError) {
      if (error.exitCode === 0) return EXIT.good;
      if (json) print(JSON.stringify({ errors: [{ message: error.message.replace(/^error: /, '') }] }));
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

main(process.argv.slice(2)).then((code) => process.exit(code));
