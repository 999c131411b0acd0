import type { Formula } from '../logic/formula.js';
import { printFormula } from '../logic/print.js';
import type { SymbolicAutomaton } from '../sat/automaton.js';
import { counted } from '../support/words.js';
import { quoted } from './quote.js';

type State = SymbolicAutomaton['states'][number];

function conjunction(parts: readonly Formula[]): string {
  const bracketed = (part: Formula): string =>
    parts.length > 1 && part.operands.length > 1 && part.kind !== 'star'
      ? `(${printFormula(part)})`
      : printFormula(part);
  return parts.map(bracketed).join(' && ') || 'true';
}

function stateName({ obligations, memory }: State): string {
  return conjunction(obligations) + (memory.length > 0 ? `, after ${conjunction(memory)}` : '');
}

const marks = (sets: readonly number[]): string => (sets.length > 0 ? ` {${sets.join(' ')}}` : '');

function text({ states, untils, isEmpty }: SymbolicAutomaton): string {
  const edges = states.reduce((sum, state) => sum + state.edges.length, 0);
  const lines = [
    `${counted(states.length, 'state')} and ${counted(edges, 'edge')}. It starts in state 0${isEmpty ? ', and accepts nothing' : ''}.`,
  ];
  lines.push(
    untils.length > 0
      ? 'A run accepts if it takes an edge of each of these sets again and again:'
      : 'Every infinite run accepts.',
  );
  lines.push(...untils.map((until, set) => `  {${set}} nothing is left waiting for ${printFormula(until)}`));
  for (const [index, state] of states.entries()) {
    lines.push('', `state ${index}: ${stateName(state)}`);
    lines.push(
      ...state.edges.map(({ guard, target, sets }) => `  to ${target}${marks(sets)} on ${conjunction(guard)}`),
    );
  }
  return lines.join('\n');
}

function dot({ states }: SymbolicAutomaton): string {
  const lines = [
    'digraph automaton {',
    '  rankdir=LR;',
    '  node [shape=box, style=rounded];',
    '  start [shape=point];',
    '  start -> 0;',
  ];
  for (const [index, state] of states.entries()) {
    lines.push(`  ${index} [label=${quoted(`${index}: ${stateName(state)}`)}];`);
    lines.push(
      ...state.edges.map(
        ({ guard, target, sets }) => `  ${index} -> ${target} [label=${quoted(conjunction(guard) + marks(sets))}];`,
      ),
    );
  }
  return [...lines, '}'].join('\n');
}

function hoa({ states, atoms, untils }: SymbolicAutomaton): string {
  const literal = (part: Formula): string =>
    part.kind === 'not' ? `!${atoms.indexOf(part.operands[0])}` : `${atoms.indexOf(part)}`;
  const lines = [
    'HOA: v1',
    'tool: "ltlmem"',
    `States: ${states.length}`,
    'Start: 0',
    ['AP:', atoms.length, ...atoms.map((atom) => quoted(printFormula(atom)))].join(' '),
    `acc-name: ${untils.length > 0 ? `generalized-Buchi ${untils.length}` : 'all'}`,
    `Acceptance: ${untils.length} ${untils.map((_, set) => `Inf(${set})`).join('&') || 't'}`,
    'properties: trans-labels explicit-labels trans-acc',
    '--BODY--',
  ];
  for (const [index, state] of states.entries()) {
    lines.push(`State: ${index} ${quoted(stateName(state))}`);
    lines.push(
      ...state.edges.map(
        ({ guard, target, sets }) => `[${guard.map(literal).join('&') || 't'}] ${target}${marks(sets)}`,
      ),
    );
  }
  return [...lines, '--END--'].join('\n');
}

function json({ states, atoms, untils, isEmpty }: SymbolicAutomaton): string {
  const texts = (parts: readonly Formula[]): string[] => parts.map((part) => printFormula(part));
  const stateJson = (state: State): object => ({
    name: stateName(state),
    edges: state.edges.map((edge) => ({ ...edge, guard: texts(edge.guard) })),
  });
  return JSON.stringify({
    automaton: { atoms: texts(atoms), sets: texts(untils), empty: isEmpty, states: states.map(stateJson) },
  });
}

export const AUTOMATON_FORMATS = { text, dot, hoa, json };
