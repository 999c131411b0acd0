// The explicit engine against the plain checker, in the corners where it keeps least of a state. Each
// property is checked alone, since another one's atoms would make the engine keep more.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CORE, FEATURES, global, STARTS } from '../harness/features.js';
import { countedBudget, modelOf, resultOf, runs } from '../harness/models.js';
import { plainVerdict } from '../harness/plain-checker.js';
import { program } from '../harness/programs.js';
import { oneOf, several, text } from '../harness/text.js';

const { allocation, free, data, literals, farPrimes, primes, leak, separation, atomicLoops, blocks, waiting } =
  FEATURES;

/** Checks the witnesses w0, w1…, of which a fair share must hold, and a fair share not. */
function compare(models, count, seed) {
  const seen = { holds: 0, violated: 0 };
  fc.assert(
    fc.property(models, (source) => {
      const model = modelOf(source);
      for (const property of model.properties.filter(({ name }) => /^w\d/.test(name))) {
        const plain = plainVerdict(model, property, 400);
        if (!plain) break;
        const { verdict } = resultOf(source, property.name, { engine: 'explicit', budget: countedBudget(20_000) });
        expect(verdict, property.name).toBe(plain.verdict);
        seen[verdict]++;
      }
    }),
    runs(count, seed),
  );
  expect(Math.min(seen.holds, seen.violated)).toBeGreaterThan(count / 5);
}

const asking = (models, question) =>
  text`${models} witness w0: ${question}; witness w1: ${question}; witness w2: ${question};`;
const literal = (features) => text`${oneOf('', '!')}(${oneOf(...features.flatMap(({ atoms }) => atoms))})`;

/** Frees a cell and forgets its address, so that only the past holds it when it comes back. */
const recycling = {
  around: () => [
    fc
      .tuple(global, global)
      .map(
        ([old, young]) => `atomic { if has(${old}, key) { free ${old}; ${old} := null; } } ${young} := new {key: b};`,
      ),
  ],
};

test('primes see addresses that are freed and come back', () => {
  const recipe = { starts: [STARTS.init, STARTS.memory], always: [recycling], sometimes: [allocation, free, data] };
  const old = oneOf(
    text`alloc(${global}'') && ${global}'' != ${global}`,
    text`${global}''.key`,
    literal([farPrimes, primes]),
  );
  compare(asking(program({ ...recipe, loops: 'never' }), text`F (${old})`), 60, 1);
});

test('allocation returns the literal addresses that dangle in a first heap', () => {
  const recipe = { starts: [STARTS.fewCells], always: [allocation], sometimes: [free, data], loops: 'never' };
  compare(asking(program(recipe), text`F (new && ${oneOf(text`${global} = @7`, 'alloc(@7)')})`), 25, 2);
});

test.each([
  ['literal addresses', [STARTS.memory], [literals, atomicLoops]],
  ['blocks', [STARTS.block], [blocks]],
  ['nothing else', [STARTS.init], []],
])('garbage and leaks are counted beside %s', (_, starts, always) => {
  const recipe = { starts, always: [allocation, ...always], sometimes: [free, data], loops: 'sometimes' };
  compare(
    asking(
      program(recipe),
      oneOf(
        text`F (${literal([leak, separation, CORE])} && ${literal([leak, separation])})`,
        text`F ${literal([separation])}`,
      ),
    ),
    30,
    3,
  );
});

/** Processes that wait for each other, and between that take steps which the reductions merge. */
const contending = (() => {
  const statement = oneOf(
    ...waiting.statements,
    oneOf('b := !b;', 'b := any;', 'n := (n + 1) % 3;', 'n := 0;', 'await n = 1;', 'await n != 0;'),
    oneOf('atomic { await !b; b := true; }', 'b := false;', 'k := any;', 'if k = 1 { await b; }', 'k := 0;'),
  ).filter((line) => !/[xyt] !=/.test(line));
  const process = (name) =>
    text`${oneOf('', 'fair ', 'strong fair ', 'strong fair ')}process ${fc.constant(name)}[${oneOf('1', '1', '2')}] {
      var k: 0..1; while true { ${several(statement, 2)} mark: ${statement} } }`;
  return text`var b: bool, n: 0..2; ${process('p')} ${process('q')}`;
})();

test('weak and strong fairness', () => {
  const atom = oneOf('at(p[0], mark)', 'at(q[0], mark)', 'at(mark)', 'b', 'n = 1');
  const question = oneOf(
    text`F G !(${atom})`,
    text`F G !(${atom}) && G F (${atom}) && G !deadlock`,
    text`F G (${atom}) && G F !(${atom})`,
  );
  compare(asking(contending, question), 120, 4);
});

test('properties that count steps see every one', () => {
  const atom = text`${oneOf('', '!')}(${oneOf('at(q[0], mark)', 'b', 'n = 1')})`;
  const question = oneOf(
    text`F (${atom} && X (${atom} && X ${atom}))`,
    text`X (${atom} && X X ${atom})`,
    text`F (${atom} && Y (${atom} && Y ${atom}))`,
  );
  compare(asking(contending, question), 40, 5);
});

test('fair instances of one process are told apart', () => {
  const step = oneOf('skip;', 'n := (n + 1) % 3;', 'b := !b;', 'await b;', 'await n != 1;', 'b := true;');
  const instances = text`var b: bool, n: 0..2; ${oneOf('fair', 'strong fair')} process p[2] { while true { ${step} mark: ${step} ${oneOf('', step)} } }`;
  const atom = text`${oneOf('', '!')}(${oneOf('at(mark)', 'b', 'n = 1', 'n = 2', 'at(p[0], mark) && at(p[1], mark)')})`;
  compare(asking(instances, oneOf(text`F G ${atom}`, text`F G (${atom} || ${atom})`)), 40, 6);
});
