// A whole script, read before anything is solved.
import type { FormulaProblem } from '../../logic/problem.js';
import { refuse, type Source } from '../../support/source.js';
import { parseScript } from './parse.js';
import { commandName, type Request, Script } from './script.js';
import { type Group, spanOf } from './tree.js';

/** Whether a command that only a dialogue would acknowledge can be passed over, since it changes no verdict. */
function isIgnored(name: string, { items: [, key] }: Group): boolean {
  if (name === 'set-option') return key?.kind !== 'keyword' || key.text !== ':global-declarations';
  return name === 'set-logic' || name === 'set-info';
}

/** What the commands of a script ask for, with one check at least. Bad or unsupported input throws `InputError`. */
export function readRequests(source: Source): Request[] {
  const script = new Script();
  const requests: Request[] = [];
  for (const command of parseScript(source)) {
    const name = commandName(command);
    if (name === 'exit') break;
    if (name === 'get-model') {
      const hint = '--interactive answers it, and --json gives the model';
      script.warnings.push({ span: spanOf(command), message: 'get-model is ignored', hint });
    } else if (!isIgnored(name, command as Group)) {
      const request = script.run(command);
      if (request.kind === 'unsupported')
        refuse(spanOf((command as Group).items[0]), `the command ${name} is not supported`);
      requests.push(request);
    }
  }
  if (!requests.some(({ kind }) => kind === 'check')) refuse({ source, start: 0, end: 0 }, 'there is no (check-sat)');
  return requests;
}

/** One problem for each `check-sat` of a script. */
export function readSmtLib(source: Source): FormulaProblem[] {
  return readRequests(source).flatMap((request) => (request.kind === 'check' ? [request.check.problem] : []));
}
