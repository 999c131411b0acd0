import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ltlmem, ltlmemJson, ROOT } from '../harness/cli.js';

/** Without a timeout, a search of unbounded heaps stops after 20 s, which a busy machine may need. */
const PATIENT = ['--timeout', '100'];

/** The properties that each example violates. All its others hold. */
const VIOLATED = {
  'doubly-linked.ptr': ['links_agree'],
  'filter-lock.ptr': [],
  'flatten.ptr': [],
  'harris-list-bug.ptr': ['is_a_set'],
  'harris-list.ptr': [],
  'hazard-pointers-bug.ptr': ['no_error'],
  'hazard-pointers.ptr': [],
  'insertion-sort.ptr': [],
  'lazy-list-bug.ptr': ['is_a_set'],
  'lazy-list.ptr': [],
  'lock-coupling.ptr': [],
  'mailbox.ptr': [],
  'michael-scott.ptr': [],
  'parent-tree.ptr': [],
  'partition.ptr': [],
  'peterson.ptr': [],
  'philosophers.ptr': ['no_deadlock'],
  'reverse-bug.ptr': ['no_leak', 'result'],
  'reverse.ptr': [],
  'search-tree.ptr': [],
  'treiber-aba.ptr': ['top_is_live'],
  'treiber-starves.ptr': ['wait_free'],
  'treiber.ptr': [],
  'two-lock-queue.ptr': [],
  'use-after-free.ptr': ['no_error', 'no_leak'],
  'walk.ptr': [],
  'work-stealing-bug.ptr': ['is_a_deque'],
  'work-stealing.ptr': [],
};

test.each(readdirSync(join(ROOT, 'models')).filter((file) => file.endsWith('.ptr')))('%s', (file) => {
  const { status, json } = ltlmemJson(['check', `models/${file}`, ...PATIENT]);
  const failing = json.results.filter(({ verdict }) => verdict !== 'holds');
  expect(failing.map(({ name, verdict }) => [name, verdict])).toEqual(VIOLATED[file].map((name) => [name, 'violated']));
  expect(status).toBe(failing.length > 0 ? 1 : 0);
  expect(json.warnings).toEqual([]);
});

test.each(['reverse', 'insertion-sort', 'use-after-free', 'treiber', 'walk'])(
  'the invariants of %s hold when pasted back',
  (name) => {
    const path = `models/${name}.ptr`;
    const { invariants } = ltlmemJson(['invariants', path]).json;
    expect(invariants.flatMap(({ disjuncts }) => disjuncts)).not.toContain('true');
    const input = readFileSync(join(ROOT, path), 'utf8') + ltlmem(['invariants', path]).stdout;
    const { json } = ltlmemJson(
      ['check', '-', ...PATIENT, ...invariants.flatMap((invariant) => ['-p', invariant.name])],
      {
        input,
      },
    );
    expect(json.results.map(({ verdict }) => verdict)).toEqual(invariants.map(() => 'holds'));
  },
);

test.each([
  ['lists.ptr --engine shape', []],
  ['trees.ptr --engine shape -D ONLY=5', []],
  ['contiki.ptr', ['still_a_list']],
  ['contiki.ptr -D FRESH=true', []],
])('procedures/%s', (args, violated) => {
  const { json } = ltlmemJson(['check', ...`models/procedures/${args}`.split(' '), ...PATIENT]);
  const failing = json.results.filter(({ verdict }) => verdict !== 'holds');
  expect(failing.map(({ name, verdict }) => [name, verdict])).toEqual(violated.map((name) => [name, 'violated']));
});

test("each of Contiki's operations has a summary, and always ends", () => {
  const { status, json } = ltlmemJson(['summaries', 'models/procedures/contiki.ptr', ...PATIENT]);
  expect([status, json.summaries.map(({ ends }) => ends)]).toEqual([0, Array(12).fill('always')]);
});
