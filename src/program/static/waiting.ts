// The control states in which a process has a step whatever the memory holds.
import type { Edge, Expression, Process } from '../model.js';

/** Guards with more different tests than this are not tried in every combination. */
const MOST_TESTS = 12;

const OPPOSITES: Readonly<Record<string, string>> = { '!=': '=', '>=': '<', '<=': '>' };

/** Equal for expressions that are written alike. */
const keyOf = (expression: Expression): string =>
  JSON.stringify(expression, (key, value) => (key === 'span' ? undefined : value));

/** The truth of a guard, given that of the comparisons, variables and fields that it is a Boolean combination of. */
function truthOf(guard: Expression | undefined, test: (key: string) => boolean): boolean {
  if (!guard || guard.kind === 'constant') return guard?.value !== false;
  if (guard.kind === 'not') return !truthOf(guard.operand, test);
  if (guard.kind !== 'binary') return test(keyOf(guard));
  const { operator, left, right } = guard;
  if (operator === '&&' || operator === '||') {
    const sides = [truthOf(left, test), truthOf(right, test)];
    return operator === '&&' ? sides.every(Boolean) : sides.some(Boolean);
  }
  const plain = OPPOSITES[operator] ?? operator;
  const [a, b] = (plain === '>' ? [right, left] : [left, right]).map(keyOf);
  const holds = plain === '=' ? a === b || test([a, b].sort().join('=')) : test(`${a}<${b}`);
  return holds === (plain === operator);
}

/** Whether some guard is true however their tests come out. A guard that faults is a step too. */
function coverAllCases(edges: readonly Edge[]): boolean {
  const tests: string[] = [];
  for (const { guard } of edges) truthOf(guard, (key) => tests.includes(key) || tests.push(key) > 0);
  if (tests.length > MOST_TESTS) {
    return edges.some(
      ({ guard }) => !guard || (guard.kind === 'not' && edges.some((other) => other.guard === guard.operand)),
    );
  }
  for (let bits = 0; bits < 2 ** tests.length; bits++) {
    if (!edges.some(({ guard }) => truthOf(guard, (key) => ((bits >> tests.indexOf(key)) & 1) === 1))) return false;
  }
  return true;
}

const known = new WeakMap<Process, readonly boolean[]>();

/**
 * For each control state, whether the process can surely step from there: in every case there is an edge
 * that ends the step, or that leads to another such state. So a loop inside `atomic` counts as a way to wait.
 */
export function alwaysSteps(process: Process): readonly boolean[] {
  const cached = known.get(process);
  if (cached) return cached;
  const { states } = process;
  const sure = states.map(() => false);
  const sources: number[][] = states.map(() => []);
  for (const [source, { edges }] of states.entries())
    for (const { target } of edges) if (states[target].atomic) sources[target].push(source);
  const pending = [...states.keys()];
  for (const state of pending) {
    if (sure[state]) continue;
    const { edges } = states[state];
    const open = edges.filter(({ target }) => sure[target] || !states[target].atomic);
    // A return has an edge for each call that can be on top of the stack, and waits for nothing.
    const returns = edges[0]?.instructions.some(({ kind }) => kind === 'pop');
    sure[state] = returns ? open.length === edges.length : coverAllCases(open);
    if (sure[state]) for (const source of sources[state]) pending.push(source);
  }
  known.set(process, sure);
  return sure;
}
