import pc from 'picocolors';
import { expect, test } from 'vitest';
import { faultText } from '../../src/report/history.js';
import { historyLines } from '../../src/report/history-text.js';
import { ltlmemJson } from '../harness/cli.js';

const calls = [
  { process: 'init', procedure: 'push', arguments: [1], start: 0, end: 0 },
  { process: 'p[10]', procedure: 'pop', arguments: [], start: 2, end: 9, result: 1 },
  { process: 'p[2]', procedure: 'pop', arguments: [], start: 4, end: 7, result: 1 },
  { process: 'p[2]', procedure: 'put', arguments: [null, true], start: 8 },
];

test('each process has a lane, and the result that no order explains is marked', () => {
  const history = { calls, unexplained: { call: 1, possible: [0] } };
  expect(historyLines(history, pc.createColors(false))).toEqual([
    '  state  init        p[2]                p[10]',
    '      0  ┌ push(1)',
    '      0  └ returns',
    '      2                                  ┌ pop()',
    '      4              ┌ pop()             │',
    '      7              └ returns 1         │',
    '      8              ┌ put(null, true)   │',
    '      9              │                   └ returns 1 ✗',
    '                     ┊ pending',
  ]);
  expect(faultText(history)).toBe(
    'no order of the calls explains that pop() of p[10] returns 1 at state 9; it could only return 0',
  );
});

test('a call that never ends is named', () => {
  const history = { calls, stuck: { calls: [3], reason: 'spins' } };
  expect(historyLines(history, pc.createColors(false)).at(-1).trim()).toBe('┊ never ends ✗');
  expect(faultText(history)).toBe('put(null, true) of p[2], called at state 8, takes steps for ever, and never ends');
});

test("a checked model's history names the values of an enum", () => {
  const input = `enum Colour { red, green }; var now: Colour;
    proc paint(colour: Colour, n: 1..1) { var old := now; now := colour; return old; }
    process p[2] { paint(green, 1); } property q: linearizable(paint);`;
  const { history } = ltlmemJson(['check', '-', '-p', 'q'], { input }).json.results[0].trace;
  expect(history.calls.map((call) => [call.arguments, call.result])).toEqual(Array(2).fill([['green', 1], 'red']));
  expect(faultText(history)).toMatch(
    /paint\(green, 1\) of p\[\d\] returns red at state \d+; it could only return green$/,
  );
});
