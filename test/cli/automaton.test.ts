import { expect, test } from 'vitest';
import { ltlmem } from '../harness/cli.js';

test.each([
  [['-f', 'F a && F b && F c', '--max-states', '3'], /hint: raise --max-states;.*ltlmem sat/],
  [['-f', "G (a' = b' && c' = d' && e' = f')"], /hint: show a part .* fewer primes.*ltlmem sat/],
])('an automaton that is too large gets the advice that fits: %j', (args, hint) => {
  expect(ltlmem(['automaton', ...args])).toMatchObject({ status: 2, stderr: expect.stringMatching(hint) });
});
