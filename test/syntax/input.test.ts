import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { printFormula } from '../../src/logic/print.js';
import { InputError, positionOf } from '../../src/support/source.js';
import { sourceOf } from '../../src/syntax/decode.js';
import { readFormula } from '../../src/syntax/read-formula.js';
import { ROOT } from '../harness/cli.js';
import { checkText, countedBudget, modelOf, runs, verdicts } from '../harness/models.js';

const formulaOf = (text) => readFormula(sourceOf('f', text));

function refusal(read, text) {
  try {
    read(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const [{ message, hint, span }] = error.diagnostics;
    return `${span ? Object.values(positionOf(span)).join(':') : ''} ${message} | ${hint}`;
  }
  return 'accepted';
}

test.each([
  ['X x = y', 'X (x = y)'],
  ['!p * q -* r U s && t || u -> v <-> w', '((((((!p * q) -* r) U s) && t) || u) -> v) <-> w'],
  ['p U q R r', 'p U (q R r)'],
  ['p -> q -> r', 'p -> (q -> r)'],
  ['emp -* emp -* p', 'emp -* (emp -* p)'],
  ['GF p', 'G (F p)'],
  ['[] <> ~p & True | False => q <=> r', 'G F !p && true || false -> q <-> r'],
  ['□ ◇ ¬p ∧ q ∨ r → s ↔ (x ↪ y ∗ emp −∗ emp)', 'G F !p && q || r -> s <-> (x.next = y * emp -* emp)'],
  ['next(next(x)) == nil', "x'' = null"],
  ['x′ = y″ && x’ = −3', "x' = y'' && x' = -3"],
  ['x[1] = y && x+2 ↪ y', '(x+1).next = y && (x+2).next = y'],
  ['2 < size()', 'size() >= 3'],
  ['U U R /* names */ // too', '(U) U (R)'],
  ['(a /\\ b) \\/ c --> d <--> e', 'a && b || c -> d <-> e'],
  ['always eventually a implies next b equivalent c', 'G F a -> X b <-> c'],
  ['(a until b) weakuntil (c V (d release (e stronguntil f)))', '(a U b) W (c R (d R (e U f)))'],
  ['a || b xor c -> d ^ e xnor f', '!(a || b <-> c) -> (!(d <-> e) <-> f)'],
  ['always (x).next = y until next (a U b)', '(G (x.next = y)) U X (a U b)'],
  ['1 U !0', 'true U !false'],
  ['ltl safe { always a }', 'G a'],
  ['ltl { a; };', 'a'],
  ['LTLSPEC G (a -> FALSE);', 'G (a -> false)'],
  ['LTLSPEC NAME p := (a)', 'a'],
  ['until until until', '(until) U (until)'],
  ['always U eventually && V V xor', '(always) U (eventually) && (V) R (xor)'],
  ['always V && ltl U LTLSPEC', 'G (V) && (ltl) U (LTLSPEC)'],
  ["always' = next && next.next = eventually", "(always)' = (next) && (next).next = (eventually)"],
  ['"a" U "x"."next" = y', 'a U x.next = y'],
  ['forall i in 1..2. exists j in i..2*i-1. X x[j] = y', 'X x[1] = y && (X x[2] = y || X x[3] = y)'],
  ['(forall i in 1..0. a) U exists i in 1..0. a', 'true U false'],
  ['x[2 * 3 + 1] = (1 + 7 / 2 * 2 % 4)', 'x[7] = 3'],
  ['größe = 大小', 'gro\u0308ße = 大小'],
])('%s means %s', (text, meaning) => {
  expect(printFormula(formulaOf(text).formula)).toBe(printFormula(formulaOf(meaning).formula));
});

test.each([
  ['x + 1 = y', /1:1 a pointer plus an offset/],
  ['p && p = q', /1:6 p is used both as a proposition and as a term/],
  ['x->next = y && x = y', /x\.next, not x->next/],
  ['x = X y', /written x'/],
  ['p ~> q', /1:3 .* G \(a -> F b\)/],
  ['p and q', /and is written &&/],
  ['not p', /not is written !/],
  ['x |-> y, z', /\{f: a, g: b\}/],
  ['emp * F p', /1:7 \* takes state formulas/],
  ['x < y', /only size\(\)/],
  ['exists v. v = v', /models only/],
  ['x[y] = z', /offset is a constant/],
  ["x.next' = y", /only a variable takes a prime/],
  ['AG p', /1:1 AG is an operator of CTL.*write G without the A/],
  ['G (p -> EF (q))', /1:9 EF is an operator of CTL.*witness/],
  ['A[p U q]', /1:1 A is an operator of CTL/],
  ['A G p', /1:1 A is an operator of CTL/],
  ['CTLSPEC AG p', /CTLSPEC is not LTL/],
  ['-- a comment\nG p', /1:1 -- starts a comment in NuSMV.*\/\//],
  ['--note\n\nLTLSPEC G p', /1:1 -- starts a comment/],
  ['G p -- note', /1:5 -- starts a comment/],
  ['// -- note\nG p q', /2:5 expected/],
  ['LTLSPEC p\nLTLSPEC q', /one formula/],
  ['G F = null', /"F"/],
  ['"\\q"', /as a string is in JSON/],
  ['forall i in 0..1000. forall j in 0..1000. p', /100,000 copies/],
  ['predicate p(x) = !p(x); p(y)', /1:18 p depends on itself under !/],
  ['predicate p(x) = q(x) -> emp; predicate q(x) = p(x); p(y)', /left of ->/],
  ['predicate p(x) = p(x) -* emp; p(y)', /left of -\*/],
  ['predicate p(x) = p(x) <-> emp; p(y)', /under <->/],
  ['predicate p(x) = x = y; p(y)', /1:18 a predicate cannot use the variable y/],
  ['predicate p(x) = F emp; p(y)', /temporal/],
  ['predicate p(x, x) = emp; true', /declared twice/],
  ['predicate tree(x) = emp; tree(x, y)', /takes 1 argument/],
  ['predicate tree(x) = emp; tre(x)', /did you mean tree/],
  ['aloc(x)', /did you mean alloc/],
  ['(p\n&& q', /2:5 expected '\)'/],
  ['p /* q', /never closed/],
  ['var x;\nprocess p { skip; }', /this is a model/],
  ['memory { @1: {}; @1: {}; } true', /given twice/],
])('the formula %j is refused', (text, expected) => {
  expect(refusal(formulaOf, text)).toMatch(expected);
});

test.each([
  ['process p { x := x->next; }', /x\.next, not x->next/],
  ['process p { if x->next != null { skip; } }', /x\.next, not x->next/],
  ['process p { x = null; }', /2:15 .* written :=/],
  ['process p { x := NULL; }', /did you mean null/],
  ['process p {\n x := null\n skip; }', /3:11 expected ';'/],
  ['process p { haed := x; }', /did you mean head/],
  ['process p { whlie x != null { } }', /did you mean while/],
  ['process p { skip;\nproperty a: true;', /'}' is missing/],
  ['process p { x := 1; }', /1 is an integer, but a pointer/],
  ['process p { x.next := true; }', /a Boolean, but a pointer/],
  ['process p { x := any; }', /any needs/],
  ['process p { while x { } }', /compare it with null/],
  ['process p { break; }', /outside a loop/],
  ['proc f() { g(); } proc g() { f(1); }', /argument/],
  ['proc f() { skip; } process p { x := f(); }', /returns no value/],
  ['process p { var t; } property a: t = null;', /write p\.t/],
  ['process p[2] { a: skip; } property b: at(p, a);', /write p\[0\]/],
  ['process p { crit: skip; } property a: at(crti);', /did you mean crit/],
  ["process p { assert x' = x; }", /one state/],
  ['define a = !b; define b = !a;', /defined by itself/],
  ['var n: 3..1;', /is empty/],
  ['var n: 0..1 = 2;', /outside 0\.\.1/],
  ['var x;', /declared twice/],
  ['property a: AG x = null;', /AG is an operator of CTL/],
  ['process p { skip; -- the first step\n }', /-- starts a comment/],
  ['define d = done; predicate p(y) = d;', /cannot use done/],
  ['define f(a) = f(a); property p: f(x);', /defined by itself/],
  ['define f(a) = a = null; property p: f;', /takes 1 argument/],
  ['var n: 0..3; property p: 2 * n = 4;', /in brackets/],
  ['var n: 0..3; property p: forall i in 0..n. true;', /n is not a constant/],
  ['property a: G Fdone;', /write F done/],
])('the model %j is refused', (text, expected) => {
  expect(refusal(modelOf, `var x, head;\n${text}`)).toMatch(expected);
});

test.each([
  ['GFa && a', /GF a/],
  ['GFa', /GF a/],
  ['G(req -> Fack)', /F ack/],
  ['x = NULL', /null/],
  ['x->next = y', /x\.next/],
  ['X x != x', /x'/],
])('%s gets a warning', (text, hint) => {
  expect(formulaOf(text).warnings).toMatchObject([{ hint: expect.stringMatching(hint) }]);
});

test.each([
  ['a U b V c', /SPIN groups U and R from the left/],
  ['a -> b -> c -> d', /SPIN groups -> and ->/],
  ['a <-> b -> c', /SPIN groups <-> and ->/],
  ['a -> b <-> c', /NuSMV and Spot/],
  ['ltl { [] a U b }', /SPIN applies/],
  ['a \\/ b /\\ c', /spin -f/],
  ['a xor b | c', /NuSMV groups/],
])('another tool groups %s otherwise', (text, message) => {
  const expected = [{ message: expect.stringMatching(message) }];
  expect(formulaOf(text).warnings).toMatchObject(expected);
  const declaration = text.startsWith('ltl') ? text : `property p: ${text};`;
  expect(modelOf(`var a: bool, b: bool, c: bool, d: bool; ${declaration}`).warnings).toMatchObject(expected);
});

test.each(['a U (b U c)', 'G a U b', 'a || b && c', 'ltl { [] (a -> b && c) }', 'G (Full -> Empty)', '"GFa"'])(
  '%s gets no warning',
  (text) => expect(formulaOf(text).warnings).toEqual([]),
);

test("a model's properties may be written for SPIN and NuSMV, whose words stay free as names", () => {
  const text = `var ltl: bool, always: bool = true, V: 0..1, LTLSPEC: bool;
    proc eventually(xor) { ltl := true; }
    process until { eventually(null); V := 1; }
    ltl first { always always } ltl { always ltl }
    LTLSPEC eventually V = 1 xor LTLSPEC;
    LTLSPEC NAME last := !ltl until ltl = TRUE`;
  expect(verdicts(text)).toMatchObject({ first: 'holds', ltl_0: 'violated', ltl_1: 'holds', last: 'holds' });
});

test('a file means the same however it was saved', () => {
  const text = "// größe\nx' = y\n  && größe = null\n";
  const utf16 = Buffer.from(text, 'utf16le');
  const saved = [
    Buffer.from(`\ufeff${text}`),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(text.replace("'", '\x92'), 'latin1'),
    ...['\r\n', '\r'].map((end) => Buffer.from(text.replaceAll('\n', end))),
    Buffer.from(text.replaceAll(' ', '\u00a0')),
  ];
  for (const bytes of saved) {
    const { formula, conjuncts } = formulaOf(bytes);
    expect([printFormula(formula), positionOf(conjuncts[1].span)]).toEqual([
      "x' = y && größe = null",
      { line: 3, column: 6 },
    ]);
  }
});

describe('limits', () => {
  test('nesting up to 50,000 is read, and more is refused', () => {
    const shapes = [
      (n) => `${'('.repeat(n)}p${')'.repeat(n)}`,
      (n) => `${'!'.repeat(n)}p`,
      (n) => `${'p U '.repeat(n)}p`,
    ];
    for (const shape of shapes) {
      expect(refusal(formulaOf, shape(50_000))).toBe('accepted');
      expect(refusal(formulaOf, shape(50_001))).toMatch(/nest more than 50,000/);
    }
  });

  test('what passes recurse over is checked at its limit, and refused past it', () => {
    const shapes = [
      (n) => `process p { ${'if !b { '.repeat(0.3 * n - 1)} skip; ${'}'.repeat(0.3 * n - 1)} }`,
      (n) => `process p { b := ${'!'.repeat(n - 1)}b; }`,
      (n) => `process p { skip; } property a: !alloc(x${'.next'.repeat(n - 1)});`,
    ];
    for (const shape of shapes) {
      expect(checkText(`var x, b: bool; ${shape(1000)}`).results.map(({ verdict }) => verdict)).not.toContain(
        'unknown',
      );
      expect(refusal(modelOf, `var x, b: bool; ${shape(20_000)}`)).toMatch(/nest more than/);
    }
  });

  test('more than 16 MB is refused', () => {
    expect(refusal(formulaOf, new Uint8Array(16 * 2 ** 20 + 1))).toMatch(/larger than 16 MB/);
  });
});

/** The parser throws a plain error if a text has two parses, so this also tests that the grammars are unambiguous. */
describe('mutated input is read or refused', () => {
  const tokensOf = (text) => text.replace(/\/\/.*/g, '').match(/@?\w+|[|<]?->|-\*|[:!<>]=|&&|\|\||\.\.|\S/g);
  const mutations = (texts) => {
    const samples = texts.map(tokensOf);
    const token = fc.oneof(
      fc.constantFrom(...new Set(samples.flat())),
      fc.constantFrom('[]', 'fi', 'od', 'do', '-*', '@0', '99999999999', '__proto__', '\0', 'é', '😀'),
    );
    return fc
      .tuple(
        fc.constantFrom(...samples),
        fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.option(token, { freq: 4 })), { minLength: 1, maxLength: 2 }),
      )
      .map(([sample, edits]) =>
        edits
          .reduce(
            (tokens, [at, dropped, added]) => tokens.toSpliced(at % tokens.length, dropped, ...(added ? [added] : [])),
            sample,
          )
          .join(' '),
      );
  };
  const expectMixed = (texts, read, count) => {
    const accepted = [];
    fc.assert(
      fc.property(mutations(texts), (text) => void accepted.push(refusal(read, text) === 'accepted')),
      runs(count, 7),
    );
    expect(new Set(accepted).size).toBe(2);
  };

  test('models', () => {
    const texts = readdirSync(join(ROOT, 'models'))
      .filter((file) => file.endsWith('.ptr'))
      .map((file) => readFileSync(join(ROOT, 'models', file), 'utf8'));
    expectMixed(texts, (text) => checkText(text, { budget: countedBudget(30) }), 1500);
  });

  test('statements with effects, and predicates', () => {
    const texts = [
      `enum C { red, black }; const N = 2; var x, a[N], c: C, n: 0..3; field key: C;
       proc f(v: 0..3) { for i in 0..v { if any { return i; } } return 0; }
       strong fair process p[N] { outer: for i in 0..N - 1 { var t := swap(a[i], x), k: 0..3 := fetch_add(n, 1);
         while f(k) = 1 && !cas(x, t, null) { if c = red { continue outer; } break; } } }
       define at_most(i) = G (2 * n % 3) <= i; ltl all { forall i in 0..N. always at_most(i) } LTLSPEC a[n] = x xor done`,
      `predicate tree(x) = emp && x = null || exists l, r. x |-> {left: l, right: r} * tree(l) * tree(r);
       var x; requires tree(x) && size() <= 1; process p { assert tree(_) * true; } property a: G tree("x");`,
    ];
    expectMixed(texts, (text) => checkText(text, { budget: countedBudget(30) }), 1500);
  });

  test('formulas', () => {
    const texts = [
      "constant heap; memory { x = @1; @1: {next: @2, key: 3}; } (x.next = x') U (x = null)",
      "G (x+1 |-> {f: y, g: null} * ls(y, z, f) -* size() >= 2 && !has(next(x), g)) S Y (p' <-> (x+2).f != y[1])",
    ];
    expectMixed(texts, formulaOf, 3000);
  });
});
