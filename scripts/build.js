// Builds dist/: the library and the command line.
import { build } from 'esbuild';
import { compileGrammars } from './grammars.js';

compileGrammars();
const common = { bundle: true, target: 'node20', logLevel: 'warning' };
await build({ ...common, entryPoints: ['src/cli/main.ts'], outfile: 'dist/cli.cjs', platform: 'node', format: 'cjs' });
