import { replayLasso } from '../api/replay.js';
import { printable } from '../report/excerpt.js';
import type { Claim } from '../report/json-types.js';
import { readSavedTrace } from '../report/read-trace.js';
import { Budget } from '../support/budget.js';
import { refuse, type Source } from '../support/source.js';
import { counted } from '../support/words.js';
import { readFile } from './input.js';
import { print } from './io.js';
import { exitCodeOf, type Options } from './options.js';

/** A trace repeats its whole state at every step, so it may be far larger than its model. */
const MAX_TRACE_BYTES = 500 * 2 ** 20;

function parseJson(source: Source): unknown {
  try {
    return JSON.parse(source.text);
  } catch (error) {
    const start = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? 0);
    return refuse(
      { source, start, end: start },
      'the trace is not valid JSON',
      'replay reads what --trace FILE.json writes',
    );
  }
}

function claimText({ command, property }: Claim): string {
  if (command === 'check') return `a run of the model that settles ${property}`;
  return command === 'sat' ? 'a model of the formula' : 'a counter-model of the formula';
}

export async function replayCommand(inputPath: string, tracePath: string, options: Options): Promise<number> {
  const source = readFile(inputPath);
  const { claim, lasso } = readSavedTrace(parseJson(readFile(tracePath, MAX_TRACE_BYTES)));
  const result = await replayLasso(source, claim, lasso, new Budget({ timeout: options.timeout }));
  const place = result.state === undefined ? '' : `at state ${result.state}, `;
  const detail = result.reason
    ? place + result.reason
    : `${claimText(claim)}, in ${counted(lasso.states.length, 'state')}`;
  print(options.json ? JSON.stringify(result) : printable(`${result.verdict}: ${detail}`));
  return exitCodeOf([result.verdict]);
}
