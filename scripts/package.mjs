// `npm run package -- [electron-builder's arguments]`: builds the desktop app into release/.

import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

await import('./setup.mjs');

if (lstatSync('node_modules').isSymbolicLink()) {
  console.error(
    'node_modules is a link, through which electron-builder loses dependencies. Make it a folder.',
  );
  process.exit(1);
}

const { env } = process;
const args = ['--publish', 'never', ...process.argv.slice(2)];

// Offline, it packs the Electron and uses the 7-Zip that are already on the computer.
const runtime = env.ELECTRON_OVERRIDE_DIST_PATH;
if (runtime) {
  const version = readFileSync(join(runtime, 'version'), 'utf8').trim().replace(/^v/, '');
  args.push(`-c.electronDist=${runtime}`, `-c.electronVersion=${version}`);
}
if (existsSync('/usr/bin/7zz')) env.ELECTRON_BUILDER_7ZIP_PATH ??= '/usr/bin/7zz';
// Its default of 9 takes several times as long, for an archive that is hardly smaller.
env.ELECTRON_BUILDER_COMPRESSION_LEVEL ??= '5';

const builder = createRequire(import.meta.url).resolve('electron-builder/cli.js');
process.exitCode = spawnSync(process.execPath, [builder, ...args], { stdio: 'inherit' }).status ?? 1;
