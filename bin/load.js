// Loads the bundled command line with V8's code cache, which saves most of its start-up time.
// This folder is CommonJS for the same reason: Node's loader of ES modules is slower to start.
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const BUNDLE = `${__dirname}/../dist/cli.cjs`;

/** A cache has what one command needs, since all of it is read at every start. */
const cacheOf = (command) => `${__dirname}/../dist/${command === 'check' ? 'check' : 'sat'}.cache`;

function readIfThere(path, encoding) {
  try {
    return readFileSync(path, encoding);
  } catch {
    return undefined;
  }
}

/** V8 ignores a cache that another version of Node made. */
function load(command) {
  const code = readIfThere(BUNDLE, 'latin1');
  if (code === undefined) {
    console.error('ltlmem is not built yet. Run "npm install" in its folder.');
    process.exit(4);
  }
  const script = new Script(code, { filename: BUNDLE, cachedData: readIfThere(cacheOf(command)) });
  const module = { exports: {} };
  script.runInThisContext()(module, require, __dirname);
  return { ...module.exports, script };
}

module.exports = { load, cacheOf };
