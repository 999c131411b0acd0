// Times `ltlmem classify`, which is little but start-up and parsing, on formulas of growing size.
//
//   node bench/parse.js
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const ENTRY = fileURLToPath(new URL('../bin/ltlmem.js', import.meta.url));

console.log('| size | whole process |\n| --- | --- |');
for (const kilobytes of [50, 500, 5000, 16_000]) {
  let input = 'true';
  for (let i = 0; input.length < kilobytes * 1000; i++) input += ` & ( G ((p${i % 997}) => ( X ( ~ (q${i % 89})))))`;
  const start = performance.now();
  const { status } = spawnSync(process.execPath, [ENTRY, 'classify', '-'], { input });
  console.log(
    `| ${kilobytes.toLocaleString('en')} KB | ${status === 0 ? `${((performance.now() - start) / 1000).toFixed(2)} s` : `exit ${status}`} |`,
  );
}
