// Runs a command on small inputs, then saves all that V8 compiled for it.
const { load, saveCache } = require('../bin/load.js');

const SAMPLES = {
  check: [['models/treiber-aba.ptr'], ['models/peterson.ptr', '--json'], ['models/walk.ptr']],
  sat: [['--json', '-f', "G F p && (x.next = x' U x |-> null * y |-> _)"]],
};

async function warmUp(command) {
  const { main, script } = load(command);
  for (const args of SAMPLES[command]) await main([command, ...args]);
  saveCache(command, script);
}

warmUp(process.argv[2]);
