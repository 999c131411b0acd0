// Loads the bundled command line with V8's code cache, which saves most of its start-up time.
// This folder is CommonJS for the same reason: Node's loader of ES modules is slower to start.
//
// V8 hardly checks a cache. It takes one from another release of Node, one that is damaged, or one of any
// bundle of the same length, and then crashes or runs the wrong code. So a cache file is
//
//   V8's data, the stamp of the Node binary, the bundle, V8's data again
//
// and is used only if every part matches. Comparing copies takes far less time than loading a hash function.
const { readFileSync, statSync, writeFileSync } = require('node:fs');
const { Script } = require('node:vm');

const BUNDLE = `${__dirname}/../dist/cli.cjs`;

/** A cache has what one command needs, since all of it is read at every start. */
const cacheOf = (command) => `${__dirname}/../dist/${command === 'check' ? 'check' : 'sat'}.cache`;

/** The size tells apart two builds of one release. */
function stamp() {
  const { version, versions, platform, arch, execPath } = process;
  return Buffer.from(`${version} ${versions.v8} ${platform} ${arch} ${statSync(execPath).size}\n`);
}

function trustedCache(command, bundle) {
  try {
    const [file, binary] = [readFileSync(cacheOf(command)), stamp()];
    const data = file.subarray(0, Math.max(0, file.length - binary.length - bundle.length) >> 1);
    let end = data.length;
    for (const part of [binary, bundle, data]) {
      if (!part.equals(file.subarray(end, end + part.length))) return undefined;
      end += part.length;
    }
    return data;
  } catch {
    return undefined;
  }
}

function readBundle() {
  try {
    return readFileSync(BUNDLE);
  } catch {
    console.error('ltlmem is not built yet. Run "npm install" in its folder.');
    return process.exit(4);
  }
}

function load(command) {
  const bundle = readBundle();
  const script = new Script(bundle.toString('latin1'), { filename: BUNDLE, cachedData: trustedCache(command, bundle) });
  const module = { exports: {} };
  script.runInThisContext()(module, require, __dirname);
  return { ...module.exports, script };
}

/** Saves all that V8 has compiled of a loaded script. */
function saveCache(command, script) {
  const data = script.createCachedData();
  writeFileSync(cacheOf(command), Buffer.concat([data, stamp(), readBundle(), data]));
}

module.exports = { load, saveCache };
