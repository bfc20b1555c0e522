// `npm start -- [FILE]`: sets up, then does what `regbench [FILE]` does.

import { createRequire } from 'node:module';

await import('./setup.mjs');
// npm runs scripts in the package's folder, but FILE is relative to where it was typed.
process.chdir(process.env.INIT_CWD ?? '.');
createRequire(import.meta.url)('../dist/cli.js');
