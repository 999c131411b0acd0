// What an `unknown` of the shape engine says, and the shape that it shows.
import { expect, test } from 'vitest';
import { checkJson } from '../../../src/report/json.js';
import { expectSchema, ltlmem } from '../../harness/cli.js';
import { checkText, countedBudget, modelOf } from '../../harness/models.js';

const TREE = 'predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);';

/** The shape must read back, with its predicates. */
function unknownOf(text, name, checks = 400) {
  const json = checkJson(checkText(text, { engine: 'shape', names: [name], budget: countedBudget(checks) }), false);
  const [result] = json.results;
  expectSchema(json);
  expect(result.verdict).toBe('unknown');
  const { predicates, disjuncts } = result.shape;
  expect(
    modelOf(`${text}\n${predicates.join('\n')} property shown: ${disjuncts.join(' || ')};`).properties.at(-1).name,
  ).toBe('shown');
  return result;
}

const FULL = `predicate full(x, h) = emp && x = null && h = 0 || exists l, r. h > 0 && x |-> {left: l, right: r} * full(l, h - 1) * full(r, h - 1);
  var x, p, q; requires full(x, _) && p = x && q = x;
  process main { while p != null {
    p := p.left;
    q := q.right; } }`;

test('a fault that balance rules out is shown with its line, and a predicate for the tree', () => {
  const { reason, shape } = unknownOf(FULL, 'no_error');
  expect(reason).toMatch(/cannot rule out a fault at line 5 \(cells were summarised in requires.*size\(\) <= 8/);
  expect(shape).toMatchObject({
    line: 5,
    disjuncts: [expect.stringMatching(/q = null.*tree\(/)],
    predicates: [TREE.replace(/exists.*\)/, '($&)')],
  });
});

test('where nothing is summarised, the abstraction is not blamed', () => {
  const text = `var x; process main { x := new {next: null};
    while x.next = null { skip; } }
    property ends: F done; property never: G x = null;`;
  for (const name of ['ends', 'never']) {
    const { reason, shape } = unknownOf(text, name);
    expect(reason).toMatch(/at line 2, where no cell is summarised: such a run may well be real/);
    expect(shape).toEqual({ line: 2, disjuncts: ['x |-> null'], predicates: [] });
  }
});

test('a run that has ended is no loop', () => {
  const { reason, shape } = unknownOf(
    'var x, b: bool; requires ls(x, null); process main { skip; } property p: G F b;',
    'p',
  );
  expect(reason).toMatch(/cannot rule out the shape that it reaches where no process can step/);
  expect(shape.line).toBeUndefined();
});

test('only the part of a formula that is open is quoted', () => {
  const text =
    'var x; requires ls(x, null); process main { skip; } property p: G (done -> (ls(x, null) -* ls(x, null) * true));';
  expect(unknownOf(text, 'p').reason).toMatch(
    /whether ls\(x, null\) -\* ls\(x, null\) \* true \(.*say it with predicates/,
  );
});

const DAG = `var x; process main { var p; while true {
  p := x; while any && p != null { p := p.left; }
  x := new {left: x, right: p}; } }`;

test('a proof that is not finished shows its worst shape', () => {
  const { reason } = unknownOf(DAG, 'no_error', 30);
  expect(reason).toMatch(
    /not finished after \d+ shapes, and the heap is in the most pieces at line.*bound the allocations/,
  );
});

test('a stack of pointers into a tree does not fold', () => {
  const text = `${TREE} var x, s = null; requires tree(x);
    process main { var p; p := x; while p != null { s := new {next: s, node: p.right}; p := p.left; } }`;
  expect(unknownOf(text, 'no_leak').reason).toMatch(/the heap after line 2 does not fold into a few trees/);
});

test('the terminal shows a shape once', () => {
  const input = 'var x; process main { x := new {next: null}; } property a: G x = null; property b: G emp;';
  const { stdout } = ltlmem(['check', '-', '--engine', 'shape', '-p', 'a', '-p', 'b'], { input });
  expect(stdout.match(/^ +shape.*/gm).map((line) => line.trim())).toEqual(['shape: x |-> null', 'shape: as for a']);
});
