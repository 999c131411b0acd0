// The commands and their options. A command's code is loaded only when it runs.
import { Command, Option } from 'commander';
import { printable } from '../report/excerpt.js';
import { ERR, OUT, requireWritable, write } from './io.js';
import { definition, natural, type Options, positive, repeated, single, threadCount, tracePath } from './options.js';

declare const VERSION: string;

const FILE = 'a formula file, or - for standard input';
const MODEL = 'a model, or - for standard input';

const withJson = (command: Command): Command => command.option('--json', 'print one JSON object');
const withTimeout = (command: Command): Command =>
  withJson(command).option('--timeout <seconds>', 'give up after this long', positive);
const withConstants = (command: Command): Command =>
  command.option('-D, --define <name=value>', 'set a constant of the model', definition);
const withFormula = (command: Command, file = FILE): Command =>
  command.argument('[file]', file).option('-f, --formula <formula>', 'the formula itself, in place of a file', single);

function requireWritableFiles(command: Command): void {
  const { trace, html } = command.opts<Options>();
  for (const path of [trace, html]) if (path !== undefined) requireWritable(path, command.args[0]);
}

function withVerdicts(command: Command): Command {
  // Commander would take this for the opposite of `--trace`, but the two can be given together.
  const noTrace = Object.assign(new Option('--no-trace', 'do not print the lassos'), {
    attributeName: () => 'showTrace',
  });
  return withTimeout(command)
    .option('--max-memory <MB>', 'give up at this much memory', positive)
    .option('--trace <file>', 'save a lasso as .json, .itf.json, .dot or .svg', tracePath)
    .addOption(noTrace)
    .option('--html <file>', 'write a page that plays the lassos')
    .hook('preAction', requireWritableFiles);
}

/** `run` is given the exit code that the chosen command will end with. */
export function commandLine(run: (exitCode: Promise<number>) => void): Command {
  const program = new Command('ltlmem')
    .description('A temporal model checker for pointer programs')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => write(OUT, text),
      writeErr: (text) => write(ERR, text),
      // A message quotes arguments, whose line ends must not pass for ours.
      outputError: (text) =>
        write(
          ERR,
          text
            .split(/\n(?=\(Did you mean .*\n$|$)/)
            .map(printable)
            .join('\n'),
        ),
    })
    .showHelpAfterError('(see --help)');
  const command = (name: string, description: string): Command => program.command(name).description(description);
  const inspect = () => import('./inspect-commands.js');

  const check = command('check', "check a model's properties")
    .argument('<model>', MODEL)
    .option('-p, --property <name>', 'check this property only; may be repeated', repeated)
    .option('-f, --formula <formula>', 'check this formula only; may be repeated', repeated);
  withVerdicts(withConstants(check))
    .addOption(new Option('--engine <name>', 'use this engine only').choices(['explicit', 'shape']))
    .option('--jobs <count>', 'threads for a large search (default: one for each core, up to 4)', threadCount)
    .option('--no-reduce', 'turn the state-space reductions off')
    .option('--no-summaries', 'go through each call of a procedure, and use no summary')
    .action((path, options) => run(import('./check-command.js').then((module) => module.checkCommand(path, options))));

  const sat = withFormula(
    command('sat', 'decide whether a formula has a model'),
    'a formula file or an SMT-LIB script, or - for standard input',
  );
  sat.option('--core', 'if it has none, show a minimal set of conjuncts that conflict');
  sat.addOption(
    new Option('--interactive', 'reply to each SMT-LIB command as it arrives, by default on standard input').conflicts([
      'json',
      'core',
      'trace',
      'html',
    ]),
  );
  for (const question of [sat, withFormula(command('valid', 'decide whether a formula always holds'))]) {
    withVerdicts(question).action((path, options) =>
      run(
        import('./formula-command.js').then((module) =>
          module.formulaCommand(question === sat ? 'sat' : 'valid', path, options),
        ),
      ),
    );
  }

  withJson(
    withConstants(
      withFormula(
        command('classify', 'show the fragment, the problem and its decidability'),
        'a formula file or a model',
      ),
    ),
  ).action((path, options) => run(inspect().then((module) => module.classifyCommand(path, options))));
  withTimeout(withFormula(command('automaton', "show a formula's Büchi automaton over symbolic letters")))
    .addOption(new Option('--format <name>', 'how to print it').choices(['text', 'dot', 'hoa']).default('text'))
    .option('--max-states <count>', 'refuse a larger automaton', natural, 500)
    .action((path, options) => run(inspect().then((module) => module.automatonCommand(path, options))));
  withTimeout(
    withConstants(
      command('invariants', 'show the symbolic heaps at each loop and at the end').argument('<model>', MODEL),
    ),
  )
    .option('--html <file>', 'write a page that draws them')
    .hook('preAction', requireWritableFiles)
    .action((path, options) => run(inspect().then((module) => module.invariantsCommand(path, options))));
  withTimeout(
    withConstants(command('summaries', 'show what each procedure does to the heap').argument('<model>', MODEL)),
  ).action((path, options) => run(inspect().then((module) => module.summariesCommand(path, options))));
  withTimeout(withConstants(command('run', 'show a random run of a model').argument('<model>', MODEL)))
    .option('--seed <number>', 'which run', natural, 1)
    .option('--steps <count>', 'the most steps', natural, 30)
    .action((path, options) => run(inspect().then((module) => module.runCommand(path, options))));
  withTimeout(command('replay', 'check a saved lasso with the trusted base alone'))
    .argument('<input>', 'the model or formula file')
    .argument('<trace>', 'a file that --trace FILE.json wrote')
    .action((input, trace, options) =>
      run(import('./replay-command.js').then((module) => module.replayCommand(input, trace, options))),
    );
  return program;
}
