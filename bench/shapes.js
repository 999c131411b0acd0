// How proofs for heaps of any size scale in the number of variables, pointer fields and threads.
//
//   node bench/shapes.js [TIMEOUT]
//
// Every property holds, so it fails if one is violated. A row ends at the first size that gets no proof.
import { fileURLToPath } from 'node:url';
import { timed } from './run-sat.js';

const ENTRY = fileURLToPath(new URL('../bin/ltlmem.js', import.meta.url));
const SIZES = [1, 2, 3, 4, 5];

const each = (count, part) => Array.from({ length: count }, (_, index) => part(index));

const DLL = 'predicate shape(x, back) = emp && x = null || exists n. x |-> {next: n, prev: back} * shape(n, x);';

function tree(fields) {
  const cell = `x |-> {${each(fields, (i) => `f${i}: c${i}`).join(', ')}}`;
  const children = each(fields, (i) => `c${i}`);
  return `predicate shape(x) = emp && x = null || exists ${children}. ${cell} * ${children.map((c) => `shape(${c})`).join(' * ')};`;
}

/** Each variable stops at any cell, and stays there. */
function cursors(predicate, use, step, count) {
  const names = each(count, (i) => `p${i}`);
  return `${predicate} var x, ${names.map((p) => `${p} = null`)}; requires ${use};
    process main { ${names.map((p) => `${p} := x; while ${p} != null && any { ${step(p)} }`).join(' ')} }
    property result: F (done && ${use} && ${names.map((p) => `(${p} = null || alloc(${p}))`).join(' && ')});`;
}

/** Each thread adds a leaf anywhere. */
function insertion(fields, threads) {
  const branch = (i) => `true -> if cas(p.f${i}, null, n) { break; } p := p.f${i};`;
  return `${tree(fields)} var x; requires shape(x) && x != null;
    fair process adder[${threads}] {
      var p, n;
      atomic { p := x; n := new {${each(fields, (i) => `f${i}: null`)}}; }
      while true { if ${each(fields, branch).join(' [] ')} fi }
    }
    property result: F (done && shape(x));`;
}

function lockedList(threads) {
  return `${DLL} var x, locked: bool = false; requires shape(x, null);
    fair process worker[${threads}] {
      var n;
      while true {
        atomic { await !locked; locked := true; }
        if x != null && any { n := x; x := n.next; if x != null { x.prev := null; } free n; }
        else { n := new {next: x, prev: null}; if x != null { x.prev := n; } x := n; }
        atomic { locked := false; n := null; }
      }
    }
    property intact: G (!locked -> shape(x, null));
    property released: G F !locked;`;
}

const FAMILIES = {
  'variables in a doubly linked list': (size) => cursors(DLL, 'shape(x, null)', (p) => `${p} := ${p}.next;`, size),
  'variables in a binary tree': (size) =>
    cursors(tree(2), 'shape(x)', (p) => `if any { ${p} := ${p}.f0; } else { ${p} := ${p}.f1; }`, size),
  'pointer fields of a tree that gains a leaf': (size) => insertion(size, 1),
  'threads on a locked doubly linked list': lockedList,
  'threads that add leaves to a tree by `cas`': (size) => insertion(2, size),
};

const timeout = process.argv[2] ?? '30';
console.log(`| number of | ${SIZES.join(' | ')} |`);
console.log(`|${' --- |'.repeat(1 + SIZES.length)}`);
for (const [name, model] of Object.entries(FAMILIES)) {
  let proved = true;
  const cells = SIZES.map((size) => {
    if (!proved) return '';
    const args = [ENTRY, 'check', '-', '--json', '--engine', 'shape', '--timeout', timeout];
    const { status, stdout, seconds } = timed(process.execPath, args, { input: model(size) });
    proved = status === 0;
    if (!proved && status !== 3) process.exitCode = 1;
    if (!proved) return status === 3 ? `none in ${timeout} s` : `exit ${status}`;
    return `${seconds.toFixed(1)} s, ${Math.max(...JSON.parse(stdout).results.map(({ states }) => states))}`;
  });
  console.log(`| ${name} | ${cells.join(' | ')} |`);
}
