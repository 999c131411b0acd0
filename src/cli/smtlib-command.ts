// `sat` on SMT-LIB: a whole script, or with `--interactive` one command at a time.
import { Dialogue, type Reply, Responder } from '../api/smtlib.js';
import type { FormulaReport } from '../report/reports.js';
import { readRequests } from '../sat/smtlib/read.js';
import { CommandSplitter, type Fragment } from '../sat/smtlib/splitter.js';
import { refuse, type Source } from '../support/source.js';
import { fileOrFormula } from './input.js';
import { ERR, print } from './io.js';
import { EXIT, type Options } from './options.js';
import { runTask } from './session.js';

declare const VERSION: string;

export function printReply({ text, report }: Reply, withReason = true): void {
  if (text !== undefined) print(text);
  if (withReason && report?.outcome.kind === 'unknown') print(`ltlmem: ${report.outcome.reason}`, ERR);
}

/** Prints the replies before that of the last `check-sat`, and returns its report and the replies after it. */
export function runScript(
  source: Source,
  options: Options,
  withCore?: boolean,
): Promise<{ report: FormulaReport; later: Reply[] }> {
  return runTask(options, function* (budget) {
    const requests = readRequests(source);
    const last = requests.findLastIndex(({ kind }) => kind === 'check');
    const responder = new Responder(VERSION);
    for (const request of requests.slice(0, last)) printReply(yield* responder.reply(request, budget));
    const report = (yield* responder.reply(requests[last], budget, withCore)).report as FormulaReport;
    const later: Reply[] = [];
    for (const request of requests.slice(last + 1)) later.push(yield* responder.reply(request, budget));
    return { report, later };
  });
}

const STANDARD_INPUT = '<stdin>';

/** No UTF-8 text starts with a byte of UTF-16's byte-order mark. */
function decoderFor([first]: Uint8Array): TextDecoder {
  return new TextDecoder(first === 0xff ? 'utf-16le' : first === 0xfe ? 'utf-16be' : 'utf-8');
}

async function* arrivingText(): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  try {
    for await (const bytes of process.stdin) {
      decoder ??= decoderFor(bytes);
      yield decoder.decode(bytes, { stream: true });
    }
  } catch (error) {
    refuse(undefined, `cannot read ${STANDARD_INPUT}: ${(error as Error).message}`);
  }
  yield decoder?.decode() ?? '';
}

async function* fragmentsOf(source: Source | undefined): AsyncGenerator<Fragment> {
  const splitter = new CommandSplitter(source?.name ?? STANDARD_INPUT);
  for await (const piece of source ? [source.text] : arrivingText()) yield* splitter.feed(piece);
  yield* splitter.end();
}

/** Each command has the whole of the budget. */
export async function dialogueCommand(
  path: string | undefined,
  options: Options & { readonly formula?: string },
): Promise<number> {
  const isLive = (path ?? '-') === '-' && options.formula === undefined;
  const source = isLive ? undefined : fileOrFormula(path, options.formula);
  const dialogue = new Dialogue(source?.name ?? STANDARD_INPUT, VERSION);
  let hadError = false;
  for await (const fragment of fragmentsOf(source)) {
    const reply = await runTask(options, (budget) => dialogue.hear(fragment, budget));
    printReply(reply, dialogue.wantsDiagnostics);
    hadError ||= reply.isError === true;
    if (dialogue.hasEnded) break;
  }
  return hadError ? EXIT.usage : EXIT.good;
}
