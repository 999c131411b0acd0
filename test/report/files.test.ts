import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectSchema, ltlmem, scratch } from '../harness/cli.js';

const withLoop = (first, body) => `allow leak; var x, n: 0..1; init { ${first} }
automaton p { a -> b do n := 1 - n;
  b -> a do ${body} }
property q: F done;`;
const PLAIN_LOOP = withLoop('x := new; x.next := x;', 'x := x.next;');
const TURNING = withLoop('x := new; x.next := new {next: x}; x.next := new {next: x.next};', 'x := x.next;');
const GROWING = withLoop('', 'x := new {next: x};');
const LEAKING = withLoop('x := new;', 'x := new;');

function saved(input, name) {
  const path = join(scratch(), name);
  ltlmem(['check', '-', '-p', 'q', '--trace', path], { input });
  return readFileSync(path, 'utf8');
}

test('in ITF, the state after the last one is literally the one at loop', () => {
  const { states, loop } = JSON.parse(saved(TURNING, 't.itf.json'));
  expect(states.length - loop).toBe(12);
  for (const [index, before] of states.entries()) {
    const after = states[index + 1] ?? states[loop];
    const moves = after['ltlmem::step'].line['#bigint'] === '3';
    expect(after.x).toBe(moves ? new Map(before['ltlmem::heap']['#map']).get(before.x).next : before.x);
    expect(after.n['#bigint'] === before.n['#bigint']).toBe(moves);
  }
});

test.each([
  [GROWING, true, 'a growing loop'],
  [LEAKING, false, 'more unreachable cells'],
])('where no loop is literal, ITF has none, ends with the closing step and says why', (model, grows, why) => {
  const { '#meta': meta, states, loop } = JSON.parse(saved(model, 't.itf.json'));
  const { trace } = JSON.parse(saved(model, 't.json'));
  expect([loop, meta['ltlmem::openLoop']]).toEqual([undefined, { start: trace.loop, grows }]);
  expect(meta.description).toContain(why);
  expect([states.length, states.at(-1).x]).toEqual([trace.states.length + 1, trace.loopState.store.x]);
});

test.each([
  [PLAIN_LOOP, /back to state \d+, for ever["<]/],
  [TURNING, /up to a renaming/],
  [GROWING, /a growing loop/],
])('JSON, DOT and SVG show the closing step, and say how the loop closes', (model, words) => {
  const json = JSON.parse(saved(model, 't.json'));
  expectSchema(json);
  const { loopStep, loopState, grows } = json.trace;
  expect([loopState !== undefined, grows === true]).toEqual([model !== PLAIN_LOOP, model === GROWING]);
  for (const name of ['t.dot', 't.svg']) {
    const text = saved(model, name);
    expect(text).toContain(`closing step: p, line ${loopStep.line}: `);
    expect(text).toMatch(words);
  }
});

test('JSON, ITF and DOT show the stack of an endless recursion', () => {
  const model = 'proc f(b: bool) { var t; t := new; f(!b); } process p { f(true); } property q: F done;';
  const json = JSON.parse(saved(model, 't.json'));
  expectSchema(json);
  const { frames, loopState, states, loop } = json.trace;
  const { top, depth, holds } = loopState.stacks.p;
  expect([depth - states[loop].stacks.p.depth, holds.length]).toEqual([2, depth - 1]);
  expect(frames[top]).toEqual({
    procedure: 'f',
    line: 1,
    caller: top - 1,
    saved: { 'p.f.b': !loopState.store['p.f.b'], 'p.f.t': holds.at(-1) },
  });
  const [[process, { calls }]] = JSON.parse(saved(model, 't.itf.json')).states.at(-1)['ltlmem::stacks']['#map'];
  expect([process, calls.length, calls.at(-1).variables]).toEqual(['p', depth, { b: true, t: '@1' }]);
  expect(saved(model, 't.dot')).toContain('more cells and a deeper stack');
});
