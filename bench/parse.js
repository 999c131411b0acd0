// Times the library's `parse` on formulas of growing size, each in a new process so that none is warmed up.
//
//   node bench/parse.js
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const [kilobytes] = process.argv.slice(2);
if (kilobytes) {
  const { parse } = await import('../dist/index.js');
  let text = 'true';
  for (let i = 0; text.length < kilobytes * 1000; i++)
    text += ` &  ( G  ((request${i % 997}) =>  ( X  ( ~  (grant${i % 89})))))`;
  const start = performance.now();
  await parse(text);
  const seconds = (performance.now() - start) / 1000;
  console.log(
    `| ${Number(kilobytes).toLocaleString('en')} KB | ${seconds.toFixed(2)} s | ${Math.round(process.resourceUsage().maxRSS / 1024)} MB |`,
  );
} else {
  console.log('| size | time | memory |\n| --- | --- | --- |');
  for (const size of ['50', '500', '5000', '16000'])
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), size], { stdio: 'inherit' });
}
