// Runs the commonest commands once, then saves all that V8 compiled for them.
const { writeFileSync } = require('node:fs');
const { CACHE, load } = require('../bin/load.js');

async function warmUp() {
  const { main, script } = load();
  for (const model of ['treiber-aba', 'peterson', 'reverse']) await main(['check', `models/${model}.ptr`]);
  await main(['check', 'models/peterson.ptr', '--json']);
  await main(['sat', '--json', '-f', "G F p && (x.next = x' U x |-> null * y |-> _)"]);
  writeFileSync(CACHE, script.createCachedData());
}

warmUp();
