// Makes a fresh clone ready to run: installs what is missing or stale, then builds. It needs nothing but Node.

import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');

/** @param {string[]} parts */
const readJson = (...parts) => JSON.parse(readFileSync(join(root, ...parts), 'utf8'));

/** Compares versions rather than times, which a checkout or a copy would upset. */
function needsInstall() {
  const modules = lstatSync(join(root, 'node_modules'), { throwIfNoEntry: false });
  // A link is to a folder that somebody else looks after.
  if (modules?.isSymbolicLink()) return false;
  return Object.entries(readJson('package-lock.json').packages).some(([path, locked]) => {
    if (!path || locked.optional || locked.devOptional || locked.link) return false;
    return (
      !existsSync(join(root, path, 'package.json')) ||
      readJson(path, 'package.json').version !== locked.version
    );
  });
}

if (needsInstall()) {
  console.error('Installing the dependencies. This happens once.');
  const { status } = spawnSync('npm ci --include=dev --no-audit --no-fund', {
    cwd: root,
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) {
    console.error('The dependencies could not be installed. Mend what npm reports above, and try again.');
    process.exit(1);
  }
}

await import('./build.mjs');
