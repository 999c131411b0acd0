import { expect, test } from 'vitest';
import { Scheduler } from '../../src/support/scheduler.js';

/** How many turns each task gets in each phase. A phase gives the shares, and every turn takes as long. */
function turnsIn(...phases) {
  const clock = { seconds: 0 };
  const scheduler = new Scheduler(clock);
  let [shares, turns] = [[], []];
  function* task(index) {
    for (;;) {
      clock.seconds += 0.02;
      turns[index]++;
      yield;
    }
  }
  for (const index of phases[0].keys()) scheduler.add({ task: task(index), share: () => shares[index] });
  return phases.map((phase) => {
    [shares, turns] = [phase, phase.map(() => 0)];
    for (let turn = 0; turn < 100; turn++) scheduler.turn();
    return turns.map((count) => Math.round(count / 5) * 5);
  });
}

test('time is dealt by shares, and a task with none runs only when no other has one', () => {
  expect(turnsIn([1, 3, 0], [0, 0, 0]).map(String)).toEqual(['25,75,0', '35,35,35']);
});

test('a task is neither held back nor owed anything for the share that it used to have', () => {
  expect(turnsIn([1, 1e-6], [1, 1], [1, 0], [1, 1]).map(String)).toEqual(['100,0', '50,50', '100,0', '50,50']);
});
