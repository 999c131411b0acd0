import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { diagnosticText } from '../report/excerpt.js';
import { type Diagnostic, refuse, type Source } from '../support/source.js';
import { sourceOf } from '../syntax/decode.js';
import { didYouMean } from '../syntax/suggest.js';
import { colorsFor, ERR, print, readSource } from './io.js';

function nearbyFile(path: string): string | undefined {
  try {
    const names = readdirSync(dirname(path));
    const extended = names.find((name) => name.startsWith(`${basename(path)}.`));
    return extended ? `did you mean ${join(dirname(path), extended)}?` : didYouMean(basename(path), names);
  } catch {
    return undefined;
  }
}

export function readFile(path: string, limit?: number): Source {
  return readSource(
    path,
    () => (/[ ()&|]/.test(path) ? 'a formula on the command line needs -f' : nearbyFile(path)),
    limit,
  );
}

/** The input of a command that takes a file or `-f FORMULA`. */
export function fileOrFormula(path: string | undefined, formula: string | undefined): Source {
  if (path !== undefined && formula !== undefined) refuse(undefined, 'give a file or -f FORMULA, not both');
  if (formula !== undefined) return sourceOf('<formula>', formula);
  return readFile(path ?? refuse(undefined, 'give a file, or a formula with -f'));
}

const MAX_WARNINGS = 20;

export function printWarnings(warnings: readonly Diagnostic[]): void {
  for (const warning of warnings.slice(0, MAX_WARNINGS)) print(diagnosticText(warning, 'warning', colorsFor(ERR)), ERR);
  if (warnings.length > MAX_WARNINGS) print(`and ${warnings.length - MAX_WARNINGS} more warnings`, ERR);
}
