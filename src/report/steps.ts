// A step of a model in words, for every format.
import { type Span, textOf } from '../support/source.js';
import { depthOf } from './call-stack.js';
import type { JsonState, JsonStep, JsonTrace } from './json-types.js';

const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//g;
/** `if`, `while` or `for` with what follows it, up to the block. */
const HEAD = new RegExp(`(?:if|while|for(?=\\s+[^\\s:.[(]))(?![\\w])(?:${COMMENT.source}|[^{])*`, 'y');

/** What follows the guard of a branch. */
const ARROW = /\s*(?:->|=>|→|⇒)/y;

const statements = new WeakMap<Span, string>();

/** The code that a step runs, on one line and without comments. Of a loop or an `if`, that is the test. */
export function statementAt(span: Span): string {
  let statement = statements.get(span);
  if (statement === undefined) {
    [HEAD.lastIndex, ARROW.lastIndex] = [span.start, span.end];
    const head = HEAD.exec(span.source.text)?.[0];
    statement = (head ?? textOf(span)).replace(COMMENT, ' ').replace(/\s+/g, ' ').trim();
    if (/^do\b/.test(statement)) statement = 'do … od → ends';
    else if (statement === '}') statement = 'return';
    else if (head === undefined && ARROW.test(span.source.text)) statement += ' ->';
    statements.set(span, statement);
  }
  return statement;
}

/** The statement, with the way that its test went. */
export function statementText({ statement = '', test }: JsonStep): string {
  if (test === undefined) return statement;
  return `${statement} → ${statement.startsWith('for') ? (test ? 'next turn' : 'ends') : test}`;
}

export function casText({ cas = [] }: JsonStep): string[] {
  return cas.map((succeeded) => (succeeded ? 'cas succeeded' : 'cas failed'));
}

export function stepText(step: JsonStep): string {
  return [`${step.process}, line ${step.line}: ${statementText(step)}`, ...casText(step)].join(' · ');
}

/** The state that the closing step of a model's loop leads to, if a process takes that step. */
export function closingState({ states, loop, loopStep, loopState, unfinished }: JsonTrace): JsonState | undefined {
  return loopStep && !unfinished ? { ...(loopState ?? states[loop]), step: loopStep } : undefined;
}

/** How the last state leads back into the loop. */
export function closingText({ states, loop, loopState, grows }: JsonTrace): string {
  const back = `back to state ${loop}, for ever`;
  const cells = ({ heap }: JsonState): number => Object.keys(heap).length;
  if (grows) {
    const deepens = Object.entries(loopState?.stacks ?? {}).some(
      ([name, { depth }]) => depth > depthOf(states[loop], name),
    );
    const more = loopState && cells(loopState) > cells(states[loop]) ? 'more cells and ' : '';
    return `${back}: a growing loop, with ${deepens ? `${more}a deeper stack` : 'more cells'} on every turn`;
  }
  if (!loopState) return back;
  return `${back}, ${cells(loopState) > cells(states[loop]) ? 'with more unreachable cells on every turn' : 'up to a renaming of addresses'}`;
}

/** The closing step, unless it is shown with a state of its own, and where it leads. */
export function closingLines(trace: JsonTrace): string[] {
  const { loopStep, loopState } = trace;
  return [...(loopStep && !loopState ? [`closing step: ${stepText(loopStep)}`] : []), closingText(trace)];
}
